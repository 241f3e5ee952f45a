"""The pooled t, and the moderated t of Smyth (2004), which is the same t with a prior."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints
from genevote.core.linear import LinearModel
from genevote.core.moderation import NO_PRIOR, Prior, fit_prior
from genevote.core.projection import row_means
from genevote.core.scores import Cutoffs, Fit, t_scores, t_within


@dataclass(frozen=True)
class LinearT:
    model: LinearModel
    permutations: Ints
    moderate: bool
    trend_values: Floats | None  # whose row means the prior follows

    def fits(self, weights: Ints) -> Iterator[Fit]:
        fit = self.model.fit(self.model.roles(weights))
        for row, score, residual, df in zip(weights, fit.score, fit.residual, fit.df, strict=True):
            df = _simplest(df)
            prior = self._prior(residual, df, row)
            # A prior cannot be worth more degrees of freedom than all the genes have together.
            most_df = df * len(score) if isinstance(df, float) else float(df.sum())
            scores = t_scores(*_studentise(score, residual, df, prior, most_df))
            yield Fit(scores, partial(self._null_calls, row, prior, most_df))

    def _prior(self, residual: Floats, df: Floats | float, weights: Ints) -> Prior:
        if not self.moderate:
            return NO_PRIOR
        means = None if self.trend_values is None else row_means(self.trend_values, weights)
        return fit_prior(residual / np.maximum(df, 1), df, means)

    def _null_calls(self, weights: Ints, prior: Prior, most_df: float, cutoffs: Cutoffs) -> Flags:
        calls = np.empty((len(self.permutations), self.model.genes), dtype=bool)
        variances = np.broadcast_to(prior.variance, self.model.genes)
        roles = self.model.permuted_roles(weights, self.permutations)
        for rows, fit in self.model.fit_blocks(roles):
            held = Prior(prior.df, variances[rows])
            t, df = _studentise(fit.score, fit.residual, _simplest(fit.df), held, most_df)
            calls[:, rows] = t_within(cutoffs, t, df)
        return calls


def _studentise(
    score: Floats, residual: Floats, df: Floats | float, prior: Prior, most_df: float
) -> tuple[Floats, Floats | float]:
    """t and its degrees of freedom. t is NaN where no variance is left to divide by."""
    total_df = df + prior.df
    if prior.df == inf:
        variance = np.full_like(residual, prior.variance)
    else:
        variance = residual + prior.df * prior.variance
        variance *= 1 / np.maximum(total_df, 1e-300)
    if prior.df == 0:
        variance[variance == 0] = np.nan
    error = np.sqrt(variance, out=variance)
    return np.divide(score, error, out=error), np.minimum(total_df, most_df)


def _simplest(df: Floats) -> Floats | float:
    """One number where all agree, which spares the p-values."""
    return float(df.flat[0]) if df.size == 1 or df.min() == df.max() else df
