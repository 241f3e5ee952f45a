"""Least squares as projection on an orthonormal basis, for many sets of weights at once."""

import numpy as np

from genevote.core.arrays import Floats, Ints, row_blocks

# A sum of squares that has shrunk by this factor in a subtraction is rounding error.
ROUNDING = 1e-12
_REDUNDANT = 1e-14  # the square of the tolerance at which R's `lm` drops a column


def orthonormalise(weights: Floats, columns: list[Floats]) -> tuple[Floats, Floats]:
    """Modified Gram-Schmidt under each row of weights; a column may differ from row to row.

    Returns the vectors, as columns × rows × samples, and the length of what was new in each
    column. Both are zero where a row's weights make a column redundant.
    """
    vectors = np.empty((len(columns), *weights.shape))
    lengths = np.empty(vectors.shape[:2])
    for place, column in enumerate(columns):
        left = column
        for vector in vectors[:place]:
            left = left - np.vecdot(weights * left, vector)[:, None] * vector
        square = np.vecdot(weights * left, left)
        is_new = square > _REDUNDANT * np.vecdot(weights * column, column)
        lengths[place] = np.sqrt(square * is_new)
        vectors[place] = left / np.where(is_new, lengths[place], np.inf)[:, None]
    return vectors, lengths


def project_without_missing(parts: Floats, gram: Floats) -> Floats:
    """Correct projections, in place, for a basis that missing values have made oblique.

    `gram` holds each gene's inner products of the basis over the values that it has, as
    columns × columns × rows × genes. Returns the vectors' new lengths. This is Cholesky's method.
    """
    lengths = np.empty_like(parts)
    for place in range(len(parts)):
        is_new = gram[place, place] > ROUNDING
        lengths[place] = np.sqrt(np.where(is_new, gram[place, place], 0))
        shrink = 1 / np.where(is_new, lengths[place], np.inf)
        later = slice(place + 1, None)
        overlap = gram[place, later] * shrink
        parts[place] *= shrink
        parts[later] -= overlap * parts[place]
        gram[later, later] -= overlap[:, None] * overlap
    return lengths


def take_out(values: Floats, columns: list[Floats], precisions: Floats) -> Floats:
    """Each row less its weighted least-squares fit on the columns. NaN stays NaN.

    With missing values the fit is approached by iteration; what is taken out is always some
    combination of the columns, so a model that holds them gives the same answer either way.
    """
    vectors = orthonormalise(precisions[None], columns)[0][:, 0]
    missing = np.isnan(values)
    left = np.where(missing, 0, values)
    for _ in range(8 if missing.any() else 1):
        left -= left @ (vectors * precisions).T @ vectors
        left[missing] = 0
    left[np.vecdot(left, left) <= ROUNDING**2 * np.nansum(np.square(values), axis=1)] = 0
    left[missing] = np.nan
    return left


def row_means(values: Floats, weights: Floats | Ints) -> Floats:
    """Each row's weighted mean over the values that it has; 0 where it has none."""
    means = values @ weights / weights.sum()
    incomplete = np.flatnonzero(np.isnan(means))
    for rows in row_blocks(len(incomplete), len(weights)):
        block = values[incomplete[rows]]
        drawn = np.maximum(~np.isnan(block) @ weights, 1)
        means[incomplete[rows]] = np.nan_to_num(block) @ weights / drawn
    return np.asarray(means)


def centred(values: Floats) -> Floats:
    """A copy with each row's mean taken out, which keeps sums of squares accurate."""
    return values - row_means(values, np.ones(values.shape[1]))[:, None]
