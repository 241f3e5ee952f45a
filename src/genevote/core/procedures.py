"""Multiple-testing procedures: from one pseudosample's scores to its list."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from genevote.core.arrays import Flags, Floats
from genevote.core.locfdr import FitError, LocalFdr
from genevote.core.scores import Cutoffs, Scores

STOREY_LAMBDA = 0.5


@dataclass(frozen=True)
class Procedure:
    name: str
    level: float
    null_model: str

    def reject(self, scores: Scores) -> tuple[Flags, Cutoffs]:
        """The rejected genes and their region; with none, the region that a first one needed."""
        if scores.tested == 0:
            raise FitError("no gene can be tested")
        if self.name == "locfdr":
            fdr, curve = self._local_fdr(scores)
            return fdr <= self.level, curve.cutoffs(self.level)
        if self.name == "holm":
            p = _step_down(scores, self.level)
        else:
            p = _step_up(scores, self.level / self._penalty(scores))
        return scores.at_most(p), Cutoffs.at_p(p)

    def adjust(self, scores: Scores) -> Floats:
        """Adjusted p-values as R's `p.adjust` and `qvalue` give them, or local fdrs."""
        if self.name == "locfdr":
            return self._local_fdr(scores)[0]
        if self.name != "holm":
            return np.minimum(adjust_by_bh(scores.p_values) * self._penalty(scores), 1)
        order = np.argsort(scores.p_values)[: scores.tested]
        bounds = np.maximum.accumulate(scores.p_values[order] * np.arange(scores.tested, 0, -1))
        adjusted = np.full_like(scores.p_values, np.nan)
        adjusted[order] = np.minimum(bounds, 1)
        return adjusted

    def _penalty(self, scores: Scores) -> float:
        """The factor between this procedure's adjusted p-values and Benjamini-Hochberg's."""
        if self.name == "by":
            return _harmonic_number(scores.tested)
        if self.name == "storey":
            # At least one, or a sample with no large p-value would have every gene rejected.
            large = max(1, scores.tested - scores.count(STOREY_LAMBDA))
            return min(1.0, large / (scores.tested * (1 - STOREY_LAMBDA)))
        return 1.0

    def _local_fdr(self, scores: Scores) -> tuple[Floats, LocalFdr]:
        z = scores.normal_scores()
        curve = LocalFdr(z[~np.isnan(z)], self.null_model)
        return curve.at(z), curve


def adjust_by_bh(p_values: Floats) -> Floats:
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    bounds = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    adjusted = np.full_like(p_values, np.nan)
    adjusted[order] = np.minimum.accumulate(bounds[::-1])[::-1]
    return adjusted


def simes_p_value(p_values: Floats) -> float:
    """Whether any gene differs: the least of Benjamini and Hochberg's adjusted p-values."""
    return float(np.nanmin(adjust_by_bh(p_values)))


def _step_up(scores: Scores, level: float) -> float:
    """Benjamini and Hochberg's p cut-off, by counting downwards, which needs no sort."""
    rejected = scores.tested
    while True:
        p = min(1.0, level * max(rejected, 1) / scores.tested)
        if (passing := scores.count(p)) == rejected:
            return p
        rejected = passing


def _step_down(scores: Scores, level: float) -> float:
    """Holm's p cut-off, by counting upwards."""
    rejected = 0
    while True:
        p = level / max(scores.tested - rejected, 1)
        if (passing := scores.count(p)) == rejected:
            return p
        rejected = passing


@cache
def _harmonic_number(n: int) -> float:
    return float(np.sum(1 / np.arange(1, n + 1)))
