"""The data behind the page's gene table and gene plots, packed to fit a budget of bytes."""

import re
from base64 import b64encode
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from genevote.contrast.prepare import Contrast
from genevote.core.arrays import Floats, Ints, row_blocks
from genevote.outputs.plots import units
from genevote.outputs.plots.thinning import visible_points
from genevote.outputs.report.charts import panel_cells
from genevote.outputs.report.columns import packed, plain_numbers, plain_texts, plain_values
from genevote.results.answer import in_plain_list
from genevote.results.diagnostics.diagnose import Diagnostics
from genevote.results.diagnostics.levels import gene_means, row_quantiles
from genevote.results.outcome import Outcome
from genevote.results.symbols import annotation_of, symbol_column, symbols_of

MOST_ROWS = 65_000
MOST_ANNOTATIONS = 4
_MISSING_LEVEL = 255  # a value is sent as one of the levels below it: finer than a pixel
_TELLING_NAMES = ("symbol", "gene.?name", "title|description|name", "entrez|chr")
_BOX = (0, 0.25, 0.5, 0.75, 1)
_BYTES_PER_POINT = 12


@dataclass(frozen=True)
class PackedGenes:
    data: str
    rows: int


def pack_genes(
    result: Outcome, diagnostics: Diagnostics, contrast: Contrast, budget: int
) -> PackedGenes:
    """The strongest genes that fit in about `budget` bytes, a third of it for single values."""
    ranked = result.ranked()
    places = result.genes.index.get_indexer(ranked.index)
    means = pd.Series(gene_means(contrast.experiment.values)[places])
    annotation = annotation_of(ranked.iloc[:MOST_ROWS])
    symbols, symbol_name = symbols_of(annotation), symbol_column(annotation)
    results = ranked.iloc[:MOST_ROWS].rename(columns=str).drop(columns=annotation.columns)
    table = pd.concat([results, diagnostics.stability.iloc[:MOST_ROWS]], axis="columns")
    in_plain = in_plain_list(result).to_numpy(int)[places]
    shown = annotation[telling_columns(annotation)]
    with_values = max(budget // 4 // len(contrast.samples), units.HEATMAP_GENES)
    rows = len(table)
    while True:
        content = {
            "genes": [str(gene) for gene in table.index[:rows]],
            "symbols": plain_texts(symbols.iloc[:rows]) if symbol_name else None,
            "symbolColumn": symbol_name,
            "inPlain": in_plain[:rows].tolist(),
            "means": plain_numbers(means.iloc[:rows]),
            "columns": {name: plain_values(column) for name, column in table.iloc[:rows].items()},
            "annotation": [[name, plain_texts(each)] for name, each in shown.iloc[:rows].items()],
            "others": _others(ranked.iloc[rows:], means.iloc[rows:], budget // 4),
            **_expression(contrast, places[:rows], with_values),
        }
        data = packed(content)
        if len(data) <= budget or rows <= 1:
            return PackedGenes(data, rows)
        rows = max(1, int(0.9 * rows * budget / len(data)))


def telling_columns(annotation: pd.DataFrame) -> list[str]:
    """A few annotation columns, with those first that people know a gene by."""

    def rank(name: str) -> int:
        matches = [bool(re.search(pattern, str(name), re.I)) for pattern in _TELLING_NAMES]
        return [*matches, True].index(True)

    filled = [name for name, column in annotation.items() if column.notna().any()]
    return sorted(map(str, filled), key=rank)[:MOST_ANNOTATIONS]


def _others(genes: pd.DataFrame, means: "pd.Series[float]", budget: int) -> dict[str, list[Any]]:
    """Enough of the genes that the table lacks to give the volcano and MA plots their shape."""
    change = genes["log_fold_change"].to_numpy(float)
    heights = units.strength(genes["p_value"].to_numpy(float)), np.asarray(means, np.float64)
    across = min(200, max(2, int((budget / _BYTES_PER_POINT) ** 0.5)))
    kept = np.union1d(*(visible_points(change, height, across) for height in heights))
    columns = {name: genes[name] for name in ("log_fold_change", "p_value", "called")}
    return {name: plain_values(c.iloc[kept]) for name, c in (columns | {"mean": means}).items()}


def _expression(contrast: Contrast, places: Ints, with_values: int) -> dict[str, Any]:
    """A box plot for each group of every gene, and the values of the first `with_values` genes."""
    values, cells = contrast.experiment.values, panel_cells(contrast)
    groups = [cells == cell for cell in np.unique(cells)]
    boxes = np.empty((places.size, len(_BOX) * len(groups)))
    for rows in row_blocks(places.size, cells.size):
        block = values[places[rows]]
        boxes[rows] = np.hstack([row_quantiles(block[:, g], _BOX) for g in groups])
    low, high = np.fmin.reduce(boxes, axis=1), np.fmax.reduce(boxes, axis=1)
    first = slice(with_values)
    return {
        "ranges": b64encode(np.column_stack([low, high]).astype("<f4").tobytes()).decode(),
        "boxes": _levels(boxes, low, high),
        "values": _levels(values[places[first]], low[first], high[first]),
    }


def _levels(values: Floats, low: Floats, high: Floats) -> str:
    span = np.where(high > low, high - low, 1)
    levels = np.round((values - low[:, None]) / span[:, None] * (_MISSING_LEVEL - 1))
    return b64encode(np.nan_to_num(levels, nan=_MISSING_LEVEL).astype(np.uint8).tobytes()).decode()
