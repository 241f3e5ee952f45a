"""Weighted least squares for every gene at once: group effect = what the covariates leave over.

A weight of 2 counts as two samples, and a weight of 0 or a missing value as none. A paired design
becomes a model of the differences within pairs, whose tested column is all ones.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints, row_blocks
from genevote.core.design import Design

# A sum of squares that has shrunk by this factor in a subtraction is rounding error.
ROUNDING = 1e-12
_REDUNDANT = 1e-14  # the square of the tolerance at which R's `lm` drops a column


@dataclass(frozen=True)
class LeastSquares:
    """One pseudosample's fit: an entry for each gene, or one number that holds for all."""

    score: Floats  # the effect over its standard error at unit variance; NaN if not estimable
    precision: Floats | float  # score / effect
    total: Floats  # the sum of squares that the covariates leave
    residual: Floats  # what the effect then leaves of that
    df: Floats | float


class LinearModel:
    def __init__(self, values: Floats, design: Design) -> None:
        self._pairs = None if design.pairs is None else design.pair_columns()
        self._tested = self._per_unit(design.is_case[None].astype(np.float64))[0]
        self._nuisance = self._per_unit(design.covariates.T)
        if self._pairs is None:
            self._values = centred(values)
            self._nuisance = np.vstack([np.ones_like(self._tested), centred(self._nuisance)])
        else:
            self._values = self._per_unit(values)
        self._incomplete = np.flatnonzero(np.isnan(self._values.sum(axis=1)))
        self._present = ~np.isnan(self._values[self._incomplete])
        self._values[np.isnan(self._values)] = 0

    def effects(self, weights: Ints) -> Floats:
        """Each gene's log fold change, case minus control, in one pseudosample."""
        (fit,) = self.fits(weights[None])
        return fit.score / fit.precision

    def fits(self, weights: Ints) -> Iterator[LeastSquares]:
        """Fit each row of pseudosamples × samples, all in the same matrix products."""
        unit_weights = self._unit_weights(weights)
        basis = _Basis(unit_weights, self._nuisance)
        direction, precision = basis.direction(self._tested)
        loadings = np.concatenate([*basis.vectors, direction]) * np.tile(
            unit_weights, (len(basis.vectors) + 1, 1)
        )
        shape = (len(weights), len(self._values))
        score, total, residual = np.empty(shape), np.empty(shape), np.empty(shape)
        for rows in row_blocks(shape[1], 8 * max(loadings.shape)):
            block = self._values[rows]
            parts = (loadings @ block.T).reshape(-1, shape[0], len(block))
            raw = unit_weights @ np.square(block).T
            score[:, rows] = parts[-1]
            left = raw - np.square(parts[:-1]).sum(axis=0)
            total[:, rows], residual[:, rows] = _sums_of_squares(raw, left, parts[-1])
        score[precision == 0] = np.nan
        df = basis.residual_df - (precision > 0)
        for k, row in enumerate(unit_weights):
            fit = LeastSquares(score[k], float(precision[k]), total[k], residual[k], float(df[k]))
            yield self._refit_incomplete(fit, row) if len(self._incomplete) else fit

    def null_scores(self, weights: Ints, labelings: Flags) -> Iterator[tuple[slice | Ints, Floats]]:
        """Runs of genes with their labelings × genes scores. Later runs overrule earlier ones."""
        unit_weights = self._unit_weights(weights[None])
        columns = self._per_unit(labelings.astype(np.float64))
        directions, _ = _Basis(unit_weights, self._nuisance).direction(columns)
        loadings = directions * unit_weights
        for rows in row_blocks(len(self._values), 8 * len(labelings)):
            yield rows, loadings @ self._values[rows].T
        for genes, basis in self._incomplete_bases(unit_weights[0]):
            yield genes, basis.scores(self._values[genes], columns).T

    def variance_inflation(self) -> float:
        """The variance of the effect by the sandwich estimate (HC2), over the pooled estimate.

        Averaged over genes, it is 1 when the samples are exchangeable or the groups equal in size,
        and more when the smaller group is the more variable.
        """
        rows = slice(None, None, 1 + len(self._values) // 20_000)
        present = np.ones(self._values[rows].shape)
        sampled = self._incomplete % rows.step == 0
        present[self._incomplete[sampled] // rows.step] = self._present[sampled]
        weights = present if len(self._incomplete) else present[:1]
        basis = _Basis(weights, np.vstack([self._nuisance, self._tested]))
        squares = np.square(basis.residuals(self._values[rows])) * weights
        unexplained = 1 - np.square(basis.vectors).sum(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.where(unexplained > 1e-8, np.square(basis.vectors[-1]) / unexplained, 0)
            ratios = (squares * shares).sum(axis=1) / (squares.sum(axis=1) / basis.residual_df)
        ratios = ratios[ratios > 0]
        return float(ratios.mean()) if len(ratios) else 1.0

    def _refit_incomplete(self, fit: LeastSquares, weights: Floats) -> LeastSquares:
        precision, df = np.full_like(fit.score, fit.precision), np.full_like(fit.score, fit.df)
        for genes, basis in self._incomplete_bases(weights):
            values = self._values[genes]
            direction, precision[genes] = basis.direction(self._tested)
            score = basis.inner(values, direction)
            left = basis.residuals(values)
            fit.total[genes], fit.residual[genes] = _sums_of_squares(
                basis.inner(values, values), basis.inner(left, left), score
            )
            fit.score[genes] = np.where(precision[genes] > 0, score, np.nan)
            df[genes] = basis.residual_df - (precision[genes] > 0)
        return LeastSquares(fit.score, precision, fit.total, fit.residual, df)

    def _incomplete_bases(self, weights: Floats) -> Iterator[tuple[Ints, "_Basis"]]:
        for rows in row_blocks(len(self._incomplete), len(weights) * (len(self._nuisance) + 4)):
            yield self._incomplete[rows], _Basis(self._present[rows] * weights, self._nuisance)

    def _per_unit(self, table: Floats) -> Floats:
        if self._pairs is None:
            return table
        return table[:, self._pairs[:, 1]] - table[:, self._pairs[:, 0]]

    def _unit_weights(self, weights: Ints) -> Floats:
        per_unit = weights if self._pairs is None else weights[:, self._pairs[:, 0]]
        return per_unit.astype(np.float64)


class _Basis:
    """For each row of weights, an orthonormal basis of some columns (modified Gram-Schmidt).

    A column that is redundant under a row's weights becomes zero there, and costs no df.
    """

    def __init__(self, weights: Floats, columns: Floats) -> None:
        self.weights = weights
        self.vectors: list[Floats] = []
        self.residual_df: Floats = weights.sum(axis=1)
        for column in columns:
            vector, length = self.direction(column)
            self.vectors.append(vector)
            self.residual_df -= length > 0

    def inner(self, a: Floats, b: Floats) -> Floats:
        return np.asarray(np.vecdot(self.weights * a, b))

    def residuals(self, rows: Floats) -> Floats:
        for vector in self.vectors:
            rows = rows - self.inner(rows, vector)[:, None] * vector
        return rows

    def direction(self, column: Floats) -> tuple[Floats, Floats]:
        """The part of a column outside the basis, as a unit vector and a length."""
        left = self.residuals(column)
        square = self.inner(left, left)
        length = np.sqrt(square * (square > _REDUNDANT * self.inner(column, column)))
        return left / np.where(length > 0, length, np.inf)[:, None], length

    def scores(self, values: Floats, columns: Floats) -> Floats:
        """Rows × columns: each row of values along each column's `direction`."""
        raw = self.weights @ np.square(columns).T
        square = raw - sum(np.square((self.weights * v) @ columns.T) for v in self.vectors)
        length = np.sqrt(np.where(square > ROUNDING * raw, square, np.nan))
        return np.asarray((self.weights * self.residuals(values)) @ columns.T / length)


def is_estimable(design: Design) -> bool:
    """Whether the group effect can be told from the covariates, with a df left for the variance."""
    samples = len(design.is_case)
    (fit,) = LinearModel(np.zeros((1, samples)), design).fits(np.ones((1, samples), dtype=np.int64))
    return bool(fit.precision and fit.df)


def centred(values: Floats) -> Floats:
    """A copy with each row's mean taken out, which keeps sums of squares accurate."""
    return values - row_means(values, np.ones(values.shape[1], dtype=np.int64))[:, None]


def row_means(values: Floats, weights: Ints) -> Floats:
    """Each row's weighted mean over the values that it has; 0 where it has none."""
    means = values @ weights.astype(np.float64) / weights.sum()
    incomplete = np.flatnonzero(np.isnan(means))
    for rows in row_blocks(len(incomplete), len(weights)):
        block = values[incomplete[rows]]
        drawn = np.maximum(~np.isnan(block) @ weights, 1)
        means[incomplete[rows]] = np.nan_to_num(block) @ weights / drawn
    return np.asarray(means)


def _sums_of_squares(raw: Floats, total: Floats, score: Floats) -> tuple[Floats, Floats]:
    noise = ROUNDING * raw
    residual = total - np.square(score)
    return total * (total > noise), residual * (residual > noise)
