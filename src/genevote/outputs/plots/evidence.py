"""The plain analysis: its volcano plot and its p-values."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from genevote.outputs.plots.canvas import (
    BLUE,
    INK,
    PALE,
    add_legend,
    new_axes,
    say_instead,
    user_text,
    whole_ticks,
)
from genevote.outputs.plots.points import dots
from genevote.results.outcome import Outcome

_VOTE_BANDS = 5
_P_BINS = 40


def volcano(result: Outcome, figure: Figure) -> None:
    genes, contrast = result.genes, result.summary["contrast"]
    change, votes = genes["log_fold_change"].to_numpy(float), genes["votes"].to_numpy(int)
    strength = -np.log10(np.maximum(genes["p_value"].to_numpy(float), np.finfo(float).tiny))
    groups = f"{user_text(contrast['case'], 18)} against {user_text(contrast['control'], 18)}"
    axes = new_axes(figure, f"Log fold change, {groups}", "−log₁₀ p-value")
    dots(axes, change[votes == 0], strength[votes == 0], PALE, "no vote")
    bands = np.array_split(np.arange(1, result.summary["B"] + 2), _VOTE_BANDS)
    colours = colormaps["viridis"](np.linspace(0.85, 0, _VOTE_BANDS))
    for band, colour in zip(bands, colours, strict=True):
        if band.size:
            inside = (votes >= band[0]) & (votes <= band[-1])
            span = f"{band[0]:,}–{band[-1]:,}" if band.size > 1 else f"{band[0]}"
            label = f"{span} vote{'s' * int(band[-1] > 1)}"
            dots(axes, change[inside], strength[inside], to_hex(colour), label)
    axes.set_ylim(bottom=0)
    add_legend(axes, columns=3, marker_scale=2)


def p_values(result: Outcome, figure: Figure) -> None:
    known = result.genes["p_value"].dropna().to_numpy(float)
    if not known.size:
        say_instead(figure, "No gene could be tested.")
        return
    axes = new_axes(figure, "P-value", "Genes")
    axes.stairs(*np.histogram(known, _P_BINS, range=(0, 1)), fill=True, color=BLUE, alpha=0.8)
    axes.axhline(
        known.size / _P_BINS, color=INK, ls="--", lw=1, label="expected if no gene differs"
    )
    axes.set_xlim(0, 1)
    whole_ticks(axes.yaxis)
    add_legend(axes)
