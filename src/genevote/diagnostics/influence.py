"""What leaving out each sample does to the size of the list."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from genevote.core.arrays import Flags, Floats, Ints
from genevote.diagnostics.blocks import Blocks
from genevote.diagnostics.tally import Tally, ratio

SUSPECT_FACTOR = 1.5
SUSPECT_GENES = 10
SUSPECT_SPREADS = 3


def block_influence(tally: Tally, blocks: Blocks, is_random: bool) -> pd.DataFrame:
    """One row for each block: the mean size of the lists with it and without it."""
    lists_without = tally.lists_without[blocks.first]
    total_without = tally.size_total_without[blocks.first]
    without = ratio(total_without, lists_without)
    within = ratio(tally.size_total - total_without, tally.lists - lists_without)
    change = without - within
    suspect = (without >= SUSPECT_FACTOR * within) & (change >= SUSPECT_GENES) & _outlying(change)
    if is_random:
        suspect &= change > -ndtri(0.05 / change.size) * _chance_spread(tally, lists_without)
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


def _chance_spread(tally: Tally, lists_without: Ints) -> Floats:
    """The standard deviation of the change, were the lists split at random."""
    squares = tally.size_squares - ratio(tally.size_total**2, tally.lists)
    variance = np.maximum(ratio(squares, tally.lists - 1), 0)
    return np.sqrt(variance * ratio(tally.lists, lists_without * (tally.lists - lists_without)))
