from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from genevote.core.lists import Experiment
from genevote.options import LINEAR_ONLY, Options
from genevote.study.residuals import residual_scenario
from genevote.study.runs import run_once
from genevote.study.scenarios import SIMULATED, two_groups


def simulated(scenario):
    experiment, is_true = scenario.simulate(np.random.default_rng(0))
    is_case = experiment.design.is_case
    return experiment.values[:, ~is_case], experiment.values[:, is_case], is_true


@pytest.mark.parametrize(
    "name", sorted(set(SIMULATED) - {"no_effect", "correlated_null", *LINEAR_ONLY})
)
def test_the_true_genes_are_those_that_differ(name):
    control, case, is_true = simulated(SIMULATED[name])
    size = np.abs(stats.ttest_ind(case, control, axis=1).statistic)
    assert is_true.mean() == pytest.approx(0.05, abs=0.002)
    assert np.median(size[is_true]) > 2 * np.median(size[~is_true])


@pytest.mark.parametrize("name", LINEAR_ONLY)
def test_the_other_designs_find_their_true_genes_and_hold_the_fdr(name):
    options = Options(blocks=3, permutations=20)
    outcomes = [run_once(name, SIMULATED[name], run, ["max_contrast"], options) for run in range(4)]
    calibrated = [each for run in outcomes for each in run if each.rule == "calibrated"]
    assert np.mean([each.adp for each in calibrated]) > 0.2
    assert np.mean([each.afdr for each in calibrated]) < 0.15


def test_without_an_effect_p_values_are_uniform():
    control, case, is_true = simulated(SIMULATED["no_effect"])
    assert not is_true.any()
    assert stats.kstest(stats.ttest_ind(case, control, axis=1).pvalue, "uniform").pvalue > 0.01


def test_correlated_genes_are_so_within_their_module_alone():
    control, _, _ = simulated(SIMULATED["correlated"])
    correlations = np.corrcoef(control[:1000])
    assert np.diagonal(correlations, 1).mean() == pytest.approx(0.5, abs=0.07)
    assert np.diagonal(correlations, 50).mean() == pytest.approx(0, abs=0.07)


def test_residuals_lose_the_real_effects_and_the_covariates():
    random = np.random.default_rng(1)
    age = random.normal(size=40)
    design = replace(two_groups(20, 20), covariates=age[:, None])
    values = random.normal(size=(1000, 40)) + 9 * design.is_case + 9 * age
    control, case, is_true = simulated(
        residual_scenario("residuals_10", Experiment(values, design))
    )
    assert control.shape == case.shape == (1000, 10)
    assert control.std(axis=1, ddof=1).mean() == pytest.approx(1, abs=0.1)
    t = np.abs(stats.ttest_ind(case, control, axis=1).statistic)
    assert t[is_true].mean() == pytest.approx(3.2, abs=0.5)
    assert t[~is_true].mean() == pytest.approx(0.8, abs=0.1)


def test_residuals_keep_pairs_together():
    random = np.random.default_rng(2)
    pairs = np.tile(np.arange(12), 2)
    values = random.normal(size=(500, 24)) + 20 * random.normal(size=(500, 12))[:, pairs]
    real = Experiment(values, replace(two_groups(12, 12), pairs=pairs))
    control, case, _ = simulated(residual_scenario("residuals", real))
    assert (case - control).std(axis=1).mean() == pytest.approx(np.sqrt(2), abs=0.2)


def test_a_runs_outcome_under_one_scheme_ignores_the_others():
    def outcomes(run, schemes):
        every = run_once("a", SIMULATED["gaussian_3"], run, schemes, Options(pseudosamples=10))
        return [outcome for outcome in every if outcome.scheme == "subagging"]

    alone = outcomes(1, ["subagging"])
    assert len(alone) == 4
    assert alone == outcomes(1, ["max_contrast", "subagging"])
    assert alone != outcomes(2, ["subagging"])
