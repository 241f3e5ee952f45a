"""Null votes that are screened in single precision are exactly those of double precision."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from genevote.core.linear import LinearModel
from genevote.core.scores import Cutoffs, normal_scores, t_p_values
from genevote.core.statistics import linear_t
from support import made_up

pytestmark = pytest.mark.filterwarnings("error")


def fit_of(experiment, moderate):
    design = experiment.design
    model = LinearModel(experiment.values, design)
    trend = experiment.values if experiment.trend else None
    test = linear_t.LinearT(model, design.permutations(20, 0), moderate, trend)
    (fit,) = test.fits(np.ones((1, len(design.is_case)), dtype=np.int64))
    return fit


def close_cutoffs(fit):
    """A hair to each side of some null statistics: single precision cannot tell the two apart."""
    t, df = next(fit.permuted())
    sizes = np.abs(t[np.abs(t) > 1])[::97][:12]
    for size in (*sizes * (1 - 1e-10), *sizes * (1 + 1e-10)):
        z = float(normal_scores(t_p_values(size, df), 1))
        yield Cutoffs(-z, z)


def assert_screened_as_in_double(fit):
    for cutoffs in (*close_cutoffs(fit), Cutoffs.at_p(0.5), Cutoffs.at_p(0), Cutoffs.at_p(1)):
        assert_array_equal(fit.null_calls(cutoffs), replace(fit, screened=None).null_calls(cutoffs))


@pytest.mark.parametrize("moderate", [False, True])
@pytest.mark.parametrize("layout", ["plain", "covariates", "pairs"])
@pytest.mark.parametrize("size", [5, 150])
def test_close_calls_are_settled(layout, size, moderate):
    fit = fit_of(made_up.experiment(layout, size, trend=layout == "plain"), moderate)
    assert fit.screened
    assert_screened_as_in_double(fit)


@pytest.mark.parametrize("moderate", [False, True])
@pytest.mark.parametrize("scale", [1e-22, 1, 1e9, 1e20])
def test_at_any_scale_with_outliers_and_with_exact_fits(scale, moderate):
    experiment = made_up.experiment()
    values = experiment.values.copy()
    values[100:140, 3] *= 30
    values[200:220] = experiment.design.is_case[experiment.design.permutations(20, 0)]
    assert_screened_as_in_double(fit_of(replace(experiment, values=values * scale), moderate))


def test_few_genes_are_in_doubt_but_those_few_matter(monkeypatch):
    fit, screen, doubts = fit_of(made_up.experiment(size=50), True), linear_t.screen, []

    def without_doubt(*arguments):
        reached, doubtful = screen(*arguments)
        doubts.append(doubtful.mean())
        return reached, np.zeros_like(doubtful)

    monkeypatch.setattr(linear_t, "screen", without_doubt)
    with pytest.raises(AssertionError, match="Mismatched elements"):
        assert_screened_as_in_double(fit)
    assert 0 < np.mean(doubts) < 0.05
