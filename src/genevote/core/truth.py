"""Scoring a list against the genes known to differ (Politis 2007, section 1)."""

from math import nan
from typing import NamedTuple

import numpy as np

from genevote.core.arrays import Flags, Floats

_CONFIRMING_T = 2


class ListScore(NamedTuple):
    genes: int
    adp: float  # NaN where no gene truly differs
    afdr: float  # 0 for an empty list, which makes no false discovery


def score_list(listed: Flags, is_true: Flags) -> ListScore:
    size, true, found = (int(np.count_nonzero(x)) for x in (listed, is_true, listed & is_true))
    return ListScore(size, found / true if true else nan, (size - found) / max(size, 1))


class TheRest(NamedTuple):
    """Where the truth is unknown, samples that had no part in a list can still judge it."""

    t: Floats

    def confirmed(self, listed: Flags, signs: Floats) -> int:
        """How many of the genes have a t over 2 here, in their own direction."""
        return int(np.count_nonzero((self.t * np.sign(signs))[listed] > _CONFIRMING_T))

    def score(self, listed: Flags, signs: Floats) -> ListScore:
        """A false gene is as likely to be reversed as not, so twice the reversed share is false."""
        size, true, reversed_ = (
            int(np.count_nonzero(genes))
            for genes in (listed, np.abs(self.t) > _CONFIRMING_T, listed & (self.t * signs < 0))
        )
        power = self.confirmed(listed, signs) / true if true else nan
        return ListScore(size, power, 2 * reversed_ / max(size, 1))
