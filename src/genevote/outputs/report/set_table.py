"""The data behind the page's table of gene sets, packed to fit a budget of bytes."""

from dataclasses import dataclass

import pandas as pd

from genevote.outputs.report.columns import packed, plain_values
from genevote.results.answer import LEADING_SETS


@dataclass(frozen=True)
class PackedSets:
    data: str
    rows: int


def pack_sets(sets: pd.DataFrame, budget: int) -> PackedSets:
    """The strongest sets that fit."""
    tested = sets[sets["size"] > 0].reset_index()
    columns = [plain_values(column) for _, column in tested.items()]
    rows = [dict(zip(tested.columns, cells, strict=True)) for cells in zip(*columns, strict=True)]
    while len(data := packed(rows)) > budget and len(rows) > LEADING_SETS:
        rows = rows[: max(LEADING_SETS, int(0.8 * len(rows) * budget / len(data)))]
    return PackedSets(data, len(rows))
