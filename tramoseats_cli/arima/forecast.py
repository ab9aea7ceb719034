"""Exact finite-sample forecasts of an ARIMA series."""

from __future__ import annotations

from ..kernels.kalman import arma_filter
from ..series import Array
from .model import Sarima


class Forecaster:
    """Extends any series of `length` values by `horizon` forecasts under one model."""

    def __init__(self, model: Sarima, length: int, horizon: int) -> None:
        self.model, self.horizon = model, horizon
        self.kalman = arma_filter(model.ar, model.ma, length - (len(model.differences) - 1) + horizon)

    def extend(self, x: Array, mean: float = 0.0) -> Array:
        """x followed by its forecasts. `mean` is that of the differenced series."""
        return self.kalman.extend(self.model.differences, x, mean, self.horizon)

    def variances(self) -> Array:
        """Of the forecast errors, in units of the innovation variance."""
        return self.kalman.forecast_variances(self.model.integrated_ar, self.horizon)

    def backcasts(self, x: Array, count: int, mean: float = 0.0) -> Array:
        """The values before x, oldest first.

        Reversed in time the model is the same, and each difference flips the mean.
        """
        sign = -1.0 if (self.model.orders.d + self.model.orders.bd) % 2 else 1.0
        return self.kalman.extend(self.model.differences, x[::-1].copy(), sign * mean, count)[len(x) :][::-1]
