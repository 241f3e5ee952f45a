"""The stored list and the stored contrast."""

import shutil
from dataclasses import asdict

import h5py
import numpy as np
import pandas as pd
import pytest

from genevote import GenevoteError
from genevote.cache.contrast import Names, Origin, load_contrast, write_contrast
from genevote.cache.lists import read_list, write_list
from genevote.contrast.prepare import prepare_contrast
from genevote.core.lists import GeneList
from genevote.options import Options
from genevote.readers import read_dataset


def test_a_list_file_explains_itself(first_run):
    genes = first_run.genes().query("in_original")
    with h5py.File(first_run.result / "lists/0.h5") as file:
        assert (file.attrs["format_version"], file.attrs["k"]) == (1, 0)
        directions = dict(zip(file["gene_ids"].asstr(), file["directions"], strict=True))
        low, high = file.attrs["cutoffs"]
    assert directions == np.sign(genes["statistic"]).to_dict()
    assert low < 0 < high

    with h5py.File(first_run.result / "lists/1.h5") as file:
        drawn = pd.Series(file["weights"][()], file["samples"].asstr()[()])
    assert drawn.groupby(first_run.sheet["group"]).sum().to_dict() == {"a": 6, "b": 6}
    assert drawn.max() > 1


def test_an_empty_failed_list_comes_back_as_it_was(tmp_path):
    nothing = np.array([], dtype=np.int64)
    no_votes = np.zeros((0, 1), dtype=np.uint8)
    written = GeneList(3, np.array([2, 0]), nothing, nothing, (np.nan,) * 2, 1, no_votes, "sd ≤ 0")
    write_list(written, "abc", Names(["g"], ["é", "b"]), tmp_path / "3.h5")
    np.testing.assert_equal(asdict(read_list(tmp_path / "3.h5", (3, "abc"))), asdict(written))


def test_no_cut_or_changed_byte_alters_a_list_unnoticed(first_run, tmp_path):
    source, path = first_run.result / "lists/1.h5", tmp_path / "1.h5"
    whole, expected = source.read_bytes(), asdict(read_list(source))
    refused = 0
    for place in range(0, len(whole), 13):
        path.write_bytes(whole[:place])
        with pytest.raises(GenevoteError, match="damaged"):
            read_list(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :])
        try:
            np.testing.assert_equal(asdict(read_list(path)), expected)
        except GenevoteError:
            refused += 1
    assert refused > 100


def test_a_list_in_a_newer_format_is_refused(first_run, tmp_path):
    path = shutil.copy(first_run.result / "lists/1.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(GenevoteError, match="newer genevote"):
        read_list(path)


def test_a_contrast_comes_back_as_it_was_unless_damaged(project):
    project.matrix = (50 * 2**project.matrix).round()
    project.sheet["pair"] = np.arange(18) // 3
    project.write_matrix()
    project.write_sheet()
    adata = read_dataset(project.folder / "matrix.tsv", project.folder / "samples.tsv")
    written = prepare_contrast(adata, "group", "a", "b", Options(values="counts", pair="pair"))
    path = project.folder / "contrast.npz"
    write_contrast(written, Origin("abc", [], {}), path)

    read = load_contrast(path)
    np.testing.assert_equal(asdict(read.experiment), asdict(written.experiment))
    pd.testing.assert_frame_equal(read.samples, written.samples)
    assert list(read.genes.index) == list(written.genes.index)
    assert (read.case, read.scale, read.notes) == ("b", "counts", written.notes)

    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(GenevoteError, match="damaged"):
        load_contrast(path)
