"""Simulated experiments whose true genes are known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import sqrt
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from genevote.contrast.scale import to_log_scale
from genevote.core.arrays import Flags, Floats
from genevote.core.design import Design
from genevote.core.lists import Experiment
from genevote.core.truth import TheRest
from genevote.options import Options

GENES = 4000
TRUE_SHARE = 0.05
_LEAST_FOLD_CHANGE = 1.5

Simulated = tuple[Experiment, Flags | TheRest]  # and which of its genes truly differ
Noise = Callable[[Generator, Flags], Floats]


@dataclass(frozen=True)
class Scenario:
    title: str
    simulate: Callable[[Generator], Simulated]
    changes: Mapping[str, Any] = field(default_factory=dict)

    def options(self, of_study: Options) -> Options:
        """Raises GenevoteError if the study's options cannot analyse this design."""
        return replace(of_study, **self.changes)


def two_groups(controls: int, cases: int) -> Design:
    return Design.two_groups(np.repeat([False, True], [controls, cases]))


def planted_shifts(random: Generator, genes: int, shift: float) -> Floats:
    """A twentieth of the genes move up or down by `shift`; the rest stay."""
    shifts = np.zeros(genes)
    chosen = random.choice(genes, round(TRUE_SHARE * genes), replace=False)
    shifts[chosen] = shift * random.choice([-1, 1], len(chosen))
    return shifts


def counted(counts: ArrayLike, design: Design) -> tuple[Experiment, Flags]:
    """Counts, filtered and normalised as a user's are, and which genes the filter kept."""
    scaled = to_log_scale(np.asarray(counts, np.float64), design.is_case, "counts")
    assert scaled.library_sizes is not None
    samples = {"library_size": scaled.library_sizes.tolist()}
    return Experiment(scaled.values, design, True, scaled.counts, samples), scaled.kept


def _gaussian(random: Generator, is_case: Flags) -> Floats:
    return random.standard_normal((GENES, len(is_case)))


def _heavy_tails(random: Generator, is_case: Flags) -> Floats:
    return random.standard_t(3, (GENES, len(is_case))) / 1.3


def _outliers(random: Generator, is_case: Flags) -> Floats:
    hit = random.random((GENES, len(is_case))) < 0.02
    return _gaussian(random, is_case) + hit * 8 * _gaussian(random, is_case)


def _bad_array(random: Generator, is_case: Flags) -> Floats:
    noise = _gaussian(random, is_case)
    noise[:, random.integers(len(is_case))] *= 5
    return noise


def _spread_controls(random: Generator, is_case: Flags) -> Floats:
    return _gaussian(random, is_case) * np.where(is_case, 1, 1.5)


def _correlated(random: Generator, is_case: Flags) -> Floats:
    """Modules of 50 genes, any two of which have a correlation of 0.5."""
    modules = np.repeat(random.standard_normal((GENES // 50, len(is_case))), 50, axis=0)
    return sqrt(0.5) * (modules + _gaussian(random, is_case))


def _few_factors(random: Generator, is_case: Flags) -> Floats:
    """Five hidden factors touch every gene and make half the variance, as in real tissue."""
    shared = random.standard_normal((GENES, 5)) @ random.standard_normal((5, len(is_case)))
    return sqrt(0.1) * shared + sqrt(0.5) * _gaussian(random, is_case)


# Batch 1 holds 70% of the cases and 30% of the controls.
_BATCH = np.repeat([0, 1, 0, 1], [14, 6, 6, 14])
_BATCHED = replace(two_groups(20, 20), covariates=_BATCH[:, None] * 1.0, exchangeable=_BATCH)
_PAIR = np.tile(np.arange(15), 2)
_PAIRED = replace(two_groups(15, 15), pairs=_PAIR)


def _batch_effect(random: Generator, is_case: Flags) -> Floats:
    noise = _gaussian(random, is_case)
    noise += np.outer(random.standard_normal(GENES), _BATCH)
    return noise


def _pair_effect(random: Generator, is_case: Flags) -> Floats:
    return _gaussian(random, is_case) + 2 * _gaussian(random, is_case)[:, _PAIR]


def _array(
    name: str, design: Design, shift: float, noise: Noise = _gaussian, **changes: object
) -> Scenario:
    def simulate(random: Generator) -> Simulated:
        shifts = planted_shifts(random, GENES, shift)
        values = noise(random, design.is_case) + np.outer(shifts, design.is_case)
        scales = np.sqrt(4 / random.chisquare(4, (GENES, 1)))
        samples = {"batch": design.exchangeable.tolist()} if design.covariates.size else {}
        return Experiment(values * scales, design, samples=samples), shifts != 0

    controls, cases = np.bincount(design.is_case)
    return Scenario(f"{name}, {controls} v {cases}", simulate, changes)


def _with_effect(random: Generator, design: Design, effects: Floats) -> Experiment:
    scales = np.sqrt(4 / random.chisquare(4, (GENES, 1)))
    return Experiment((_gaussian(random, design.is_case) + effects) * scales, design)


def _interaction(random: Generator) -> Simulated:
    """Every gene has both main effects, of three standard deviations."""
    is_second = np.tile(np.repeat([False, True], 6), 2)
    design, shifts = two_groups(12, 12), planted_shifts(random, GENES, 2.6)
    effects = 3 * random.standard_normal((GENES, 2)) @ [design.is_case, is_second]
    effects += np.outer(shifts, design.is_case & is_second)
    return _with_effect(random, design.with_interaction(is_second), effects), shifts != 0


def _trait(random: Generator) -> Simulated:
    """A skewed trait. Every gene follows a covariate that goes with it."""
    trait = np.sort(random.gamma(2, size=24))
    trait /= trait.std()
    covariate, shifts = trait + 2 * random.standard_normal(24), planted_shifts(random, GENES, 0.75)
    design = replace(two_groups(12, 12), covariates=covariate[:, None]).with_trait(trait)
    effects = np.outer(shifts, trait) + np.outer(2 * random.standard_normal(GENES), covariate)
    return _with_effect(random, design, effects), shifts != 0


def _near_the_threshold(random: Generator) -> Simulated:
    """All the other genes change by 95% of the threshold."""
    design, shifts = two_groups(10, 10), planted_shifts(random, GENES, 1.5)
    noise = _with_effect(random, design, np.outer(shifts, design.is_case)).values / 3
    signs = np.where(shifts, np.sign(shifts), 0.95 * random.choice([-1, 1], GENES))
    values = noise + np.outer(signs * np.log2(_LEAST_FOLD_CHANGE), design.is_case)
    return Experiment(values, design), shifts != 0


def _counts(random: Generator) -> Simulated:
    """Negative binomial: libraries differ up to threefold, and true genes 1.7-fold."""
    design = two_groups(10, 10)
    shifts = planted_shifts(random, GENES, np.log(1.7))
    level = np.exp(random.normal(5, 1.5, (GENES, 1)))
    means = level * np.exp(np.outer(shifts, design.is_case)) * random.uniform(0.5, 1.5, 20)
    dispersion = np.square(0.25 + 1 / np.sqrt(level)) * 10 / random.chisquare(10, (GENES, 1))
    counts = random.negative_binomial(1 / dispersion, 1 / (1 + means * dispersion))
    experiment, kept = counted(counts, design)
    return experiment, shifts[kept] != 0


SIMULATED = {
    "gaussian_3": _array("Gaussian", two_groups(3, 3), 3.0),
    "gaussian_5": _array("Gaussian", two_groups(5, 5), 2.0),
    "gaussian_8": _array("Gaussian", two_groups(8, 8), 1.6),
    "gaussian_10": _array("Gaussian", two_groups(10, 10), 1.4),
    "gaussian_50": _array("Gaussian", two_groups(50, 52), 0.6),
    "no_effect": _array("No true effect", two_groups(10, 10), 0.0),
    "heavy_tails": _array("Heavy tails", two_groups(10, 10), 1.6, _heavy_tails),
    "outliers": _array("Outliers", two_groups(25, 25), 1.1, _outliers),
    "bad_array": _array("One bad array", two_groups(10, 10), 1.8, _bad_array),
    "unequal": _array("Unequal variances", two_groups(10, 30), 1.6, _spread_controls),
    "unequal_welch": _array(
        "Unequal, Welch's t", two_groups(10, 30), 1.6, _spread_controls, statistic="welch"
    ),
    "correlated": _array("Correlated genes", two_groups(10, 10), 1.4, _correlated),
    "correlated_null": _array("No effect, correlated", two_groups(10, 10), 0.0, _few_factors),
    "batch": _array("Batch effect", _BATCHED, 1.1, _batch_effect, covariate=("batch",)),
    "pairs": _array("Pairs", _PAIRED, 1.2, _pair_effect, pair="pair"),
    "counts": Scenario("Counts, 10 v 10", _counts),
    "interaction": Scenario("Interaction, 6 a cell", _interaction, {"interaction": "level"}),
    "trait": Scenario("Trait, 24 samples", _trait, {"trait": "trait"}),
    "min_fold_change": Scenario(
        "Least fold change, 10 v 10", _near_the_threshold, {"min_fold_change": _LEAST_FOLD_CHANGE}
    ),
    "locfdr": _array("Local fdr", two_groups(25, 25), 0.9, procedure="locfdr"),
}
