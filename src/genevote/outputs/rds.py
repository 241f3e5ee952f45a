"""result.rds: a SummarizedExperiment, written without R."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from genevote.contrast.prepare import Contrast
from genevote.outputs.bundle import Bundle, plain_column
from genevote.results.outcome import Outcome
from genevote.storage import rformat as r
from genevote.storage.files import atomic_path
from genevote.storage.text import plain_json


def write_rds(result: Outcome, contrast: Contrast, path: Path) -> None:
    """Left uncompressed, since measured values shrink by a twentieth and take long to do so."""
    bundle = Bundle.of(result, contrast)
    assays = {name: r.matrix(values) for name, values in bundle.matrices.items()}
    metadata = {name: _from_json(value) for name, value in plain_json(result.summary).items()}
    metadata |= {name: _data_frame(table) for name, table in bundle.tables.items()}
    experiment = r.s4(
        "SummarizedExperiment",
        "SummarizedExperiment",
        colData=_bioconductor_frame(bundle.samples, r.strings(bundle.samples.index.tolist())),
        assays=r.s4("SimpleAssays", "SummarizedExperiment", data=_s4_list("SimpleList", assays)),
        NAMES=r.strings(bundle.genes.index.tolist()),
        elementMetadata=_bioconductor_frame(bundle.genes, r.null_slot()),
        metadata=r.named_list(metadata),
    )
    with atomic_path(path) as partial, partial.open("wb") as file:
        file.writelines(r.rds_file(experiment))


def _s4_list(name: str, items: Mapping[str, r.RObject], **slots: r.RObject) -> r.RObject:
    return r.s4(
        name,
        "S4Vectors",
        listData=r.named_list(items),
        elementType=r.strings(["ANY"]),
        elementMetadata=r.null_slot(),
        metadata=r.unnamed_list([]),
        **slots,
    )


def _bioconductor_frame(frame: pd.DataFrame, row_names: r.RObject) -> r.RObject:
    return _s4_list("DFrame", _columns(frame), rownames=row_names, nrows=r.integers([len(frame)]))


def _data_frame(frame: pd.DataFrame) -> r.RObject:
    row_numbers = r.integers([r.NA_INTEGER, -len(frame)])
    attributes = {"class": r.strings(["data.frame"]), "row.names": row_numbers}
    return r.named_list(_columns(frame), attributes)


def _columns(frame: pd.DataFrame) -> dict[str, r.RObject]:
    return {str(name): _column(column) for name, column in frame.items()}


def _column(column: "pd.Series[Any]") -> r.RObject:
    if pd.api.types.infer_dtype(column) == "boolean":
        return r.logicals(column.astype("Int32").fillna(r.NA_INTEGER))
    plain = plain_column(column)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return r.factor(plain.cat.codes, plain.cat.categories.tolist(), bool(plain.cat.ordered))
    if plain.dtype == np.int32:
        return r.integers(plain)
    if plain.dtype == np.float64:
        return r.reals(plain)
    texts = plain.astype(object)
    return r.strings(texts.where(texts.notna(), None).tolist())


def _from_json(value: object) -> r.RObject:
    if value is None:
        return r.null()
    if isinstance(value, dict):
        return r.named_list({name: _from_json(each) for name, each in value.items()})
    items: list[Any] = value if isinstance(value, list) else [value]
    kinds = set(map(type, items))
    if kinds <= {str}:
        return r.strings(items)
    if kinds == {bool}:
        return r.logicals(items)
    if kinds == {int} and max(map(abs, items)) <= r.LARGEST_INTEGER:
        return r.integers(items)
    if kinds <= {int, float}:
        return r.reals(items)
    return r.unnamed_list([_from_json(item) for item in items])
