import gzip

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from genevote.readers.labels import as_numbers
from genevote.readers.spellings import r_name

CONTAINERS = "eset geoquery se ranged gpos stitched sce unnamed_assay frame_assay elist dgelist"
ENCODINGS = "bzip2 xz plain version2 ascii native"
MATRICES = "matrix transposed csparse rsparse tsparse dense frame tibble frame_by_sample s4_frame"


@pytest.mark.parametrize("name", f"{CONTAINERS} {ENCODINGS}".split())
def test_a_container_brings_its_annotation(r_files, read, study, name):
    adata = read(r_files / f"{name}.rds")
    study.check(adata)
    assert list(adata.var["symbol"]) == list(study.values.index.str.upper())
    assert sparse.issparse(adata.X) == (name == "sce")


@pytest.mark.parametrize("name", MATRICES.split())
def test_a_matrix_or_data_frame_takes_a_sheet(r_files, read, study, name):
    adata = read(r_files / f"{name}.rds", r_files / "sheet.csv")
    study.check(adata)
    assert sparse.issparse(adata.X) == name.endswith("sparse")


@pytest.mark.parametrize("name", ["write.table", "write.csv2", "numbered", "escaped"])
def test_text_that_r_writes(r_files, read, study, name):
    adata = read(r_files / f"{name}.txt", r_files / "sheet.write.table.txt")
    study.check(adata)
    assert adata.var.to_numpy()[0].tolist() == (['a "5\' end", b'] if name == "escaped" else [])


def test_names_are_altered_as_r_alters_them(r_files):
    pairs = [line.split("\t") for line in (r_files / "make.names.txt").read_text().splitlines()]
    assert [r_name(name) for name, _ in pairs] == [altered for _, altered in pairs]


def test_a_data_frame_serves_as_the_sheet_and_keeps_its_factors(r_files, read, study):
    adata = read(r_files / "values.csv", r_files / "sheet.rds")
    study.check(adata)
    assert as_numbers(adata.obs["batch"]) is None


def test_a_data_frame_with_samples_in_rows_needs_no_sheet(r_files, read, study):
    study.check(read(r_files / "frame_by_sample.rds"))


def test_integer_row_names_are_ids_unless_they_only_number_the_rows(r_files, read, study):
    assert list(read(r_files / "entrez.rds").var_names[:2]) == ["21003", "21006"]
    study.check(read(r_files / "reordered.rds", r_files / "sheet.csv")[:, ::-1])


def test_ranges_become_annotation(r_files, read):
    gene = read(r_files / "ranged.rds").var.loc["g30"]
    assert gene[["seqnames", "start", "end", "strand"]].tolist() == ["chr2", 3100, 3149, "-"]


@pytest.mark.parametrize("name", ["gpos", "stitched"])
def test_positions_become_annotation(r_files, read, name):
    genes = read(r_files / f"{name}.rds").var
    assert genes["start"].tolist() == genes["end"].tolist() == [*range(1, 21), *range(101, 141)]


def test_only_a_failed_checksum_makes_an_unknown_object_damage(r_files, refusal):
    content = (r_files / "plain.rds").read_bytes()
    start = 18 + int.from_bytes(content[14:18], "big")
    packed = gzip.compress(content[:start] + b"\0\0\0\x63" + content[start + 4 :])
    assert "cannot read past" in refusal(packed)
    assert "damaged" in refusal(packed[:-8] + bytes(8))


def test_choice_of_assay(r_files, read, refusal, said, study):
    assert "'logs'" in said(read(r_files / "se.rds"))
    doubled = read(r_files / "se.rds", assay="doubled")
    np.testing.assert_array_equal(doubled.X.T, 2 * study.values)
    assert "Did you mean 'doubled'" in refusal(r_files / "se.rds", assay="double")
    assert "Leave out --assay" in refusal(r_files / "matrix.rds", assay="logs")


def test_choice_of_object(r_files, read, refusal, study):
    study.check(read(r_files / "one.RData"))
    study.check(read(r_files / "two.RData", object_name="se"))
    assert "'eset', 'se'. Choose one with --object" in refusal(r_files / "two.RData")


def test_columns_of_every_type(r_files, read):
    obs = read(r_files / "typed.rds").obs
    assert obs.iloc[0][["age", "smoker", "batch", "code"]].isna().all()
    assert obs.iloc[1].tolist() == ["normal", 21, "TRUE", "2", "5", "2020-02-29", "Köln"]
    assert obs["site"].iloc[-1] == "Zürich"
    assert isinstance(obs["batch"].dtype, pd.CategoricalDtype)


def test_missing_values_in_doubles_and_integers(r_files, read):
    assert np.argwhere(np.isnan(read(r_files / "typed.rds").X)).tolist() == [[0, 0], [1, 0]]
    counts = read(r_files / "typed.rds", assay="counts").X
    assert np.argwhere(np.isnan(counts)).tolist() == [[2, 1]]
    assert np.nansum(counts) == sum(range(1, 721)) - 122


def test_unused_weights_are_declared(r_files, read, said):
    assert "weights" in said(read(r_files / "elist.rds"), "warnings")


def test_a_sheet_is_never_matched_to_nameless_columns(r_files, refusal):
    assert "matched by name" in refusal(r_files / "nameless.rds", r_files / "sheet.csv")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("model", "no expression data"),
        ("sequences", "save the expression object alone"),
        ("delayed", "DelayedMatrix"),
        ("promise", "not a matrix of numbers"),
    ],
)
def test_objects_without_values_are_refused_and_no_code_is_run(r_files, refusal, name, cause):
    assert cause in refusal(r_files / f"{name}.rds")
    assert not (r_files / "code_was_run").exists()


def test_a_file_that_was_compressed_twice(r_files, read, study):
    study.check(read(gzip.compress((r_files / "eset.rds").read_bytes())))


@pytest.mark.parametrize("name", ["eset", "bzip2", "xz", "plain", "ascii"])
def test_truncation_anywhere_is_reported(r_files, refusal, name):
    content = (r_files / f"{name}.rds").read_bytes()
    for length in np.linspace(40, len(content) - 4, 12).astype(int):
        assert "cut short" in refusal(content[:length])
