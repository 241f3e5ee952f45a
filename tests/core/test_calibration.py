"""From votes to rules, thresholds and FDRs, and what is said when those cannot be trusted."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from genevote import analyze
from genevote.core.lists import ListMaker
from genevote.core.plan import make_plan
from genevote.core.votes import count_votes
from genevote.options import SCHEMES, Options
from support import made_up, obvious

pytestmark = pytest.mark.filterwarnings("error")

OPTIONS = {"scheme": "bagging", "pseudosamples": 12, "permutations": 20}
GROUPS = made_up.groups(12, 12)


@pytest.fixture(scope="module")
def result():
    return analyze(*GROUPS, **OPTIONS)


@pytest.fixture(scope="module")
def lists():
    experiment, options = made_up.experiment(size=12), Options(**OPTIONS)
    return list(ListMaker(experiment, options).make_all(make_plan(experiment.design, options)))


@pytest.mark.parametrize("star", ["", "_star"])
def test_the_fdr_of_each_threshold_is_its_null_votes_over_its_votes(result, lists, star):
    counted = [lists[0], *lists] if star else lists
    votes = sum(np.isin(np.arange(300), each.genes) for each in counted)
    null_votes = sum(np.unpackbits(each.null_votes, axis=1)[:, :300] for each in counted)
    assert_array_equal(result.genes[f"votes{star}"], votes)
    assert result.thresholds["h"].tolist() == list(range(1, 15))
    for h, row in result.thresholds.set_index("h").iterrows():
        size = (votes >= h).sum()
        false = (1 + ((null_votes >= h) * lists[0].evidence.null_probability).sum()) / 20
        expected = [size, false, min(1, false / size) if size else np.nan]
        assert_allclose(row[[f"n{star}", f"expected_false{star}", f"fdr{star}"]], expected)


def test_vote_fdr_is_the_least_fdr_of_the_lists_that_hold_the_gene(result):
    fdr = result.thresholds["fdr"].tolist()
    expected = [min([1, *fdr[:votes]]) for votes in result.genes["votes"]]
    assert_array_equal(result.genes["vote_fdr"], expected)


@pytest.mark.parametrize("target", [0.05, 0.3])
def test_the_calibrated_rule_takes_the_lowest_threshold_that_holds_the_target(result, target):
    h, size, fdr = result.thresholds.query(f"fdr <= {target}").iloc[0][["h", "n", "fdr"]]
    aimed = analyze(*GROUPS, **OPTIONS, fdr=target)
    genes, called = aimed.genes, aimed.summary["called"]
    assert (called["threshold"], called["size"], called["estimated_fdr"]) == (h, size, fdr)
    assert_array_equal(genes["called"], result.genes["votes"] >= h)
    assert_array_equal(genes["called"], genes["vote_fdr"] <= target)
    assert called["gained"] == len(genes.query("called and not in_original"))
    assert called["lost"] == len(genes.query("in_original and not called"))
    assert aimed.summary["warnings"] == []
    assert aimed.summary["calibration"]["trusted"]


@pytest.mark.parametrize(
    ("rule", "star", "h"),
    [("union", "", 1), ("seconded", "", 2), ("double_vote", "_star", 2), (5, "", 5)],
)
def test_a_fixed_rule_is_exact_and_says_that_it_does_not_hold_the_fdr(result, rule, star, h):
    fixed = analyze(*GROUPS, **OPTIONS, rule=rule)
    fdr = result.thresholds[f"fdr{star}"][h - 1]
    assert_array_equal(fixed.genes["called"], result.genes[f"votes{star}"] >= h)
    assert fixed.summary["called"]["estimated_fdr"] == fdr
    assert f"does not hold the FDR: about {fdr:.0%}" in fixed.summary["warnings"][0]


def test_a_strict_rule_needs_no_warning_and_an_impossible_one_gets_one():
    assert analyze(*GROUPS, **OPTIONS, rule=13).summary["warnings"] == []
    called = analyze(*GROUPS, **OPTIONS, rule=14).summary["called"]
    assert called["size"] == 0
    assert "14 votes, and there are only 13 lists" in called["explanation"]


def test_more_votes_than_a_byte_holds(lists):
    tally = count_votes([lists[0], *[lists[1]] * 300])
    cast = [np.unpackbits(each.null_votes, axis=1)[:, :300].astype(int) for each in lists[:2]]
    assert_array_equal(tally.null_votes, cast[0] + 300 * cast[1])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_calibrated_list_holds_its_fdr_where_the_union_is_far_from_it(scheme):
    options = {"scheme": scheme, "pseudosamples": 20, "blocks": 4, "permutations": 15}
    options["fraction"] = 0.95 if scheme == "exhaustive" else 0.8
    scores = [
        analyze(*made_up.groups(10, 10, shift=1.8, seed=seed), **options, seed=seed).score(
            range(made_up.TRUE_GENES)
        )
        for seed in range(12)
    ]
    mean = sum(scores) / len(scores)
    assert mean.loc["calibrated", "afdr"] < 0.15 < 0.2 < mean.loc["union", "afdr"]
    assert mean.loc["calibrated", "adp"] > mean.loc["original", "adp"] - 0.05


@pytest.mark.parametrize("true_share", [0, 0.3])
def test_pi0_is_the_share_of_null_genes(true_share):
    control, case = made_up.groups(12, 12, genes=4000, shift=0)
    case[: int(4000 * true_share)] += 3
    pi0 = analyze(control, case, blocks=2).summary["calibration"]["pi0"]
    assert pi0 == pytest.approx(1 - true_share, abs=0.05)


def test_an_empty_list_says_why():
    control, case = made_up.groups(12, 12, shift=0)
    nothing = analyze(control, case, blocks=2, level=1e-6).summary["called"]
    assert (nothing["size"], nothing["estimated_fdr"]) == (0, None)
    assert "none is on the original list" in nothing["explanation"]
    noise = analyze(control, case, **OPTIONS).summary["called"]
    assert noise["size"] == 0
    assert "no vote threshold holds the FDR at 0.1. The nearest" in noise["explanation"]


def test_a_target_far_below_the_level_is_reached_by_the_remedy_that_is_offered():
    groups, options = made_up.groups(20, 20, shift=4), {"blocks": 4, "fdr": 0.02}
    missed = analyze(*groups, **options, level=0.6).summary["called"]
    assert missed["size"] == 0
    assert "Set level to 0.02" in missed["explanation"]
    assert analyze(*groups, **options, level=0.02).summary["called"]["size"] >= 30


def test_a_target_too_fine_for_the_permutations_asks_for_more():
    groups, options = made_up.groups(20, 20, shift=4), {"blocks": 2, "fdr": 0.001, "level": 0.001}
    missed = analyze(*groups, **options, permutations=20).summary["called"]
    assert missed["size"] == 0
    assert "list of 30 at that level. So few false genes take about 167" in missed["explanation"]
    assert analyze(*groups, **options, permutations=167).summary["called"]["size"] == 30


@pytest.mark.parametrize(
    ("options", "is_warned"),
    [
        ({"level": 0.05}, True),
        ({"procedure": "holm"}, True),
        ({"level": 0.05, "fdr": 0.05}, False),
        ({"level": 0.05, "rule": 5}, False),
    ],
    ids=str,
)
def test_a_strict_level_is_not_mistaken_for_the_target(options, is_warned):
    notes = analyze(*GROUPS, blocks=2, **options).summary["notes"]
    assert any("which the option fdr sets" in note for note in notes) == is_warned


def test_without_permutations_no_fdr_is_claimed(result):
    off = analyze(*GROUPS, **OPTIONS | {"permutations": 0}, rule="union")
    assert_array_equal(off.genes["votes"], result.genes["votes"])
    assert off.genes["vote_fdr"].isna().all()
    assert off.thresholds["fdr"].isna().all()
    assert "calibrated" not in off.summary["rules"]
    assert off.summary["calibration"] == {
        "method": "off",
        "permutations": 0,
        "pi0": None,
        "global_p": None,
        "trusted": False,
    }
    assert "the FDR of this list is unknown" in off.summary["warnings"][0]


@pytest.mark.parametrize("size", [3, 7, 8])
def test_small_groups_fall_back_to_the_plain_analysis_at_the_target(size):
    result = analyze(*made_up.groups(size, size, shift=4), **OPTIONS, fdr=0.05)
    is_small, summary = size < 8, result.summary
    assert summary["calibration"]["method"] == ("original_list" if is_small else "permutation")
    assert summary["calibration"]["trusted"] != is_small
    if is_small:
        adjusted = obvious.adjusted("bh", result.genes["p_value"].to_numpy())
        assert_allclose(result.genes["vote_fdr"], adjusted)
        assert_array_equal(result.genes["called"], adjusted <= 0.05)
        assert f"Too few samples to permute (a group has {size}," in summary["warnings"][0]
        assert "called by the plain analysis" in summary["called"]["explanation"]


def test_a_design_with_few_labellings_falls_back_too():
    samples = made_up.sheet(12).assign(batch=[*"aaaaaaaaaaab", *"abbbbbbbbbbb"])
    result = analyze(*GROUPS, **OPTIONS, samples=samples, covariate="batch")
    assert "the design allows 144 labellings" in result.summary["warnings"][0]


def test_the_fall_back_turns_local_fdrs_into_a_lists_fdr():
    options = {"procedure": "locfdr", "null_model": "theoretical", "blocks": 2}
    genes = analyze(*made_up.groups(4, 4, shift=6), **options).genes
    local = genes["adjusted"]
    assert_allclose(genes["vote_fdr"], [local[local <= each].mean() for each in local])
    assert genes["called"].any()


@pytest.mark.parametrize(
    ("sizes", "spread", "statistic", "words"),
    [
        ((10, 30), 1.5, "moderated", "calls too many genes.*were rescaled.*Use statistic welch"),
        ((30, 10), 1.5, "pooled", "misses genes.*were rescaled"),
        ((10, 30), 1.5, "wilcoxon", "Nothing corrects for this"),
        ((4, 12), 1.5, "pooled", "Nothing corrects for this"),
        ((10, 30), 1.5, "welch", None),
        ((20, 20), 1.5, "pooled", None),
        ((10, 30), 1.0, "pooled", None),
    ],
    ids=str,
)
def test_unequal_variances_in_unequal_groups_are_pointed_out(sizes, spread, statistic, words):
    control, case = (np.random.default_rng(size + 1).normal(size=(500, size)) for size in sizes)
    summary = analyze(spread * control, case[::-1], statistic=statistic, blocks=2).summary
    assert summary["calibration"]["trusted"] == (words is None)
    if words:
        assert re.search(words, summary["warnings"][-1])


def test_a_local_fdr_that_fails_on_one_pseudosample_is_reported_and_the_run_goes_on():
    control, case = made_up.groups(12, 12, shift=3)
    control[150:, 4:] = np.nan  # so too few genes can be tested without the first block
    options = {"procedure": "locfdr", "null_model": "theoretical", "blocks": (3, 2)}
    result = analyze(control, case, **options)
    reason = "only 150 genes can be tested"
    assert result.summary["failed_lists"] == [{"k": k, "reason": reason} for k in (1, 2)]
    assert f"2 of the 6 pseudosamples cast no votes: {reason}." in result.summary["warnings"]
    assert result.genes["votes"].max() == 5
