"""Scatter plots that cost the same for a million genes as for a few thousand."""

import numpy as np
from matplotlib.axes import Axes

from genevote.core.arrays import Floats, Ints

_CELLS_ACROSS = 250
_MOST_VECTOR_POINTS = 1500


def visible_points(x: Floats, y: Floats, across: int = _CELLS_ACROSS) -> Ints:
    """Of the points that would cover one another, the last. Their order is kept."""
    known = np.flatnonzero(np.isfinite(x) & np.isfinite(y))[::-1]
    if not known.size:
        return known
    column, row = (
        ((along - along.min()) * ((across - 1) / (np.ptp(along) or 1))).astype(np.int64)
        for along in (x[known], y[known])
    )
    return np.sort(known[np.unique(column * across + row, return_index=True)[1]])


def dots(axes: Axes, x: Floats, y: Floats, colour: str, label: str, marker: str = "o") -> None:
    shown = visible_points(x, y)
    if shown.size:
        axes.plot(
            x[shown],
            y[shown],
            linestyle="none",
            marker=marker,
            markersize=3 if marker == "o" else 3.8,
            markeredgewidth=0,
            color=colour,
            label=label,
            rasterized=shown.size > _MOST_VECTOR_POINTS,
        )
