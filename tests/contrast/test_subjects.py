import tracemalloc

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import sparse

from genevote import GenevoteError, analyze, analyze_anndata
from genevote.contrast.prepare import prepare_contrast
from genevote.options import Options
from genevote.outputs.report.methods import describe_methods
from genevote.readers import checked_dataset, limits

QUICK = {"blocks": 2, "permutations": 2}
GENES = 80


def sheet_of(controls, cases):
    """A letter for each sample names its subject. The rows are shuffled."""
    groups = ["ctl"] * len(controls) + ["ill"] * len(cases)
    sheet = pd.DataFrame({"group": groups, "mouse": list(controls + cases)})
    return sheet.rename(index="s{}".format).sample(frac=1, random_state=0)


NESTED = sheet_of("aaabbcdd", "eefffghh")
CROSSED = sheet_of("aabbccdd", "abbccddd")


def logs_for(sheet):
    return np.random.default_rng(0).normal(8, 1, (len(sheet), GENES))


def prepared(sheet, values=None, /, **options):
    dataset = checked_dataset(AnnData(logs_for(sheet) if values is None else values, obs=sheet))
    checked = Options.parse({"subject": "mouse"} | options)
    return prepare_contrast(dataset, "group", "ctl", "ill", checked)


def by_mouse(values, sheet):
    return pd.DataFrame(values).groupby(sheet["mouse"].to_numpy())


LAYOUTS = [np.array, sparse.csr_matrix, sparse.csc_matrix]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_counts_are_summed_before_they_are_filtered(layout, monkeypatch):
    monkeypatch.setattr("genevote.core.arrays._CELLS_AT_ONCE", 20)
    rates = np.geomspace(0.5, 150, GENES)
    counts = np.random.default_rng(0).poisson(rates, (16, GENES)).astype(np.uint8)
    pooled = prepared(NESTED, layout(counts))
    mice = pooled.samples.index
    sums = by_mouse(counts.astype(float), NESTED).sum().loc[mice].to_numpy()
    expected = prepared(pooled.samples, sums, subject=None)
    assert_allclose(pooled.experiment.counts, expected.experiment.counts)
    assert_allclose(pooled.experiment.values, expected.experiment.values)
    assert list(pooled.experiment.design.is_case) == list(mice >= "e")
    assert "Summed the counts of 16 samples into 8" in " ".join(pooled.notes)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("scale", "factor", "logarithm"),
    [
        ("log", 1, lambda x: x),
        ("linear", 1000, lambda x: np.log2(np.where(x > 0, x, np.nan))),
        ("linear", 0.5, lambda x: np.log2(x + 1)),
    ],
    ids=["log", "zero is missing", "zero is low"],
)
def test_other_values_are_averaged_as_logs_over_what_is_there(layout, scale, factor, logarithm):
    values, chance = factor * logs_for(NESTED), np.random.default_rng(1).random((16, GENES))
    values[chance < 0.2], values[chance > 0.8] = 0, np.nan
    pooled = prepared(NESTED, layout(values), values=scale)
    means = by_mouse(logarithm(values), NESTED).mean().loc[pooled.samples.index]
    assert means.isna().any(axis=None)
    assert_allclose(pooled.experiment.values, means.T)


def test_a_missing_count_is_not_summed_as_zero():
    counts = np.random.default_rng(0).poisson(50, (16, GENES)).astype(float)
    counts[list(NESTED["mouse"]).index("a"), 3] = np.nan
    assert "3" not in prepared(NESTED, counts).genes.index


@pytest.mark.parametrize("statistic", ["moderated", "welch", "wilcoxon"])
def test_both_functions_test_the_subjects_means(statistic):
    sheet, options = NESTED.sort_values("mouse"), QUICK | {"statistic": statistic}
    values = logs_for(sheet)
    means = by_mouse(values, sheet).mean().to_numpy().T
    expected = analyze(means[:, :4], means[:, 4:], **options).genes.reset_index(drop=True)
    options["subject"] = "mouse"
    for result in (
        analyze(values[:8].T, values[8:].T, samples=sheet, **options),
        analyze_anndata(
            AnnData(values, obs=sheet), column="group", control="ctl", case="ill", **options
        ),
    ):
        assert_frame_equal(result.genes.reset_index(drop=True), expected)
        assert result.summary["group_sizes"] == {"control": 4, "case": 4}


def pairs_of(contrast):
    names = contrast.samples.index.to_numpy()
    return sorted(names[contrast.experiment.design.pair_columns()].tolist())


def test_subjects_in_both_groups_are_pairs_and_the_methods_say_so():
    contrast = prepared(CROSSED)
    assert pairs_of(contrast) == [[f"{mouse}_ctl", f"{mouse}_ill"] for mouse in "abcd"]
    adata = AnnData(logs_for(CROSSED), obs=CROSSED)
    result = analyze_anndata(
        adata, column="group", control="ctl", case="ill", subject="mouse", **QUICK
    )
    paragraph = describe_methods(result.summary, contrast.experiment.design).paragraph
    assert "averaged over the samples of each mouse" in paragraph
    assert "paired by mouse" in paragraph


def test_where_most_are_pairs_the_others_are_left_out():
    contrast = prepared(sheet_of("aabcx", "abccy"))
    assert len(pairs_of(contrast)) == 3
    assert contrast.warnings == ["Left out for having no partner: 'x_ctl', 'y_ill'."]


def test_where_few_are_pairs_each_stays_in_one_group():
    sheet = sheet_of("aabc", "abdefgh")
    contrast = prepared(sheet)
    assert contrast.experiment.design.pairs is None
    assert contrast.samples["group"].to_dict() == dict.fromkeys("abc", "ctl") | dict.fromkeys(
        "defgh", "ill"
    )
    means = by_mouse(logs_for(sheet)[own := ~sheet.index.isin(["s4", "s5"])], sheet[own]).mean()
    assert_allclose(contrast.experiment.values, means.loc[contrast.samples.index].T)
    assert "Only 2 of the 8 subjects" in contrast.warnings[0]
    assert len(pairs_of(prepared(sheet, pair="mouse"))) == 2


def test_the_design_is_laid_over_the_subjects():
    number = NESTED["mouse"].map("abcdefgh".index)
    sheet = NESTED.assign(
        age=(number * 1.5).mask(number.duplicated()),
        rin=np.linspace(6, 9, 16),
        sex=np.where(number % 2, "f", "m"),
        match=number % 4,
        lane=range(16),
    )
    contrast = prepared(sheet, covariate=["age", "rin"], strata="sex")
    expected = sheet.groupby("mouse")[["age", "rin"]].mean().loc[contrast.samples.index]
    assert_allclose(contrast.experiment.design.covariates, expected)
    assert list(contrast.samples) == ["group", "mouse", "age", "rin", "sex", "match"]
    assert pairs_of(prepared(sheet, pair="match")) == [
        list(each) for each in ("ae", "bf", "cg", "dh")
    ]


def test_a_sample_without_a_subject_is_left_out_and_named():
    contrast = prepared(NESTED.assign(mouse=NESTED["mouse"].mask(NESTED.index == "s0")))
    assert contrast.warnings == ["Left out for having no 'mouse': 's0'."]


def test_a_constant_sample_does_not_vanish_into_its_subject():
    values = logs_for(NESTED)
    values[NESTED.index == "s1"] = 0
    assert "measure nothing: 's1'" in " ".join(prepared(NESTED, values).warnings)


@pytest.mark.parametrize(
    ("sheet", "options", "message"),
    [
        (CROSSED, {"statistic": "welch"}, "4 of the 4 subjects.*pairs.*welch cannot use"),
        (CROSSED, {"pair": "group"}, "in several pairs"),
        (NESTED, {"covariate": "batch"}, "'batch'.*differs among the samples of"),
        (NESTED, {"covariate": "run"}, "'run'.*differs among the samples of"),
        (NESTED, {"strata": "batch"}, "'batch'.*differs among the samples of"),
        (NESTED, {"subject": "group"}, "'ctl' has fewer than two subjects"),
        (NESTED, {"subject": "mose"}, "Did you mean 'mouse'"),
        (NESTED, {"subject": None, "pair": "mouse"}, "--subject mouse"),
        (NESTED, {"subject": None, "covariate": "mouse"}, "--subject mouse"),
        (NESTED, {"subject": None, "strata": "mouse"}, "--subject mouse"),
    ],
    ids=lambda each: str(each) if isinstance(each, dict) else "",
)
def test_what_cannot_work_is_refused_with_the_remedy(sheet, options, message):
    sheet = sheet.assign(batch=np.resize(["x", "y"], 16), run=np.resize([1, 2, 3], 16))
    with pytest.raises(GenevoteError, match=message):
        prepared(sheet, **options)


def test_cells_are_never_made_dense_and_the_limits_apply_to_their_sums(monkeypatch):
    cells, genes, each = 20_000, 2_000, 20
    random = np.random.default_rng(0)
    where = np.repeat(np.arange(cells), each), random.integers(genes, size=cells * each)
    counts = sparse.csr_matrix((random.geometric(0.6, cells * each), where), dtype=np.float32)
    sheet = NESTED.iloc[np.arange(cells) % 16].reset_index(drop=True).rename(index=str)
    monkeypatch.setattr(limits, "MOST_VALUES", cells * genes // 10)
    tracemalloc.start()
    contrast = prepared(sheet, counts)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert contrast.experiment.counts.sum() == counts.sum()
    assert peak < cells * genes
    with pytest.raises(GenevoteError, match=r"too large.*as subject"):
        prepared(sheet, counts, subject=None)
