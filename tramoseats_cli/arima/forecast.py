"""Exact finite-sample forecasts of an ARIMA series."""

from __future__ import annotations

import numpy as np

from ..kernels.gaps import GapFilter
from ..kernels.kalman import arma_filter
from ..series import Array
from .gaps import Skipped
from .model import Sarima, not_stationary
from .polynomial import difference


class Forecaster:
    """Extends any series of `length` values by `horizon` forecasts, or by up to so many `backcasts`."""

    def __init__(self, model: Sarima, length: int, horizon: int, backcasts: int = 0) -> None:
        self.model, self.horizon = model, horizon
        self._differenced = length - (len(model.differences) - 1)
        try:
            self.kalman = arma_filter(model.ar, model.ma, self._differenced + max(horizon, backcasts))
        except ArithmeticError:
            raise not_stationary(model) from None

    def extend(self, x: Array, mean: float = 0.0) -> Array:
        """x followed by its forecasts. `mean` is that of the differenced series."""
        return self.kalman.extend(self.model.differences, x, mean, self.horizon)

    def variances(self) -> Array:
        """Of the forecast errors, in units of the innovation variance."""
        return self.kalman.forecast_variances(self.model.integrated_ar, self._differenced, self.horizon)

    def errors(self, variables: list[Array], skipped: Skipped | None) -> tuple[Array, Array]:
        """Those variances, and the errors with which the variables, given over the horizon too, would be forecast."""
        model = self.model
        if skipped is None:
            n = self._differenced + len(model.differences) - 1
            return self.variances(), np.array([values[n:] - self.extend(values[:n])[n:] for values in variables])
        future = range(self._differenced, self._differenced + self.horizon)
        complete = arma_filter(model.ar, model.ma, future.stop)
        gaps = GapFilter(complete, skipped.differences, [*skipped.positions, *future])
        gaps.prepare()
        rows = [difference(values, model.orders.d, model.orders.bd, model.period) for values in variables]
        surprises = [gaps.forecast_errors(row)[future.start :] for row in rows]
        return gaps.forecast_variances()[future.start :], np.array(surprises)

    def backcasts(self, x: Array, count: int, mean: float = 0.0) -> Array:
        """The values before x, oldest first.

        Reversed in time the model is the same, and each difference flips the mean.
        """
        sign = -1.0 if (self.model.orders.d + self.model.orders.bd) % 2 else 1.0
        return self.kalman.extend(self.model.differences, x[::-1].copy(), sign * mean, count)[len(x) :][::-1]
