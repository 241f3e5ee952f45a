"""What the page shows of one contrast under one scheme. It keeps no matrix and no full table."""

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from genevote.contrast.prepare import Contrast
from genevote.outputs.report.charts import sample_charts
from genevote.outputs.report.columns import packed
from genevote.outputs.report.gene_table import PackedGenes, pack_genes
from genevote.outputs.report.methods import Methods, describe_methods
from genevote.outputs.report.set_table import PackedSets, pack_sets
from genevote.results.answer import Answer, RuleList, in_plain_list, rule_lists
from genevote.results.diagnostics.agreement import Agreement
from genevote.results.diagnostics.diagnose import Diagnostics
from genevote.results.diagnostics.sheet import Follower, following_columns
from genevote.results.diagnostics.sufficiency import Sufficiency
from genevote.results.outcome import Outcome
from genevote.results.symbols import labels_of

_EXAMPLES = 6
_LEAST_TABLE_BYTES = 100_000
# The browser draws the rest, and the first two as well, unless it runs no scripts.
_PICTURED = ["volcano", "pca", "p_values", "list_sizes", "agreement"]
_PICTURED += ["votes", "fdr", "thresholds", "thresholds_star"]

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class AnalysisView:
    name: str
    summary: Mapping[str, Any]
    answer: Answer
    lists: list[RuleList]
    is_up: "pd.Series[bool]"  # of each called gene
    counts: dict[str, int]
    examples: dict[str, Rows]
    blocks: Rows
    followers: list[Follower]
    agreement: Agreement
    sufficiency: Sufficiency
    methods: Methods
    figures: dict[str, str]
    charts: str
    genes: PackedGenes
    sets: PackedSets | None


def view_analysis(
    name: str,
    contrast: Contrast,
    result: Outcome,
    diagnostics: Diagnostics,
    pictures: Mapping[str, Path],
    budget: int,
) -> AnalysisView:
    """`budget` is this analysis's share of the page, in bytes, for its pictures and its genes."""
    ranked, stability = result.ranked(), diagnostics.stability
    figures = _embedded({name: pictures[name] for name in _PICTURED}, budget // 2)
    charts = packed(sample_charts(result.summary, contrast, diagnostics))
    sets = None if result.gene_sets is None else pack_sets(result.gene_sets, budget // 5)
    spent = len(charts) + sum(map(len, figures.values())) + (len(sets.data) if sets else 0)
    called, design = ranked["called"], contrast.experiment.design
    flags = {
        "mixed": called & ~stability["same_direction"].fillna(True),
        "fragile": stability["status"] == "fragile",
        "stable": stability["status"] == "stable",
        "gained": called & ~in_plain_list(result).reindex(ranked.index),
    }
    examples = {"fragile": flags["fragile"], "gained": flags["gained"] & ~ranked["in_original"]}
    scores = diagnostics.influence.loc[contrast.samples.index, ["pc1", "pc2"]].to_numpy(float)
    others = contrast.samples.drop(columns=contrast.column, errors="ignore")
    return AnalysisView(
        name=name,
        summary=result.summary,
        answer=Answer.of(result),
        lists=rule_lists(result),
        is_up=ranked["log_fold_change"][called] > 0,
        counts={kind: int(flag.sum()) for kind, flag in flags.items()},
        examples={kind: _examples(ranked, stability, flag) for kind, flag in examples.items()},
        blocks=_rows(diagnostics.blocks().dropna(subset="influence")),
        followers=following_columns(others, design, scores),
        agreement=diagnostics.agreement,
        sufficiency=diagnostics.sufficiency,
        methods=describe_methods(result.summary, design),
        figures=figures,
        charts=charts,
        genes=pack_genes(result, diagnostics, contrast, max(budget - spent, _LEAST_TABLE_BYTES)),
        sets=sets,
    )


def _embedded(pictures: Mapping[str, Path], budget: int) -> dict[str, str]:
    """In base64. Pictures that are over the budget are cut to 256 colours, and so to a third."""
    contents = {name: path.read_bytes() for name, path in pictures.items()}
    if sum(map(len, contents.values())) * 4 / 3 > budget:
        contents = {name: _with_palette(png) for name, png in contents.items()}
    return {name: b64encode(png).decode() for name, png in contents.items()}


def _with_palette(png: bytes) -> bytes:
    smaller = BytesIO()
    Image.open(BytesIO(png)).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(
        smaller, "png"
    )
    return smaller.getvalue()


def _examples(ranked: pd.DataFrame, stability: pd.DataFrame, chosen: "pd.Series[bool]") -> Rows:
    """The chosen genes that depend most on one block."""
    ranks = np.flatnonzero(chosen)
    genes = stability.iloc[ranks].assign(rank=ranks)
    shift = (genes["share_with"] - genes["share_without"]).abs().to_numpy()
    shown = genes.iloc[np.argsort(-shift, kind="stable")[:_EXAMPLES]]
    return _rows(shown.assign(label=labels_of(ranked.iloc[shown["rank"].to_numpy()])))


def _rows(table: pd.DataFrame) -> Rows:
    plain = table.reset_index().astype(object)
    records = plain.where(plain.notna(), None).to_dict("records")
    return [{str(name): value for name, value in record.items()} for record in records]
