import gzip
import sys

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from scipy import sparse

from genevote import GenevoteError
from genevote.readers import checked_dataset


@pytest.fixture
def adata(study):
    return AnnData(study.values.T.copy(), obs=study.sheet.set_index("sample"))


@pytest.fixture
def saved(tmp_path):
    def write(adata):
        adata.write_h5ad(tmp_path / "data.h5ad")
        return tmp_path / "data.h5ad"

    return write


@pytest.mark.parametrize("layout", [np.array, np.float32, sparse.csr_matrix, sparse.csc_array])
def test_dense_and_sparse(read, saved, study, adata, layout):
    adata.X = layout(adata.X)
    for result in (read(saved(adata)), checked_dataset(adata)):
        study.check(result)
        assert result.X.dtype == np.float64
        assert sparse.issparse(result.X) == sparse.issparse(adata.X)


@pytest.mark.parametrize("layout", [np.array, sparse.csr_matrix])
def test_a_file_backed_object(saved, study, adata, layout):
    adata.X = layout(adata.X)
    study.check(checked_dataset(anndata.read_h5ad(saved(adata), backed="r")))


def test_choice_of_layer(read, refusal, said, saved, study, adata):
    adata.raw = adata
    adata = adata[:, :5].copy()
    adata.layers["counts"] = np.ones(adata.shape, dtype=np.int32)
    path = saved(adata)
    assert "also has 'counts', 'raw'" in said(read(path))
    assert (read(path, assay="counts").X == 1).all()
    study.check(read(path, assay="raw"))
    study.check(checked_dataset(adata, "raw"))
    assert "Did you mean 'counts'" in refusal(path, assay="count")


def test_something_else_in_place_of_an_anndata(study):
    with pytest.raises(GenevoteError, match="Expected an AnnData, and got a DataFrame"):
        checked_dataset(study.values)


def test_layers_without_x(read, saved, study, adata):
    study.check(read(saved(AnnData(obs=adata.obs, var=adata.var, layers={"logs": adata.X}))))


def test_a_wide_sparse_file_is_never_made_dense(read, saved):
    values = sparse.csr_matrix(([1.0], ([7], [9])), shape=(60_000, 100_000))
    assert read(saved(AnnData(values))).X.nnz == 1


@pytest.mark.parametrize("layout", [sparse.csr_matrix, sparse.csc_matrix])
def test_a_sparse_matrix_is_neither_copied_nor_widened(read, saved, adata, layout):
    adata.X = layout(adata.X, dtype=np.float32)
    assert np.shares_memory(checked_dataset(adata).X.data, adata.X.data)
    adata.X.indices, adata.X.indptr = adata.X.indices.astype(int), adata.X.indptr.astype(int)
    values = read(saved(adata)).X
    assert (values.dtype, values.indices.dtype) == (np.float32, np.int32)


def test_truth_values_as_r_writes_them(read, saved, adata):
    adata.obs["flag"] = pd.array([True, None, False] * 4, dtype="boolean")
    with h5py.File(path := saved(adata), "a") as file:
        for name in ("values", "mask"):
            anndata.io.write_elem(file["obs/flag"], name, file["obs/flag"][name][:].astype(np.int8))
    assert read(path).obs["flag"].fillna("").tolist() == ["TRUE", "", "FALSE"] * 4


def test_a_column_that_cannot_be_read_costs_only_itself(read, said, saved, study, adata):
    adata.obs["odd"] = adata.obs["short"] = adata.obs["gone"] = 1
    with h5py.File(path := saved(adata), "a") as file:
        file["obs/odd"].attrs["encoding-type"] = "of-the-future"
        anndata.io.write_elem(file["obs"], "short", np.ones(3))
        del file["obs/gone"]
    study.check(result := read(path))
    assert list(result.obs) == ["group"]
    warnings = said(result, "warnings")
    assert all(f"Column obs/{name} was left out" in warnings for name in ("odd", "short", "gone"))
    assert "damaged" not in warnings


def test_only_a_damaged_file_is_called_so(refusal, saved, adata):
    with h5py.File(path := saved(adata), "a") as file:
        file["X"].attrs["encoding-type"] = "of-the-future"
    assert "anndata cannot read, in X" in refusal(path)
    path.write_bytes(saved(adata).read_bytes().replace(b"SNOD", b"????"))
    assert "damaged" in refusal(path)
    adata.X = sparse.csr_matrix(adata.X)
    with h5py.File(saved(adata), "a") as file:
        file["X/indices"][0] = adata.n_vars
    assert "damaged" in refusal(path)


def test_compression_that_needs_a_plugin_is_named(refusal, saved, adata, monkeypatch):
    monkeypatch.setitem(sys.modules, "hdf5plugin", None)
    with h5py.File(path := saved(adata), "a") as file:
        del file["X"]
        zstd = {"compression": 32015, "allow_unknown_filter": True}
        file.create_dataset("X", adata.shape, float, chunks=adata.shape, **zstd)
    assert "with zstd, which needs a plugin. Run `pip install hdf5plugin`" in refusal(path)


def test_compressed_truncated_and_foreign_hdf5(read, refusal, saved, study, adata, tmp_path):
    content = saved(adata).read_bytes()
    study.check(read(gzip.compress(content)))
    assert "cut short" in refusal(content[: len(content) // 2])
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["matrix"] = np.ones((2, 2))
    assert "not AnnData" in refusal(tmp_path / "other.h5")


@pytest.mark.parametrize(
    ("shape", "cause"), [((100_000, 100_000), "too large"), ((5_000, 5_000), "expands")]
)
def test_a_vast_declared_matrix_is_refused_unread(refusal, saved, adata, shape, cause):
    with h5py.File(path := saved(adata), "a") as file:
        del file["X"]
        file.create_dataset("X", shape, float, chunks=True)
    assert cause in refusal(path)


@pytest.mark.filterwarnings("ignore:.*names are not unique")
def test_checking_leaves_the_callers_object_alone(adata):
    adata.X = adata.X.copy()
    adata.X[0, 0] = -np.inf
    adata.var_names = ["same"] * adata.n_vars
    checked = checked_dataset(adata)
    assert np.isnan(checked.X[0, 0])
    assert checked.var_names.is_unique
    assert (adata.X[0, 0], set(adata.var_names), adata.var.shape[1]) == (-np.inf, {"same"}, 0)
    assert not adata.uns
    adata.obs_names = ["s"] * adata.n_obs
    with pytest.raises(GenevoteError, match="more than one sample named 's'"):
        checked_dataset(adata)


@pytest.mark.parametrize("layout", [np.array, sparse.csr_matrix])
def test_tallies_are_left_out_of_an_anndata_in_memory(layout):
    genes = pd.DataFrame(index=["g1", "__no_feature", "g2", "N_unmapped"])
    checked = checked_dataset(AnnData(layout(np.arange(8).reshape(2, 4)), var=genes))
    assert checked.to_df().to_dict("list") == {"g1": [0, 4], "g2": [2, 6]}
    assert "as tallies" in checked.uns["genevote"]["warnings"][0]


def test_a_file_that_another_program_is_writing_is_not_called_damaged(refusal, saved, adata):
    with h5py.File(path := saved(adata), "r+"):
        assert "Another program is writing" in refusal(path)
