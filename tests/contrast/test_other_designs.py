"""Interactions, traits, a least fold change and choices of samples, from the sheet to the genes."""

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import genevote
from genevote import GenevoteError
from genevote.contrast.prepare import prepare_contrast
from genevote.core.lists import ListMaker
from genevote.core.plan import make_plan
from genevote.options import Options

GROUPS = {"column": "arm", "control": "mock", "case": "treated"}
SIZE = 36


def sheet():
    random = np.random.default_rng(3)
    table = pd.DataFrame(
        {
            "arm": np.resize(["mock", "treated"], SIZE),
            "genotype": np.repeat(["wt", "KO"], [22, 14]),
            "mouse": np.arange(SIZE) // 2,
            "age": random.gamma(4, 10, SIZE).round(),
            "batch": random.choice(["b1", "b2", "b3", "b4"], SIZE),
            "tissue": np.resize(["liver"] * 4 + ["brain", "gut"], SIZE),
        },
        index=[f"s{j}" for j in range(SIZE)],
    )
    return table.iloc[random.permutation(SIZE)]


def dataset(missing=0.0, genes=400):
    table, random = sheet(), np.random.default_rng(4)
    treated, is_wt = table["arm"] == "treated", table["genotype"] == "wt"
    terms = np.array([treated, is_wt, treated & is_wt, table["age"] / 20], dtype=float)
    effects = random.normal(size=(genes, 4)) * 2 * (random.random((genes, 4)) < 0.3)
    noise = random.normal(size=(genes, SIZE)) * np.sqrt(2 / random.chisquare(5, (genes, 1)))
    values = 8 + effects @ terms + noise
    values[random.random(values.shape) < missing] = np.nan
    return AnnData(values.T, table, pd.DataFrame(index=[f"g{i}" for i in range(genes)]))


def analysed(adata=None, **given):
    given = {"values": "log", "blocks": 2, "permutations": 5} | given
    groups = {} if "trait" in given else GROUPS
    return genevote.analyze_anndata(dataset() if adata is None else adata, **groups | given)


# Each job's options, limma's model, and the samples that it takes.
JOBS = {
    "two groups": ({}, "~ arm", "TRUE"),
    "interaction": ({"interaction": "genotype"}, "~ arm * genotype", "TRUE"),
    "interaction, adjusted": (
        {"interaction": "genotype", "covariate": ["batch", "age"]},
        "~ batch + age + arm * genotype",
        "TRUE",
    ),
    "interaction in pairs": (
        {"interaction": "genotype", "subject": "mouse"},
        "~ factor(mouse) + arm + I((arm == 'treated') * (genotype == 'wt'))",
        "TRUE",
    ),
    "interaction within subjects": (
        {"column": "genotype", "control": "KO", "case": "wt"}
        | {"interaction": "arm", "subject": "mouse"},
        "~ factor(mouse) + arm + I((arm == 'treated') * (genotype == 'wt'))",
        "TRUE",
    ),
    "trait": ({"trait": "age"}, "~ age", "TRUE"),
    "trait, adjusted": ({"trait": "age", "covariate": "arm"}, "~ arm + age", "TRUE"),
    "trait within subjects": (
        {"trait": "age", "subject": "mouse"},
        "~ factor(mouse) + age",
        "TRUE",
    ),
    "least fold change": ({"min_fold_change": 1.5, "covariate": "age"}, "~ age + arm", "TRUE"),
    "against the rest": (
        {"column": "tissue", "control": None, "case": "gut", "against_rest": True},
        "~ I(tissue == 'gut')",
        "TRUE",
    ),
    "where and exclude": (
        {"where": ["tissue=liver", "tissue=Gut", "genotype=wt"], "exclude": "s3"},
        "~ arm",
        "tissue != 'brain' & genotype == 'wt' & X != 's3'",
    ),
    "batches and missing values": ({"covariate": ["age", "batch"]}, "~ age + batch + arm", "TRUE"),
}
LIMMA = """
folder <- commandArgs(TRUE)
sheet <- read.csv(file.path(folder, "sheet.csv"))
sheet$genotype <- factor(sheet$genotype, c("KO", "wt"))
jobs <- read.csv(file.path(folder, "jobs.csv"), colClasses = "character")
legacy <- if ("legacy" %in% names(formals(limma::eBayes))) list(legacy = TRUE)
for (i in seq_len(nrow(jobs))) {
  kept <- rep_len(eval(parse(text = jobs$kept[i]), sheet), nrow(sheet))
  values <- as.matrix(read.table(file.path(folder, paste0(i, ".values"))))[, kept]
  design <- model.matrix(as.formula(jobs$model[i]), sheet[kept, ])
  fit <- limma::lmFit(values, design)
  fit <- if (jobs$least[i] == "1") do.call(limma::eBayes, c(list(fit), legacy))
    else limma::treat(fit, lfc = log2(as.numeric(jobs$least[i])))
  table <- limma::topTable(fit, ncol(design), Inf, sort.by = "none", confint = TRUE)
  table$SE <- sqrt(fit$s2.post) * fit$stdev.unscaled[, ncol(design)]
  write.csv(table, file.path(folder, paste0(i, ".answer")))
}
"""
LIMMAS_NAMES = {
    "log_fold_change": "logFC",
    "statistic": "t",
    "p_value": "P.Value",
    "adjusted": "adj.P.Val",
    "mean_expression": "AveExpr",
    "standard_error": "SE",
    "ci_low": "CI.L",
    "ci_high": "CI.R",
}


def dataset_of(job):
    return dataset(missing=0.15 * ("missing" in job))


@pytest.fixture(scope="module")
def limmas(run_r, tmp_path_factory):
    folder = tmp_path_factory.mktemp("designs")
    sheet().to_csv(folder / "sheet.csv")
    rows = [
        (model, kept, str(given.get("min_fold_change", 1))) for given, model, kept in JOBS.values()
    ]
    pd.DataFrame(rows, columns=["model", "kept", "least"]).to_csv(folder / "jobs.csv")
    for number, job in enumerate(JOBS, start=1):
        np.savetxt(folder / f"{number}.values", dataset_of(job).X.T)
    run_r(LIMMA, folder, packages=["limma"])
    return {job: pd.read_csv(folder / f"{i}.answer") for i, job in enumerate(JOBS, start=1)}


@pytest.mark.parametrize("job", JOBS)
def test_each_design_agrees_with_limma(job, limmas):
    genes = analysed(dataset_of(job), **JOBS[job][0] | {"blocks": 4}).genes
    for ours, theirs in LIMMAS_NAMES.items():
        assert_allclose(genes[ours], limmas[job][theirs], rtol=1e-6, atol=1e-9, err_msg=ours)


def test_the_new_columns_follow_the_old_and_hold_each_groups_mean():
    adata = dataset(missing=0.1)
    adata.var["symbol"] = "x"
    genes = analysed(adata).genes
    assert list(genes.columns[8:11]) == ["called", "symbol", "mean_expression"]
    means = adata.to_df().groupby(adata.obs["arm"]).mean()
    assert_allclose(genes[["mean_control", "mean_case"]], means.loc[["mock", "treated"]].T)


@pytest.mark.parametrize(("statistic", "is_pooled"), [("welch", False), ("wilcoxon", True)])
def test_the_other_tests_have_students_or_welchs_interval(statistic, is_pooled):
    adata = dataset()
    groups = [adata.X[adata.obs["arm"] == arm] for arm in ("treated", "mock")]
    expected = stats.ttest_ind(*groups, equal_var=is_pooled).confidence_interval()
    assert_allclose(analysed(statistic=statistic).genes[["ci_low", "ci_high"]].T, expected)


def prepared(**given):
    options = Options.parse({"values": "log"} | given)
    groups = [None] * 3 if options.trait else GROUPS.values()
    return prepare_contrast(dataset(), *groups, options), options


@pytest.mark.parametrize("scheme", ["max_contrast", "bagging", "subagging"])
def test_pseudosamples_are_balanced_in_the_four_cells(scheme):
    contrast, options = prepared(interaction="genotype", scheme=scheme)
    plan, cells = make_plan(contrast.experiment.design, options), ["arm", "genotype"]
    whole = contrast.samples.groupby(cells).size()
    for k in range(1, plan.size + 1):
        drawn = contrast.samples.assign(n=plan.weights(k)).groupby(cells)["n"].sum()
        assert (whole - drawn).isin([0] if scheme == "bagging" else [0, 1, 2]).all()


def test_pseudosamples_are_balanced_over_a_traits_range():
    table = pd.DataFrame({"dose": np.random.default_rng(0).permutation(60)}).rename(index=str)
    options = Options(trait="dose", values="log")
    adata = AnnData(np.random.default_rng(1).normal(size=(60, 50)), table)
    contrast = prepare_contrast(adata, None, None, None, options)
    plan = make_plan(contrast.experiment.design, options)
    for k in range(1, plan.size + 1):
        left_out = contrast.samples["dose"][plan.weights(k) == 0]
        assert sorted(left_out // 10) == list(range(6))


def test_main_effects_change_no_vote_of_an_interaction_real_or_permuted():
    contrast, options = prepared(interaction="genotype")
    before = ListMaker(contrast.experiment, options).original
    terms = np.array([contrast.samples["arm"] == "mock", contrast.samples["genotype"] == "KO"])
    contrast.experiment.values[:] += np.random.default_rng(0).normal(0, 50, (400, 2)) @ terms
    after = ListMaker(contrast.experiment, options).original
    assert before.null_votes.any()
    assert_array_equal(after.null_votes, before.null_votes)
    assert_array_equal(after.genes, before.genes)


def test_genes_on_the_threshold_get_null_votes_at_the_rate_of_their_cut_off():
    values = np.random.default_rng(0).normal(size=(3000, 24))
    values[:, 12:] += np.repeat([3, 1, -1], [600, 1200, 1200])[:, None]
    adata = AnnData(values.T, pd.DataFrame({"arm": np.repeat(["mock", "treated"], 12)}).rename(str))
    options = Options(min_fold_change=2.0, values="log", statistic="pooled")
    made = ListMaker(
        prepare_contrast(adata, *GROUPS.values(), options).experiment, options
    ).original
    null_votes = np.unpackbits(made.null_votes, axis=1)[:, 600:3000]
    assert null_votes.mean() == pytest.approx(2 * stats.norm.cdf(made.cutoffs[0]), rel=0.15)


def test_the_count_filter_keeps_a_gene_of_one_cell_as_edger_does():
    table = sheet()
    counts = np.random.default_rng(0).poisson(100, (SIZE, 50)).astype(float)
    counts[:, 0] *= (table["arm"] == "treated") & (table["genotype"] == "KO")
    adata = AnnData(counts, table)
    assert "0" in analysed(adata, values="counts", interaction="genotype").genes.index
    assert "0" not in analysed(adata, values="counts").genes.index


def test_a_factors_own_order_decides_an_interactions_sign():
    adata = dataset()
    by_alphabet = analysed(adata, interaction="genotype")
    adata.obs["genotype"] = pd.Categorical(adata.obs["genotype"], ["wt", "KO"])
    by_factor = analysed(adata, interaction="genotype")
    assert by_alphabet.summary["contrast"]["levels"] == ["KO", "wt"]
    assert by_factor.summary["contrast"]["levels"] == ["wt", "KO"]
    assert_allclose(by_factor.genes["statistic"], -by_alphabet.genes["statistic"])


@pytest.mark.parametrize(
    "given",
    [
        {"trait": "age", "exclude": ["s1", "s2"]},
        {"interaction": "genotype", "adaptive": True},
        {"where": {"tissue": "liver"}, "min_fold_change": 1.3, "adaptive": True},
    ],
    ids=str,
)
def test_both_functions_give_one_answer(given):
    adata = dataset()
    frame, given = adata.to_df().T, given | {"blocks": 4, "permutations": 10}
    matrices = [frame.loc[:, adata.obs["arm"] == arm] for arm in ("mock", "treated")]
    result = genevote.analyze(*[frame] if "trait" in given else matrices, samples=sheet(), **given)
    assert result.genes["called"].any()
    pd.testing.assert_frame_equal(result.genes, analysed(**given).genes, rtol=1e-6)


def test_what_was_left_out_is_named():
    notes = " ".join(analysed(where="genotype=wt", exclude="s3").summary["notes"])
    assert all(f"'s{j}'" in notes for j in (3, *range(22, SIZE)))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"covariate": "genotype:arm"}, "--interaction"),
        ({"covariate": "~ batch + age"}, "covariate of its own"),
        ({"column": "age", "control": "young", "case": "old"}, "--trait"),
        ({"interaction": "tissue"}, "two levels.*--where"),
        ({"interaction": "arm"}, "two samples of each group in each level"),
        ({"interaction": "genotype", "covariate": "genotype"}, "in the model already"),
        ({"interaction": "genotype", "statistic": "welch"}, "interaction needs statistic"),
        ({"trait": "tissue"}, "must hold plain numbers"),
        ({"trait": "age", "column": "arm"}, "trait takes the place of column"),
        ({"trait": "age", "pair": "mouse"}, "trait cannot go with pair"),
        ({"trait": "age", "interaction": "arm"}, "trait cannot go with interaction"),
        ({"against_rest": True}, "against_rest takes the place of control"),
        ({"control": None}, "'control' is missing"),
        ({"min_fold_change": 0.585}, "not its logarithm"),
        ({"min_fold_change": 2, "procedure": "locfdr"}, "cannot go with procedure locfdr"),
        ({"where": "tissue"}, "as in tissue=liver"),
        ({"where": "tissue=lung"}, "No sample is 'lung'"),
        ({"where": "organ=liver"}, "no column 'organ'"),
        ({"where": "arm=mock"}, "No sample is 'treated'.*after where"),
        ({"exclude": "s99"}, "no sample 's99' to exclude"),
    ],
    ids=str,
)
def test_what_has_no_meaning_is_refused_by_name(given, cause):
    with pytest.raises(GenevoteError, match=cause):
        analysed(**given)
