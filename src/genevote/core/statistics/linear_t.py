"""The pooled t, and the moderated t of Smyth (2004), which is the same t with a prior."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf

import numpy as np

from genevote.core.arrays import Floats, Ints
from genevote.core.linear import LinearModel, Roles
from genevote.core.moderation import NO_PRIOR, Prior, fit_prior
from genevote.core.projection import row_means
from genevote.core.scores import Fit, Runs, t_scores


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
            most_df = _most_df(df, len(score))
            scores = t_scores(*_studentise(score, residual, df, prior, most_df))
            yield Fit(scores, partial(self._permuted, row, prior, most_df))

    def relabelled(self, permutations: Ints) -> Runs:
        return self._runs(self.model.relabelled_roles(permutations), *self._blind_prior)

    @cached_property
    def _blind_prior(self) -> tuple[Prior, float]:
        """From the model without its tested column."""
        everyone = np.ones(len(self.model.design.is_case), dtype=np.int64)
        score, residual, precision, df = (
            part[0] for part in self.model.fit(self.model.roles(everyone[None]))
        )
        df = _simplest(df + (precision > 0))
        prior = self._prior(residual + np.square(np.nan_to_num(score)), df, everyone)
        return prior, _most_df(df, len(score))

    def _prior(self, residual: Floats, df: Floats | float, weights: Ints) -> Prior:
        if not self.moderate:
            return NO_PRIOR
        means = None if self.trend_values is None else row_means(self.trend_values, weights)
        return fit_prior(residual / np.maximum(df, 1), df, means)

    def _permuted(self, weights: Ints, prior: Prior, most_df: float) -> Runs:
        return self._runs(self.model.permuted_roles(weights, self.permutations), prior, most_df)

    def _runs(self, roles: Roles, prior: Prior, most_df: float) -> Runs:
        variances = np.broadcast_to(prior.variance, self.model.genes)
        for rows, fit in self.model.fit_blocks(roles):
            held = Prior(prior.df, variances[rows])
            yield _studentise(fit.score, fit.residual, _simplest(fit.df), held, most_df)


def _most_df(df: Floats | float, genes: int) -> float:
    """A prior cannot be worth more degrees of freedom than all the genes have together."""
    return df * genes if isinstance(df, float) else float(df.sum())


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
