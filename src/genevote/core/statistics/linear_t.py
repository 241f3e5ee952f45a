"""The pooled t, and the moderated t of Smyth (2004), which is the same t with a prior."""

from collections.abc import Iterator
from functools import partial
from math import inf

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints
from genevote.core.design import Design
from genevote.core.linear import LeastSquares, LinearModel, row_means
from genevote.core.moderation import NO_PRIOR, Prior, fit_prior
from genevote.core.scores import Cutoffs, Fit, t_at, t_scores


class LinearT:
    def __init__(
        self, values: Floats, design: Design, labelings: Flags, *, moderate: bool, trend: bool
    ) -> None:
        self.model = LinearModel(values, design)
        self._labelings = labelings
        self._moderate = moderate
        self._trend_values = values if trend else None

    def fits(self, weights: Ints) -> Iterator[Fit]:
        for row, squares in zip(weights, self.model.fits(weights), strict=True):
            t = _Studentised(squares, self._prior(squares, row))
            yield Fit(t_scores(t.statistic(), t.df), partial(self._null_calls, row, t))

    def _prior(self, squares: LeastSquares, weights: Ints) -> Prior:
        if not self._moderate:
            return NO_PRIOR
        means = None if self._trend_values is None else row_means(self._trend_values, weights)
        return fit_prior(squares.residual / np.maximum(squares.df, 1), squares.df, means)

    def _null_calls(self, weights: Ints, t: "_Studentised", cutoffs: Cutoffs) -> Flags:
        high = t.score_at(cutoffs.high)
        low = -high if cutoffs.low == -cutoffs.high else t.score_at(cutoffs.low)
        calls = np.empty((len(self._labelings), len(high)), dtype=bool)
        for genes, scores in self.model.null_scores(weights, self._labelings):
            calls[:, genes] = (scores <= low[genes]) | (scores >= high[genes])
        return calls


class _Studentised:
    """t = score / √(slope · residual + offset), the root being the posterior variance."""

    def __init__(self, squares: LeastSquares, prior: Prior) -> None:
        self._squares = squares
        self._slope = 1 / np.maximum(squares.df + prior.df, np.finfo(float).tiny)
        self._offset = prior.variance * (1 if prior.df == inf else prior.df * self._slope)
        # A prior cannot be worth more degrees of freedom than all the genes have together.
        if isinstance(squares.df, float):
            self.df: Floats | float = min(squares.df + prior.df, squares.df * len(squares.score))
        else:
            self.df = np.minimum(squares.df + prior.df, squares.df.sum())

    def statistic(self) -> Floats:
        return self._squares.score / self._deviation(self._squares.residual)

    def score_at(self, z: float) -> Floats:
        """The score at which each gene's t reaches the normal score z, under any labelling.

        Labels do not change the total sum of squares, and residual = total − score². So t grows
        with the score alone, and a permutation costs one product and one comparison.
        """
        t = t_at(z, self.df)
        with np.errstate(divide="ignore", over="ignore"):
            reach = np.sign(t) / np.sqrt(1 / np.square(t) + self._slope)
        return np.asarray(reach * self._deviation(self._squares.total))

    def _deviation(self, sum_of_squares: Floats) -> Floats:
        variance = self._slope * sum_of_squares + self._offset
        variance[variance <= 0] = np.nan
        return np.asarray(np.sqrt(variance))
