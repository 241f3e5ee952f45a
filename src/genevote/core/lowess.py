"""Cleveland's (1979) robust local lines, with the settings of R's `lowess`."""

import numpy as np

from genevote.core.arrays import Floats, Ints

_ROBUST_ROUNDS = 3
_STEP = 0.01  # of the range of x: between points this close, the curve is interpolated
_NEGLIGIBLE = 0.001


def lowess(x: Floats, y: Floats, span: float) -> tuple[Floats, Floats]:
    """The corners of the smooth curve, for `np.interp`."""
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    corners = x[_corner_places(x)]
    neighbours = max(2, min(len(x), int(span * len(x) + 1e-7)))
    trust = np.ones_like(x)
    for _ in range(_ROBUST_ROUNDS + 1):
        heights = np.array([_local_line(x, y, trust, at, neighbours) for at in corners])
        misfit = np.abs(y - np.interp(x, corners, heights))
        if (limit := 6 * np.median(misfit)) <= 1e-7 * misfit.mean():
            break
        trust = _taper(misfit / limit, 2)
    return corners, heights


def _corner_places(x: Floats) -> Ints:
    places, step = [0], _STEP * (x[-1] - x[0])
    while (at := x[places[-1]]) < x[-1]:
        past_ties, past_step = np.searchsorted(x, [at, at + step], side="right")
        places.append(int(max(past_ties, past_step - 1)))
    return np.array(places)


def _local_line(x: Floats, y: Floats, trust: Floats, at: float, neighbours: int) -> float:
    first = int(np.searchsorted(x[:-neighbours] + x[neighbours:], 2 * at))
    reach = max(at - x[first], x[first + neighbours - 1] - at)
    near = slice(first, np.searchsorted(x, at + reach, side="right"))
    offsets = x[near] - at
    weights = trust[near] * (_taper(np.abs(offsets) / reach, 3) if reach else 1)
    if not weights.any():
        return float(y[np.searchsorted(x, at)])
    weights /= weights.sum()
    centre = weights @ offsets
    offsets -= centre
    spread = weights @ np.square(offsets)
    if np.sqrt(spread) > _NEGLIGIBLE * (x[-1] - x[0]):
        weights *= 1 - offsets * (centre / spread)
    return float(weights @ y[near])


def _taper(distances: Floats, power: int) -> Floats:
    """The bisquare or the tricube."""
    inner = 1 - np.square(distances) * (distances if power == 3 else 1)
    weights = np.square(inner) * (inner if power == 3 else 1)
    weights[distances <= _NEGLIGIBLE] = 1
    weights[distances > 1 - _NEGLIGIBLE] = 0
    return weights
