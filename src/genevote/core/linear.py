"""Weighted least squares for every gene at once: the group effect, given the covariates.

A weight of 2 counts as two samples, and a weight of 0 or a missing value as none.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from genevote.core.arrays import Floats, Ints, cache_blocks, row_blocks
from genevote.core.design import Design
from genevote.core.noise import leverages, mean_errors, sample_variances
from genevote.core.projection import (
    ROUNDING,
    centred,
    orthonormalise,
    project_without_missing,
    take_out,
)


class Roles(NamedTuple):
    """What each unit is in each of several fits. All are fits × units, or broadcast to that."""

    weights: Floats
    tested: Floats  # the column whose coefficient is the effect
    scales: Floats | float = 1.0


class LeastSquares(NamedTuple):
    """Fits × genes. With no missing value, `precision` and `df` have one column for all genes."""

    score: Floats  # the effect over its standard error at unit variance; NaN if not estimable
    residual: Floats  # sum of squares
    precision: Floats  # score / effect
    df: Floats


class LinearModel:
    def __init__(self, values: Floats, design: Design) -> None:
        self.design = design
        *self._nuisance, self._tested = columns = list(design.matrix())
        is_paired = design.pairs is not None
        self._variances = (
            np.ones_like(self._tested) if is_paired else sample_variances(values, columns)
        )

        # Permutations rescale these values, so they hold the noise and the effect alone.
        self._values = np.empty((len(values), len(self._tested)))
        for rows in row_blocks(*values.shape):
            block = design.per_unit(values[rows]) if is_paired else centred(values[rows])
            block = take_out(block, self._nuisance, 1 / self._variances)
            if not is_paired:
                block += mean_errors(block, self._variances)[:, None]
            self._values[rows] = block
        missing = np.isnan(self._values)
        self._values[missing] = 0
        self._present = ~missing if missing.any() else None

    @property
    def genes(self) -> int:
        return len(self._values)

    def roles(self, weights: Ints) -> Roles:
        """For each row of pseudosamples × samples, under the real labels."""
        return Roles(self.design.unit_weights(weights), self._tested)

    def permuted_roles(self, weights: Ints, permutations: Ints) -> Roles:
        """For one pseudosample, under each permutation."""
        design = self.design
        roles = Roles(design.unit_weights(weights[permutations]), design.tested_under(permutations))
        if design.pairs is not None:
            return roles
        return roles._replace(scales=np.sqrt(self._variances[permutations] / self._variances))

    def relabelled_roles(self, permutations: Ints) -> Roles:
        """For the original data, with nothing but the labels moved."""
        tested = self.design.tested_under(permutations)
        return Roles(np.ones_like(tested), tested)

    def blocks(self, width: int) -> Iterator[tuple[slice, Floats, Floats | None]]:
        """Runs of genes: their values, 0 where missing, and 1 or 0 for whether each is present."""
        for rows in cache_blocks(self.genes, width):
            present = None if self._present is None else self._present[rows].astype(np.float64)
            yield rows, self._values[rows], present

    def fit_blocks(self, roles: Roles) -> Iterator[tuple[slice, LeastSquares]]:
        """All the fits in the same matrix products, for one run of genes after another."""
        basis, lengths = orthonormalise(roles.weights, [*self._nuisance, roles.tested])
        loadings = (basis * roles.weights * roles.scales).reshape(-1, basis.shape[-1])
        square_weights = roles.weights * np.square(roles.scales)
        products = None if self._present is None else basis[:, None] * basis * roles.weights

        for rows, values, present in self.blocks(max(len(roles.weights), len(self._tested) // 2)):
            parts = (loadings @ values.T).reshape(len(basis), -1, len(values))
            size, length = roles.weights.sum(axis=1, keepdims=True), lengths[..., None]
            if present is not None and products is not None:
                size = roles.weights @ present.T
                length = length * project_without_missing(parts, products @ present.T)
            raw = square_weights @ np.square(values).T
            residual = _unexplained(raw, np.einsum("cfg,cfg->fg", parts, parts))
            score = parts[-1] if length[-1].all() else np.where(length[-1], parts[-1], np.nan)
            yield rows, LeastSquares(score, residual, length[-1], size - (length > 0).sum(axis=0))

    def fit(self, roles: Roles) -> LeastSquares:
        fits, is_complete = len(roles.weights), self._present is None
        score, residual = np.empty((2, fits, self.genes))
        precision, df = np.empty((2, fits, 1 if is_complete else self.genes))
        for rows, block in self.fit_blocks(roles):
            score[:, rows], residual[:, rows] = block.score, block.residual
            columns = slice(None) if is_complete else rows
            precision[:, columns], df[:, columns] = block.precision, block.df
        return LeastSquares(score, residual, precision, df)

    def effects(self, weights: Ints) -> Floats:
        """Each gene's log fold change, case minus control, in one pseudosample."""
        fit = self.fit(self.roles(weights[None]))
        return np.asarray(fit.score[0] / fit.precision[0])

    def variance_inflation(self) -> float:
        """The true variance of the effect over what a pooled estimate makes of it.

        It is 1 with equal noise or equal groups, and more when the smaller group is the noisier.
        """
        ones, columns = np.ones_like(self._tested), [*self._nuisance, self._tested]
        direction = orthonormalise(ones[None], columns)[0][-1, 0]
        pooled = np.average(self._variances, weights=1 - leverages(columns, ones))
        return float(np.square(direction) @ self._variances / pooled)


def _unexplained(raw: Floats, explained: Floats) -> Floats:
    """The difference of two sums of squares, or 0 at rounding level. Both are overwritten."""
    residual = np.subtract(raw, explained, out=explained)
    if residual.min() <= ROUNDING * raw.max():
        residual[residual <= np.multiply(raw, ROUNDING, out=raw)] = 0
    return residual


def is_estimable(design: Design) -> bool:
    """Whether the group effect can be told from the covariates, with a df left for the variance."""
    samples = len(design.is_case)
    model = LinearModel(np.zeros((1, samples)), design)
    fit = model.fit(model.roles(np.ones((1, samples), dtype=np.int64)))
    return bool(fit.precision.all() and fit.df.all())
