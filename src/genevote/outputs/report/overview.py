"""How the called lists of several analyses overlap."""

from collections.abc import Sequence
from typing import NamedTuple

from genevote.outputs.report.analysis import AnalysisView

MOST_COMPARED = 16


class Overlap(NamedTuple):
    shared: int
    opposite: int  # of the shared genes, those that go up in one and down in the other
    share: float  # of the shorter list


def overlaps(analyses: Sequence[AnalysisView]) -> list[list[Overlap]]:
    compared = analyses[:MOST_COMPARED]
    return [[_overlap(first, second) for second in compared] for first in compared]


def _overlap(first: AnalysisView, second: AnalysisView) -> Overlap:
    one, other = first.is_up.align(second.is_up, join="inner")
    shorter = min(len(first.is_up), len(second.is_up))
    return Overlap(len(one), int((one != other).sum()), len(one) / max(shorter, 1))
