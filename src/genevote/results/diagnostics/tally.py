"""One pass over the lists, keeping only sums. It is cheap enough to run as the lists are made."""

from collections.abc import Iterable, Iterator
from math import ceil

import numpy as np

from genevote.core.arrays import Ints
from genevote.core.lists import Experiment, GeneList

_MOST_REFITS = 200
_SPARE_BITS = 32  # of a code in `company`, which grows by one bit with each list


class Tally:
    """Votes and list sizes, split by whether each sample was in the pseudosample.

    The sums leave out list 0, which must come first, and the lists that failed.
    """

    def __init__(self, experiment: Experiment, pseudosamples: int) -> None:
        genes, samples = experiment.values.shape
        self.in_original = np.zeros(genes, bool)
        self.up_in_original = np.zeros(genes, bool)
        self.lists = 0
        self.up = np.zeros(genes, np.int64)
        self.down = np.zeros(genes, np.int64)
        # Of two numbers for each list: its size, and how often its pseudosample repeats samples.
        self.totals = np.zeros(2)
        self.products = np.zeros((2, 2))
        self.totals_without = np.zeros((samples, 2))
        self.lists_without = np.zeros(samples, np.int64)
        self.votes_without = np.zeros((genes, samples), np.min_scalar_type(pseudosamples))
        self.company = np.zeros(samples, np.int64)
        """Equal for samples that have so far always been left out together."""
        self.sizes = np.full((pseudosamples, 2), np.nan)
        """Of lists 1 to B: how many genes each holds, and how many of those list 0 holds."""
        self.failures: dict[int, str] = {}
        self.weights: dict[int, Ints] = {}
        """Of a few evenly spaced pseudosamples, by k."""

    def passing(self, lists: Iterable[GeneList]) -> Iterator[GeneList]:
        """The same lists, each added on its way."""
        for gene_list in lists:
            self.add(gene_list)
            yield gene_list

    def add(self, gene_list: GeneList) -> None:
        k, genes, is_up = gene_list.k, gene_list.genes, gene_list.directions > 0
        if k == 0:
            self.in_original[genes], self.up_in_original[genes] = True, is_up
            return
        if k % ceil(len(self.sizes) / _MOST_REFITS) == 0:
            self.weights[k] = gene_list.weights.copy()  # a view would keep its whole batch
        if gene_list.failure is not None:
            self.failures[k] = gene_list.failure
            return
        self.lists += 1
        self.sizes[k - 1] = genes.size, np.count_nonzero(self.in_original[genes])
        self.up[genes[is_up]] += 1
        self.down[genes[~is_up]] += 1
        self._split_by_sample(genes, gene_list.weights)

    def _split_by_sample(self, genes: Ints, weights: Ints) -> None:
        absent = weights == 0
        size_and_repeats = np.array([genes.size, weights @ (weights - 1)], dtype=float)
        self.totals += size_and_repeats
        self.products += size_and_repeats[:, None] * size_and_repeats
        self.totals_without[absent] += size_and_repeats
        self.lists_without += absent
        before = self.votes_without.take(genes, axis=0)  # a third quicker than indexing
        self.votes_without[genes] = before + absent.astype(before.dtype)
        self.company = 2 * self.company + absent
        if self.lists % _SPARE_BITS == 0:
            self.company = np.unique(self.company, return_inverse=True)[1]

    @property
    def votes(self) -> Ints:
        """Each gene's votes from the pseudosamples, without the original list's."""
        return self.up + self.down
