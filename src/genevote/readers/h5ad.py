"""AnnData, in memory or in an .h5ad file of any encoding. Only the chosen layer is read."""

import warnings
from pathlib import Path
from typing import Any

import anndata
import h5py
import pandas as pd
from anndata import AnnData
from scipy import sparse

from genevote.errors import GenevoteError
from genevote.readers.expression import Expression, Request, choose_assay
from genevote.readers.files import damaged, unpacked_path
from genevote.readers.limits import check_expansion, check_memory, check_shape

_FORMAT = "AnnData"


def from_anndata(adata: AnnData, source: str, request: Request) -> Expression:
    assays = ["X"] * (adata.X is not None) + [name for name in adata.layers if name is not None]
    assays += ["raw"] * (adata.raw is not None and "raw" not in assays)
    assay = _choose(assays, source, request)
    if assay in adata.layers:
        values, genes = adata.layers[assay], adata.var
    else:
        values, genes = (adata.X, adata.var) if assay == "X" else (adata.raw.X, adata.raw.var)
    if not sparse.issparse(values):
        # A file-backed matrix, dense or sparse, is loaded by indexing it.
        values = values[:]
    return Expression(values.T, genes, adata.obs, _FORMAT, assay, assays)


def read_h5ad(path: Path, request: Request) -> Expression:
    with unpacked_path(path) as plain, warnings.catch_warnings():
        # anndata warns of old encodings and of repeated names, which are both dealt with.
        warnings.simplefilter("ignore")
        try:
            with h5py.File(plain, "r") as file:
                return _read(file, plain, path.name, request)
        except GenevoteError:
            raise
        except Exception as error:
            raise damaged(path.name) from error


def _read(file: h5py.File, path: Path, source: str, request: Request) -> Expression:
    if "obs" not in file or "var" not in file:
        raise GenevoteError(
            f"{source} is an HDF5 file, but not AnnData. Load it in scanpy, and save it as .h5ad."
        )
    if isinstance(file["obs"], h5py.Dataset):
        # Before anndata 0.7, the tables' categories lay elsewhere: only the full reader joins them.
        _check_size([file], source)
        return from_anndata(anndata.read_h5ad(path), source, request)

    places = {"X": "X"} | {name: f"layers/{name}" for name in file.get("layers", ())}
    places.setdefault("raw", "raw/X")
    assays = [name for name, place in places.items() if place in file and _shape(file[place])]
    assay = _choose(assays, source, request)
    matrix = file[places[assay]]
    tables = file["raw/var" if places[assay] == "raw/X" else "var"], file["obs"]
    samples, genes = _shape(matrix)
    stored = matrix["data"].size if isinstance(matrix, h5py.Group) else None
    check_shape(genes, samples, source, stored)
    _check_size([matrix, *tables], source)

    values = anndata.io.read_elem(matrix)
    var, obs = (pd.DataFrame(anndata.io.read_elem(table)) for table in tables)
    if values.shape != (len(obs), len(var)):
        raise damaged(source)
    if sparse.issparse(values):
        values.check_format(full_check=True)
    return Expression(values.T, var, obs, _FORMAT, assay, assays)


def _choose(assays: list[str], source: str, request: Request) -> str:
    if not assays:
        raise GenevoteError(f"{source} has no X and no layers. Save it with its values.")
    return choose_assay(assays, assays[0], source, request)


def _shape(matrix: Any) -> tuple[int, ...]:
    shape = matrix.attrs.get("shape", ()) if isinstance(matrix, h5py.Group) else matrix.shape
    return tuple(int(size) for size in shape) if shape is not None else ()


def _check_size(parts: list[Any], source: str) -> None:
    """HDF5 compresses inside the file, and need not store an array at all to declare it."""
    arrays = [part for part in parts if isinstance(part, h5py.Dataset)]
    for group in (part for part in parts if isinstance(part, h5py.Group)):
        group.visititems(lambda _, each: arrays.append(each) if hasattr(each, "dtype") else None)
    expanded = sum((each.size or 0) * each.dtype.itemsize for each in arrays)
    check_expansion(expanded, sum(each.id.get_storage_size() for each in arrays), source)
    check_memory(expanded, source)
