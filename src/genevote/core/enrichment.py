"""Gene sets that vote (after Jaffe et al. 2013): each list is tested for enrichment in each set.

A set can look enriched by two kinds of chance. True genes may happen to fall in it, and its own
genes may be false together, being correlated. So a list's null counterpart is that list scattered
over random genes, joined by the other genes that it calls under a permutation of the labels.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from genevote.core.arrays import Flags, Floats, Ints
from genevote.core.design import SCATTER_STREAM
from genevote.core.hypergeometric import Urn
from genevote.core.lists import GeneList
from genevote.options import Options


class SetTally:
    """Each set's votes, from the real lists in column 0 and from each permutation's after it.

    `members` is sets × genes. Rows of the data with one `gene_of_row` are one gene, which is on a
    list if any of them is. List 0 must come first.
    """

    def __init__(self, members: csr_array, gene_of_row: Ints, options: Options) -> None:
        self._members, self._gene_of_row, self._options = members, gene_of_row, options
        self._votes = np.zeros((members.shape[0], options.permutations + 1), np.int32)

    def passing(self, lists: Iterable[GeneList]) -> Iterator[GeneList]:
        """The same lists, each added on its way."""
        for gene_list in lists:
            if gene_list.evidence is not None:
                self._keep_tested(~np.isnan(gene_list.evidence.p_value))
            self._add(gene_list)
            yield gene_list

    @property
    def votes(self) -> Ints:
        return self._votes[:, 0].astype(np.int64)

    def on_list(self, rows: Flags) -> Flags:
        """For each tested gene, whether any of its rows is."""
        return np.asarray(self._merge @ rows > 0)

    def overlaps(self, rows: Flags) -> Ints:
        return np.asarray(self._members @ self.on_list(rows), np.int64)

    def p_values(self, rows: Flags) -> Floats:
        """Fisher's one-sided test of the list of these rows; NaN for a set with no tested gene."""
        return self._p_values(self.overlaps(rows), np.count_nonzero(self.on_list(rows)))

    def fdr(self, is_candidate: Flags) -> Floats:
        """Each set's least FDR, where candidates are ranked by votes, then by list 0's p-value."""
        overlaps, lengths = self._original
        sets, columns = np.nonzero(self._votes)
        strength = -self.urn.log_tail(overlaps[sets, columns], self.sizes[sets], lengths[columns])
        scores = np.zeros(self._votes.shape)
        scores[sets, columns] = self._votes[sets, columns] + strength / (1 + strength)
        real = scores[:, 0]
        found = np.maximum(_reaching(real[is_candidate], real), 1)
        # Counting from one, as a permutation p-value does, keeps a lone chance set out.
        by_chance = (1 + _reaching(scores[:, 1:].ravel(), real)) / self._options.permutations
        fdr = np.where(real > 0, np.minimum(by_chance / found, 1), 1)
        order = real.argsort()
        return np.asarray(np.minimum.accumulate(fdr[order])[order.argsort()])

    def _keep_tested(self, is_tested: Flags) -> None:
        rows = np.flatnonzero(is_tested)
        tested, places = np.unique(self._gene_of_row[rows], return_inverse=True)
        shape = len(tested), len(is_tested)
        self._merge = csr_array((np.ones(len(rows), bool), (places, rows)), shape)
        # The narrowest type that holds an overlap makes the products several times faster.
        self._members = self._members[:, tested].astype(np.min_scalar_type(len(tested)))
        self.sizes = np.diff(self._members.indptr).astype(np.int64)
        self.urn = Urn(len(tested))
        random = np.random.default_rng([self._options.seed, SCATTER_STREAM])
        draws = range(self._options.permutations)
        self._scatter = np.array([random.permutation(len(tested)) for _ in draws], np.int32)

    def _add(self, gene_list: GeneList) -> None:
        lists = self._with_null_lists(gene_list)
        overlaps, lengths = self._members @ lists.astype(self._members.dtype), lists.sum(axis=0)
        if gene_list.k == 0:
            self._original = overlaps, lengths
        level = self._options.list_level
        p_values = self._p_values(overlaps[:, 0], lengths[0])
        found = max(int(np.sum(adjust_by_bh(p_values) <= level)), 1)
        cutoff = level * found / max(int(np.sum(self.sizes > 0)), 1)
        self._votes += self.urn.is_enriched(overlaps, self.sizes[:, None], lengths, cutoff)

    def _with_null_lists(self, gene_list: GeneList) -> Flags:
        """Tested genes × (1 + permutations)."""
        rows = np.zeros((len(self._gene_of_row), len(self._scatter) + 1), bool)
        rows[gene_list.genes, 0] = True
        rows[:, 1:] = np.unpackbits(gene_list.null_votes, axis=1, count=len(rows)).T
        lists = self.on_list(rows)
        listed = np.flatnonzero(lists[:, 0])
        lists[listed, 1:] = False
        lists[self._scatter[:, listed], np.arange(1, lists.shape[1])[:, None]] = True
        return lists

    def _p_values(self, overlaps: NDArray[Any], length: ArrayLike) -> Floats:
        tails = np.exp(self.urn.log_tail(overlaps, self.sizes, length))
        return np.where(self.sizes > 0, tails, np.nan)


def adjust_by_bh(p_values: Floats) -> Floats:
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    bounds = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    adjusted = np.full_like(p_values, np.nan)
    adjusted[order] = np.minimum.accumulate(bounds[::-1])[::-1]
    return adjusted


def _reaching(scores: Floats, thresholds: Floats) -> Ints:
    return len(scores) - np.searchsorted(np.sort(scores), thresholds)
