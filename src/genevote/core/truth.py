"""Scoring a list against the genes known to differ (Politis 2007, section 1)."""

from math import nan
from typing import NamedTuple

import numpy as np

from genevote.core.arrays import Flags


class ListScore(NamedTuple):
    genes: int
    adp: float  # NaN where no gene truly differs
    afdr: float  # 0 for an empty list, which makes no false discovery


def score_list(listed: Flags, is_true: Flags) -> ListScore:
    size, true, found = (int(np.count_nonzero(x)) for x in (listed, is_true, listed & is_true))
    return ListScore(size, found / true if true else nan, (size - found) / max(size, 1))
