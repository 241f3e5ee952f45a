"""The points of a scatter plot that can be seen, so that a million cost no more than a few."""

import numpy as np

from genevote.core.arrays import Floats, Ints

_CELLS_ACROSS = 250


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
