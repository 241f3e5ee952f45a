"""From the user's files, or an AnnData in memory, to a checked dataset."""

from pathlib import Path

import anndata
import pandas as pd
from anndata import AnnData

from genevote.errors import GenevoteError, quoted
from genevote.readers.checks import as_dataset
from genevote.readers.expression import Expression, Request, choose_assay


def read_dataset(
    matrix: Path,
    samples: Path | None = None,
    *,
    case_matrix: Path | None = None,
    assay: str | None = None,
    object_name: str | None = None,
) -> AnnData:
    """Read a matrix and its sample sheet, matching samples by name."""
    request = Request(assay, object_name)
    found = _read_matrix(Path(matrix), request)
    if case_matrix is not None:
        case = _read_matrix(Path(case_matrix), request)
        frames = [pd.DataFrame(e.values, e.genes.index, e.samples.index) for e in (found, case)]
        both = pd.concat(frames, axis="columns")
        groups = ["control"] * len(found.samples) + ["case"] * len(case.samples)
        obs = pd.DataFrame({"group": groups}, both.columns)
        found = Expression(both.to_numpy(), both[[]], obs, found.format)
    if samples is not None:
        sheet = pd.read_csv(samples, sep=None, engine="python", index_col=0, converters={0: str})
        if absent := list(sheet.index.difference(found.samples.index)):
            raise GenevoteError(f"{samples} names samples that {matrix} lacks: {quoted(absent)}.")
        found.samples = sheet.reindex(found.samples.index)
    return as_dataset(found, Path(matrix).name, Path(samples or matrix).name, request.remarks)


def checked_dataset(adata: AnnData, layer: str | None = None) -> AnnData:
    """Give an AnnData the checks and the form of `read_dataset`, leaving it as it was."""
    request = Request(assay=layer)
    source = "the AnnData object"
    return as_dataset(_from_anndata(adata, source, request), source, source, request.remarks)


def _from_anndata(adata: AnnData, source: str, request: Request) -> Expression:
    assay = choose_assay(["X", *adata.layers], "X", source, request)
    values = adata.X if assay == "X" else adata.layers[assay]
    return Expression(values.T, adata.var, adata.obs, "AnnData")


def _read_matrix(path: Path, request: Request) -> Expression:
    if path.suffix == ".h5ad":
        return _from_anndata(anndata.read_h5ad(path), path.name, request)
    separator = "," if ".csv" in path.suffixes else "\t"
    table = pd.read_csv(path, sep=separator, index_col=0, float_precision="round_trip")
    numbers = table.select_dtypes("number")
    genes = table.drop(columns=numbers.columns)
    return Expression(numbers.to_numpy(float), genes, pd.DataFrame(index=numbers.columns), "table")
