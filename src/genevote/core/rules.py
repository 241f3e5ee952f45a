"""From the votes to gene lists: the paper's rules, any threshold, and the calibrated rule."""

from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from genevote.core.arrays import Flags, Floats
from genevote.core.calibration import Needs, ThresholdCurve, fdr_by_rank, fdr_from_local
from genevote.core.design import Design
from genevote.core.lists import Evidence, ListMaker
from genevote.core.null_share import credited_null_share
from genevote.core.votes import Tally
from genevote.options import Options

PAPER_RULES = ("union", "seconded", "double_vote")


@dataclass(frozen=True)
class Selection:
    genes: Flags
    estimated_fdr: float  # NaN for an empty list, and without calibration
    threshold: int | None = None

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.genes))


def is_calibrated(design: Design, options: Options) -> bool:
    """Whether permutations choose the list."""
    return options.permutations > 0 and Needs.of(options).are_met(design)


def fdr_by_null_share(evidence: Evidence) -> Floats:
    """The adjusted p-values times π₀, which may lengthen a list but not start one."""
    shrunk = evidence.adjusted * credited_null_share(evidence.p_value)
    return np.asarray(np.maximum(shrunk, np.nanmin(evidence.adjusted)))


class Footing(NamedTuple):
    """What calibration needs of the original data, beyond list 0. It is the same in any scheme."""

    global_p: float = nan
    strengths: NDArray[np.float32] | None = None  # order the genes of equal votes, if given

    @classmethod
    def of(cls, maker: ListMaker, options: Options) -> Self:
        if not is_calibrated(maker.design, options):
            return cls()
        return cls(maker.global_p_value(), maker.strengths() if options.adaptive else None)


class Rules:
    """Applies any rule to one tally."""

    def __init__(self, tally: Tally, design: Design, options: Options, footing: Footing) -> None:
        self.tally = tally
        self.global_p, self._strengths = footing
        self.curve = ThresholdCurve.of_votes(tally)
        self.star_curve = ThresholdCurve.of_star_votes(tally)
        self._options = options
        if not options.permutations:
            self.method = "off"
        else:
            self.method = "permutation" if is_calibrated(design, options) else "original_list"

    @property
    def names(self) -> tuple[str, ...]:
        return ("original", *PAPER_RULES, *(() if self.method == "off" else ("calibrated",)))

    def select(self, rule: str | int) -> Selection:
        match rule:
            case int():
                return self._at(rule)
            case "union":
                return self._at(1)
            case "seconded":
                return self._at(2)
            case "double_vote":
                return Selection(self.tally.votes_star >= 2, float(self.star_curve.fdr[1]), 2)
            case "original":
                fdr = ThresholdCurve.of_original(self.tally).fdr[0]
                return Selection(self.tally.in_original, float(fdr))
            case _:
                return self._calibrated()

    @cached_property
    def gene_fdr(self) -> Floats:
        """The lowest target at which the calibrated rule would call each gene."""
        adjusted = self.tally.evidence.adjusted
        if self.method == "off":
            return np.full_like(adjusted, nan)
        if self.method == "permutation":
            return np.maximum(self.fdr_of_votes, self.global_p)
        if self._options.adaptive and self._options.procedure == "bh":
            return fdr_by_null_share(self.tally.evidence)
        return fdr_from_local(adjusted) if self._options.procedure == "locfdr" else adjusted

    @cached_property
    def fdr_of_votes(self) -> Floats:
        """Each gene's FDR by the null votes alone, before the global test has its say."""
        if self._strengths is None:
            return self.curve.gene_fdr(self.tally.votes)
        return fdr_by_rank(self.tally, self._strengths)

    def _at(self, h: int) -> Selection:
        fdr = self.curve.fdr[h - 1] if h <= len(self.curve.sizes) else nan
        return Selection(self.tally.votes >= h, float(fdr), h)

    def _calibrated(self) -> Selection:
        genes = self.gene_fdr <= self._options.fdr
        if not genes.any():
            return Selection(genes, nan)
        fdr = float(self.gene_fdr[genes].max())
        if self.method != "permutation":
            return Selection(genes, fdr)
        if self._strengths is not None:
            return Selection(genes, fdr, int(self.tally.votes[genes].min()))
        h = self.curve.lowest_threshold_within(self._options.fdr)
        return Selection(genes, max(float(self.curve.fdr[h - 1]), self.global_p), h)
