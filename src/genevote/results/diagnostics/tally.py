"""One pass over the pseudosamples' lists, keeping only sums."""

import numpy as np

from genevote.core.arrays import Flags, Ints
from genevote.core.lists import GeneList


class Tally:
    """Votes and list sizes, split by whether each sample was in the pseudosample.

    The split votes are kept for the `watched` genes alone. Failed lists must not be added.
    """

    def __init__(self, watched: Flags, samples: int) -> None:
        self.watched = np.flatnonzero(watched)
        self.lists = 0
        self.up = np.zeros(watched.size, np.int64)
        self.down = np.zeros(watched.size, np.int64)
        # Of two numbers for each list: its size, and how often its pseudosample repeats samples.
        self.totals = np.zeros(2)
        self.products = np.zeros((2, 2))
        self.totals_without = np.zeros((samples, 2))
        self.lists_without = np.zeros(samples, np.int64)
        self.votes_without = np.zeros((samples, self.watched.size), np.int32)
        self.company = np.zeros(samples, np.int64)
        """Equal for samples that have so far always been left out together."""

    def add(self, gene_list: GeneList) -> None:
        genes, weights, absent = gene_list.genes, gene_list.weights, gene_list.weights == 0
        self.lists += 1
        self.up[genes[gene_list.directions > 0]] += 1
        self.down[genes[gene_list.directions <= 0]] += 1
        size_and_repeats = np.array([genes.size, weights @ (weights - 1)], dtype=float)
        self.totals += size_and_repeats
        self.products += np.outer(size_and_repeats, size_and_repeats)
        self.totals_without[absent] += size_and_repeats
        self.lists_without += absent
        listed = np.zeros(self.up.size, np.int32)
        listed[genes] = 1
        self.votes_without[absent] += listed[self.watched]
        self.company = np.unique(2 * self.company + absent, return_inverse=True)[1]

    @property
    def votes(self) -> Ints:
        """Each gene's votes from the pseudosamples, without the original list's."""
        return self.up + self.down
