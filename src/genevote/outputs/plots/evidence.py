"""The genes: volcano and MA plots, the heatmap, and the p-values."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from genevote.contrast.prepare import Contrast
from genevote.core.arrays import Floats
from genevote.outputs.plots import units
from genevote.outputs.plots.canvas import (
    BLUE,
    INK,
    ORANGE,
    PALE,
    RED,
    SMALL,
    add_legend,
    new_axes,
    say_instead,
    whole_ticks,
)
from genevote.outputs.plots.lettering import user_text
from genevote.outputs.plots.points import dots, name_points
from genevote.results.answer import called_by_direction
from genevote.results.diagnostics.levels import gene_means
from genevote.results.diagnostics.numbers import ratio
from genevote.results.outcome import Outcome
from genevote.results.question import Question
from genevote.results.symbols import labels_of

_NAMED = 5  # each way
_P_BINS = 40


def volcano(result: Outcome, figure: Figure) -> None:
    axes = new_axes(figure, _change_title(result), "−log₁₀ p-value")
    change = result.genes["log_fold_change"].to_numpy(float)
    _gene_points(axes, result, change, units.strength(result.genes["p_value"].to_numpy(float)))
    axes.set_ylim(bottom=0)


def ma(result: Outcome, contrast: Contrast, figure: Figure) -> None:
    axes = new_axes(figure, units.mean_title(result.summary), units.change_title(result.summary))
    change = result.genes["log_fold_change"].to_numpy(float)
    _gene_points(axes, result, gene_means(contrast.experiment.values), change)
    axes.axhline(0, color=INK, lw=0.6)


def heatmap(result: Outcome, contrast: Contrast, figure: Figure) -> None:
    genes = result.ranked().head(units.HEATMAP_GENES).dropna(subset="log_fold_change")
    if genes.empty:
        say_instead(figure, "No gene could be tested.")
        return
    genes = genes.iloc[np.argsort(genes["log_fold_change"] < 0, kind="stable")]
    rows = contrast.experiment.values[result.genes.index.get_indexer(genes.index)]
    scores = ratio(rows - np.nanmean(rows, axis=1)[:, None], np.nanstd(rows, axis=1)[:, None])
    axes = figure.add_axes((0.22, 0.03, 0.64, 0.88))
    axes.set_axis_off()
    image = axes.imshow(scores, "RdBu_r", vmin=-2.5, vmax=2.5, aspect="auto", interpolation="none")
    for row, label in enumerate(labels_of(genes)):
        axes.text(-0.5, row, f"{user_text(label, 20)} ", ha="right", va="center", size=6.5, c=INK)
    edges = np.cumsum([0, *np.bincount(contrast.experiment.design.is_case)]) - 0.5
    above = axes.get_xaxis_transform()
    for group, (role, colour) in enumerate((("control", BLUE), ("case", ORANGE))):
        span, label = edges[group : group + 2], getattr(contrast, role)
        axes.plot(
            span, [1.015] * 2, c=colour, lw=4, solid_capstyle="butt", transform=above, clip_on=False
        )
        side = {"ha": ("left", "right")[group], "transform": above, "size": SMALL, "c": INK}
        axes.text(span[group], 1.04, user_text(label, instead=role), None, **side)
    key = figure.colorbar(image, figure.add_axes((0.88, 0.25, 0.02, 0.45)), ticks=[-2, 0, 2])
    key.ax.tick_params(labelsize=SMALL)
    key.set_label("SDs from the gene’s mean", size=SMALL)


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


def _change_title(result: Outcome) -> str:
    return units.change_title(result.summary) + _question(result).effect


def _question(result: Outcome) -> Question:
    return Question.of(result.summary, lambda label, other: user_text(label, 16, instead=other))


def _gene_points(axes: Axes, result: Outcome, x: Floats, y: Floats) -> None:
    genes = result.genes
    up, down = (chosen.to_numpy(bool) for chosen in called_by_direction(genes))
    for chosen, colour, label in (
        (~up & ~down, PALE, "not called"),
        (down, BLUE, f"lower: {down.sum():,}"),
        (up, RED, f"higher {_question(result).side}: {up.sum():,}"),
    ):
        dots(axes, x[chosen], y[chosen], colour, label)
    called = result.ranked().query("called")
    top = called.groupby(called["log_fold_change"] > 0).head(_NAMED)
    places = genes.index.get_indexer(top.index)
    axes.margins(0.07)
    name_points(axes, x[places], y[places], labels_of(top))
    add_legend(axes, columns=3, marker_scale=2)
