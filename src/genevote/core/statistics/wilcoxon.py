"""Wilcoxon's rank sum as a normal score, with the corrections for ties and for continuity."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.special import ndtr

from genevote.core.arrays import Flags, Floats, Ints, row_blocks
from genevote.core.scores import Cutoffs, Fit, Scores


class Wilcoxon:
    """Sorts each gene once. A pseudosample's midranks are then running sums of its weights."""

    def __init__(self, values: Floats, is_case: Flags, labelings: Flags) -> None:
        self._is_case = is_case
        self._labelings = labelings
        self._present = ~np.isnan(values)
        index = np.min_scalar_type(values.shape[1])
        self._order, self._below, self._up_to = np.empty((3, *values.shape), dtype=index)
        for rows in row_blocks(*values.shape):
            self._order[rows], self._below[rows], self._up_to[rows] = _places(values[rows])

    def fits(self, weights: Ints) -> Iterator[Fit]:
        for row in weights:
            z = np.concatenate([z[0] for z in self._scores(row, self._is_case[None])])
            yield Fit(Scores(z, 2 * ndtr(-np.abs(z))), partial(self._null_calls, row))

    def _null_calls(self, weights: Ints, cutoffs: Cutoffs) -> Flags:
        return np.hstack([cutoffs.contain(z) for z in self._scores(weights, self._labelings)])

    def _scores(self, weights: Ints, labelings: Flags) -> Iterator[Floats]:
        """Labelings × genes, for one run of genes after another."""
        cases = labelings.astype(np.float64)
        for rows in row_blocks(len(self._present), 8 * max(labelings.shape)):
            counts = (self._present[rows] * weights).astype(np.float64)
            size = counts.sum(axis=1)
            ranks = self._midranks(rows, weights) - (size[:, None] + 1) / 2
            excess = cases @ (counts * ranks).T
            case_size = cases @ counts.T
            with np.errstate(divide="ignore", invalid="ignore"):
                spread = np.vecdot(counts, np.square(ranks)) / (size * (size - 1))
                z = (excess - np.sign(excess) / 2) / np.sqrt(
                    case_size * (size - case_size) * spread
                )
            yield z

    def _midranks(self, rows: slice, weights: Ints) -> Floats:
        order = self._order[rows]
        running = np.zeros((len(order), len(weights) + 1))
        np.cumsum(weights[order], axis=1, out=running[:, 1:])
        below = np.take_along_axis(running, self._below[rows], axis=1)
        return (below + np.take_along_axis(running, self._up_to[rows], axis=1) + 1) / 2


def _places(values: Floats) -> tuple[Ints, Ints, Ints]:
    """Each row's order, and for each value how many lie below it and how many up to it."""
    order = np.argsort(values, axis=1)
    ordered = np.take_along_axis(values, order, axis=1)
    samples = values.shape[1]
    position = np.arange(samples)
    is_first = np.diff(ordered, axis=1, prepend=np.nan) != 0
    is_last = np.diff(ordered, axis=1, append=np.nan) != 0
    first = np.maximum.accumulate(np.where(is_first, position, 0), axis=1)
    last = np.minimum.accumulate(np.where(is_last, position, samples)[:, ::-1], axis=1)[:, ::-1]
    place = np.argsort(order, axis=1)
    return order, np.take_along_axis(first, place, 1), np.take_along_axis(last, place, 1) + 1
