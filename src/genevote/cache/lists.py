"""One list in one HDF5 file. docs/workflow.md describes the format."""

from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5f, h5s
from numpy.typing import NDArray

from genevote.cache import LIST_FORMAT
from genevote.cache.contrast import Names
from genevote.cache.store import UnusableFileError, new_hdf5, open_hdf5
from genevote.core.lists import Evidence, GeneList

_ARRAYS = ("weights", "genes", "directions", "null_votes")
# The oldest layout that puts checksums on HDF5's own structures, and that R's rhdf5 reads.
_LAYOUT = ("v110", "v110")


def write_list(gene_list: GeneList, fingerprint: str, names: Names, path: Path) -> None:
    with new_hdf5(path, LIST_FORMAT, libver=_LAYOUT) as file:
        file.attrs.update(
            fingerprint=np.bytes_(fingerprint),
            k=gene_list.k,
            cutoffs=np.array(gene_list.cutoffs),
            tested=gene_list.tested,
        )
        if gene_list.failure:
            file.attrs["failure"] = np.bytes_(gene_list.failure.encode())
        for name in _ARRAYS:
            _store(file, name, getattr(gene_list, name))
        _store(file, "samples", _texts(names.samples))
        _store(file, "gene_ids", _texts(names.genes[row] for row in gene_list.genes.tolist()))
        if gene_list.evidence is not None:
            for name, values in vars(gene_list.evidence).items():
                _store(file, f"evidence/{name}", values)


def read_list(path: str | Path, expected: tuple[int, str] | None = None) -> GeneList:
    """Read a list, refusing it unless it has the expected k and fingerprint."""
    with open_hdf5(path, LIST_FORMAT) as file:
        # h5py's low-level interface takes half the time, and every list is read twice.
        k = int(_attribute(file.id, "k"))
        if expected not in (None, (k, _attribute(file.id, "fingerprint").decode())):
            raise UnusableFileError(f"{path} comes from other data or settings.")
        return _gene_list(file.id, k)


def _gene_list(file: h5f.FileID, k: int) -> GeneList:
    evidence = None
    if k == 0:
        evidence = Evidence(*(_array(file, f"evidence/{each.name}") for each in fields(Evidence)))
    low, high = _attribute(file, "cutoffs").tolist()
    return GeneList(
        k=k,
        cutoffs=(low, high),
        tested=int(_attribute(file, "tested")),
        failure=_attribute(file, "failure").decode() if h5a.exists(file, b"failure") else None,
        evidence=evidence,
        **{name: _array(file, name) for name in _ARRAYS},
    )


def _attribute(file: h5f.FileID, name: str) -> Any:
    stored = h5a.open(file, name.encode())
    values = np.empty(stored.shape, stored.dtype)
    stored.read(values)
    return values[()]


def _array(file: h5f.FileID, name: str) -> Any:
    stored = h5d.open(file, name.encode())
    values = np.empty(stored.shape, stored.dtype)
    stored.read(h5s.ALL, h5s.ALL, values)
    return values


def _store(file: h5py.File, name: str, values: NDArray[Any]) -> None:
    if values.size == 0:
        file[name] = values
        return
    # Deflate carries a checksum, so a damaged array cannot be read.
    file.create_dataset(name, data=values, chunks=values.shape, compression=1)


def _texts(texts: Iterable[str]) -> NDArray[np.bytes_]:
    encoded = np.array([text.encode() for text in texts], dtype=np.bytes_)
    return encoded.astype(h5py.string_dtype("utf-8", encoded.itemsize))
