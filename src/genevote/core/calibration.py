"""The false discovery rate of every vote threshold, from the votes cast under permuted labels."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from genevote.core.arrays import Floats, Ints
from genevote.core.design import Design
from genevote.core.votes import Tally, at_least
from genevote.options import Options


class Needs(NamedTuple):
    """With less, votes are coarser than p-values and permutations resemble the real labels."""

    group: int
    labelings: int

    @classmethod
    def of(cls, options: Options) -> Self:
        return cls(6, 250) if options.adaptive else cls(8, 1000)

    def are_met(self, design: Design) -> bool:
        return design.smaller_group >= self.group and design.count_labelings() >= self.labelings


@dataclass(frozen=True)
class ThresholdCurve:
    """Entry h − 1 describes the list of genes with at least h votes, for h = 1 to B + 2."""

    sizes: Ints
    expected_false: Floats  # NaN without permutations

    @classmethod
    def of_votes(cls, tally: Tally) -> Self:
        return cls._from(tally, tally.votes, tally.null_votes)

    @classmethod
    def of_star_votes(cls, tally: Tally) -> Self:
        null_votes = map(np.add, tally.null_votes, tally.null_in_original)
        return cls._from(tally, tally.votes_star, null_votes)

    @classmethod
    def of_original(cls, tally: Tally) -> Self:
        return cls._from(tally, tally.in_original.astype(np.int64), tally.null_in_original)

    @classmethod
    def _from(cls, tally: Tally, votes: Ints, null_votes: Iterable[NDArray[np.integer]]) -> Self:
        highest = tally.pseudosamples + 2
        expected = np.full(highest, np.nan)
        if permutations := len(tally.null_votes):
            weights = tally.evidence.null_probability
            weights = np.where(np.isnan(weights), 0, weights)
            # Counting from one, as a permutation p-value does, keeps a lone chance gene out.
            total = sum((at_least(row, highest, weights) for row in null_votes), np.ones(highest))
            expected = total / permutations
        return cls(at_least(votes, highest).astype(np.int64), expected)

    @property
    def fdr(self) -> Floats:
        """NaN where the list is empty."""
        return np.minimum(1, self.expected_false / np.where(self.sizes > 0, self.sizes, np.nan))

    def lowest_threshold_within(self, target: float) -> int:
        return int(np.flatnonzero(self.fdr <= target)[0]) + 1

    def gene_fdr(self, votes: Ints) -> Floats:
        """The least FDR of any list that holds the gene; 1 for a gene that no list holds."""
        return np.append(1.0, np.fmin.accumulate(self.fdr))[votes]


def fdr_by_rank(tally: Tally, strengths: NDArray[np.float32]) -> Floats:
    """Each gene's least FDR, where genes are ranked by votes and equal votes by `strengths`.

    Those are list 0's, under the real labels and then under each permutation.
    """
    p_values = np.nan_to_num(tally.evidence.p_value, nan=1)
    weights = np.nan_to_num(tally.evidence.null_probability)
    scores = _ranking_scores(tally.votes, strengths[0])
    order = scores.argsort()
    rising = scores[order]
    reached = np.zeros(len(scores))
    for votes, strength in zip(tally.null_votes, strengths[1:], strict=True):
        passed = np.searchsorted(rising, _ranking_scores(votes, strength), side="right")
        reached += at_least(passed, len(scores), weights)
    # Beyond the reach of the permutations, theory says how much of one more null gene to count.
    permutations, weakest_p = len(strengths) - 1, np.maximum.accumulate(p_values[order][::-1])[::-1]
    reached += np.minimum(1, permutations * weights.sum() * weakest_p)
    first_tied = np.searchsorted(rising, rising)
    fdr = np.minimum.accumulate(reached[first_tied] / permutations / (len(scores) - first_tied))
    return np.where(scores > 0, np.minimum(1, fdr)[order.argsort()], 1)


def _ranking_scores(votes: NDArray[np.integer], strengths: NDArray[np.float32]) -> Floats:
    sizes = strengths.astype(np.float64)
    return np.asarray(votes + sizes / (1 + sizes))


def fdr_from_local(local_fdr: Floats) -> Floats:
    """The FDR of the list that ends at each gene: the mean local fdr on that list."""
    ordered = np.sort(local_fdr)
    running_mean = np.cumsum(ordered) / np.arange(1, len(ordered) + 1)
    return np.asarray(running_mean[np.searchsorted(ordered, local_fdr, side="right") - 1])
