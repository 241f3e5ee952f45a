"""Counting the votes (Politis 2007, section 3.3), one list at a time, in memory that ignores B."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from genevote.core.arrays import Flags, Floats, Ints
from genevote.core.lists import Evidence, GeneList


@dataclass(frozen=True)
class Tally:
    pseudosamples: int
    evidence: Evidence
    in_original: Flags
    votes: Ints
    null_in_original: NDArray[np.uint8]  # permutations × genes, as are the null votes
    null_votes: NDArray[np.unsignedinteger]
    failures: dict[int, str]

    @property
    def votes_star(self) -> Ints:
        return self.votes + self.in_original


def count_votes(lists: Iterable[GeneList]) -> Tally:
    """Add up lists 0 to B. List 0 comes first."""
    remaining = iter(lists)
    original = next(remaining)
    assert original.evidence is not None
    genes = len(original.evidence.p_value)
    in_original = np.zeros(genes, dtype=bool)
    in_original[original.genes] = True
    null_in_original = np.unpackbits(original.null_votes, axis=1, count=genes)

    votes = in_original.astype(np.int64)
    null_votes: NDArray[np.unsignedinteger] = null_in_original.copy()
    failures = {}
    pseudosamples = 0
    for pseudosamples, gene_list in enumerate(remaining, start=1):
        votes[gene_list.genes] += 1
        # The narrowest type that can hold V*, which is at most B + 2.
        null_votes = null_votes.astype(np.min_scalar_type(pseudosamples + 2), copy=False)
        null_votes += np.unpackbits(gene_list.null_votes, axis=1, count=genes)
        if gene_list.failure:
            failures[gene_list.k] = gene_list.failure
    return Tally(
        pseudosamples, original.evidence, in_original, votes, null_in_original, null_votes, failures
    )


def at_least(votes: NDArray[np.integer], highest: int, weights: Floats | None = None) -> Floats:
    """N(h) for h = 1 to `highest`: how many genes, or how much weight, got at least h votes."""
    exactly = np.bincount(votes, weights, minlength=highest + 1)
    return np.cumsum(exactly[::-1], dtype=np.float64)[::-1][1:]
