"""Covariates, pairs and strata, from the sample table to the model."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

from genevote import GenevoteError, analyze
from genevote.contrast.design import design_samples
from genevote.options import PROCEDURES, SCHEMES, STATISTICS, Options
from support import made_up, obvious

pytestmark = pytest.mark.filterwarnings("error")

CONTROL, CASE = made_up.groups(12, 12)
SHEET = made_up.sheet(12)
IS_CASE = np.arange(24) >= 12
QUICK = {"blocks": 3, "permutations": 3}


def run(samples=SHEET, **options):
    return analyze(CONTROL, CASE, samples=samples, **QUICK | options)


@pytest.mark.parametrize(
    ("options", "layout"),
    [({"covariate": ["batch", "age"]}, "covariates"), ({"pair": "donor"}, "pairs")],
    ids=str,
)
def test_the_tables_columns_become_the_model(options, layout):
    design, values = made_up.experiment(layout, 12).design, np.hstack([CONTROL, CASE])
    t, _, _ = obvious.analysis("moderated", values, design, np.ones(24, dtype=int))
    assert_allclose(run(**options).genes["statistic"], t, rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "drawn_within", "permuted_within"),
    [
        ({"covariate": "age"}, [], []),
        ({"covariate": ["batch", "age"]}, [], ["batch"]),
        ({"strata": "batch"}, ["batch"], ["batch"]),
        ({"strata": "batch", "covariate": "sex"}, ["batch"], ["batch", "sex"]),
    ],
    ids=str,
)
def test_what_is_drawn_and_permuted_within_what(options, drawn_within, permuted_within):
    sheet = SHEET.assign(sex=np.resize([1, 2, 2], 24))
    design = design_samples(sheet, ~IS_CASE, IS_CASE, Options.parse(options), "").design
    for codes, names in ((design.strata, drawn_within), (design.exchangeable, permuted_within)):
        cells = sheet[names].to_numpy()
        assert_array_equal(codes[:, None] == codes, (cells[:, None] == cells).all(axis=2))


@pytest.mark.parametrize(
    "options", [{"covariate": "batch"}, {"covariate": "age"}, {"pair": "donor"}], ids=str
)
def test_an_effect_of_the_design_changes_no_vote_and_no_fdr(options):
    column = SHEET[next(iter(options.values()))]
    terms = column.to_frame() if column.dtype == float else pd.get_dummies(column)
    effects = np.random.default_rng(4).normal(size=(300, terms.shape[1])) @ terms.to_numpy().T
    shifted = analyze(
        CONTROL + effects[:, :12], CASE + effects[:, 12:], samples=SHEET, **QUICK | options
    )
    means = ["mean_expression", "mean_control", "mean_case"]
    assert_frame_equal(shifted.genes.drop(columns=means), run(**options).genes.drop(columns=means))


@pytest.mark.parametrize(
    ("options", "blank", "left_out", "warnings"),
    [
        ({"covariate": "age"}, np.nan, [2], ["no 'age': 's2'"]),
        ({"covariate": "age"}, "n.d.", [2], ["no 'age': 's2'"]),
        ({"covariate": "batch"}, "", [2], ["no 'batch': 's2'"]),
        ({"pair": "donor"}, None, [2, 14], ["no 'donor': 's2'", "no partner: 's14'"]),
    ],
    ids=str,
)
def test_incomplete_samples_are_left_out_and_named(options, blank, left_out, warnings):
    sheet = SHEET.assign(donor=[*range(12)] * 2).astype(object)
    sheet.loc["s2", next(iter(options.values()))] = blank
    result = run(sheet, **options)
    assert result.summary["warnings"] == [f"Left out for having {each}." for each in warnings]
    values, kept = np.hstack([CONTROL, CASE]), ~np.isin(np.arange(24), left_out)
    groups = values[:, kept & ~IS_CASE], values[:, kept & IS_CASE]
    assert_frame_equal(result.genes, analyze(*groups, samples=sheet[kept], **QUICK | options).genes)


ODD = SHEET.assign(
    site=np.where(IS_CASE, "north", "south"),
    dose=np.where(IS_CASE, 5, 0) + SHEET["age"],
    name=SHEET.index,
    empty=np.nan,
    stated_age=[*map(str, range(23)), ">90"],
    run=np.resize([1, 2, 3], 24),
    weight=[f"{60 + j % 8},5" for j in range(24)],
    height=pd.Categorical(160 + np.arange(24) % 8),
    mostly_site=[*"aaaaaaaaabbb", *"aaabbbbbbbbb"],
)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariate": ["age", "site"]}, "Covariate 'site' in samples is confounded"),
        ({"covariate": ["age", "dose"]}, "Covariate 'age', 'dose' in samples is confounded"),
        ({"covariate": "site", "pair": "donor"}, "Covariate 'site' in samples is confounded"),
        ({"covariate": "name"}, "'name'.*so many levels"),
        ({"covariate": "stated_age"}, "mixes numbers with text: '>90'"),
        ({"covariate": "empty"}, "fewer than two samples after leaving out"),
        ({"covariate": "agee"}, "no column 'agee'. Did you mean 'age'"),
        ({"pair": "batch"}, "'batch' of samples does not name pairs"),
        ({"pair": "name"}, "fewer than two samples.*no partner"),
        ({"strata": "site"}, "'site' of samples is confounded"),
        ({"strata": "donor"}, "'donor'.*every pseudosample would be the original.*as pair"),
        ({"strata": "donor", "pair": "donor"}, "every pseudosample would be the original"),
        ({"strata": "batch", "pair": "donor"}, "Some pairs span two levels of column 'batch'"),
        ({"pair": "donor", "blocks": (3, 4)}, "one number for blocks"),
    ],
    ids=str,
)
def test_a_design_that_cannot_work_is_refused_by_name(options, message):
    with pytest.raises(GenevoteError, match=message):
        run(ODD, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"covariate": "run"}, "'run' was taken as an amount"),
        ({"covariate": "weight"}, "'weight' was taken as 8 categories"),
        ({"covariate": "height"}, "'height' was taken as 8 categories"),
        ({"strata": "mostly_site"}, "Give it as a covariate too"),
        ({"covariate": "run", "strata": "run"}, None),
        ({"covariate": "mostly_site", "strata": "mostly_site"}, None),
    ],
    ids=str,
)
def test_a_design_that_may_not_be_what_was_meant_is_warned_of(options, words):
    summary = run(ODD, **options).summary
    warnings = summary["warnings"]
    assert not (words and "strata" in options and summary["calibration"]["trusted"])
    assert words in warnings[-1] if words else warnings == []


DESIGNS = ({}, {"strata": "half"}, {"covariate": ["age", "batch"]}, {"pair": "donor"})


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_combination_is_calibrated_and_finds_the_true_genes(statistic, procedure):
    groups = made_up.groups(12, 12, genes=600, shift=5)
    sheet = SHEET.assign(half=[*"aaaaaaaaaaab"] * 2)
    options = {"statistic": statistic, "procedure": procedure, "null_model": "theoretical"}
    options |= {"blocks": 2, "pseudosamples": 4, "fraction": 0.95, "permutations": 4}
    options["level"] = None if procedure == "locfdr" else 0.05
    designs = DESIGNS[:2] if statistic in ("welch", "wilcoxon") else DESIGNS
    for scheme, design in product(SCHEMES, designs):
        result = analyze(*groups, samples=sheet, scheme=scheme, **options, **design)
        assert result.summary["calibration"]["method"] == "permutation"
        _, adp, afdr = result.score(range(made_up.TRUE_GENES)).loc["called"]
        assert adp > 0.8, (scheme, design)
        assert afdr < 0.35, (scheme, design)
