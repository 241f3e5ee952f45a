"""The points of a scatter plot, and their names."""

import numpy as np
from matplotlib.axes import Axes

from genevote.core.arrays import Floats
from genevote.outputs.plots.canvas import INK, SMALL
from genevote.outputs.plots.lettering import user_text
from genevote.outputs.plots.thinning import visible_points

_MOST_VECTOR_POINTS = 1500
_LETTER, _LINE = 0.0155, 0.055  # of a name, as shares of the axes
_HALO = {"fc": "white", "alpha": 0.6, "lw": 0, "pad": 0.5}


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


def name_points(axes: Axes, x: Floats, y: Floats, names: list[str]) -> None:
    """Write each name beside its point, unless earlier names leave no room for it."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    taken: list[tuple[float, float, float]] = []
    for across, up, name in zip(
        (x - left) / (right - left), (y - bottom) / (top - bottom), names, strict=True
    ):
        text = user_text(name, 18)
        width = _LETTER * len(text)
        for start in (across + 0.012, across - 0.012 - width):
            is_free = all(
                abs(up - height) > _LINE or start > end or start + width < begin
                for begin, end, height in taken
            )
            if is_free and np.isfinite(up) and 0 < start < 1.03 - width:
                taken.append((start, start + width, up))
                side, place = ("left", start) if start > across else ("right", start + width)
                look = {"size": SMALL - 1.5, "c": INK, "transform": axes.transAxes}
                axes.text(place, up, text, None, ha=side, va="center", bbox=_HALO, **look)
                break
