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
from genevote.outputs.report.gene_table import PackedGenes, pack_genes, telling_columns
from genevote.outputs.report.methods import Methods, describe_methods
from genevote.results.diagnostics.agreement import Agreement
from genevote.results.diagnostics.diagnose import Diagnostics
from genevote.results.diagnostics.sufficiency import Sufficiency
from genevote.results.outcome import Outcome

_EXAMPLES = 6
_LEAST_TABLE_BYTES = 100_000

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class AnalysisView:
    name: str
    summary: Mapping[str, Any]
    counts: dict[str, int]
    examples: dict[str, Rows]
    blocks: Rows
    agreement: Agreement
    sufficiency: Sufficiency
    methods: Methods
    figures: dict[str, str]
    genes: PackedGenes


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
    figures = _embedded(pictures, budget // 2)
    for_genes = max(budget - sum(map(len, figures.values())), _LEAST_TABLE_BYTES)
    called = ranked["called"].to_numpy(bool)
    flags = {
        "higher": called & (ranked["log_fold_change"] > 0),
        "lower": called & (ranked["log_fold_change"] < 0),
        "mixed": called & ~stability["same_direction"].fillna(True),
        "fragile": stability["status"] == "fragile",
        "rescued": stability["status"] == "rescued",
    }
    return AnalysisView(
        name=name,
        summary=result.summary,
        counts={kind: int(flag.sum()) for kind, flag in flags.items()},
        examples={kind: _examples(stability, kind, contrast) for kind in ("fragile", "rescued")},
        blocks=_rows(diagnostics.blocks().dropna(subset="influence")),
        agreement=diagnostics.agreement,
        sufficiency=diagnostics.sufficiency,
        methods=describe_methods(result.summary, contrast.experiment.design),
        figures=figures,
        genes=pack_genes(ranked, diagnostics, contrast, for_genes),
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


def _examples(stability: pd.DataFrame, status: str, contrast: Contrast) -> Rows:
    """The genes of a status that depend most on one block."""
    ranks = np.flatnonzero(stability["status"] == status)
    genes = stability.iloc[ranks].assign(rank=ranks)
    shift = (genes["share_with"] - genes["share_without"]).abs().to_numpy()
    shown = genes.iloc[np.argsort(-shift, kind="stable")[:_EXAMPLES]]
    columns = telling_columns(contrast.genes)
    symbols = contrast.genes[columns[0]].loc[shown.index] if columns else None
    return _rows(shown.assign(symbol=symbols))


def _rows(table: pd.DataFrame) -> Rows:
    plain = table.reset_index().astype(object)
    records = plain.where(plain.notna(), None).to_dict("records")
    return [{str(name): value for name, value in record.items()} for record in records]
