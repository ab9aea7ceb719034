"""Tests for seasonality and for trading-day effects."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..arima.fit import TEST_TOLERANCE, WHITE_NOISE, Design, Fit, evaluate, fit_from_scratch
from ..arima.model import Orders
from ..arima.polynomial import difference
from ..kernels.statistics import friedman_statistic
from ..series import Array
from .distributions import UNDEFINED, Test, chi2_test, f_test
from .residuals import seasonal_ljung_box

FEWEST_DEGREES_OF_FREEDOM = 4


def qs_test(x: Array, frequency: int) -> Test:
    return seasonal_ljung_box(x, frequency, positive_only=True)


def friedman_test(x: Array, frequency: int) -> Test:
    """Whether the periods rank alike in each of the last whole years."""
    return chi2_test(friedman_statistic(x, frequency), frequency - 1) if len(x) >= 2 * frequency else UNDEFINED


def seasonal_f_test(x: Array, frequency: int, orders: Orders, resolution: float) -> Test:
    """F test of seasonal dummies in a regression with a mean and errors of the given regular orders."""
    w, regular = difference(x, orders.d, 0, 1), Orders(orders.p, orders.d, orders.q)
    if frequency == 1 or len(w) < frequency + regular.size + FEWEST_DEGREES_OF_FREEDOM:
        return UNDEFINED
    rows = np.concatenate([np.ones((1, len(w))), seasonal_dummies(len(w), frequency), w[None]])
    fit = fit_from_scratch(regular, 1, Design(rows, 0, resolution), tolerance=TEST_TOLERANCE)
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
