"""Tests that a model's residuals are Gaussian white noise. Autocorrelations of residuals are not centred."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arima.estimation import Estimation
from ..arima.fit import TEST_TOLERANCE, Design, estimate
from ..errors import ModelError
from ..kernels.kalman import arma_filter
from ..kernels.polynomials import inner, lagged_products
from ..kernels.statistics import box_statistic, count_runs, shape_moments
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
    return chi2_test(box_statistic(x, 1, lags, False), min(lags, len(x) - 1) - coefficients)


def seasonal_ljung_box(x: Array, frequency: int, positive_only: bool = False) -> Test:
    """On lags s and 2s. With `positive_only` it is the QS test: zero unless lag s is positive."""
    return chi2_test(box_statistic(x, frequency, 2, positive_only), 2) if 1 < frequency < len(x) else UNDEFINED


def mean_test(x: Array) -> Test:
    total = inner(x, x)
    return normal_test(float(x.sum()) / math.sqrt(total)) if total > 0 else UNDEFINED


class Shape(NamedTuple):
    skewness: Test
    kurtosis: Test
    normality: Test  # Bowman and Shenton's, which joins the two
    squares: Array  # centred


def shape_tests(x: Array) -> Shape:
    skewness, kurtosis, squares = shape_moments(x)
    if len(x) < FEWEST_RESIDUALS or math.isnan(skewness):
        return Shape(UNDEFINED, UNDEFINED, UNDEFINED, squares)
    t3, t4 = _shape_t_values(skewness, kurtosis, len(x))
    return Shape(
        Test(skewness, normal_test(t3).p), Test(kurtosis, normal_test(t4).p), chi2_test(t3 * t3 + t4 * t4, 2), squares
    )


def _shape_t_values(skewness: float, kurtosis: float, count: int) -> tuple[float, float]:
    return skewness * math.sqrt(count / 6), (kurtosis - 3) * math.sqrt(count / 24)


def runs_test(x: Array) -> Test:
    """Wald and Wolfowitz's test of the runs above and below the median."""
    n = len(x)
    if n < FEWEST_RESIDUALS:
        return UNDEFINED
    above, runs = count_runs(x)
    pairs = 2 * above * (n - above)
    if pairs <= n:
        return UNDEFINED
    return normal_test((runs - 1 - pairs / n) / math.sqrt(pairs * (pairs - n) / (n * n * (n - 1))))


def out_of_sample_test(fit: Estimation, mean: float | None, held_back: int) -> Test:
    """F test of the last one-step forecast errors of the linearised series, under the model refitted without them.

    `mean` is the differenced series' mean if that was estimated.
    """
    w = fit.net_series + (mean or 0.0)
    used = len(w) - held_back
    if fit.is_exact or used - fit.estimated < 2 * FEWEST_RESIDUALS:
        return UNDEFINED
    constant = [] if mean is None else [np.ones(used)]
    design = Design.of(w[:used], *constant, resolution=fit.resolution)
    try:
        short = estimate(fit.model, design, free=fit.free, tolerance=TEST_TOLERANCE)
        errors = arma_filter(short.model.ar, short.model.ma, len(w)).residuals(w - sum(short.beta))[used:]
    except (ArithmeticError, ModelError):  # the shorter sample's AR part has a unit root
        return UNDEFINED
    return f_test(inner(errors, errors) / held_back / short.variance, held_back, short.degrees_of_freedom)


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

    @property
    def shape_t_values(self) -> tuple[float, float]:
        return _shape_t_values(self.skewness.statistic, self.kurtosis.statistic, self.count)


def diagnose(fit: Estimation, mean: float | None, lags: int | None, shown: int) -> ResidualDiagnostics:
    e, frequency = fit.residuals, fit.model.period
    lags = lags or default_lags(frequency)
    held_back = max(3 * frequency // 2, 4)
    skewness, kurtosis, normality, squares = shape_tests(e)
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
        squared_ljung_box=ljung_box(squares, lags, fit.estimated),
        out_of_sample=out_of_sample_test(fit, mean, held_back),
    )
