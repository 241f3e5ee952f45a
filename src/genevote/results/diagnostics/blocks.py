"""Samples that a scheme cannot tell apart, because it always leaves them out together."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from genevote.core.arrays import Ints


@dataclass(frozen=True)
class Blocks:
    """Blocks in the order of their first samples. A block may be a single sample."""

    names: list[str]
    first: Ints
    of_sample: Ints


def find_blocks(company: Ints, samples: list[str], groups: list[str]) -> Blocks:
    """Name a block of one or two by its samples, and a larger one by its group and number."""
    of_sample = pd.factorize(company)[0]
    first = np.unique(of_sample, return_index=True)[1]
    numbers: Counter[str] = Counter()
    names = []
    for members in np.split(
        np.argsort(of_sample, kind="stable"), np.bincount(of_sample).cumsum()[:-1]
    ):
        own_groups = {groups[member] for member in members}
        kind = f"{own_groups.pop()} block" if len(own_groups) == 1 else "block"
        numbers[kind] += 1
        by_samples = " + ".join(samples[member] for member in members)
        names.append(by_samples if members.size <= 2 else f"{kind} {numbers[kind]}")
    return Blocks(names, first, of_sample)
