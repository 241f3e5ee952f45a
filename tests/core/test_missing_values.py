"""Missing values, against limma itself."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from genevote import analyze
from genevote.core.batches import largest_factor
from genevote.core.lists import ListMaker
from genevote.core.plan import make_plan
from genevote.options import Options
from support import made_up

LIMMA = """
folder <- commandArgs(TRUE)
values <- as.matrix(read.table(file.path(folder, "values"), na.strings = "nan"))
samples <- cbind(read.csv(file.path(folder, "samples")), case = rep(0:1, each = 10))
models <- list(
  plain = ~case, covariates = ~ age + batch + case, pairs = ~ donor + case,
  both = ~ donor + age + case
)
answers <- list()
for (name in names(models)) for (trend in c(FALSE, TRUE)) {
  fit <- limma::lmFit(values, model.matrix(models[[name]], samples))
  fit <- limma::eBayes(fit, trend = trend)
  answers[[length(answers) + 1]] <- data.frame(
    name, trend, log_fold_change = fit$coefficients[, "case"], statistic = fit$t[, "case"],
    p_value = fit$p.value[, "case"], adjusted = p.adjust(fit$p.value[, "case"], "BH")
  )
}
write.csv(do.call(rbind, answers), row.names = FALSE)
"""
DESIGNS = {
    "plain": {},
    "covariates": {"covariate": ["age", "batch"]},
    "pairs": {"pair": "donor"},
    "both": {"pair": "donor", "covariate": "age"},
}


@pytest.fixture(scope="module")
def values():
    values = np.hstack(made_up.groups(missing=0.2))
    values[100:140][np.random.default_rng(3).random((40, 20)) < 0.6] = np.nan
    values[0, :10] = values[1, 10:] = np.nan
    values[3:6] = np.nan
    values[3, 4], values[4, [0, 10]], values[5, [0, 1, 10]] = 7, (7, 9), (7, 7.5, 9)
    return values


@pytest.fixture(scope="module")
def limma(values, run_r, tmp_path_factory):
    folder = tmp_path_factory.mktemp("limma")
    np.savetxt(folder / "values", values)
    made_up.sheet().to_csv(folder / "samples")
    return pd.read_csv(io.StringIO(run_r(LIMMA, folder, packages=["limma"])))


@pytest.mark.parametrize("trend", [False, True])
@pytest.mark.parametrize("design", DESIGNS)
def test_each_gene_uses_the_samples_that_it_has(values, limma, design, trend):
    expected = limma[(limma["name"] == design) & (limma["trend"] == trend)].iloc[:, 2:]
    options = DESIGNS[design] | {"trend": trend, "blocks": 2, "permutations": 2}
    genes = analyze(values[:, :10], values[:, 10:], samples=made_up.sheet(), **options).genes
    assert 3 <= expected["p_value"].isna().sum() < 60
    assert_allclose(genes[expected.columns], expected, rtol=1e-4 if trend else 1e-6)


def test_batches_fitted_by_their_means_give_what_their_dummies_give(monkeypatch):
    experiment = made_up.experiment("covariates", missing=0.3)
    options = Options(scheme="bagging", permutations=20)
    weights = make_plan(experiment.design, options).weights(1)
    assert len(largest_factor(experiment.design.covariates)[0]) == 3
    by_means = ListMaker(experiment, options).make(1, weights)
    monkeypatch.setattr("genevote.core.linear.largest_factor", lambda _: ([], [0, 1, 2]))
    by_dummies = ListMaker(experiment, options).make(1, weights)
    assert by_dummies.null_votes.any()
    assert_array_equal(by_means.null_votes, by_dummies.null_votes)
    assert_array_equal(by_means.genes, by_dummies.genes)
