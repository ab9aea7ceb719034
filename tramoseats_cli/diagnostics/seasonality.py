"""Tests for seasonality and for trading-day effects."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..arima.fit import TEST_TOLERANCE, WHITE_NOISE, Design, Fit, evaluate, fit_from_scratch
from ..arima.model import Orders
from ..kernels.statistics import friedman_statistic
from ..series import Array
from .distributions import UNDEFINED, Test, chi2_test, f_test
from .residuals import seasonal_ljung_box

FEWEST_DEGREES_OF_FREEDOM = 4


def qs_test(x: Array, frequency: int) -> Test:
    return seasonal_ljung_box(x, frequency, positive_only=True)


def friedman_test(x: Array, frequency: int, resolution: float = 0.0) -> Test:
    """Whether the periods rank alike in each of the last whole years. Values within `resolution` are tied."""
    if len(x) < 2 * frequency:
        return UNDEFINED
    return chi2_test(friedman_statistic(x, frequency, resolution), frequency - 1)


def seasonal_f_test(design: Design, frequency: int, orders: Orders) -> Test:
    """F test of seasonal dummies beside a design's regressors, which hold a mean, with errors of the regular orders."""
    regular, rows = Orders(orders.p, orders.d, orders.q), design.rows
    regressors = len(rows) - 1 - design.missing
    if frequency == 1 or design.observations < frequency - 1 + regressors + regular.size + FEWEST_DEGREES_OF_FREEDOM:
        return UNDEFINED
    rows = np.concatenate([rows[:-1], seasonal_dummies(rows.shape[1], frequency), rows[-1:]])
    fit = fit_from_scratch(regular, 1, design._replace(rows=rows), tolerance=TEST_TOLERANCE)
    return _test_of_last(fit, frequency - 1)


def lagged_f_test(w: Array, variables: Array, resolution: float, lags: int = 1, spent: int = 0) -> Test:
    """F test of the variables, one to a row, in a least-squares regression of w with a mean and w's own lags.

    `spent` are the degrees of freedom that w has lost already.
    """
    regressors = 1 + lags + len(variables)
    if not len(variables) or len(w) - lags < regressors + spent + FEWEST_DEGREES_OF_FREEDOM:
        return UNDEFINED
    rows = np.empty((regressors + 1, len(w) - lags))
    rows[0] = 1.0
    for lag in range(1, lags + 1):
        rows[lag] = w[lags - lag : -lag]
    rows[lags + 1 : -1] = variables[:, lags:]
    rows[-1] = w[lags:]
    return _test_of_last(evaluate(WHITE_NOISE, Design(rows, 0, resolution)), len(variables), spent)


def _test_of_last(fit: Fit, count: int, spent: int = 0) -> Test:
    explained, rank = fit.likelihood.explained_by_last(count)
    if not explained > fit.observations * fit.design.resolution**2:
        return UNDEFINED
    freedom = fit.degrees_of_freedom - spent
    return f_test(explained / rank / (fit.ssq / freedom), rank, freedom)


@lru_cache(maxsize=32)
def seasonal_dummies(length: int, frequency: int) -> Array:
    return (np.arange(length) % frequency == np.arange(frequency - 1)[:, None]).astype(float)
