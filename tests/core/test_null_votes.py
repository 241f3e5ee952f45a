"""The votes under permuted labels, against permuted data that are really built and tested."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from genevote.core.design import Design
from genevote.core.linear import LinearModel
from genevote.core.lists import Experiment, ListMaker
from genevote.core.noise import sample_variances
from genevote.core.plan import make_plan
from genevote.core.scores import Cutoffs
from genevote.core.statistics.welch import Welch
from genevote.options import Options
from genevote.own_test import own_test_of
from support import made_up, obvious

pytestmark = pytest.mark.filterwarnings("error")


def with_a_bad_array(experiment):
    values = experiment.values.copy()
    values[:, 3] += np.random.default_rng(5).normal(size=len(values)) * np.nanstd(values, axis=1)
    return replace(experiment, values=values)


def at_the_noise_of_their_roles(experiment, roles):
    """The values less their covariates' part, each sample as noisy as the one that it plays."""
    design, left = experiment.design, experiment.values.copy()
    nuisance = np.column_stack([np.ones(len(roles)), design.covariates])
    noise = np.sqrt(sample_variances(left, [*nuisance.T, design.is_case * 1.0]))
    for gene in left:
        has = ~np.isnan(gene)
        gene -= nuisance @ np.linalg.lstsq((nuisance.T / noise).T[has], (gene / noise)[has])[0]
        gene += np.sqrt(np.nansum((gene / noise) ** 2) / (has.sum() - 1) / np.sum(noise[has] ** -2))
    return left * noise[roles] / noise


def null_scores(statistic, experiment, weights, permutations, rescale):
    values, design = experiment.values, experiment.design
    *_, prior = obvious.analysis(statistic, values, design, weights, trend=experiment.trend)
    for roles in permutations:
        permuted = at_the_noise_of_their_roles(experiment, roles) if rescale else values
        t, p, _ = obvious.analysis(
            statistic, permuted, design, weights[roles], is_case=design.is_case[roles], prior=prior
        )
        yield np.sign(t) * stats.norm.isf(p / 2)


def assert_null_votes(statistic, experiment, rescale, /, **given):
    options = Options(**{"statistic": statistic, "permutations": 3, "scheme": "bagging"} | given)
    weights = make_plan(experiment.design, options).weights(1)
    gene_list = ListMaker(experiment, options, own_test_of(options)).make(1, weights)
    cast = np.unpackbits(gene_list.null_votes, axis=1, count=len(experiment.values))
    permutations = experiment.design.permutations(options.permutations, options.seed)
    z = np.array(list(null_scores(statistic, experiment, weights, permutations, rescale)))
    low, high = gene_list.cutoffs
    assert 5 < cast.sum() < cast.size / 2
    assert_array_equal(cast, (z <= low) | (z >= high))


@pytest.mark.parametrize("missing", [0, 0.1])
@pytest.mark.parametrize(
    ("statistic", "layout"),
    [
        ("pooled", "plain"),
        ("welch", "strata"),
        ("wilcoxon", "strata"),
        ("moderated", "plain"),
        ("moderated", "covariates"),
        ("trend", "plain"),
        ("pooled", "pairs"),
        ("trend", "pairs and covariates"),
    ],
)
def test_each_statistic_and_design(statistic, layout, missing):
    experiment = made_up.experiment(layout, genes=101, missing=missing, trend=statistic == "trend")
    rescale = statistic != "wilcoxon" and "pairs" not in layout
    assert_null_votes(
        statistic.replace("trend", "moderated"), with_a_bad_array(experiment), rescale
    )


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "max_contrast", "level": 0.3},
        {"scheme": "subagging", "procedure": "storey", "level": 0.3},
        {"procedure": "locfdr", "null_model": "theoretical"},
        {"procedure": "holm"},
    ],
    ids=str,
)
def test_other_schemes_and_procedures(options):
    assert_null_votes("moderated", made_up.experiment(genes=600), True, **options)


def test_these_checks_can_tell_the_rescaled_null_from_the_plain_one():
    with pytest.raises(AssertionError, match="not equal"):
        assert_null_votes("pooled", with_a_bad_array(made_up.experiment(genes=101)), False)


def test_a_users_test_gets_the_plain_null():
    def pooled(values, samples):
        is_case = (samples["group"] == "case").to_numpy()
        return stats.ttest_ind(values[:, is_case], values[:, ~is_case], axis=1).pvalue

    experiment = with_a_bad_array(made_up.experiment("strata", genes=600))
    lopsided = {"procedure": "locfdr", "null_model": "theoretical"}
    assert_null_votes("pooled", experiment, False, **lopsided, statistic=pooled)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_each_samples_noise_is_recovered(missing):
    random = np.random.default_rng(0)
    variances, is_case = np.array([25, *[1] * 7, *[2.25] * 4]), np.arange(12) >= 8
    values = random.normal(size=(3000, 12)) * np.sqrt(variances) + 5 * is_case
    values *= random.lognormal(size=(3000, 1))
    values[random.random(values.shape) < missing] = np.nan
    assert_allclose(sample_variances(values, [np.ones(12), is_case * 1.0]), variances, rtol=0.15)


def test_permutations_call_as_many_genes_as_chance_does_when_the_groups_noise_differs():
    random, spreads = np.random.default_rng(0), np.repeat([3.0, 1.0], [8, 16])
    design = Design.two_groups(spreads == 1)
    experiment = Experiment(random.normal(size=(100_000, 24)) * spreads, design)
    test = Welch(LinearModel(experiment.values, design), design.permutations(10, 0))
    (fit,) = test.fits(np.ones((1, 24), dtype=int))
    by_permutation = fit.null_calls(Cutoffs.at_p(0.05)).sum(axis=1).mean()
    assert by_permutation == pytest.approx(fit.scores.count(0.05), rel=0.04)
