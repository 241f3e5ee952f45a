"""How the samples of one contrast are arranged, and how their labels may be permuted."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb, prod
from typing import Self

import numpy as np

from genevote.core.arrays import Flags, Floats, Ints
from genevote.core.projection import centred

# Each use of the seed has a stream of its own, so that none disturbs another.
PSEUDOSAMPLE_STREAM = 0
PERMUTATION_STREAM = 1
GLOBAL_TEST_STREAM = 2


@dataclass(frozen=True)
class Design:
    """One entry for each sample. Within a group, samples are in the matrix's column order."""

    is_case: Flags
    covariates: Floats  # samples × terms, dummy-coded, without the intercept
    strata: Ints  # samples are drawn within these
    exchangeable: Ints  # labels are permuted within these
    pairs: Ints | None = None  # each code names one control and one case

    @classmethod
    def two_groups(cls, is_case: Flags) -> Self:
        one_block = np.zeros(len(is_case), dtype=np.int64)
        return cls(is_case, np.empty((len(is_case), 0)), one_block, one_block)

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

    def unit_weights(self, weights: Ints) -> Floats:
        """How often each unit is drawn. Partners are drawn together."""
        drawn = weights if self.pairs is None else weights[..., self.pair_columns()[:, 0]]
        return drawn.astype(np.float64)

    def pair_columns(self) -> Ints:
        """Pairs × (control column, case column), in the order in which the pairs first appear."""
        assert self.pairs is not None
        columns = np.lexsort((self.is_case, self.pairs)).reshape(-1, 2)
        return columns[np.argsort(columns.min(axis=1))]

    def count_labelings(self) -> int:
        """How many ways there are to assign the labels, the real one included."""
        blocks = [self.is_case[block] for block in self._permutable_blocks()]
        return prod(comb(len(labels), int(labels.sum())) for labels in blocks)

    def permutations(
        self, count: int, seed: int, stream: Sequence[int] = (PERMUTATION_STREAM,)
    ) -> Ints:
        """Permutations × samples: the sample whose role, its label and weight, each one takes.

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
        return members(self.exchangeable)


def members(codes: Ints) -> list[Ints]:
    """The positions that share each code, in the order in which the codes first appear."""
    return [np.flatnonzero(codes == code) for code in dict.fromkeys(codes.tolist())]
