"""Each procedure's list, its adjusted p-values and its cut-offs must tell the same story."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from genevote.core.locfdr import FitError
from genevote.core.procedures import Procedure
from genevote.core.scores import Scores, t_scores
from genevote.options import NULL_MODELS
from support import obvious

pytestmark = pytest.mark.filterwarnings("error")


def of_normal(z):
    return Scores(z, 2 * stats.norm.sf(abs(z)))


@pytest.mark.parametrize("name", ["bh", "by", "holm", "storey"])
@settings(max_examples=30)
@given(st.integers(0, 1000), st.integers(1, 60), st.sampled_from([0.01, 0.1, 0.4]), st.booleans())
def test_p_values_with_ties_and_gaps(name, seed, genes, level, has_common_df):
    random = np.random.default_rng(seed)
    t = np.append((random.standard_t(1, genes)).round(1), [0.1, np.nan])
    p = 2 * stats.t.sf(abs(t), 9)
    scores = t_scores(t, 9.0) if has_common_df else Scores(t, p)
    procedure, expected = Procedure(name, level, "mle"), obvious.adjusted(name, p)
    assert_allclose(procedure.adjust(scores), expected)
    rejected, cutoffs = procedure.reject(scores)
    assert_array_equal(rejected, expected <= level)
    assert_array_equal(cutoffs.contain(np.sign(t) * stats.norm.isf(p / 2)), rejected)


@pytest.mark.parametrize(
    ("name", "first_p"), [("bh", 0.025), ("holm", 0.025), ("by", 0.012), ("storey", 0.025)]
)
def test_an_empty_list_has_the_cut_off_that_a_first_gene_needed(name, first_p):
    rejected, cutoffs = Procedure(name, 0.1, "mle").reject(of_normal(np.array([0, 0.1, -0.2, 0.3])))
    assert not rejected.any()
    assert_allclose(cutoffs, stats.norm.interval(1 - first_p))


@pytest.mark.parametrize("null_model", NULL_MODELS)
def test_the_local_fdr_finds_a_lopsided_effect_and_its_region_holds_its_list(null_model):
    z = np.random.default_rng(0).normal(size=20_000) + np.repeat([4, 0], [600, 19_400])
    rejected, cutoffs = Procedure("locfdr", 0.2, null_model).reject(of_normal(z))
    assert rejected[:600].mean() > 0.7
    assert rejected[600:].sum() / rejected.sum() < 0.2
    assert_array_equal(cutoffs.contain(z), rejected)


@pytest.mark.parametrize(
    ("null_model", "z"),
    [
        ("central", np.random.default_rng(0).normal(size=1000) + np.resize([-3, 3], 1000)),
        ("mle", np.append(np.zeros(900), np.random.default_rng(0).normal(size=100))),
        ("theoretical", np.random.default_rng(0).normal(size=100)),
    ],
)
def test_scores_that_admit_no_local_fdr_are_a_fit_error(null_model, z):
    with pytest.raises(FitError):
        Procedure("locfdr", 0.2, null_model).reject(of_normal(z))
