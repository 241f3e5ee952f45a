"""What leaving out each sample does to the size of the list."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from genevote.core.arrays import Flags, Floats, Ints
from genevote.results.diagnostics.blocks import Blocks
from genevote.results.diagnostics.numbers import ratio
from genevote.results.diagnostics.tally import Tally

SUSPECT_FACTOR = 1.5
SUSPECT_GENES = 10
SUSPECT_SPREADS = 3


def block_influence(tally: Tally, blocks: Blocks, is_random: bool) -> pd.DataFrame:
    """One row for each block: the mean size of the lists with it and without it."""
    lists_without = tally.lists_without[blocks.first]
    lists_with = tally.lists - lists_without
    totals_without = tally.totals_without[blocks.first]
    slope, variance = _regress_size_on_repeats(tally)

    def mean_size(totals: Floats, lists: Ints) -> Floats:
        sizes, repeats = ratio(totals.T, lists)
        excess = repeats - ratio(tally.totals[1], tally.lists)
        return np.asarray(np.maximum(sizes - slope * excess, 0))

    without = mean_size(totals_without, lists_without)
    within = mean_size(tally.totals - totals_without, lists_with)
    change = without - within
    suspect = (without >= SUSPECT_FACTOR * within) & (change >= SUSPECT_GENES) & _outlying(change)
    if is_random:
        by_chance = np.sqrt(variance * ratio(tally.lists, lists_without * lists_with))
        suspect &= change > -ndtri(0.05 / change.size) * by_chance
    return pd.DataFrame(
        {
            "block": blocks.names,
            "lists_without": lists_without,
            "size_with": within,
            "size_without": without,
            "influence": change,
            "suspect": suspect,
        }
    )


def _outlying(change: Floats) -> Flags:
    known = change[np.isfinite(change)]
    if not known.size:
        return np.zeros(change.size, bool)
    centre = np.median(known)
    spread = np.median(np.abs(known - centre)) / ndtri(0.75)
    return np.asarray(change > centre + SUSPECT_SPREADS * spread)


def _regress_size_on_repeats(tally: Tally) -> tuple[float, float]:
    """The slope, and the variance of the sizes about the line.

    A bootstrap that repeats samples more has a longer list, whichever they are. That would drown
    any one sample's influence, so it is taken out. The other schemes never repeat: the slope is 0.
    """
    spread = tally.products - ratio(np.outer(tally.totals, tally.totals), tally.lists)
    slope = float(spread[0, 1] / spread[1, 1]) if spread[1, 1] > 0 else 0.0
    return slope, float(ratio(max(spread[0, 0] - slope * spread[0, 1], 0), tally.lists - 1))
