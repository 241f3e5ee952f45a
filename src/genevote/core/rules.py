"""From the votes to gene lists: the paper's rules, any threshold, and the calibrated rule."""

from dataclasses import dataclass
from math import nan

import numpy as np

from genevote.core.arrays import Flags, Floats
from genevote.core.calibration import ThresholdCurve, fdr_from_local, has_enough_samples
from genevote.core.design import Design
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
    """Whether permutations choose the list. If so, `Rules` needs the global test's p-value."""
    return options.permutations > 0 and has_enough_samples(design)


class Rules:
    """Applies any rule to one tally."""

    def __init__(self, tally: Tally, design: Design, options: Options, global_p: float) -> None:
        self.tally = tally
        self.global_p = global_p
        self.curve = ThresholdCurve.of_votes(tally)
        self.star_curve = ThresholdCurve.of_star_votes(tally)
        self._options = options
        if not options.permutations:
            self.method = "off"
        else:
            self.method = "permutation" if has_enough_samples(design) else "original_list"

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

    def gene_fdr(self) -> Floats:
        """The lowest target at which the calibrated rule would call each gene."""
        adjusted = self.tally.evidence.adjusted
        if self.method == "off":
            return np.full_like(adjusted, nan)
        if self.method == "permutation":
            return np.maximum(self.curve.gene_fdr(self.tally.votes), self.global_p)
        return fdr_from_local(adjusted) if self._options.procedure == "locfdr" else adjusted

    def _at(self, h: int) -> Selection:
        fdr = self.curve.fdr[h - 1] if h <= len(self.curve.sizes) else nan
        return Selection(self.tally.votes >= h, float(fdr), h)

    def _calibrated(self) -> Selection:
        gene_fdr = self.gene_fdr()
        genes = gene_fdr <= self._options.fdr
        if not genes.any():
            return Selection(genes, nan)
        if self.method != "permutation":
            return Selection(genes, float(gene_fdr[genes].max()))
        h = self.curve.lowest_threshold_within(self._options.fdr)
        return Selection(genes, max(float(self.curve.fdr[h - 1]), self.global_p), h)
