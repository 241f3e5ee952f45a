"""How high the values lie: in each gene, and in each sample."""

import numpy as np

from genevote.core.arrays import Floats, row_blocks
from genevote.results.diagnostics.numbers import ratio, subset_size

SAMPLE_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)


def gene_means(values: Floats) -> Floats:
    blocks = (values[rows] for rows in row_blocks(*values.shape))
    return np.concatenate([ratio(np.nansum(b, axis=1), np.isfinite(b).sum(axis=1)) for b in blocks])


def sample_quantiles(values: Floats) -> Floats:
    """Samples × `SAMPLE_SHARES`, over evenly spaced genes."""
    step = max(1, len(values) // (5 * subset_size(*values.shape)))
    return row_quantiles(values[::step].T, SAMPLE_SHARES)


def row_quantiles(values: Floats, shares: tuple[float, ...]) -> Floats:
    """`nanquantile` gives the same, but a row at a time."""
    ordered = np.sort(values, axis=1)
    last = np.maximum((~np.isnan(values)).sum(axis=1, keepdims=True) - 1, 0)
    place = last * np.array(shares)
    below, above = (
        np.take_along_axis(ordered, rounded(place).astype(int), axis=1)
        for rounded in (np.floor, np.ceil)
    )
    return np.asarray(below + (above - below) * (place % 1))
