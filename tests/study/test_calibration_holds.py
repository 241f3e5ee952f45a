"""The study's targets on a few seeded runs. docs/study.md has them on 200."""

import pandas as pd
import pytest

from genevote.options import Options
from genevote.study.runs import run_once
from genevote.study.scenarios import SIMULATED
from genevote.study.table import summarise_runs

RUNS = 4
WITH_OUTLIERS = ["heavy_tails", "outliers", "bad_array"]
CALIBRATED = ["gaussian_10", *WITH_OUTLIERS, "batch", "pairs", "counts", "locfdr"]
# Two standard errors of an AFDR of 0.1, over these few lists of about 100 genes.
CHANCE = 0.03


def study(names, scheme):
    rows = [
        {"scenario": name, "title": name, "run": run, **outcome._asdict()}
        for name in names
        for run in range(RUNS)
        for outcome in run_once(name, SIMULATED[name], run, [scheme], Options(seed=1))
    ]
    return summarise_runs(pd.DataFrame(rows)).set_index(["rule", "scenario"]).sort_index()


@pytest.fixture(scope="module")
def table():
    return study(["gaussian_3", "gaussian_5", *CALIBRATED], "max_contrast")


def test_the_calibrated_list_holds_its_fdr_where_the_papers_rules_do_not(table):
    afdr = table.loc["calibrated", "afdr"]
    assert afdr.mean() <= 0.12
    assert afdr[CALIBRATED].max() <= 0.12 + CHANCE
    assert table.loc["union", "afdr"][CALIBRATED].min() > 0.12 + CHANCE


def test_votes_cost_little_power_and_gain_much_among_outliers(table):
    gain = table.loc["calibrated", "gain"]
    assert gain.min() >= -0.03
    assert gain[WITH_OUTLIERS].min() >= 0.15


def test_tiny_groups_get_the_plain_list(table):
    for name in ("gaussian_3", "gaussian_5"):
        calibrated, base = (table.loc[(rule, name)] for rule in ("calibrated", "base"))
        assert calibrated["genes"] == base["genes"] > 0
        assert calibrated["afdr"] == base["afdr"]


@pytest.mark.parametrize("rule", ["union", "seconded", "double_vote"])
def test_the_papers_rules_come_with_their_real_fdr(table, rule):
    rows = table.loc[rule].loc[CALIBRATED]
    assert (rows["estimated_fdr"] - rows["afdr"]).abs().max() <= 0.07


def test_bagging_is_tamed():
    rows = study(["gaussian_10"], "bagging").droplevel("scenario")
    assert rows.loc["double_vote", "afdr"] > 0.9
    assert rows.loc["double_vote", "estimated_fdr"] > 0.9
    assert rows.loc["calibrated", "afdr"] <= 0.12 + CHANCE
    assert rows.loc["calibrated", "adp"] > 0.3
