from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from genevote.core.lists import Experiment
from genevote.core.truth import TheRest
from genevote.errors import GenevoteError
from genevote.study.cohort import Cohort
from genevote.study.from_data import scenario_from_data
from genevote.study.scenarios import counted, two_groups


def real(pairs=None):
    """Twelve controls and twelve cases. Every gene differs by 5."""
    design = replace(two_groups(12, 12), pairs=pairs)
    values = np.random.default_rng(0).normal(size=(800, 24)) + 5 * design.is_case
    return Experiment(values, design, samples={"sample": list(range(24))})


def test_a_null_split_deals_the_controls_alone():
    experiment, is_true = scenario_from_data("null_split", real()).simulate(
        np.random.default_rng(1)
    )
    assert sorted(experiment.samples["sample"]) == list(range(12))
    assert experiment.design.is_case.sum() == 6
    assert abs(experiment.values.mean()) < 0.1
    assert not is_true.any()


@pytest.mark.parametrize("is_counts", [False, True])
def test_planted_genes_go_up_and_down_and_the_others_stay(is_counts):
    whole, random = real(), np.random.default_rng(1)
    if is_counts:
        whole, _ = counted(random.negative_binomial(20, 20 / 520, (800, 24)), whole.design)
    experiment, is_true = Cohort(whole).planted(5, random)
    t = stats.ttest_ind(experiment.values[:, 5:], experiment.values[:, :5], axis=1).statistic
    assert is_true.sum() == 80
    assert np.abs(t[is_true]).mean() == pytest.approx(3.3 + 6 / 5, rel=0.25)
    assert 0.3 < (t[is_true] > 0).mean() < 0.7
    assert np.abs(t[~is_true]).mean() < 1


def test_a_subset_is_judged_by_the_samples_that_it_left():
    whole, marked = real(), np.arange(24) < 12
    experiment, _ = Cohort(whole).subset(4, np.random.default_rng(1))
    drawn = np.isin(np.arange(24), experiment.samples["sample"])
    assert drawn[marked].sum() == drawn[~marked].sum() == 4
    whole.values[:, drawn] *= -100
    _, rest = Cohort(whole).subset(4, np.random.default_rng(1))
    assert rest.t.mean() == pytest.approx(5 / np.sqrt(2 / 8), rel=0.03)


def test_a_subset_keeps_pairs_whole_and_takes_one_bad_one():
    cohort, is_bad = Cohort(real(np.tile(np.arange(12), 2))), np.isin(np.arange(24), [0, 13, 2])
    for seed in range(10):
        drawn = np.array(cohort.subset(3, np.random.default_rng(seed), is_bad)[0].samples["sample"])
        assert (drawn[3:] - drawn[:3] == 12).all()
        assert is_bad[drawn].sum() == 1


def test_the_rest_confirms_and_contradicts():
    rest = TheRest(np.array([3, -3, 1, -0.5, 4, 9]))
    listed, signs = np.arange(6) < 5, np.array([1, -2, 1, 1, 0.1, 1])
    assert rest.confirmed(listed, signs) == 3
    assert rest.score(listed, signs) == (5, 3 / 4, 2 / 5)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("null_split_7", "14 controls.*null_split_6"), ("subset_10", "1 more.*subset_9")],
)
def test_groups_that_the_data_cannot_fill_are_refused(name, cause):
    with pytest.raises(GenevoteError, match=cause):
        scenario_from_data(name, real())
