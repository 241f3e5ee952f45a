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


@dataclass(frozen=True)
class Design:
    """One entry for each sample. In the matrix's column order."""

    is_case: Flags
    covariates: Floats  # samples × terms, dummy-coded, without the intercept
    strata: Ints  # samples are drawn within these
    exchangeable: Ints  # labels are permuted within these
    pairs: Ints | None = None  # each code names one control and one case
    ranks: Ints | None = None  # the order in which samples are drawn, where not the columns'

    @classmethod
    def two_groups(cls, is_case: Flags) -> Self:
        one_block = np.zeros(len(is_case), dtype=np.int64)
        return cls(is_case, np.empty((len(is_case), 0)), one_block, one_block)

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
        tested = self.is_case.astype(np.float64)
        if self.pairs is not None:
            return self.per_unit(np.vstack([self.covariates.T, tested]))
        return np.vstack([np.ones_like(tested), centred(self.covariates.T), tested])

    def tested_under(self, permutations: Ints) -> Floats:
        """The tested column, as permutations × units."""
        return self.per_unit(self.is_case[permutations].astype(np.float64))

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
        blocks = [self.is_case[block] for block in self._permutable_blocks()]
        return prod(comb(len(labels), int(labels.sum())) for labels in blocks)

    def permutations(
        self, count: int, seed: int, stream: Sequence[int] = (PERMUTATION_STREAM,)
    ) -> Ints:
        """Permutations × samples: the sample whose role, its label and draws, each one takes.

        Within a pair, a swap of roles flips the sign of the pair's difference.
        """
        random = np.random.default_rng([seed, *stream])
        blocks = self._permutable_blocks()
        # The real labels and their mirror image would only repeat the real result.
        has_others = self.count_labelings() > 2
        drawn: list[Ints] = []
        while len(drawn) < count:
            roles = np.arange(len(self.is_case))
            for block in blocks:
                roles[block] = random.permutation(block)
            relabelled = np.count_nonzero(self.is_case[roles] != self.is_case)
            if not has_others or 0 < relabelled < len(roles):
                drawn.append(roles)
        return np.array(drawn, dtype=np.int64).reshape(count, len(self.is_case))

    def _permutable_blocks(self) -> list[Ints]:
        if self.pairs is not None:
            return list(self.pair_columns())
        order = self.order()
        return [order[places] for places in members(self.exchangeable[order])]


def members(codes: Ints) -> list[Ints]:
    """The positions that share each code, in the order in which the codes first appear."""
    return [np.flatnonzero(codes == code) for code in dict.fromkeys(codes.tolist())]
