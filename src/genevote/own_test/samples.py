"""The sample table that a user's test is given, alike in Python and in R."""

from collections.abc import Mapping, Sequence
from typing import Any

SampleTable = Mapping[str, Sequence[Any]]

GROUPS = ("control", "case")


def is_factor(name: str, column: Sequence[Any]) -> bool:
    """Numbered pairs are levels too: as numbers, a model would fit a slope to them."""
    return name == "pair" or (name != "sample" and any(isinstance(each, str) for each in column))


def levels_and_codes(column: Sequence[Any]) -> tuple[list[str], list[int]]:
    """Levels in order of appearance, which no locale changes, and each value's place among them."""
    places: dict[str, int] = {}
    codes = [places.setdefault(str(each), len(places)) for each in column]
    return list(places), codes
