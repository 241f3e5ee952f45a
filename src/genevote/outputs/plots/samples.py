"""Figures of the samples and the pseudosamples."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from genevote.contrast.prepare import Contrast
from genevote.core.arrays import Floats
from genevote.outputs.plots import units
from genevote.outputs.plots.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    SMALL,
    add_legend,
    new_axes,
    say_instead,
    whole_ticks,
)
from genevote.outputs.plots.lettering import user_text
from genevote.results.diagnostics.diagnose import Diagnostics
from genevote.results.diagnostics.levels import sample_quantiles
from genevote.results.outcome import Outcome

_MOST_BARS = 20
_MOST_NAMES = 4
_MOST_COLUMN_NAMES = 40
_BINS = 40


def influence(result: Outcome, diagnostics: Diagnostics, figure: Figure) -> None:
    blocks = diagnostics.blocks().dropna(subset="influence")
    if not (blocks["influence"].abs() >= 1).any():
        say_instead(figure, "No sample changes the size of the list by even one gene.")
        return
    shown = blocks.head(_MOST_BARS).sort_values("influence").reset_index()
    names = [user_text(name) for name in shown["block"]]
    axes = new_axes(figure, "Change in the list when left out, in genes", "", _margin(names))
    contrast = result.summary["contrast"]
    for chosen, colour, label in (
        (shown["group"] == contrast["control"], BLUE, _entry(contrast["control"], "control")),
        (shown["group"] == contrast["case"], ORANGE, _entry(contrast["case"], "case")),
        (shown["group"].isna(), GREY, "both groups"),
    ):
        if chosen.any():
            bars = shown[chosen]
            axes.barh(bars.index, bars["influence"], 0.72, color=colour, label=label)
    axes.set_yticks([])  # plain text is several times cheaper than ticks
    beside = axes.get_yaxis_transform()
    for row, name in enumerate(names):
        axes.text(
            -0.015, row, name, ha="right", va="center", size=SMALL - 1, c=INK, transform=beside
        )
    axes.set_ylim(-0.7, len(shown) - 0.3)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=INK, lw=0.8)
    if len(blocks) > len(shown):
        note = f"The {len(shown)} largest of {len(blocks):,}"
        figure.text(0.965, 0.95, note, ha="right", fontsize=SMALL, color=INK)
    add_legend(axes, columns=1 if max(map(len, contrast.values())) > 16 else 3)


def pca(result: Outcome, diagnostics: Diagnostics, figure: Figure) -> None:
    samples, (first, second) = diagnostics.influence, diagnostics.pca_variance
    axes = new_axes(
        figure, f"PC1, {first:.0%} of the variance", f"PC2, {second:.0%} of the variance"
    )
    for role, colour, marker in (("control", BLUE, "o"), ("case", ORANGE, "^")):
        label = result.summary["contrast"][role]
        group = samples[samples["group"] == label]
        axes.plot(
            group["pc1"],
            group["pc2"],
            marker,
            color=colour,
            mec="white",
            mew=0.4,
            label=_entry(label, role),
        )
    suspects = samples[samples["suspect"]]
    if len(suspects):
        axes.plot(
            suspects["pc1"],
            suspects["pc2"],
            "o",
            ms=11,
            mfc="none",
            mec=RED,
            label="worth checking",
        )
    axes.margins(0.08)
    _name_outermost(axes, samples)
    add_legend(axes, columns=2)


def distributions(result: Outcome, contrast: Contrast, figure: Figure) -> None:
    low, lower, median, upper, high = sample_quantiles(contrast.experiment.values).T
    axes = _by_sample(figure, contrast, units.value_title(result.summary), lower, upper)
    places = np.arange(len(median))
    axes.vlines(places, low, high, colors=GREY, lw=0.6, zorder=0)
    axes.hlines(median, places - 0.4, places + 0.4, colors=INK, lw=1)


def library_sizes(contrast: Contrast, figure: Figure) -> None:
    if (counts := contrast.experiment.counts) is None:
        say_instead(figure, "The values are not counts.")
        return
    millions = units.millions_of_reads(counts)
    _by_sample(figure, contrast, units.READS, 0 * millions, millions).set_ylim(bottom=0)


def weights(result: Outcome, contrast: Contrast, figure: Figure) -> None:
    if not result.summary.get("weights"):
        say_instead(figure, "The samples were not weighted.")
        return
    heights = units.sample_weights(result.summary, contrast.samples.index)
    _by_sample(figure, contrast, "Weight", 0 * heights, heights).set_ylim(0, 1.03)


def list_sizes(result: Outcome, diagnostics: Diagnostics, figure: Figure) -> None:
    sizes = diagnostics.pseudosamples["size"].dropna().to_numpy(int)
    if not sizes.any():
        say_instead(figure, "No pseudosample’s list holds a gene.")
        return
    original = result.summary["rules"]["original"]["size"]
    width = np.ptp(np.append(sizes, original)) // _BINS + 1
    edges = np.arange(sizes.min(), sizes.max() + width + 1, width) - 0.5
    axes = new_axes(figure, "Genes on the list", "Pseudosamples")
    axes.stairs(*np.histogram(sizes, edges), fill=True, color=BLUE, alpha=0.8)
    axes.axvline(original, color=INK, ls="--", lw=1.2, label=f"original list: {original:,}")
    whole_ticks(axes.xaxis)
    whole_ticks(axes.yaxis)
    add_legend(axes)


def agreement(diagnostics: Diagnostics, figure: Figure) -> None:
    correlations = diagnostics.pseudosamples["fold_change_correlation"].dropna().to_numpy(float)
    noise = diagnostics.agreement.noise_correlation
    if noise is None:
        say_instead(figure, "The fold changes could not be compared.")
        return
    least = min(correlations.min(), noise)
    least -= max(0.1 * (1 - least), 0.002)
    axes = new_axes(figure, "Correlation with the original fold changes", "Pseudosamples")
    counts, edges = np.histogram(correlations.clip(max=1), _BINS, range=(least, 1))
    axes.stairs(counts, edges, fill=True, color=BLUE, alpha=0.8)
    axes.axvline(noise, color=INK, ls="--", lw=1.2, label="expected if no gene differs")
    axes.set_xlim(least, 1)
    whole_ticks(axes.yaxis)
    add_legend(axes)


def _entry(label: str, role: str) -> str:
    """matplotlib leaves a label out of the legend if it starts with an underscore."""
    return " " * label.startswith("_") + user_text(label, instead=role)


def _by_sample(figure: Figure, contrast: Contrast, title: str, low: Floats, high: Floats) -> Axes:
    """A bar from `low` to `high` for each sample, in its group's colour."""
    names, is_case = contrast.samples.index, contrast.experiment.design.is_case
    is_named = len(names) <= _MOST_COLUMN_NAMES
    axes = new_axes(figure, "" if is_named else f"The {len(names):,} samples", title)
    for role, chosen, colour in (("control", ~is_case, BLUE), ("case", is_case, ORANGE)):
        bars = [
            [(x - 0.4, low[x]), (x - 0.4, high[x]), (x + 0.4, high[x]), (x + 0.4, low[x])]
            for x in np.flatnonzero(chosen)
        ]
        label = _entry(getattr(contrast, role), role)
        axes.add_collection(PolyCollection(bars, color=colour, lw=0, label=label))
    axes.autoscale_view()
    axes.set(xticks=[], xlim=(-0.7, len(names) - 0.3))
    if is_named:
        axes.set_position((0.135, 0.27, 0.83, 0.6))
        below = {"transform": axes.get_xaxis_transform(), "size": SMALL - 2, "c": INK}
        for place, name in enumerate(names):
            text = user_text(str(name), 16)
            axes.text(place, -0.02, text, None, rotation=90, ha="center", va="top", **below)
    add_legend(axes)
    return axes


def _margin(names: list[str]) -> float:
    return 0.05 + 0.0125 * max(map(len, names))


def _name_outermost(axes: Axes, samples: pd.DataFrame) -> None:
    """Name suspects, then those furthest from their group's centre, unless names would collide."""
    scores = samples[["pc1", "pc2"]]
    distance = ((scores - scores.groupby(samples["group"]).transform("median")) ** 2).sum(axis=1)
    places = ((scores - scores.min()) / (scores.max() - scores.min())).fillna(0)
    named: list[str] = []
    # Naming some members of a large block would point at samples that may be sound.
    suspects = distance[
        samples["suspect"] & (samples.groupby("block")["block"].transform("size") <= 2)
    ]
    for name in [*suspects.nlargest(_MOST_NAMES).index, *distance.nlargest(_MOST_NAMES).index]:
        if ((places.loc[named] - places.loc[name]).abs() < [0.3, 0.06]).all(axis=1).any():
            continue
        named.append(name)
        on_left = places.loc[name, "pc1"] > 0.5
        axes.annotate(
            user_text(name),
            tuple(scores.loc[name]),
            xytext=(-12 if on_left else 12, 7),
            textcoords="offset points",
            ha="right" if on_left else "left",
            fontsize=SMALL - 1,
            color=INK,
            arrowprops={
                "arrowstyle": "-",
                "color": INK,
                "lw": 0.5,
                "shrinkA": 0,
                "relpos": (int(on_left), 0),
            },
        )
