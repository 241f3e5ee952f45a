"""The ingested dataset on disk: an .h5ad file with a version, whose tables come back unchanged."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

import anndata
import numpy as np
import pandas as pd
from anndata import AnnData

from genevote.cache.store import new_hdf5, open_hdf5

FORMAT_VERSION = 1


def write_dataset(adata: AnnData, path: Path) -> None:
    """Write what `read_dataset` or `checked_dataset` returned."""
    tables = {"obs": adata.obs, "var": adata.var}
    columns = {
        axis: [(name, table[name].dtype == object) for name in table.columns]
        for axis, table in tables.items()
    }
    elements = {
        "X": adata.X,
        **{axis: _storable(table) for axis, table in tables.items()},
        "uns": {"genevote": adata.uns["genevote"] | {"columns": json.dumps(columns)}},
    }
    with new_hdf5(path, FORMAT_VERSION) as file:
        file.attrs.update({"encoding-type": "anndata", "encoding-version": "0.1.0"})
        for name, element in elements.items():
            anndata.io.write_elem(file, name, element)


def load_dataset(path: Path) -> AnnData:
    with open_hdf5(path, FORMAT_VERSION) as file:
        about = anndata.io.read_elem(file["uns/genevote"])
        columns = json.loads(about.pop("columns"))
        adata = AnnData(**{name: anndata.io.read_elem(file[name]) for name in ("X", "obs", "var")})
    adata.obs = _restored(adata.obs, columns["obs"])
    adata.var = _restored(adata.var, columns["var"])
    adata.uns["genevote"] = {key: np.asarray(value).tolist() for key, value in about.items()}
    return adata


def _storable(table: pd.DataFrame) -> pd.DataFrame:
    """HDF5 takes a slash in a name for a path, and has missing text only in categoricals."""
    texts = {name: "category" for name in table.columns if table[name].dtype == object}
    return table.astype(texts).rename(columns=_storable_name)


def _storable_name(name: str) -> str:
    if name in (".", "_index"):
        return f"%{ord(name[0]):X}{name[1:]}"
    return quote(name, safe=" ") if "/" in name or "%" in name else name


def _restored(table: pd.DataFrame, columns: list[Any]) -> pd.DataFrame:
    named = table.set_axis([name for name, _ in columns], axis="columns")
    named.index = named.index.astype(object)
    return named.astype({name: object for name, is_text in columns if is_text})
