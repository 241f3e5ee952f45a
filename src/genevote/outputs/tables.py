"""The tables, the summary and the gene lists of one contrast under one scheme."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from genevote.cache.votes import STORE_NAME, store_result
from genevote.storage.files import atomic_path
from genevote.storage.text import json_text, number_cell, one_line, table_text, write_text

if TYPE_CHECKING:
    from genevote.results.outcome import Outcome


def write_tables(result: "Outcome", folder: Path) -> None:
    """Write every file before any takes its place, so that a failure never mixes two results."""
    with ExitStack() as staged:
        for name, text in _text_files(result):
            write_text(text, staged.enter_context(atomic_path(folder / name)))
        store_result(result, staged.enter_context(atomic_path(folder / STORE_NAME)))


def _text_files(result: "Outcome") -> Iterator[tuple[str, Iterable[str]]]:
    yield "summary.json", [json_text(result.summary)]
    yield "genes.tsv", table_text(result.ranked().rename_axis("gene"))
    yield "thresholds.tsv", table_text(result.thresholds)
    # Without permutations there is no calibrated list, and an earlier run's must not stay.
    for name, genes in {"calibrated": [], **result.gene_lists()}.items():
        yield f"gene_lists/{name}.txt", (f"{one_line(str(gene))}\n" for gene in genes)
    yield "gene_lists/ranked.rnk", _ranked_for_gsea(result.genes)


def _ranked_for_gsea(genes: pd.DataFrame) -> Iterator[str]:
    """Every tested gene, from most raised to most lowered. Votes tie too often to rank by."""
    statistic = genes["statistic"]
    ranked = statistic[np.isfinite(statistic)].sort_values(ascending=False, kind="stable")
    for gene, value in ranked.items():
        yield f"{one_line(str(gene))}\t{number_cell(value)}\n"
