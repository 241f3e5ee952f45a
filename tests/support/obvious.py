"""The method written the slow way: one gene at a time, on columns that are really repeated."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.special import digamma, polygamma


class Regression(NamedTuple):
    effect: np.ndarray
    unit_variance: np.ndarray  # of the effect
    variance: np.ndarray
    df: np.ndarray


def repeated(weights):
    return np.repeat(np.arange(len(weights)), weights)


def model_matrix(design, weights, is_case):
    """The group comes last. A pair that is drawn twice is two pairs."""
    drawn = repeated(weights)
    columns = [np.ones(len(drawn)), *design.covariates[drawn].T]
    if design.pairs is not None:
        copies = np.concatenate([np.arange(weight) for weight in weights])
        pairs = design.pairs[drawn] * len(drawn) + copies
        columns += [pairs == pair for pair in np.unique(pairs)]
    return np.column_stack([*columns, is_case[drawn]]).astype(float)


def regress(values, model):
    """Each gene on the samples that it has. Genes that lack the same samples share a solve."""
    answers = np.full((4, len(values)), np.nan)
    patterns, pattern_of = np.unique(~np.isnan(values), axis=0, return_inverse=True)
    for number, has in enumerate(patterns):
        genes = pattern_of == number
        y, others, group = values[genes][:, has].T, model[has, :-1], model[has, -1]
        _, _, rank, _ = np.linalg.lstsq(model[has], y)
        y, group = (each - others @ np.linalg.lstsq(others, each)[0] for each in (y, group))
        if group @ group > 1e-12:
            answers[0, genes], answers[1, genes] = group @ y / (group @ group), 1 / (group @ group)
            y = y - np.outer(group, answers[0, genes])
        squares, df = np.square(y).sum(axis=0), has.sum() - rank
        answers[2, genes] = np.where(squares > 1e-20, squares, 0) / max(df, 1)
        answers[3, genes] = df
    return Regression(*answers)


def variance_prior(fit, means=None):
    """Smyth (2004), section 6.2: the prior's df and variance."""
    usable = fit.df > 0
    variance, half_df = fit.variance[usable], fit.df[usable] / 2
    variance = np.maximum(variance, 1e-5 * np.median(variance))
    logs = np.log(variance) - digamma(half_df) + np.log(half_df)
    basis = np.ones((len(usable), 1))
    if means is not None:
        knots = np.quantile(means[usable], [0, 1 / 3, 2 / 3, 1])
        spline, within = CubicSpline(knots, np.eye(4), bc_type="natural"), means.clip(*knots[::3])
        basis = spline(within) + spline(within, 1) * (means - within)[:, None]
    coefficients, (squares,), rank, _ = np.linalg.lstsq(basis[usable], logs)
    excess = squares / (len(logs) - rank) - polygamma(1, half_df).mean()
    half_prior = brentq(lambda x: polygamma(1, x) - excess, 1e-3, 1e6, xtol=1e-13)
    return 2 * half_prior, np.exp(basis @ coefficients + digamma(half_prior)) / half_prior


def t_test(fit, prior=(0, 0)):
    df = fit.df + prior[0]
    variance = (fit.df * fit.variance + prior[0] * prior[1]) / df
    t = fit.effect / np.sqrt(np.where(variance > 0, variance, np.nan) * fit.unit_variance)
    return t, 2 * stats.t.sf(abs(t), df)


def two_sample_test(statistic, values, is_case):
    """Welch's or Wilcoxon's test, by scipy. Wilcoxon's statistic is its signed normal score."""
    case, control = values[:, is_case], values[:, ~is_case]
    if statistic == "welch":
        moments = [
            (np.nanmean(each, 1), np.nanstd(each, 1, ddof=1), np.isfinite(each).sum(1))
            for each in (case, control)
        ]
        t, p = stats.ttest_ind_from_stats(*moments[0], *moments[1], equal_var=False)
        testable = moments[0][1] + moments[1][1] > 1e-10
        return np.where(testable, t, np.nan), np.where(testable, p, np.nan)
    u, p = stats.mannwhitneyu(case, control, axis=1, method="asymptotic", nan_policy="omit")
    p[~(np.nanmax(values, 1) > np.nanmin(values, 1))] = np.nan
    pairs = np.isfinite(case).sum(1) * np.isfinite(control).sum(1)
    return np.sign(u - pairs / 2) * stats.norm.isf(p / 2), p


def analysis(statistic, values, design, weights, *, is_case=None, trend=False, prior=None):
    """One pseudosample's statistics and p-values, and the prior that they used."""
    is_case = design.is_case if is_case is None else is_case
    values = values[:, repeated(weights)]
    with warnings.catch_warnings(action="ignore"):
        if statistic in ("welch", "wilcoxon"):
            return *two_sample_test(statistic, values, is_case[repeated(weights)]), None
        fit = regress(values, model_matrix(design, weights, is_case))
        if statistic == "pooled":
            prior = (0, 0)
        prior = prior or variance_prior(fit, np.nanmean(values, axis=1) if trend else None)
        return *t_test(fit, prior), prior


def adjusted(procedure, p):
    """As R's p.adjust and qvalue: a missing p-value is no test."""
    tested = p[~np.isnan(p)]
    if procedure == "holm":
        bounds = np.array([each * (tested >= each).sum() for each in tested])
        answer = np.array([min(1, bounds[tested <= each].max()) for each in tested])
    else:
        answer = stats.false_discovery_control(tested, method="by" if procedure == "by" else "bh")
    if procedure == "storey":
        answer = answer * min(1, 2 * (tested > 0.5).mean())
    everywhere = p.copy()
    everywhere[~np.isnan(p)] = answer
    return everywhere
