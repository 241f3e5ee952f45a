"""Wilcoxon's rank sum as a normal score, with the corrections for ties and for continuity."""

from collections.abc import Iterator
from functools import partial
from math import inf

import numpy as np
from scipy.special import ndtr

from genevote.core.arrays import Flags, Floats, Ints, cache_blocks, row_blocks
from genevote.core.scores import Fit, Runs, Scores


class Wilcoxon:
    """Sorts each gene once. Every pseudosample is then one walk up the sorted values."""

    def __init__(self, values: Floats, is_case: Flags, permutations: Ints) -> None:
        self._is_case = is_case
        self._permutations = permutations
        genes, samples = values.shape
        # Places × genes. A missing value points past the last sample, where the weight is 0.
        self._order = np.empty((samples, genes), dtype=np.min_scalar_type(samples))
        self._ends_tie = np.empty((samples, genes), dtype=bool)
        for rows in row_blocks(genes, samples):
            order = np.argsort(values[rows], axis=1)
            ordered = np.take_along_axis(values[rows], order, axis=1)
            self._order[:, rows] = np.where(np.isnan(ordered), samples, order).T
            self._ends_tie[:, rows] = (np.diff(ordered, axis=1, append=np.nan) != 0).T

    def fits(self, weights: Ints) -> Iterator[Fit]:
        scores = np.hstack(list(self._scores(weights, self._is_case)))
        for row, z in zip(weights, scores, strict=True):
            yield Fit(
                Scores(z, 2 * ndtr(-np.abs(z))), partial(self._permuted, row, self._permutations)
            )

    def relabelled(self, permutations: Ints) -> Runs:
        return self._permuted(np.ones_like(permutations[0]), permutations)

    def _permuted(self, weights: Ints, permutations: Ints) -> Runs:
        return ((z, inf) for z in self._scores(weights[permutations], self._is_case[permutations]))

    def _scores(self, weights: Ints, is_case: Flags) -> Iterator[Floats]:
        """Fits × genes, for one run of genes after another."""
        tables = np.zeros((2, weights.shape[1] + 1, len(weights)))
        tables[0, :-1], tables[1, :-1] = weights.T, (weights * is_case).T
        for rows in cache_blocks(self._order.shape[1], 4 * len(weights)):
            yield _rank_sum_score(tables, self._order[:, rows], self._ends_tie[:, rows]).T


def _rank_sum_score(tables: Floats, order: Ints, ends_tie: Flags) -> Floats:
    """Genes × fits. `tables` holds all weights and the cases' weights, as samples × fits."""
    size, cases, twice_ranks, spread, *open_tie = np.zeros((6, order.shape[1], tables.shape[2]))
    has_open_tie = False
    for samples, ends in zip(order, ends_tie, strict=True):
        tied, tied_cases = tables.take(samples, axis=1)
        if has_open_tie:
            tied, tied_cases = tied + open_tie[0], tied_cases + open_tie[1]
        if has_open_tie := not ends.all():
            open_tie = [tied * ~ends[:, None], tied_cases * ~ends[:, None]]
            tied, tied_cases = tied - open_tie[0], tied_cases - open_tie[1]
        below, size = size, size + tied
        cases += tied_cases
        twice_ranks += tied_cases * (below + size)  # counted from ½, as is their mean below
        spread += tied * below * size  # adds up to (n³ − Σ t³) / 3, over ties of size t
    excess = (twice_ranks - cases * size) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = cases * (size - cases) * spread / (4 * size * (size - 1))
        return np.asarray((excess - np.sign(excess) / 2) / np.sqrt(variance))
