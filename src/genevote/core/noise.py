"""How noisy each sample is, judged over many genes.

Samples are exchangeable only at equal noise. So a permutation rescales each sample to the noise
of the role that it takes: a bad array, or a more variable group, then stays where it really is.
"""

import numpy as np

from genevote.core.arrays import Floats
from genevote.core.projection import centred, orthonormalise, take_out

_GENES_USED = 3000
_ROUNDS = 8
_PRIOR_GENES = 20  # as if this many more genes had shown equal noise
_QUIETEST = 0.25  # of the median; duplicated samples would otherwise seem free of noise


def sample_variances(values: Floats, columns: list[Floats]) -> Floats:
    """Relative variances, with a median of 1, in the model var(gene, sample) = gene · sample."""
    some = centred(values[:: -(-len(values) // _GENES_USED)])
    variances = np.ones(values.shape[1])
    for _ in range(_ROUNDS):
        precisions = 1 / variances
        free = 1 - leverages(columns, precisions)
        squares = np.square(take_out(some, columns, precisions)) * precisions
        expected = ~np.isnan(squares) * free
        squares[np.isnan(squares)] = 0
        totals = squares.sum(axis=1)
        usable = totals > 0
        observed = (expected.sum(axis=1)[usable] / totals[usable]) @ squares[usable]
        variances *= observed
        variances = (variances + _PRIOR_GENES) / (expected[usable].sum(axis=0) + _PRIOR_GENES)
        variances = np.maximum(variances / np.median(variances), _QUIETEST)
    return variances


def mean_errors(residuals: Floats, variances: Floats) -> Floats:
    """The standard error of each gene's weighted mean.

    Centring takes this much noise away. No real fit misses it, but a rescaled permutation does,
    and would call too few genes; so it is added back, as a constant.
    """
    present = ~np.isnan(residuals)
    squares = np.square(np.where(present, residuals, 0)) @ (1 / variances)
    information = (present.sum(axis=1) - 1) * (present @ (1 / variances))
    return np.asarray(np.sqrt(squares / np.where(information > 0, information, np.inf)))


def leverages(columns: list[Floats], precisions: Floats) -> Floats:
    vectors = orthonormalise(precisions[None], columns)[0][:, 0]
    return np.asarray(np.square(vectors).sum(axis=0) * precisions)
