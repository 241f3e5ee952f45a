"""Welch's t, with Satterthwaite's degrees of freedom."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints, row_blocks
from genevote.core.linear import ROUNDING, centred
from genevote.core.scores import Cutoffs, Fit, normal_scores, t_p_values, t_scores


class Welch:
    def __init__(self, values: Floats, is_case: Flags, labelings: Flags) -> None:
        self._values = centred(values)
        self._is_case = is_case
        self._labelings = labelings

    def fits(self, weights: Ints) -> Iterator[Fit]:
        t, df = np.empty((2, len(weights), len(self._values)))
        for rows in row_blocks(len(self._values), 8 * max(weights.shape)):
            t[:, rows], df[:, rows] = _welch(self._values[rows], weights, self._is_case)
        for k, row in enumerate(weights):
            yield Fit(t_scores(t[k], df[k]), partial(self._null_calls, row))

    def _null_calls(self, weights: Ints, cutoffs: Cutoffs) -> Flags:
        calls = np.zeros((len(self._labelings), len(self._values)), dtype=bool)
        for rows in row_blocks(len(self._values), 8 * max(self._labelings.shape)):
            t, df = _welch(self._values[rows], weights, self._labelings)
            # A normal score lies between 0 and its t, so few need the costly conversion.
            near = cutoffs.contain(t) | cutoffs.contain(np.zeros(1))
            z = normal_scores(t_p_values(t[near], df[near]), t[near])
            calls[:, rows][near] = cutoffs.contain(z)
        return calls


def _welch(values: Floats, weights: Ints, is_case: Flags) -> tuple[Floats, Floats]:
    """t and df, as (rows of weights or of labels) × genes."""
    missing = np.isnan(values)
    present = (~missing if missing.any() else np.ones((1, values.shape[1]))).astype(np.float64)
    values = np.where(missing, 0, values)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_x, error_x, df_x = _moments(values, present, weights * ~is_case)
        mean_y, error_y, df_y = _moments(values, present, weights * is_case)
        error = error_x + error_y
        error[error == 0] = np.nan
        df = np.square(error) / (np.square(error_x) / df_x + np.square(error_y) / df_y)
        return (mean_y - mean_x) / np.sqrt(error), df


def _moments(values: Floats, present: Floats, weights: Ints) -> tuple[Floats, Floats, Floats]:
    """One group's mean, the mean's variance, and its df."""
    counts = weights.astype(np.float64)
    size = counts @ present.T
    size[size < 2] = np.nan
    mean = counts @ values.T / size
    raw = counts @ np.square(values).T
    squares = raw - size * np.square(mean)
    return mean, squares * (squares > ROUNDING * raw) / (size * (size - 1)), size - 1
