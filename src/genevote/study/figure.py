"""The study's figure: power and false discoveries side by side, a row for each scenario."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from genevote.outputs.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    NORMAL,
    ORANGE,
    RED,
    SMALL,
    save_figure,
)
from genevote.study.table import headline_rows

_LOOKS = {
    "base procedure": (INK, "s"),
    "Wilcoxon + BH": (GREY, "x"),
    "max_contrast": (BLUE, "o"),
    "bagging": (RED, "^"),
    "subagging": (GREEN, "D"),
    "exhaustive": (ORANGE, "v"),
}
_PANELS = {"adp": "True genes found (ADP)", "afdr": "False share of the list (AFDR)"}
_STRIPE = "#f3f5f7"


def save_study_figure(table: pd.DataFrame, target: float, *paths: Path) -> None:
    rows = headline_rows(table).dropna(subset="afdr")
    height = 1.3 + 0.5 * rows["scenario"].nunique()
    save_figure(partial(_draw, rows, target), *paths, size=(9, height))


def _draw(rows: pd.DataFrame, target: float, figure: Figure) -> None:
    figure.set_layout_engine("constrained")
    titles = dict(zip(rows["scenario"], rows["title"], strict=True))
    places = {scenario: place for place, scenario in enumerate(titles)}
    methods = [method for method in _LOOKS if method in set(rows["method"])]
    offsets = np.linspace(-0.45, 0.45, len(methods) + 2)[1:-1]

    panels = figure.subplots(1, 2, sharey=True)
    for axes, (measure, label) in zip(panels, _PANELS.items(), strict=True):
        for place in range(0, len(places), 2):
            axes.axhspan(place - 0.5, place + 0.5, color=_STRIPE, linewidth=0)
        for method, offset in zip(methods, offsets, strict=True):
            own, (colour, marker) = rows[rows["method"] == method], _LOOKS[method]
            axes.errorbar(
                own[measure],
                own["scenario"].map(places) + offset,
                xerr=2 * own[f"{measure}_se"],
                fmt=marker,
                color=colour,
                markersize=4,
                linewidth=1,
                label=method if measure == "adp" else None,
            )
        axes.set_xlabel(f"{label}, ± 2 standard errors", fontsize=NORMAL)
        axes.tick_params(labelsize=SMALL, left=False)
        axes.spines[["top", "right"]].set_visible(False)

    panels[0].set_xlim(-0.02, 1)
    panels[0].set_yticks(list(places.values()), list(titles.values()))
    panels[0].set_ylim(len(places) - 0.5, -0.5)
    panels[1].axvline(target, color=INK, linestyle="--", linewidth=0.8, label="FDR asked for")
    panels[1].set_xlim(left=-0.005)
    figure.legend(loc="outside upper center", ncols=7, frameon=False, fontsize=SMALL)
