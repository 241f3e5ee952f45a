"""Scenarios with a real matrix's noise: its residuals, dealt anew, plus known effects."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from genevote.core.arrays import Floats
from genevote.core.design import Design
from genevote.core.lists import Experiment
from genevote.core.projection import centred, take_out
from genevote.study.scenarios import GENES, Scenario, Simulated, planted_shifts, two_groups

# The group sizes that each scenario is cut down to, where the data have more.
RESIDUALS = {"residuals": None, "residuals_10": 10}
_STANDARD_ERRORS = 3.2  # a planted effect this large is found about half the time


def residual_scenario(name: str, real: Experiment) -> Scenario:
    """Each run draws its own genes, takes out the groups and covariates, and deals the samples."""
    sizes = [min(size, RESIDUALS[name] or size) for size in np.bincount(real.design.is_case)]
    design = two_groups(*sizes)
    if real.design.pairs is not None:
        design = replace(design, pairs=np.tile(np.arange(sizes[0]), 2))

    def simulate(random: Generator) -> Simulated:
        drawn = real.values[random.permutation(len(real.values))[:GENES]]
        residuals = _residuals(drawn, real.design)
        varies = np.nansum(np.square(residuals), axis=1) > 0
        drawn, residuals = drawn[varies], residuals[varies]
        errors = _standard_errors(residuals, real.design, sizes)
        shifts = planted_shifts(random, len(drawn), _STANDARD_ERRORS) * errors
        values = residuals.take(_dealt(random, real.design, sizes), axis=1)
        values += np.nanmean(drawn, axis=1, keepdims=True) + np.outer(shifts, design.is_case)
        return Experiment(values, design, real.trend), shifts != 0

    return Scenario(f"Real residuals, {sizes[0]} v {sizes[1]}", simulate)


def _residuals(values: Floats, design: Design) -> Floats:
    columns = replace(design, pairs=None).matrix()
    return take_out(centred(values), list(columns), np.ones(len(design.is_case)))


def _standard_errors(residuals: Floats, design: Design, sizes: list[int]) -> Floats:
    """Of each gene's fold change, between groups of these sizes."""
    if design.pairs is None:
        return np.asarray(np.nanstd(residuals, axis=1) * np.sqrt(1 / sizes[0] + 1 / sizes[1]))
    differences = np.diff(residuals[:, design.pair_columns()])[..., 0]
    spreads = np.ma.masked_invalid(differences).std(axis=1).filled(0)
    return np.asarray(spreads / np.sqrt(sizes[0]))


def _dealt(random: Generator, design: Design, sizes: list[int]) -> list[int]:
    """The samples of the new control group, then of the new case group. Pairs stay pairs."""
    if design.pairs is None:
        return list(random.permutation(len(design.is_case))[: sum(sizes)])
    pairs = random.permutation(design.pair_columns())[: sizes[0]]
    return list(random.permuted(pairs, axis=1).T.ravel())
