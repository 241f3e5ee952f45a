"""The samples' first two principal components."""

import numpy as np

from genevote.core.arrays import Floats, row_blocks
from genevote.diagnostics.tally import ratio

MOST_GENES = 2000


def principal_components(values: Floats) -> tuple[Floats, list[float]]:
    """Scores (samples × 2) on the most variable genes, and each axis's share of their variance."""
    squares = np.concatenate(
        [(_centred(values[rows]) ** 2).sum(axis=1) for rows in row_blocks(*values.shape)]
    )
    variable = _centred(values[np.argsort(-squares, kind="stable")[:MOST_GENES]])
    variances, axes = np.linalg.eigh(variable.T @ variable)
    variances, axes = np.maximum(variances[::-1], 0), axes[:, :-3:-1]
    # An axis's sign is arbitrary: fix it, so that the plot is the same on every machine.
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), [0, 1]])
    shares = np.nan_to_num(ratio(variances[:2], variances.sum()))
    return axes * np.sqrt(variances[:2]), shares.tolist()


def _centred(values: Floats) -> Floats:
    """Each gene less its mean. A missing value counts as the mean."""
    present = np.isfinite(values)
    means = ratio(values.sum(axis=1, where=present), present.sum(axis=1))
    return np.where(present, values - means[:, None], 0.0)
