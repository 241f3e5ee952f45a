"""The pooled t, and the moderated t of Smyth (2004), which is the same t with a prior."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np

from genevote.core.arrays import Floats, Ints
from genevote.core.linear import LeastSquares, LinearModel, Roles
from genevote.core.moderation import NO_PRIOR, Prior, fit_prior
from genevote.core.projection import row_means
from genevote.core.scores import Fit, Runs, t_scores


class Estimates(NamedTuple):
    """For a run of genes, in one fit or in several."""

    rows: slice
    t: Floats
    df: Floats | float
    deviation: Floats  # of one value
    precision: Floats  # that over the effect's standard error

    def per_effect(self) -> Floats:
        """The t that an effect of 1 would have: the inverse of its standard error."""
        return self.precision / self.deviation


@dataclass(frozen=True)
class LinearT:
    model: LinearModel
    permutations: Ints
    moderate: bool
    trend_values: Floats | None  # whose row means the prior follows
    null_model: LinearModel | None = None  # what is permuted, where that is not `model`

    def fits(self, weights: Ints) -> Iterator[Fit]:
        for real, permuted in self.estimates(weights):
            yield Fit(t_scores(real.t, real.df), partial(_as_runs, permuted))

    def relabelled(self, permutations: Ints) -> Runs:
        roles = self.model.relabelled_roles(permutations)
        return _as_runs(partial(_runs, self.model, roles, *self._blind_prior))

    def estimates(
        self, weights: Ints
    ) -> Iterator[tuple[Estimates, Callable[[], Iterator[Estimates]]]]:
        """For each pseudosample: under the real labels, and a way to those under permuted ones."""
        fits = self.model.fit(self.model.roles(weights))
        for row, fit in zip(weights, map(LeastSquares, *fits), strict=True):
            df = _simplest(fit.df)
            prior, most_df = self._prior(fit.residual, df, row), _most_df(df, len(fit.score))
            real = _studentise(slice(None), fit, prior, most_df)
            yield real, partial(self._permuted, row, prior, most_df)

    def standard_errors(self) -> tuple[Floats, Floats | float]:
        """Of the original data's effects, and their df."""
        real, _ = next(self.estimates(np.ones((1, len(self.model.design.labels)), dtype=np.int64)))
        return real.deviation / np.where(np.isnan(real.t), np.nan, real.precision), real.df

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

    def _permuted(self, weights: Ints, prior: Prior, most_df: float) -> Iterator[Estimates]:
        model = self.null_model or self.model
        return _runs(model, model.permuted_roles(weights, self.permutations), prior, most_df)


def _runs(model: LinearModel, roles: Roles, prior: Prior, most_df: float) -> Iterator[Estimates]:
    variances = np.broadcast_to(prior.variance, model.genes)
    for rows, fit in model.fit_blocks(roles):
        yield _studentise(rows, fit, Prior(prior.df, variances[rows]), most_df)


def _as_runs(estimates: Callable[[], Iterator[Estimates]]) -> Runs:
    return ((run.t, run.df) for run in estimates())


def _most_df(df: Floats | float, genes: int) -> float:
    """A prior cannot be worth more degrees of freedom than all the genes have together."""
    return df * genes if isinstance(df, float) else float(df.sum())


def _studentise(rows: slice, fit: LeastSquares, prior: Prior, most_df: float) -> Estimates:
    """t is NaN where no variance is left to divide by."""
    residual, total_df = fit.residual, _simplest(fit.df) + prior.df
    if prior.df == inf:
        variance = np.full_like(residual, prior.variance)
    else:
        variance = residual + prior.df * prior.variance
        variance *= 1 / np.maximum(total_df, 1e-300)
    if prior.df == 0:
        variance[variance == 0] = np.nan
    deviation = np.sqrt(variance, out=variance)
    df = np.minimum(total_df, most_df)
    return Estimates(rows, fit.score / deviation, df, deviation, fit.precision)


def _simplest(df: Floats) -> Floats | float:
    """One number where all agree, which spares the p-values."""
    return float(df.flat[0]) if df.size == 1 or df.min() == df.max() else df
