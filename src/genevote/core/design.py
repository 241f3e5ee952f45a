"""How the samples of one contrast are arranged, and how their labels may be permuted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import comb, prod
from typing import Self

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints, some_genes
from genevote.core.projection import centred

# Each use of the seed has a stream of its own, so that none disturbs another.
PSEUDOSAMPLE_STREAM = 0
PERMUTATION_STREAM = 1
GLOBAL_TEST_STREAM = 2
SCATTER_STREAM = 3
_BIN = 10  # samples: what one block in ten can be left out of


@dataclass(frozen=True)
class Design:
    """One entry for each sample. In the matrix's column order."""

    is_case: Flags
    covariates: Floats  # samples × terms, dummy-coded, without the intercept
    strata: Ints  # samples are drawn within these
    exchangeable: Ints  # labels are permuted within these
    pairs: Ints | None = None  # each code names one control and one case
    ranks: Ints | None = None  # the order in which samples are drawn, where not the columns'
    tested: Floats | None = None  # the column whose coefficient is tested, where not `is_case`
    bins: Ints | None = None  # the parts of each group that a pseudosample keeps in balance

    @classmethod
    def two_groups(cls, is_case: Flags) -> Self:
        one_block = np.zeros(len(is_case), dtype=np.int64)
        return cls(is_case, np.empty((len(is_case), 0)), one_block, one_block)

    def with_interaction(self, is_second: Flags) -> Self:
        """Tests the group effect in the second level, less that in the first.

        The main effects stay in the model under every permutation, and only what they leave of
        the product moves, so that they cannot pass for an interaction (Smith, in Winkler et al.
        2014).
        """
        cells = 2 * is_second + self.is_case
        shares = 1 / np.bincount(cells)
        tested = (np.array([1, -1, -1, 1]) * shares / shares.sum())[cells]
        covariates = np.column_stack([self.is_case, is_second, self.covariates]).astype(np.float64)
        return replace(self, covariates=covariates, tested=tested, bins=is_second.astype(np.int64))

    def with_trait(self, trait: Floats) -> Self:
        """Tests the slope. The groups, which must be its `upper_half` and the rest, are cut up."""
        bins = np.zeros(len(trait), dtype=np.int64)
        for half in (self.is_case, ~self.is_case):
            bins[half] = _bins(trait[half])
        return replace(self, tested=trait, bins=bins)

    @property
    def labels(self) -> Floats:
        """What a permutation moves."""
        return self.is_case.astype(np.float64) if self.tested is None else self.tested

    @property
    def cells(self) -> Ints:
        """A code for each group, or for each of its bins."""
        bins = 0 if self.bins is None else self.bins
        return np.unique(2 * bins + self.is_case, return_inverse=True)[1]

    @property
    def smaller_group(self) -> int:
        """With bins, the size that a group would have if all its bins were like the smallest."""
        sizes = np.bincount(self.cells, minlength=2)
        return int(sizes.min()) * (1 if self.pairs is not None else len(sizes) // 2)

    def ordered_by_content(self, values: Floats) -> Self:
        """The design, drawing its samples in an order that no shuffle of the columns changes."""
        some = np.nan_to_num(some_genes(values))
        scramble = np.cos(np.arange(len(some))) @ some
        return replace(self, ranks=scramble.argsort(kind="stable").argsort())

    def order(self) -> Ints:
        """The samples' columns, in the order in which they are drawn."""
        return np.arange(len(self.is_case)) if self.ranks is None else self.ranks.argsort()

    def matrix(self) -> Floats:
        """The linear model, as columns × units. The last column is tested; the rest are nuisance.

        A unit is a sample, or the difference within a pair, which leaves no intercept.
        """
        tested = self._tested_column()
        if self.pairs is not None:
            return self.per_unit(np.vstack([self.covariates.T, tested]))
        return np.vstack([np.ones_like(tested), centred(self.covariates.T), tested])

    def tested_under(self, permutations: Ints) -> Floats:
        """The tested column, as permutations × units."""
        return self.per_unit(self._tested_column()[permutations])

    def per_unit(self, table: Floats) -> Floats:
        """A table whose last axis is the samples, with the units there instead."""
        if self.pairs is None:
            return table
        controls, cases = self.pair_columns().T
        return table[..., cases] - table[..., controls]

    def per_sample(self, table: Floats) -> Floats:
        """A table whose last axis is the units, with each pair's entry given to both partners."""
        if self.pairs is None:
            return table
        return table[..., self.pair_columns().argsort(axis=None) // 2]

    def unit_precisions(self, precisions: Floats) -> Floats:
        """Of the units, from those of the samples. The variances of partners add up."""
        if self.pairs is None:
            return precisions
        return np.asarray(1 / (1 / precisions)[..., self.pair_columns()].sum(axis=-1))

    def unit_counts(self, weights: Ints) -> Floats:
        """How often each unit is drawn. Partners are drawn together."""
        drawn = weights if self.pairs is None else weights[..., self.pair_columns()[:, 0]]
        return drawn.astype(np.float64)

    def pair_columns(self) -> Ints:
        """Pairs × (control column, case column), in the order in which the pairs first appear."""
        assert self.pairs is not None
        columns = np.lexsort((self.is_case, self.pairs)).reshape(-1, 2)
        return columns[np.argsort(self.order().argsort()[columns].min(axis=1))]

    def count_labelings(self) -> int:
        """How many ways there are to assign the labels, the real one included."""
        labels = self.labels
        ties = (np.unique_counts(labels[rows]).counts for rows in self._permutable_blocks())
        return prod(prod(map(comb, sizes.cumsum().tolist(), sizes.tolist())) for sizes in ties)

    def permutations(
        self, count: int, seed: int, stream: Sequence[int] = (PERMUTATION_STREAM,)
    ) -> Ints:
        """Permutations × samples: the sample whose role, its label and draws, each one takes.

        Within a pair, a swap of roles flips the sign of the pair's difference.
        """
        random = np.random.default_rng([seed, *stream])
        blocks = self._permutable_blocks()
        # The real labels and their mirror image would only repeat the real result.
        has_others, labels = self.count_labelings() > 2, self.labels
        drawn: list[Ints] = []
        while len(drawn) < count:
            roles = np.arange(len(self.is_case))
            for block in blocks:
                roles[block] = random.permutation(block)
            differences, sums = labels[roles] - labels, labels[roles] + labels
            if not has_others or (differences.any() and (sums != sums[0]).any()):
                drawn.append(roles)
        return np.array(drawn, dtype=np.int64).reshape(count, len(self.is_case))

    def _tested_column(self) -> Floats:
        # A trait such as a date lies so far from 0 that it would pass for the intercept.
        return self.labels if self.tested is None else self.tested - self.tested.mean()

    def _permutable_blocks(self) -> list[Ints]:
        if self.pairs is not None:
            return list(self.pair_columns())
        order = self.order()
        return [order[places] for places in members(self.exchangeable[order])]


def upper_half(trait: Floats) -> Flags:
    """The higher values, as nearly half as can be while equal ones stay together."""
    values, sizes = np.unique_counts(trait)
    return np.asarray(trait > values[np.abs(np.cumsum(sizes) - len(trait) / 2).argmin()])


def _bins(trait: Floats) -> Ints:
    """Runs of neighbouring values, of at least ten samples where there are that many."""
    values, sizes = np.unique_counts(trait)
    ends, closed = [], 0
    for value, reached in zip(values, np.cumsum(sizes), strict=True):
        if min(reached - closed, len(trait) - reached) >= _BIN:
            ends.append(value)
            closed = reached
    return np.searchsorted(ends, trait)


def members(codes: Ints) -> list[Ints]:
    """The positions that share each code, in the order in which the codes first appear."""
    return [np.flatnonzero(codes == code) for code in dict.fromkeys(codes.tolist())]
