"""Real files give R's answers, and one study gives the same votes in every format."""

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from scipy import sparse

import genevote
from genevote.readers import read_dataset

QUICK = {"permutations": 0, "rule": "union", "scheme": "bagging", "pseudosamples": 1}
LEUKEMIA = ("mol.biol", "NEG", "BCR/ABL")
KIDNEY = ("disease state", "normal", "RCC")


def analyzed(adata, column, control, case, **options):
    return genevote.analyze_anndata(adata, column=column, control=control, case=case, **options)


def reference(shared, name):
    return pd.read_csv(shared / "reference" / f"{name}.tsv.gz", sep="\t", index_col=0)


def assert_statistics(result, expected, tolerance=1e-6):
    assert list(result.genes.index) == list(expected.index)
    np.testing.assert_allclose(result.genes["statistic"], expected, atol=tolerance)


def test_prostate(shared):
    folder = shared / "data" / "prostate"
    adata = read_dataset(folder / "expression.tsv.gz", folder / "samples.tsv")
    result = analyzed(adata, "group", "healthy", "cancer", permutations=0, rule="union")
    assert (
        result.genes["votes"].to_dict()
        == reference(shared, "prostate")["votes_moderated"].to_dict()
    )


def test_breast(shared):
    folder = shared / "data" / "breast"
    adata = read_dataset(folder / "counts.csv.gz", folder / "samples.csv")
    result = analyzed(adata, "Condition", "Basal", "LumA", **QUICK)
    assert_statistics(result, reference(shared, "breast")["trend_t"], 1e-4)


@pytest.mark.parametrize("name", ["GDS507.soft.gz", "GSE781_series_matrix.txt.gz"])
def test_kidney(shared, name):
    adata, expected = read_dataset(shared / "data" / "kidney" / name), reference(shared, "kidney")
    assert_statistics(analyzed(adata, *KIDNEY, **QUICK), expected["moderated_t"])
    assert_statistics(analyzed(adata, *KIDNEY, pair="individual", **QUICK), expected["paired_t"])


def test_leukemia(shared):
    folder, expected = shared / "data" / "leukemia", reference(shared, "leukemia")
    whole = read_dataset(folder / "eset.rds")
    assert_statistics(analyzed(whole, *LEUKEMIA, **QUICK), expected["moderated_t"])
    adjusted = analyzed(whole, *LEUKEMIA, covariate=["age", "sex"], **QUICK)
    assert_statistics(adjusted, expected["age_sex_t"])
    for name in ("se_500.rds", "sce_500.rds"):
        part = read_dataset(folder / name)
        pd.testing.assert_frame_equal(part.to_df(), whole[:, :500].to_df())
        assert part.obs["mol.biol"].equals(whole.obs["mol.biol"])


def test_both_encodings_of_anndata(shared):
    old, new = (
        analyzed(read_dataset(shared / "data" / "h5ad" / name), "cell_type", "Mo", "Ery", **QUICK)
        for name in ("krumsiek11.h5ad", "krumsiek11_augmented_v0-8.h5ad")
    )
    assert old.genes["votes"].any()
    assert_statistics(new, old.genes["statistic"])


@pytest.fixture
def votes(study):
    options = {"blocks": 3, "permutations": 0, "rule": "union"}
    expected = genevote.analyze(study.values.iloc[:, :6], study.values.iloc[:, 6:], **options)
    assert expected.genes["votes"].nunique() > 2

    def check(adata, column="group", control="normal", case="tumour"):
        result = analyzed(adata, column, control, case, **options)
        assert result.genes["votes"].to_dict() == expected.genes["votes"].to_dict()

    return check


def test_the_same_votes_from_tables_and_anndata(votes, read, save, study, tmp_path):
    values, sheet = study.values, study.sheet[::-1].to_csv(index=False)
    votes(read(values.to_csv(sep=";", decimal=",").encode("utf-16"), sheet))
    votes(read(values.T.to_csv(), sheet))
    cases = save("cases", values.iloc[:, 6:].to_csv())
    votes(read(values.iloc[:, :6].to_csv(), case_matrix=cases), "group", "control", "case")
    values.to_excel(tmp_path / "a.xlsx")
    votes(read(tmp_path / "a.xlsx", sheet))
    frames = {"obs": study.sheet.set_index("sample"), "var": values[[]]}
    AnnData(sparse.csr_matrix(values.T), **frames).write_h5ad(tmp_path / "a.h5ad")
    votes(read(tmp_path / "a.h5ad"))


def test_the_same_votes_from_geo_and_gct(votes, read, study):
    table = study.values.to_csv(sep="\t", index_label="ID_REF")
    names = list(study.values.columns)
    accessions, labels = "\t".join(names), "\t".join(f"group: {each}" for each in study.groups)
    series = f"!Sample_geo_accession\t{accessions}\n!Sample_characteristics_ch1\t{labels}\n"
    votes(read(f"{series}!series_matrix_table_begin\n{table}!series_matrix_table_end\n"))
    subsets = "".join(
        f"^SUBSET = {label}\n!subset_description = {label}\n!subset_type = group\n"
        f"!subset_sample_id = {','.join(members)}\n"
        for label, members in (("tumour", names[6:]), ("normal", names[:6]))
    )
    votes(read(f"^DATASET = GDS1\n{subsets}!dataset_table_begin\n{table}!dataset_table_end\n"))
    described = study.values.assign(Description="na")[["Description", *names]].to_csv(sep="\t")
    classes = "12 2 1\n# normal tumour\n" + "0 " * 6 + "1 " * 6
    votes(read(f"#1.2\n60\t12\nName{described}", classes), "class")


@pytest.mark.parametrize("name", ["eset.rds", "sce.rds", "elist.rds", "one.RData"])
def test_the_same_votes_from_r(votes, read, r_files, name):
    votes(read(r_files / name))
