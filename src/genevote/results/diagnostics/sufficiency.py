"""Whether B was enough: how much of the called list another draw would replace."""

from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Literal

import numpy as np
from scipy.special import bdtrc

from genevote.core.arrays import Ints

ACCEPTED_TURNOVER = 0.05

Verdict = Literal["enough", "too_few", "grows", "not_random", "not_used", "nothing_called"]


@dataclass(frozen=True)
class Sufficiency:
    """`grows` is for a fixed number of votes, which more pseudosamples only make easier to get."""

    verdict: Verdict
    turnover: float | None = None
    suggested_pseudosamples: int | None = None


def judge_sufficiency(
    votes: Ints,
    needed: Ints,
    lists: int,
    called: int,
    is_calibrated: bool,
) -> Sufficiency:
    """Each gene got `votes` from the `lists` random pseudosamples, and `needed` so many."""
    contested = (votes > 0) & (needed > 0) & (needed <= lists)
    chance = bdtrc(needed[contested] - 1, lists, votes[contested] / lists)
    turnover = float(np.sum(chance * (1 - chance)) / called)
    if not is_calibrated:
        return Sufficiency("grows", turnover)
    if turnover <= ACCEPTED_TURNOVER:
        return Sufficiency("enough", turnover)
    # Turnover falls as 1/√B. Aim below the limit, so that the next run is not a near miss.
    wanted = lists * (turnover / (0.8 * ACCEPTED_TURNOVER)) ** 2
    unit = 10 ** floor(log10(wanted))
    return Sufficiency("too_few", turnover, ceil(wanted / unit) * unit)
