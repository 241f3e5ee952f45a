"""The data behind the page's gene table and gene plot, packed to fit a budget of bytes."""

import gzip
import json
import re
from base64 import b64encode
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from genevote.contrast.prepare import Contrast
from genevote.core.arrays import Floats, Ints, row_blocks
from genevote.results.diagnostics.diagnose import Diagnostics

MOST_ROWS = 65_000
MOST_ANNOTATIONS = 4
_LONGEST_ANNOTATION = 120
_MISSING_LEVEL = 255  # a value is sent as one of the levels below it: finer than a pixel
_TELLING_NAMES = ("symbol", "gene.?name", "title|description|name", "entrez|chr")
_SIGNIFICANT_DIGITS = 4


@dataclass(frozen=True)
class PackedGenes:
    """`data` is gzipped JSON, in base64."""

    data: str
    rows: int


def pack_genes(
    ranked: pd.DataFrame, diagnostics: Diagnostics, contrast: Contrast, budget: int
) -> PackedGenes:
    """The strongest genes that fit in about `budget` bytes, a third of it for single values."""
    annotation = contrast.genes[telling_columns(contrast.genes)]
    results = ranked.iloc[:MOST_ROWS, : ranked.shape[1] - contrast.genes.shape[1]]
    table = pd.concat([results, diagnostics.stability.iloc[:MOST_ROWS]], axis="columns")
    with_values = budget // 4 // len(contrast.samples)  # base64 adds a third
    while True:
        places = contrast.genes.index.get_indexer(table.index)
        content = {
            "genes": [str(gene) for gene in table.index],
            "columns": {name: _plain(column) for name, column in table.items()},
            "annotation": [[str(n), _texts(c)] for n, c in annotation.iloc[places].items()],
            **_samples(contrast, diagnostics),
            **_expression(contrast, places, with_values),
        }
        text = json.dumps(content, separators=(",", ":"), allow_nan=False)
        data = b64encode(gzip.compress(text.encode(), compresslevel=4, mtime=0)).decode()
        if len(data) <= budget or len(table) <= 1:
            return PackedGenes(data, len(table))
        table = table.iloc[: max(1, int(0.9 * len(table) * budget / len(data)))]


def telling_columns(annotation: pd.DataFrame) -> list[str]:
    """A few annotation columns, with those first that people know a gene by."""

    def rank(name: str) -> int:
        matches = [bool(re.search(pattern, str(name), re.I)) for pattern in _TELLING_NAMES]
        return [*matches, True].index(True)

    filled = [name for name, column in annotation.items() if column.notna().any()]
    return sorted(map(str, filled), key=rank)[:MOST_ANNOTATIONS]


def _plain(column: "pd.Series[Any]") -> list[Any]:
    if column.dtype.kind != "f":
        return column.astype(object).where(column.notna(), None).tolist()
    return [
        float(f"{number:.{_SIGNIFICANT_DIGITS}g}") if is_finite else None
        for number, is_finite in zip(column.tolist(), np.isfinite(column).tolist(), strict=True)
    ]


def _texts(column: "pd.Series[Any]") -> list[str]:
    texts = (
        "" if missing else f"{value:.12g}" if isinstance(value, float) else str(value)
        for value, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    )
    return [t if len(t) <= _LONGEST_ANNOTATION else f"{t[:_LONGEST_ANNOTATION]}…" for t in texts]


def _samples(contrast: Contrast, diagnostics: Diagnostics) -> dict[str, Any]:
    names, design = contrast.samples.index, contrast.experiment.design
    return {
        "groups": [contrast.control, contrast.case],
        "samples": names.tolist(),
        "isCase": design.is_case.tolist(),
        "blocks": diagnostics.influence["block"].loc[names].tolist(),
        "pairs": [] if design.pairs is None else design.pair_columns().tolist(),
    }


def _expression(contrast: Contrast, places: Ints, with_values: int) -> dict[str, Any]:
    """A box plot for each group of every gene, and the values of the first `with_values` genes."""
    values, is_case = contrast.experiment.values, contrast.experiment.design.is_case
    boxes = np.empty((places.size, 10))
    for rows in row_blocks(places.size, is_case.size):
        block = values[places[rows]]
        boxes[rows] = np.hstack([_five_numbers(block[:, group]) for group in (~is_case, is_case)])
    low, high = np.fmin.reduce(boxes, axis=1), np.fmax.reduce(boxes, axis=1)
    first = slice(with_values)
    return {
        "ranges": b64encode(np.column_stack([low, high]).astype("<f4").tobytes()).decode(),
        "boxes": _levels(boxes, low, high),
        "values": _levels(values[places[first]], low[first], high[first]),
    }


def _five_numbers(values: Floats) -> Floats:
    """Each row's quartiles and extremes. `nanquantile` gives the same, but a row at a time."""
    ordered = np.sort(values, axis=1)
    last = np.maximum((~np.isnan(values)).sum(axis=1, keepdims=True) - 1, 0)
    place = last * np.linspace(0, 1, 5)
    below, above = (
        np.take_along_axis(ordered, rounded(place).astype(int), axis=1)
        for rounded in (np.floor, np.ceil)
    )
    return np.asarray(below + (above - below) * (place % 1))


def _levels(values: Floats, low: Floats, high: Floats) -> str:
    span = np.where(high > low, high - low, 1)
    levels = np.round((values - low[:, None]) / span[:, None] * (_MISSING_LEVEL - 1))
    return b64encode(np.nan_to_num(levels, nan=_MISSING_LEVEL).astype(np.uint8).tobytes()).decode()
