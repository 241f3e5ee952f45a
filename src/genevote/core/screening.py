"""Which genes a fit in single precision leaves in doubt. Those are fitted again in double.

A sum of n products is off by at most n roundings of the sum of their sizes. The basis is
orthonormal, so for a score that sum is at most the root of the raw sum of squares.
"""

import numpy as np

from genevote.core.arrays import Flags, Floats

_ROUNDING = 2.0**-24
_OTHER_STEPS = 16  # roundings outside the sums
_UNDERFLOW = 1e-30


def screen(
    t: Floats, error: Floats, raw: Floats, df: float, cutoff: float, model: tuple[int, int]
) -> tuple[Flags, Flags]:
    """Which |t| reach the cut-off, and in which genes rounding could have moved one across it.

    The arrays are fits × genes: t, which is overwritten, its denominator, and the sum of squares
    before the fit. `model` is the shape of the design matrix.
    """
    columns, units = model
    drift = (units + _OTHER_STEPS) * _ROUNDING
    largest_t = np.sqrt(raw.max(axis=0) + _UNDERFLOW) / error.min(axis=0)
    of_variance = (1 + 2 * columns) * drift / df * np.square(largest_t)  # as a share of it
    beyond = np.subtract(np.abs(t, out=t), cutoff, out=t)
    reached = beyond >= 0
    distance = np.abs(beyond, out=beyond).min(axis=0)
    is_clear = (distance > 2 * drift * largest_t + cutoff * of_variance) & (of_variance < 0.25)
    return reached, ~is_clear
