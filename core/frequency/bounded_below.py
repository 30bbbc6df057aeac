"""Families with a lower bound: gamma, Weibull, three-parameter log-normal and SQRT-ETmax."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from . import likelihood
from .families import Array, gev_fit, gno_fit, pack, unpack
from .lmoments import sample_lmoments

MIRROR = np.array([-1, 1, -1, 1, -1])


def gamma_quantile(f: Array, parameters: Array) -> Array:
    shape, scale = unpack(parameters)[..., None]
    return scale * special.gammaincinv(shape, f)


@lru_cache(maxsize=1)
def _gamma_log_shape() -> CubicSpline:
    shape = np.geomspace(1e6, 0.01, 900)
    return CubicSpline(special.poch(shape, 0.5) / (shape * np.sqrt(np.pi)), np.log(shape), extrapolate=False)


def gamma_fit(moments: Array) -> Array:
    l1, l2 = unpack(moments)[:2]
    shape = np.exp(_gamma_log_shape()(l2 / l1))
    return pack(shape, l1 / shape)


def gamma_log_density(values: Array, parameters: Array) -> Array:
    shape, scale = unpack(parameters)[..., None]
    return (shape - 1) * np.log(values / scale) - values / scale - np.log(scale) - special.gammaln(shape)


def gamma_by_likelihood(samples: Array) -> Array:
    mean = samples.mean(axis=-1)
    gap = np.log(mean) - np.log(samples).mean(axis=-1)
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(5):
        shape -= (np.log(shape) - special.digamma(shape) - gap) / (1 / shape - special.polygamma(1, shape))
    return pack(shape, mean / shape)


def weibull_quantile(f: Array, parameters: Array) -> Array:
    zeta, beta, delta = unpack(parameters)[..., None]
    return zeta + beta * (-np.log1p(-f)) ** (1 / delta)


def weibull_of_gev(mirrored: Array) -> Array:
    """A Weibull variable's negative is a GEV variable with k above 0."""
    xi, alpha, k = unpack(mirrored)
    k = np.where(k > 1e-3, k, np.nan)
    return pack(-xi - alpha / k, alpha / k, 1 / k)


def weibull_fit(moments: Array) -> Array:
    return weibull_of_gev(gev_fit(moments * MIRROR[: moments.shape[-1]]))


def weibull_log_density(values: Array, parameters: Array) -> Array:
    zeta, beta, delta = unpack(parameters)
    return likelihood.gev_log_density(-values, pack(-zeta - beta, beta / delta, 1 / delta))


def weibull_by_likelihood(samples: Array) -> Array:
    start = gev_fit(sample_lmoments(-samples))
    return weibull_of_gev(likelihood.maximum_likelihood(-samples, likelihood.gev_log_density, start))


def lognormal3_quantile(f: Array, parameters: Array) -> Array:
    zeta, mu, sigma = unpack(parameters)[..., None]
    return zeta + np.exp(mu + sigma * special.ndtri(f))


def _lognormal3_of_gno(parameters: Array) -> Array:
    xi, alpha, k = unpack(parameters)
    k = np.where(k < -1e-4, k, np.nan)
    return pack(xi + alpha / k, np.log(-alpha / k), -k)


def lognormal3_fit(moments: Array) -> Array:
    return _lognormal3_of_gno(gno_fit(moments))


def lognormal3_log_density(values: Array, parameters: Array) -> Array:
    zeta, mu, sigma = unpack(parameters)
    return likelihood.gno_log_density(values, pack(zeta + np.exp(mu), sigma * np.exp(mu), -sigma))


def lognormal3_by_likelihood(samples: Array) -> Array:
    """The local maximum. The likelihood also grows without limit as the bound nears the smallest value."""
    return _lognormal3_of_gno(
        likelihood.maximum_likelihood(samples, likelihood.gno_log_density, gno_fit(sample_lmoments(samples)))
    )


def sqrt_quantile(f: Array, parameters: Array) -> Array:
    """F = exp(-kappa (1 + s) exp(-s)) with s = sqrt(rate x), solved by Lambert's W."""
    kappa, rate = unpack(parameters)[..., None]
    share = -np.log(f) / kappa
    return np.where(
        share >= 1, 0, (1 + special.lambertw(-np.minimum(share, 1 - 1e-12) / np.e, -1).real) ** 2 / rate
    )


@lru_cache(maxsize=1)
def _sqrt_by_lcv() -> CubicSpline:
    """ln kappa, and the mean for a rate of 1, by integrating 1 - F and F (1 - F) over x."""
    log_kappa, s = np.linspace(60, 0, 400), np.linspace(0, 110, 5501)
    f = np.exp(-(1 + s) * np.exp(log_kappa[:, None] - s))
    l1, l2 = (part @ (2 * s) * (s[1] - s[0]) for part in (1 - f, f * (1 - f)))
    return CubicSpline(l2 / l1, np.column_stack([log_kappa, l1]), extrapolate=False)


def sqrt_fit(moments: Array) -> Array:
    l1, l2 = unpack(moments)[:2]
    log_kappa, mean = unpack(_sqrt_by_lcv()(l2 / l1))
    return pack(np.exp(log_kappa), mean / l1)


def sqrt_log_density(values: Array, parameters: Array) -> Array:
    kappa, rate = unpack(parameters)[..., None]
    s = np.sqrt(rate * values)
    return np.log(kappa * rate / 2) - s - kappa * (1 + s) * np.exp(-s)


def sqrt_by_likelihood(samples: Array) -> Array:
    """For a given rate the best kappa has a closed form, so the search is over the rate alone."""

    def parameters(point: Array, rows: Array) -> Array:
        s = np.sqrt(np.exp(point) * samples[rows])
        return pack(1 / ((1 + s) * np.exp(-s)).mean(axis=-1), np.exp(point[..., 0]))

    with np.errstate(all="ignore"):
        start = np.log(sqrt_fit(sample_lmoments(samples))[:, 1:])
        best = likelihood.minimise(
            lambda point, rows: -sqrt_log_density(samples[rows], parameters(point, rows)).mean(axis=-1), start
        )
        return parameters(best, np.arange(len(samples)))
