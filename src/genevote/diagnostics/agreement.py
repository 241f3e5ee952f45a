"""How well the pseudosamples' lists and fold changes agree, as a measure of replicability."""

from dataclasses import dataclass

import numpy as np

from genevote.core.arrays import Floats, Ints
from genevote.core.linear import LinearModel
from genevote.core.lists import Experiment
from genevote.diagnostics.numbers import ratio, subset_size
from genevote.diagnostics.tally import Tally

MOST_LISTS = 200


@dataclass(frozen=True)
class Agreement:
    """None stands for a figure that the lists cannot give."""

    list_overlap: float | None
    """The chance that a gene on one pseudosample's list is on another's."""
    original_kept: float | None
    """The mean share of the original list that a pseudosample's list keeps."""
    fold_change_correlation: float | None
    """The median correlation of a pseudosample's fold changes with the original ones."""
    noise_correlation: float | None
    """What that correlation would be if no gene differed, from shared samples alone."""
    repeat_correlation: float | None
    """The correlation to expect with a new experiment of the same size."""


class FoldChanges:
    """Compares pseudosamples' fold changes with the original ones, on evenly spaced genes."""

    def __init__(self, experiment: Experiment) -> None:
        genes, samples = experiment.values.shape
        rows = np.linspace(0, genes - 1, subset_size(genes, samples)).round().astype(int)
        self._model = LinearModel(experiment.values[rows], experiment.design)
        self._design = experiment.design
        everyone = np.ones(samples, np.int64)
        self._original = self._model.effects(everyone)
        self._original_noise = self._noise(everyone)
        self._correlations: list[float] = []
        self._inflations: list[float] = []

    def compare(self, weights: Ints) -> float:
        """The Pearson correlation for one pseudosample, which is also remembered."""
        correlation = _correlation(self._original, self._model.effects(weights))
        inflation = float(ratio(self._noise(weights), self._original_noise))
        if np.isfinite(correlation) and np.isfinite(inflation):
            self._correlations.append(correlation)
            self._inflations.append(inflation)
        return correlation

    def _noise(self, weights: Ints) -> float:
        """The variance of a fold change, for samples with independent errors of variance 1."""
        design = self._design
        columns = np.column_stack([np.ones(weights.size), design.covariates, design.is_case])
        if design.pairs is not None:
            controls, cases = design.pair_columns().T
            columns, weights = columns[cases] - columns[controls], weights[cases]
        roots = np.sqrt(weights)
        return float(np.sum((np.linalg.pinv(columns * roots[:, None])[-1] * roots) ** 2))

    def summary(self) -> tuple[float | None, float | None, float | None]:
        """The three correlations of `Agreement`.

        Let noise be a share s of the variance of the original fold changes, and let a
        pseudosample inflate it c times. The added noise is uncorrelated with the original
        (Gauss-Markov), so 1/r² = 1 + s(c − 1). A new experiment would correlate at 1 − s.
        """
        if not self._correlations:
            return None, None, None
        r, c = np.array(self._correlations), np.array(self._inflations)
        noise_share = ratio(np.mean(ratio(1, r**2) - 1), np.mean(c - 1))
        return (
            _known(np.median(r)),
            _known(np.median(c**-0.5)),
            _known(np.clip(1 - noise_share, 0, 1)),
        )


def measure_agreement(tally: Tally, original_genes: Ints, fold_changes: FoldChanges) -> Agreement:
    votes = tally.votes
    return Agreement(
        _known(ratio(np.sum(votes * (votes - 1)), votes.sum() * (tally.lists - 1))),
        _known(ratio(votes[original_genes].sum(), original_genes.size * tally.lists)),
        *fold_changes.summary(),
    )


def _correlation(first: Floats, second: Floats) -> float:
    both = np.isfinite(first) & np.isfinite(second)
    if both.sum() < 3:
        return np.nan
    x, y = first[both] - first[both].mean(), second[both] - second[both].mean()
    return float(ratio(x @ y, np.sqrt((x @ x) * (y @ y))))


def _known(number: np.floating | Floats) -> float | None:
    return float(number) if np.isfinite(number) else None
