"""A pseudosample's weights must give what the same test gives on columns really repeated."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from genevote import analyze
from genevote.core.design import Design
from genevote.core.lists import Experiment, ListMaker
from genevote.core.plan import make_plan
from genevote.options import SCHEMES, STATISTICS, Options
from support import made_up, obvious

pytestmark = pytest.mark.filterwarnings("error")

TESTS = [
    *((statistic, "plain") for statistic in STATISTICS),
    *(
        (statistic, layout)
        for statistic in ("pooled", "moderated", "trend")
        for layout in ("covariates", "pairs", "pairs and covariates")
    ),
    ("trend", "plain"),
]


def uncalibrated(**given):
    return Options(permutations=0, rule="union", **given)


def assert_as_obvious(statistic, experiment, weights):
    maker = ListMaker(experiment, uncalibrated(statistic=statistic))
    evidence = maker.make(0, weights).evidence
    values, design = experiment.values, experiment.design
    expected, p, _ = obvious.analysis(statistic, values, design, weights, trend=experiment.trend)
    assert_allclose(evidence.statistic, expected, rtol=1e-6, atol=1e-9)
    assert_allclose(evidence.p_value, p, rtol=1e-6)

    gene_list = maker.make(1, weights)
    assert gene_list.tested == np.isfinite(p).sum() > 0
    assert_array_equal(gene_list.genes, np.flatnonzero(obvious.adjusted("bh", p) <= 0.1))
    assert_array_equal(gene_list.directions, np.sign(expected[gene_list.genes]))
    return evidence


@pytest.mark.parametrize("missing", [0, 0.3])
@pytest.mark.parametrize(("statistic", "layout"), TESTS)
def test_a_bootstrap_and_a_subsample(statistic, layout, missing):
    experiment = made_up.experiment(layout, genes=80, missing=missing, trend=statistic == "trend")
    for scheme in ("bagging", "subagging"):
        weights = make_plan(experiment.design, uncalibrated(scheme=scheme)).weights(1)
        assert_as_obvious(statistic.replace("trend", "moderated"), experiment, weights)


@pytest.mark.parametrize("layout", ["plain", "covariates", "pairs"])
def test_the_fold_change_is_the_models_coefficient(layout):
    experiment = made_up.experiment(layout, genes=60, missing=0.2)
    design, everyone = experiment.design, np.ones(20, dtype=int)
    fit = obvious.regress(experiment.values, obvious.model_matrix(design, everyone, design.is_case))
    evidence = ListMaker(experiment, uncalibrated()).make(0, everyone).evidence
    assert_allclose(evidence.log_fold_change, fit.effect, atol=1e-9)


def test_the_plain_t_tests_are_scipys():
    control, case = made_up.groups()
    pooled = analyze(control, case, statistic="pooled", blocks=2).genes
    assert_allclose(pooled["p_value"], stats.ttest_ind(case, control, axis=1).pvalue)
    samples = made_up.sheet().assign(donor=[*range(10)] * 2)
    paired = analyze(control, case, statistic="pooled", blocks=2, samples=samples, pair="donor")
    assert_allclose(paired.genes["statistic"], stats.ttest_rel(case, control, axis=1).statistic)


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize("statistic", STATISTICS)
def test_ties_between_samples_as_well_as_those_of_the_bootstrap(statistic, missing):
    experiment = made_up.experiment(genes=80, missing=missing)
    coarse = experiment.values.round()
    coarse = coarse[np.nanstd(coarse, axis=1) > 0]
    weights = make_plan(experiment.design, uncalibrated(scheme="bagging")).weights(2)
    assert_as_obvious(statistic, replace(experiment, values=coarse), weights)


@pytest.mark.parametrize("statistic", STATISTICS)
def test_one_group_drawn_from_a_single_column(statistic):
    assert_as_obvious(statistic, made_up.experiment(size=3), np.array([0, 3, 0, 1, 1, 1]))


@pytest.mark.parametrize("statistic", ["pooled", "welch", "moderated"])
@pytest.mark.parametrize("offset", [0, 1e6])
def test_both_groups_drawn_from_a_single_column_leave_nothing_to_test(statistic, offset):
    experiment = made_up.experiment(size=3)
    experiment = replace(experiment, values=experiment.values + offset)
    maker = ListMaker(experiment, Options(statistic=statistic))
    gene_list = maker.make(1, np.array([0, 3, 0, 0, 0, 3]))
    assert (len(gene_list.genes), gene_list.tested) == (0, 0)
    assert gene_list.failure == "no gene can be tested"
    assert not gene_list.null_votes.any()


def with_covariates(*columns, missing=0.0):
    experiment = made_up.experiment(size=6, genes=80, missing=missing)
    covariates = np.array(columns, dtype=float).T
    return replace(experiment, design=replace(experiment.design, covariates=covariates))


WITHOUT_THE_ENDS = np.array([0, 2, 1, 1, 1, 1, 1, 1, 2, 1, 1, 0])
AGE = np.array([31, 45, 52, 38, 66, 59, 41, 47, 70, 35, 62, 55])
ENDS = np.array([1, *[0] * 10, 1])


@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize("statistic", ["pooled", "moderated"])
@pytest.mark.parametrize(
    "columns",
    [(ENDS, AGE), (1 - ENDS, AGE), (AGE, AGE / 7 + ENDS)],
    ids=["a level is absent", "the first level is absent", "two become collinear"],
)
def test_a_covariate_that_a_pseudosample_makes_redundant_costs_no_df(columns, statistic, missing):
    both = assert_as_obvious(
        statistic, with_covariates(*columns, missing=missing), WITHOUT_THE_ENDS
    )
    alone = assert_as_obvious(statistic, with_covariates(AGE, missing=missing), WITHOUT_THE_ENDS)
    assert_allclose(both.p_value, alone.p_value, rtol=1e-6)


@pytest.mark.parametrize("missing", [0, 0.15])
def test_a_pseudosample_that_confounds_a_covariate_with_the_groups_casts_no_vote(missing):
    experiment = with_covariates([1, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 0], missing=missing)
    gene_list = ListMaker(experiment, Options()).make(1, WITHOUT_THE_ENDS)
    assert (len(gene_list.genes), gene_list.failure) == (0, "no gene can be tested")


@pytest.mark.parametrize("statistic", STATISTICS)
def test_genes_that_cannot_be_tested_change_nothing_for_the_rest(statistic):
    control, case = made_up.groups()
    useless = np.full((3, 10), [[0.1], [np.nan], [1e9]])
    padded = (np.vstack([useless, group]) for group in (control, case))
    result = analyze(*padded, statistic=statistic, blocks=3)
    expected = analyze(control, case, statistic=statistic, blocks=3).genes
    assert_allclose(result.genes[3:].astype(float), expected.astype(float))
    assert result.genes["p_value"][:3].isna().all()
    assert not result.genes[["votes", "called"]][:3].any(axis=None)
    assert "not tested: 3 of them" in result.summary["notes"][-1]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("statistic", STATISTICS)
def test_the_votes_of_a_whole_plan(scheme, statistic):
    control, case = made_up.groups(4, 5, genes=60, shift=5)
    given = {
        "scheme": scheme,
        "statistic": statistic,
        "pseudosamples": 6,
        "blocks": 3,
        "level": 0.2,
    }
    experiment = Experiment(np.hstack([control, case]), Design.two_groups(np.arange(9) >= 4))
    plan = make_plan(experiment.design, Options(**given))
    lists = []
    for k in range(plan.size + 1):
        _, p, _ = obvious.analysis(statistic, experiment.values, experiment.design, plan.weights(k))
        lists.append(obvious.adjusted("bh", p) <= 0.2)
    genes = analyze(control, case, permutations=2, **given).genes
    assert genes["votes"].nunique() > 2
    assert_array_equal(genes["votes"], np.sum(lists, axis=0))
    assert_array_equal(genes["votes_star"], np.sum([lists[0], *lists], axis=0))


@pytest.mark.parametrize("missing", [0, 0.01])
@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("threads", [1, 3])
def test_lists_made_together_are_those_made_one_by_one(statistic, missing, threads):
    experiment = made_up.experiment(genes=9000, missing=missing)
    options = Options(scheme="bagging", pseudosamples=46, statistic=statistic, permutations=1)
    plan, maker = make_plan(experiment.design, options), ListMaker(experiment, options)
    together = list(maker.make_all(plan, threads))
    assert [each.k for each in together] == list(range(47))
    for k in (1, 44, 45, 46):
        alone = maker.make(k, plan.weights(k))
        assert_array_equal(together[k].genes, alone.genes)
        assert_array_equal(together[k].null_votes, alone.null_votes)
