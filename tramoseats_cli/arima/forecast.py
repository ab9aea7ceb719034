"""Exact finite-sample forecasts of an ARIMA series."""

from __future__ import annotations

import numpy as np

from ..kernels.kalman import arma_filter
from ..kernels.polynomials import linear_filter
from ..series import Array
from .model import Sarima
from .polynomial import ONE


class Forecaster:
    """Extends any series of `length` values by `horizon` forecasts under one model."""

    def __init__(self, model: Sarima, length: int, horizon: int) -> None:
        self.model, self.horizon = model, horizon
        self.lost = len(model.differences) - 1
        self.kalman = arma_filter(model.ar, model.ma, length - self.lost + horizon)

    def extend(self, x: Array, mean: float = 0.0) -> Array:
        """x followed by its forecasts. `mean` is that of the differenced series."""
        w = linear_filter(self.model.differences, ONE, x)
        future = self.kalman.forecast(w[self.lost :] - mean, self.horizon) + mean
        # Integrating from the last `lost` values keeps the rounding of the whole sample out of the forecasts.
        recent = linear_filter(self.model.differences, ONE, x[len(x) - self.lost :])
        levels = linear_filter(ONE, self.model.differences, np.concatenate([recent, future]))
        return np.concatenate([x, levels[self.lost :]])

    def variances(self) -> Array:
        """Of the forecast errors, in units of the innovation variance."""
        return self.kalman.forecast_variances(self.model.integrated_ar, self.horizon)


def backcasts(model: Sarima, x: Array, count: int, mean: float = 0.0) -> Array:
    """The values before x, oldest first. Reversed in time the model is the same, and each difference flips the mean."""
    sign = -1.0 if (model.orders.d + model.orders.bd) % 2 else 1.0
    reversed_series = Forecaster(model, len(x), count).extend(x[::-1].copy(), sign * mean)
    return reversed_series[len(x) :][::-1].copy()
