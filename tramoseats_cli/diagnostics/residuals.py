"""Tests that a model's residuals are Gaussian white noise. Autocorrelations of residuals are not centred."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arima.fit import Design, Fit, estimate
from ..kernels.kalman import arma_filter
from ..kernels.polynomials import lagged_products
from ..series import Array
from .distributions import UNDEFINED, Test, chi2_test, f_test, normal_test

FEWEST_RESIDUALS = 4


def autocorrelations(x: Array, lags: int) -> list[float]:
    """At lags 0 to `lags`, or as far as the sample reaches; empty if x is zero throughout."""
    products = lagged_products(x, max(min(lags, len(x) - 1), 0))
    return (products / products[0]).tolist() if products[0] > 0 else []


def default_lags(frequency: int) -> int:
    return 24 if frequency == 12 else 4 * frequency if frequency > 1 else 8


def ljung_box(x: Array, lags: int, coefficients: int = 0) -> Test:
    n, r = len(x), autocorrelations(x, lags)
    return chi2_test(n * (n + 2) * sum([r[k] * r[k] / (n - k) for k in range(1, len(r))]), len(r) - 1 - coefficients)


def seasonal_ljung_box(x: Array, frequency: int, positive_only: bool = False) -> Test:
    """On lags s and 2s. With `positive_only` it is the QS test: zero unless lag s is positive."""
    n = len(x)
    total = float(x @ x)
    if frequency == 1 or n <= frequency or not total > 0:
        return UNDEFINED
    statistic = 0.0
    for lag in (frequency, 2 * frequency):
        r = float(x[lag:] @ x[:-lag]) / total if lag < n else 0.0
        if r == 0 or (positive_only and r < 0):
            break
        statistic += n * (n + 2) * r * r / (n - lag)
    return chi2_test(statistic, 2)


def mean_test(x: Array) -> Test:
    total = float(x @ x)
    return normal_test(float(x.sum()) / math.sqrt(total)) if total > 0 else UNDEFINED


def shape_tests(x: Array) -> tuple[Test, Test, Test]:
    """Skewness, kurtosis, and the Bowman-Shenton test that joins them."""
    n = len(x)
    centred = x - x.sum() / max(n, 1)
    variance = float(centred @ centred) / max(n, 1)
    if n < FEWEST_RESIDUALS or not variance > 0:
        return UNDEFINED, UNDEFINED, UNDEFINED
    z = centred / math.sqrt(variance)
    squares = z * z
    skewness, kurtosis = float(squares @ z) / n, float(squares @ squares) / n
    t3, t4 = skewness / math.sqrt(6 / n), (kurtosis - 3) / math.sqrt(24 / n)
    return Test(skewness, normal_test(t3).p), Test(kurtosis, normal_test(t4).p), chi2_test(t3 * t3 + t4 * t4, 2)


def runs_test(x: Array) -> Test:
    """Wald and Wolfowitz's test of the runs above and below the median."""
    n = len(x)
    if n < FEWEST_RESIDUALS:
        return UNDEFINED
    above = x >= np.sort(x)[n // 2]
    pairs = 2 * int(np.count_nonzero(above)) * int(np.count_nonzero(~above))
    if pairs <= n:
        return UNDEFINED
    runs = 1 + int(np.count_nonzero(above[1:] != above[:-1]))
    return normal_test((runs - 1 - pairs / n) / math.sqrt(pairs * (pairs - n) / (n * n * (n - 1))))


def out_of_sample_test(fit: Fit, mean: float | None, held_back: int) -> Test:
    """F test of the last one-step forecast errors of the linearised series, under the model refitted without them.

    `mean` is the differenced series' mean if the model has one.
    """
    w = fit.likelihood.net_series() + (mean or 0.0)
    used = len(w) - held_back
    if fit.is_exact or used - fit.estimated < 2 * FEWEST_RESIDUALS:
        return UNDEFINED
    constant = [] if mean is None else [np.ones(used)]
    short = estimate(fit.model, Design.of(w[:used], *constant, resolution=fit.design.resolution), free=fit.free)
    errors = arma_filter(short.model.ar, short.model.ma, len(w)).residuals(w - sum(short.beta))[used:]
    return f_test(float(errors @ errors) / held_back / short.variance, held_back, short.degrees_of_freedom)


@dataclass(frozen=True)
class ResidualDiagnostics:
    count: int
    lags: int
    held_back: int
    autocorrelations: list[float]  # from lag 1
    mean: Test
    ljung_box: Test
    seasonal_ljung_box: Test
    normality: Test
    skewness: Test
    kurtosis: Test
    runs: Test
    squared_ljung_box: Test
    out_of_sample: Test


def diagnose(fit: Fit, mean: float | None, lags: int | None, shown: int) -> ResidualDiagnostics:
    e, frequency = fit.residuals / fit.residual_sd, fit.model.period
    lags = lags or default_lags(frequency)
    held_back = max(3 * frequency // 2, 4)
    skewness, kurtosis, normality = shape_tests(e)
    squares = e * e
    return ResidualDiagnostics(
        count=len(e),
        lags=lags,
        held_back=held_back,
        autocorrelations=autocorrelations(e, shown)[1:],
        mean=mean_test(e),
        ljung_box=ljung_box(e, lags, fit.estimated),
        seasonal_ljung_box=seasonal_ljung_box(e, frequency),
        normality=normality,
        skewness=skewness,
        kurtosis=kurtosis,
        runs=runs_test(e),
        squared_ljung_box=ljung_box(squares - squares.sum() / max(len(e), 1), lags, fit.estimated),
        out_of_sample=out_of_sample_test(fit, mean, held_back),
    )
