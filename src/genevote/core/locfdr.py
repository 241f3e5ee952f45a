"""Efron's (2005) local false discovery rate, with the defaults of his R package."""

from dataclasses import dataclass
from math import exp, log, log10, sqrt

import numpy as np
from scipy.special import ndtr, ndtri

from genevote.core.arrays import Flags, Floats
from genevote.core.scores import Cutoffs
from genevote.core.splines import natural_spline_basis

LEAST_GENES = 200
_BINS = 119
_SPLINE_DF = 7


class FitError(ArithmeticError):
    """These z-scores admit no fit. Another pseudosample's may."""


@dataclass(frozen=True)
class _Null:
    """The null genes' expected count in a bin centred at z: peak · exp(−(z − mean)² / 2 sd²)."""

    mean: float
    sd: float
    peak: float = 1.0

    def counts(self, z: Floats) -> Floats:
        return np.asarray(self.peak * np.exp(-np.square((z - self.mean) / self.sd) / 2))

    def scaled(self, centres: Floats, total: float) -> "_Null":
        return _Null(self.mean, self.sd, self.peak * total / float(self.counts(centres).sum()))


class LocalFdr:
    def __init__(self, z: Floats, null_model: str) -> None:
        if len(z) < LEAST_GENES:
            raise FitError(f"only {len(z)} genes can be tested")
        counts, edges = np.histogram(z, _BINS)
        self._centres = centres = (edges[1:] + edges[:-1]) / 2
        self._mixture = _poisson_smooth(centres, counts.astype(np.float64))
        self._null = self._fit_null(z, null_model)

        fdr = np.minimum(1, self._null.counts(centres) / self._mixture)
        mode = int(self._mixture.argmax())
        certain = np.append(np.flatnonzero(fdr == 1), mode)
        fdr[certain.min() : certain.max() + 1] = 1
        if null_model == "mle":
            fdr[np.abs(centres - self._null.mean) <= self._null.sd] = 1
        self._fdr, self._mode = fdr, mode

    def at(self, z: Floats) -> Floats:
        return np.asarray(np.interp(z, self._centres, self._fdr))

    def cutoffs(self, level: float) -> Cutoffs:
        """Where the fdr first falls to `level`, going outwards from the mode."""
        return Cutoffs(self._crossing(level, -1), self._crossing(level, 1))

    def _crossing(self, level: float, side: int) -> float:
        outwards = slice(self._mode, None, side)
        fdr, centres = self._fdr[outwards], self._centres[outwards]
        below = np.flatnonzero(fdr <= level)
        if len(below):
            step = [below[0], below[0] - 1]
            return float(np.interp(level, fdr[step], centres[step]))
        # No gene is that far out: find where a first one would be, were the tail to stay as thick.
        fall = log(self._null.peak / (level * self._mixture[outwards][-1]))
        return self._null.mean + side * self._null.sd * sqrt(2 * max(fall, 0))

    def _fit_null(self, z: Floats, null_model: str) -> _Null:
        lower, median, upper = np.quantile(z, [0.25, 0.5, 0.75])
        if null_model == "mle":
            null, share = _maximum_likelihood(z, median, (upper - lower) / (2 * ndtri(0.75)))
            return null.scaled(self._centres, share * float(self._mixture.sum()))
        middle: Flags = (self._centres > lower) & (self._centres < upper)
        centres, mixture = self._centres[middle], self._mixture[middle]
        if len(centres) < (1 if null_model == "theoretical" else 3):
            raise FitError("too few bins lie between the quartiles of z")
        if null_model == "theoretical":
            return _Null(0, 1).scaled(centres, float(mixture.sum()))
        constant, slope, curvature = np.polynomial.polynomial.polyfit(centres, np.log(mixture), 2)
        mean, sd = _normal_from(slope, curvature)
        if (log_peak := constant + slope * mean / 2) > 100:
            raise FitError("the centre of the z-scores is too flat")
        return _Null(mean, sd, exp(log_peak))


def _normal_from(slope: float, curvature: float) -> tuple[float, float]:
    """The mean and sd of the density that is proportional to exp(slope · z + curvature · z²)."""
    if curvature >= 0:
        raise FitError("the centre of the z-scores is not bell-shaped")
    return float(-slope / (2 * curvature)), sqrt(-1 / (2 * curvature))


def _poisson_smooth(centres: Floats, counts: Floats) -> Floats:
    """Poisson regression on a natural spline, by iteratively reweighted least squares."""
    basis = natural_spline_basis(centres, np.linspace(centres[0], centres[-1], _SPLINE_DF + 1))
    fitted, last_deviance = counts + 0.1, np.inf
    for _ in range(100):
        root = np.sqrt(fitted)
        working = np.log(fitted) + counts / fitted - 1
        coefficients = np.linalg.lstsq(basis * root[:, None], working * root, rcond=None)[0]
        fitted = np.exp(np.clip(basis @ coefficients, -36, 36))
        deviance = 2 * (counts @ np.log(np.maximum(counts, 1) / fitted) - (counts - fitted).sum())
        if abs(deviance - last_deviance) < 1e-8 * (deviance + 0.1):
            return np.asarray(fitted)
        last_deviance = deviance
    raise FitError("the density of the z-scores did not converge")


def _maximum_likelihood(z: Floats, centre: float, spread: float) -> tuple[_Null, float]:
    """The null, and its share of the genes, from the z-scores near the centre alone."""
    width = 4.3 * exp(-0.26 * log10(len(z)))
    for _ in range(2):
        reach = width * spread
        if reach == 0:
            raise FitError("most z-scores are equal")
        inside = z[np.abs(z - centre) <= reach]
        mean, sd = _truncated_normal((inside - centre) / reach)
        mass = ndtr((1 - mean) / sd) - ndtr((-1 - mean) / sd)
        centre, spread = centre + reach * mean, reach * sd
    if mass < 1e-6:
        raise FitError("the centre of the z-scores is too flat")
    return _Null(centre, spread), float(len(inside) / len(z) / mass)


_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)


def _truncated_normal(x: Floats) -> tuple[float, float]:
    """Fit a normal seen only within [−1, 1], by Newton's method on its natural parameters."""
    if len(x) < 3:
        raise FitError("too few z-scores lie near the centre")
    observed = np.array([x.mean(), np.square(x).mean()])
    powers = np.array([_NODES, np.square(_NODES)])
    natural = np.zeros(2)
    for _ in range(50):
        exponent = natural @ powers
        density = _NODE_WEIGHTS * np.exp(exponent - exponent.max())
        density /= density.sum()
        expected = powers @ density
        information = (powers * density) @ powers.T - np.outer(expected, expected)
        step = np.linalg.lstsq(information, observed - expected, rcond=None)[0]
        natural += step
        if np.abs(observed - expected).max() < 1e-10:
            return _normal_from(*natural)
    raise FitError("the null distribution did not converge")
