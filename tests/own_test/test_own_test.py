import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import genevote
from genevote.core.lists import ListMaker
from genevote.errors import GenevoteError
from genevote.options import Options
from genevote.own_test import load_test, own_test_of
from support import made_up

EXAMPLES = Path(__file__).resolve().parents[2] / "scripts" / "tests"
VALUES = np.random.default_rng(0).random((100, 5))
VALUES[1] = np.arange(5) / 10
SAMPLES = {
    "sample": ["007", "NA", "β", "4", "5"],
    "pair": [2, 1, 2, 1, 3],
    "age": [0.5, 1.5, 2.5, 3.5, 4.5],
}
DRAWS = np.array([[0, 0, 1, 2], [1, 2, 3, 4], [1, 1, 1, 3]])
LABELINGS = np.array([[0, 0, 1, 1], [1, 0, 0, 1], [0, 1, 1, 0]], dtype=bool)


@pytest.fixture
def script(tmp_path, need_r):
    def write(suffix, text):
        if suffix == "R":
            need_r()
        path = tmp_path / f"-my $test; 'x'.{suffix}"
        path.write_text(text, "utf-8")
        return str(path)

    return write


def p_values_of(statistic, values=VALUES, counts=None):
    return load_test(statistic)(values, SAMPLES, DRAWS, LABELINGS, counts)


def mean_of_cases(values):
    return values[:, DRAWS[LABELINGS].reshape(len(DRAWS), -1)].mean(axis=2).T


PYTHON_CONTRACT = """
def p_values(values, samples, counts):
    drawn = (10 * values[1]).round().astype(int)
    assert samples["sample"].tolist() == [["007", "NA", "β", "4", "5"][j] for j in drawn]
    assert samples["group"].cat.categories.tolist() == ["control", "case"]
    assert samples["pair"].tolist() == ["21213"[j] for j in drawn]
    assert set(samples["pair"].cat.categories) == set(samples["pair"])
    assert (samples["age"] == drawn + 0.5).all()
    assert (counts[1:] == 2 * values[1:]).all()
    p = values[:, samples["group"] == "case"].mean(axis=1)
    values[:] = counts[:] = samples["age"] = 0
    return p
"""
R_CONTRACT = """
c <- refuse <- main <- writeBin <- function(...) stop("the runner must not call this")
cat("loaded\\n", file = Sys.getenv("TEST_LOG"), append = TRUE)
p_values <- function(values, samples, counts) {
  print("chatter")
  drawn <- round(10 * values[2, ]) + 1
  stopifnot(
    identical(samples$sample, base::c("007", "NA", "β", "4", "5")[drawn]),
    identical(levels(samples$group), base::c("control", "case")),
    samples$pair == base::c(2, 1, 2, 1, 3)[drawn], setequal(levels(samples$pair), samples$pair),
    samples$age == drawn - 0.5, !anyDuplicated(colnames(values)),
    counts[-1, ] == 2 * values[-1, ]
  )
  sort(rowMeans(values[, samples$group == "case"]), na.last = TRUE)
}
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("suffix", "text"), [("py", PYTHON_CONTRACT), ("R", R_CONTRACT)], ids=["py", "R"]
)
def test_a_script_sees_each_labelling_of_the_pseudosample(
    script, suffix, text, tmp_path, monkeypatch
):
    monkeypatch.setenv("TEST_LOG", str(tmp_path / "log"))
    values = VALUES.copy()
    values[0] = np.nan
    assert_allclose(p_values_of(script(suffix, text), values, 2 * values), mean_of_cases(values))
    if suffix == "R":
        assert (tmp_path / "log").read_text() == "loaded\n"


def returning(suffix, body, parameters="values, samples"):
    if suffix == "R":
        return suffix, f"p_values <- function({parameters}) {body}"
    return suffix, f"def p_values({parameters}):\n    return {body}"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (("py", "def p_values(:"), "SyntaxError.*line 1"),
        (("py", "\nimport absent_package"), "failed at line 2. ModuleNotFoundError"),
        (("py", "raise SystemExit(3)"), "failed at line 1. SystemExit: 3"),
        (("py", "pvalues = 1"), "defines no function p_values"),
        (returning("py", "1 / 0"), "failed at line 2. ZeroDivisionError"),
        (returning("py", "None"), "returned None"),
        (returning("py", "0.5"), r"shape \(\)"),
        (returning("py", "values[0]"), r"shape \(4,\).*each of the 100 rows"),
        (returning("py", "values[:, 0] < 0.05"), "returned bool values"),
        (returning("py", "['a'] * 100"), "does not hold numbers"),
        (returning("py", "values[:, 0] * 0 - 2"), "returned -2, which is not a p-value"),
        (returning("py", "values[:, 0] + float('inf')"), "returned inf, which is not a p-value"),
        (returning("py", "sorted(values[:, 0])"), "p-values sorted"),
        (returning("py", "counts", "values, samples, counts"), "not read as counts"),
        (("R", "p_values <- function( {"), "unexpected '{'"),
        (("R", "library(absentPackage)"), "no package called.*absentPackage"),
        (("R", "pvalues <- 1"), "defines no function p_values"),
        (returning("R", "stop('no luck')"), "failed in p_values.*: no luck"),
        (returning("R", "{ message('bye'); quit() }"), "ended with status 0 before.*\nbye"),
        (returning("R", "values[1, ]"), "length 4.*each of the 100 rows"),
        (returning("R", "values[, 1] < 0.05"), "class logical"),
        (returning("R", "counts", "values, samples, counts"), "not read as counts"),
    ],
)
def test_a_faulty_script_is_named_with_its_fault(script, source, message):
    path = script(*source)
    with pytest.raises(GenevoteError, match=message) as raised:
        p_values_of(path)
    assert path in str(raised.value)


def test_a_matrix_that_is_already_in_order_of_significance_is_accepted():
    values = np.sort(VALUES, axis=0)
    assert_array_equal(p_values_of(lambda values, samples: values[:, 0], values)[0], values[:, 0])


def test_a_sorted_series_is_put_back_in_row_order():
    p = p_values_of(lambda values, samples: pd.Series(values[:, 0]).sort_values(ascending=False))
    assert_array_equal(p[0], VALUES[:, 0])


def test_a_pseudosample_with_no_residual_is_kept_from_a_users_test():
    options = Options(statistic=lambda values, samples: np.zeros(len(values)))
    gene_list = ListMaker(made_up.experiment(size=3), options, own_test_of(options)).make(
        1, np.array([0, 3, 0, 0, 0, 3])
    )
    assert (len(gene_list.genes), gene_list.failure) == (0, "no gene can be tested")


def test_counts_may_be_optional():
    p = p_values_of(lambda values, samples, counts=None: values[:, 0] if counts is None else 9)
    assert_array_equal(p[0], VALUES[:, 0])


def test_an_edit_within_the_same_second_is_seen(script):
    for p in (0.1, 0.2):
        path = script(*returning("py", f"[{p}] * len(values)"))
        os.utime(path, (0, 0))
        assert (p_values_of(path) == p).all()


def test_a_missing_script_or_a_missing_r_is_named(monkeypatch):
    with pytest.raises(GenevoteError, match=r"absent\.py was not found"):
        load_test("absent.py")
    monkeypatch.setattr(shutil, "which", lambda _: None)
    with pytest.raises(GenevoteError, match="Rscript is not on the PATH"):
        load_test(str(EXAMPLES / "limma.R"))


def experiment(counts=False):
    random = np.random.default_rng(1)
    values = random.normal(size=(400, 12)) * np.sqrt(4 / random.chisquare(4, (400, 1)))
    values[:60, 6:] += np.tile([2, -2], 30)[:, None]
    if counts:
        values = random.poisson(np.exp(values.clip(-5, 5) + random.normal(4, 1.5, (400, 1))))
    samples = pd.DataFrame(
        {"age": random.normal(size=12), "the batch": list("aababcabbaca"), "donor": [*range(6)] * 2}
    )
    return values[:, :6], values[:, 6:], samples


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "max_contrast", "blocks": 2},
        {"scheme": "bagging", "pseudosamples": 2, "covariate": ["age", "the batch"]},
        {"scheme": "bagging", "pseudosamples": 2, "pair": "donor"},
        {"scheme": "subagging", "pseudosamples": 2, "values": "counts"},
    ],
    ids=["plain", "covariates", "pairs", "counts"],
)
def test_the_limma_example_gives_the_votes_of_the_moderated_t(need_r, options):
    need_r("limma")
    control, case, samples = experiment(counts="values" in options)
    if options["scheme"] == "bagging":
        control[np.random.default_rng(2).random(control.shape) < 0.3] = np.nan
    options = options | {"samples": samples, "permutations": 3}
    native = genevote.analyze(control, case, **options).genes
    limma = genevote.analyze(control, case, statistic=EXAMPLES / "limma.R", **options).genes
    assert native["votes"].nunique() > 2
    assert_array_equal(limma["votes"], native["votes"])
    assert_allclose(limma["p_value"], native["p_value"], rtol=1e-6)
    assert_array_equal(np.sign(limma["statistic"]), np.sign(native["statistic"]))


def test_the_edger_example_agrees_with_edger_run_from_the_raw_counts(run_r, tmp_path):
    control, case, samples = experiment(counts=True)
    np.savetxt(tmp_path / "counts", np.hstack([control, case]))
    printed = run_r(
        """
        suppressMessages(library(edgeR))
        group <- rep(0:1, each = 6)
        design <- model.matrix(~ strsplit("aababcabbaca", "")[[1]] + group)
        reads <- DGEList(read.table(commandArgs(TRUE)), group = group)
        reads <- calcNormFactors(reads[filterByExpr(reads), , keep.lib.sizes = FALSE])
        fit <- glmQLFit(estimateDisp(reads, design), design)
        cat(format(glmQLFTest(fit)$table$PValue, digits = 12))
        """,
        tmp_path / "counts",
        packages=["edgeR"],
    )
    options = {"scheme": "bagging", "pseudosamples": 1, "permutations": 1, "values": "counts"}
    result = genevote.analyze(
        control,
        case,
        samples=samples,
        covariate="the batch",
        statistic=EXAMPLES / "edger.R",
        **options,
    )
    assert_allclose(result.genes["p_value"], np.array(printed.split(), dtype=float), rtol=1e-4)
    assert result.genes["votes"].max() == 2


def test_the_python_example_is_yuens_test():
    control, case = np.random.default_rng(2).standard_t(3, (2, 50, 10))
    options = {"statistic": EXAMPLES / "yuen.py", "blocks": 2, "permutations": 2}
    result = genevote.analyze(control, case, **options)
    inner = [np.sort(group, axis=1)[:, 1:-1] for group in (control, case)]
    spreads = [10 * np.pad(group, ((0, 0), (1, 1)), "edge").var(axis=1) / 56 for group in inner]
    t = (inner[1].mean(axis=1) - inner[0].mean(axis=1)) / np.sqrt(sum(spreads))
    df = 7 * sum(spreads) ** 2 / sum(spread**2 for spread in spreads)
    assert_allclose(result.genes["p_value"], 2 * stats.t.sf(abs(t), df))
