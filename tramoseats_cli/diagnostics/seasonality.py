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


def lagged_f_test(w: Array, variables: Array, resolution: float) -> Test:
    """F test of the variables, one to a row, in a least-squares regression of w with a mean and w's own lag."""
    if not len(variables) or len(w) < len(variables) + 3 + FEWEST_DEGREES_OF_FREEDOM:
        return UNDEFINED
    rows = np.concatenate([np.ones((1, len(w) - 1)), w[None, :-1], variables[:, 1:], w[None, 1:]])
    return _test_of_last(evaluate(WHITE_NOISE, Design(rows, 0, resolution)), len(variables))


def _test_of_last(fit: Fit, count: int) -> Test:
    explained, rank = fit.likelihood.explained_by_last(count)
    if not explained > fit.observations * fit.design.resolution**2:
        return UNDEFINED
    return f_test(explained / rank / fit.variance, rank, fit.degrees_of_freedom)


@lru_cache(maxsize=32)
def seasonal_dummies(length: int, frequency: int) -> Array:
    return (np.arange(length) % frequency == np.arange(frequency - 1)[:, None]).astype(float)
