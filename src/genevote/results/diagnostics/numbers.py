"""Small numerical helpers that the diagnostics share."""

import numpy as np

from genevote.core.arrays import Floats

_MOST_GENES = 2000
_MOST_CELLS = 10_000_000


def subset_size(genes: int, samples: int) -> int:
    """How many genes stand for all in a summary: fewer where the samples are very many."""
    return min(genes, _MOST_GENES, _MOST_CELLS // samples)


def ratio(top: object, bottom: object) -> Floats:
    """top / bottom, and NaN where there is nothing to divide by."""
    divisor = np.asarray(bottom, dtype=float)
    return np.asarray(np.asarray(top, dtype=float) / np.where(divisor > 0, divisor, np.nan))
