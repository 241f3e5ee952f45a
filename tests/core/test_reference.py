"""Real data, against the answers of R, limma, edgeR, qvalue and locfdr."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from genevote import analyze_anndata
from genevote.contrast.prepare import prepare_contrast
from genevote.core.scores import normal_scores
from genevote.options import Options
from genevote.readers import read_dataset

DATA = {
    "prostate": (["expression.tsv.gz", "samples.tsv"], "group", "healthy", "cancer"),
    "leukemia": (["eset.rds"], "mol.biol", "NEG", "BCR/ABL"),
    "breast": (["counts.csv.gz", "samples.csv"], "Condition", "Basal", "LumA"),
    "kidney": (["GDS507.soft.gz"], "disease state", "normal", "RCC"),
}
LIST_0_ALONE = {"scheme": "subagging", "pseudosamples": 1}


@pytest.fixture(scope="module")
def read(shared):
    """Call it with a data set's name: returns the data and R's table."""

    @cache
    def data_and_reference(name):
        dataset = read_dataset(*(shared / "data" / name / file for file in DATA[name][0]))
        return dataset, pd.read_table(shared / "reference" / f"{name}.tsv.gz", index_col="gene")

    return data_and_reference


@pytest.fixture(scope="module")
def compare(read):
    """Call it with a data set's name and options: returns the result and R's table."""

    def run(name, **options):
        dataset, reference = read(name)
        contrast = dict(zip(("column", "control", "case"), DATA[name][1:], strict=True))
        result = analyze_anndata(dataset, **contrast, permutations=0, rule="union", **options)
        assert result.genes.index.tolist() == reference.index.tolist()
        return result, reference

    return run


@pytest.mark.parametrize(
    ("name", "options", "columns"),
    [
        ("prostate", {"statistic": "pooled"}, ("pooled_t", "pooled_p", "bh")),
        ("prostate", {"statistic": "pooled", "procedure": "by"}, (None, None, "by")),
        ("prostate", {"statistic": "pooled", "procedure": "holm"}, (None, None, "holm")),
        ("prostate", {"statistic": "pooled", "procedure": "storey"}, (None, None, "storey")),
        ("prostate", {"statistic": "welch"}, ("welch_t", "welch_p", None)),
        ("prostate", {"statistic": "wilcoxon"}, (None, "wilcoxon_p", None)),
        ("prostate", {}, ("moderated_t", "moderated_p", None)),
        ("leukemia", {}, ("moderated_t", None, None)),
        ("leukemia", {"trend": True}, ("trend_t", None, None)),
        ("leukemia", {"covariate": ["age", "sex"]}, ("age_sex_t", "age_sex_p", None)),
        ("breast", {}, ("trend_t", "trend_p", None)),
        ("kidney", {}, ("moderated_t", None, None)),
        ("kidney", {"pair": "individual"}, ("paired_t", None, None)),
    ],
    ids=str,
)
def test_statistics_and_p_values(compare, name, options, columns):
    result, reference = compare(name, **LIST_0_ALONE, **options)
    for ours, theirs in zip(("statistic", "p_value", "adjusted"), columns, strict=True):
        if theirs:
            floor = 1e-9 if ours == "statistic" else 0
            assert_allclose(result.genes[ours], reference[theirs], rtol=1e-6, atol=floor)
    assert_array_equal(result.genes["in_original"], result.genes["adjusted"] <= 0.1)


@pytest.mark.parametrize(
    ("name", "options", "samples"),
    [
        ("leukemia", {}, 111),
        ("leukemia", {"covariate": ["age", "sex"]}, 107),
        ("kidney", {"pair": "individual"}, 14),
    ],
    ids=str,
)
def test_the_samples_that_take_part(compare, name, options, samples):
    summary = compare(name, **LIST_0_ALONE, **options)[0].summary
    assert sum(summary["group_sizes"].values()) == samples
    assert any("Left out" in warning for warning in summary["warnings"]) == bool(options)


@pytest.mark.parametrize(
    ("null_model", "size"), [("theoretical", 53), ("mle", 20), ("central", 15)]
)
def test_local_fdr(compare, null_model, size):
    options = {"statistic": "pooled", "procedure": "locfdr", "null_model": null_model}
    result, reference = compare("prostate", **LIST_0_ALONE, **options)
    assert_allclose(result.genes["adjusted"], reference[f"locfdr_{null_model}"], atol=0.01, rtol=0)
    assert result.genes["in_original"].sum() == pytest.approx(size, abs=1)


def test_normal_scores(compare):
    result, reference = compare("prostate", **LIST_0_ALONE, statistic="pooled")
    z = normal_scores(result.genes["p_value"].to_numpy(), result.genes["statistic"].to_numpy())
    assert_allclose(z, reference["z"], rtol=1e-6, atol=1e-9)


def test_the_filter_tmm_and_log_cpm(read, shared):
    dataset, reference = read("breast")
    contrast = prepare_contrast(dataset, *DATA["breast"][1:], Options())
    experiment = contrast.experiment
    libraries = pd.read_table(shared / "reference" / "breast_tmm.tsv", index_col="sample")
    libraries, sizes = libraries.loc[contrast.samples.index], experiment.counts.sum(axis=0)
    assert_array_equal(sizes, libraries["library_size"])
    factors = np.array(experiment.samples["library_size"]) / sizes
    assert_allclose(factors, libraries["tmm"], rtol=1e-6)
    assert_allclose(experiment.values.mean(axis=1), reference["mean_log_cpm"], rtol=0, atol=1e-6)


def test_the_papers_lists(compare):
    result, reference = compare("prostate", statistic="pooled")
    assert_array_equal(result.genes["votes"], reference["votes_pooled"])
    assert result.summary["B"] == 90
    sizes = {rule: figures["size"] for rule, figures in result.summary["rules"].items()}
    assert sizes == {"original": 59, "union": 166, "seconded": 139, "double_vote": 139}


def test_the_votes_of_the_moderated_t(compare):
    result, reference = compare("prostate")
    assert_array_equal(result.genes["votes"], reference["votes_moderated"])
