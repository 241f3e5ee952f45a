"""The balanced schemes of Politis (2007, section 3.2).

A pseudosample is a row of weights: how often it draws each sample. Schemes draw *units* (a sample,
or a whole pair) within *cells* (one stratum of one group, or of one of its bins), which keeps every
pseudosample balanced.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, comb, log10, prod

import numpy as np

from genevote.core.arrays import Ints
from genevote.core.design import PSEUDOSAMPLE_STREAM, Design, members
from genevote.errors import GenevoteError
from genevote.options import Options

Cell = Ints  # units × the columns of each unit
Group = list[Cell]


@dataclass(frozen=True)
class Plan:
    """Pseudosamples 1 to `size`. Number 0 is the original data."""

    size: int
    samples: int
    draw: Callable[[int], list[Cell]]

    def weights(self, k: int) -> Ints:
        if not 0 <= k <= self.size:
            raise IndexError(f"pseudosample {k} is not in a plan of {self.size}")
        if k == 0:
            return np.ones(self.samples, dtype=np.int64)
        return np.bincount(np.concatenate(self.draw(k)).ravel(), minlength=self.samples)


def make_plan(design: Design, options: Options) -> Plan:
    schemes = {
        "bagging": _bagging,
        "subagging": _subagging,
        "exhaustive": _exhaustive,
        "max_contrast": _max_contrast,
    }
    size, draw = schemes[options.scheme](_groups(design), options)
    plan = Plan(size, len(design.is_case), draw)
    # No pseudosample is smaller than the first: only later blocks can be short.
    smallest = int(np.bincount(design.cells, weights=plan.weights(1), minlength=2).min())
    if smallest < 2:
        remedy = "more blocks" if options.scheme == "max_contrast" else "a larger fraction"
        raise GenevoteError(
            f"Scheme {options.scheme} would leave a group with {smallest} sample, and a test needs "
            f"two. It takes at least three samples a group, or {remedy}; bagging takes two."
        )
    return plan


def _groups(design: Design) -> list[Group]:
    if design.pairs is not None:
        groups = [design.pair_columns()]
    else:
        order = design.order()
        groups = [order[design.is_case[order] == case, None] for case in (False, True)]
    codes = design.strata * len(design.is_case) + design.cells
    return [[units[rows] for rows in members(codes[units[:, 0]])] for units in groups]


Scheme = tuple[int, Callable[[int], list[Cell]]]


def _bagging(groups: list[Group], options: Options) -> Scheme:
    def draw(k: int) -> list[Cell]:
        random = _random(options.seed, k)
        return [cell[random.integers(len(cell), size=len(cell))] for cell in _cells(groups)]

    return options.pseudosamples, draw


def _subagging(groups: list[Group], options: Options) -> Scheme:
    def draw(k: int) -> list[Cell]:
        random = _random(options.seed, k)
        return [
            random.permutation(cell)[: _subsample_size(len(cell), options.fraction)]
            for cell in _cells(groups)
        ]

    return options.pseudosamples, draw


def _exhaustive(groups: list[Group], options: Options) -> Scheme:
    cells = _cells(groups)
    sizes = [_subsample_size(len(cell), options.fraction) for cell in cells]
    counts = [comb(len(cell), size) for cell, size in zip(cells, sizes, strict=True)]
    total = prod(counts)
    if total > options.max_lists:
        shown = f"{total:,}" if total < 10**18 else f"about 10^{log10(total):.0f}"
        raise GenevoteError(
            f"Exhaustive subagging needs B = {shown} lists, past the limit of "
            f"{options.max_lists:,}. Choose scheme max_contrast or subagging, "
            "a fraction nearer 1, or a higher max_lists."
        )

    def draw(k: int) -> list[Cell]:
        choices = zip(cells, sizes, _digits(k - 1, counts), strict=True)
        return [cell[_nth_subset(len(cell), size, rank)] for cell, size, rank in choices]

    return total, draw


def _max_contrast(groups: list[Group], options: Options) -> Scheme:
    wanted = options.blocks if isinstance(options.blocks, tuple) else (options.blocks,) * 2
    if len(groups) == 1 and wanted[0] != wanted[1]:
        raise GenevoteError("Pairs are left out whole, so give one number for blocks, not two.")
    blocked = [
        [(cell, _block_numbers(len(cell), blocks)) for cell in group]
        for group, blocks in zip(groups, wanted, strict=False)
    ]
    counts = [max(1, *(int(numbers[-1]) + 1 for _, numbers in group)) for group in blocked]

    def draw(k: int) -> list[Cell]:
        return [
            cell[numbers != left_out]
            for group, left_out in zip(blocked, _digits(k - 1, counts), strict=True)
            for cell, numbers in group
        ]

    return prod(counts), draw


def _cells(groups: list[Group]) -> list[Cell]:
    return [cell for group in groups for cell in group]


def _random(seed: int, k: int) -> np.random.Generator:
    return np.random.default_rng([seed, PSEUDOSAMPLE_STREAM, k])


def _subsample_size(units: int, fraction: float) -> int:
    return max(1, min(round(fraction * units), units - 1))


def _block_numbers(units: int, blocks: int) -> Ints:
    """The block of each unit. A unit alone in its cell is in none, so no cell is ever emptied."""
    return np.arange(units) // ceil(units / blocks) if units > 1 else np.array([-1])


def _digits(number: int, bases: Sequence[int]) -> list[int]:
    digits = []
    for base in reversed(bases):
        number, digit = divmod(number, base)
        digits.append(digit)
    return digits[::-1]


def _nth_subset(items: int, size: int, rank: int) -> list[int]:
    """The subset at `rank` in lexicographic order, found without listing those before it."""
    chosen: list[int] = []
    for item in range(items):
        if len(chosen) == size:
            break
        with_item = comb(items - item - 1, size - len(chosen) - 1)
        if rank < with_item:
            chosen.append(item)
        else:
            rank -= with_item
    return chosen
