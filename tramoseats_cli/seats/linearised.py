"""The series that SEATS decomposes, to which it fits any model that it uses in place of TRAMO's."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arima.fit import Design, evaluate, fit_from_scratch
from ..arima.model import Orders, Sarima
from ..arima.polynomial import difference
from ..errors import ModelError
from ..lazy import lazy
from ..series import Array
from ..tramo.result import RegArima
from ..tramo.seasonality import seasonality_of

FEWEST_SPARE = 2  # observations beyond the coefficients, for an estimate to mean anything


class Scale(NamedTuple):
    mean: float  # of the differenced series
    sigma: float  # of the innovations


class Linearised:
    def __init__(self, regarima: RegArima) -> None:
        self.regarima, self.period = regarima, regarima.series.frequency
        self.values: Array = regarima.linearised[: len(regarima.series)]

    @lazy
    def is_seasonal(self) -> bool:
        """By the test that opens TRAMO's procedure."""
        return self.period > 1 and seasonality_of(self.values, self.period, self.regarima.fit.resolution).find_it

    @property
    def differs_from_fitted(self) -> bool:
        """The values reach beyond the model span, or hold an effect of REGEFF=8."""
        return len(self.regarima.model_span) < len(self.values) or self.regarima.undefined is not None

    def observations(self, orders: Orders) -> int:
        """Those that the differences leave."""
        return len(self.values) - orders.d - self.period * orders.bd

    def keeps_mean(self, orders: Orders) -> bool:
        """More differences than TRAMO's take the place of its mean."""
        own = self.regarima.model.orders
        return self.regarima.mean is not None and orders.d + orders.bd <= own.d + own.bd

    def estimate(self, orders: Orders) -> Sarima | None:
        """None if the series is too short for these orders, or does not admit them."""
        if self.observations(orders) < orders.size + FEWEST_SPARE:
            return None
        try:
            return fit_from_scratch(orders, self.period, self._design(orders)).model
        except ModelError:
            return None

    def scale_under(self, model: Sarima) -> Scale:
        """TRAMO's under its own model. Under another they are estimated again, but for a mean that BETA fixes.

        The mean is always that of these values, if they are not the ones that TRAMO fitted.
        """
        own = self.regarima.fit
        if model is own.model and not self.differs_from_fitted:
            return Scale(self.regarima.mean or 0.0, own.residual_sd)
        fit = evaluate(model, self._design(model.orders))
        mean = self._fixed_mean(model.orders) + sum(fit.beta)
        if model is own.model:
            return Scale(mean, own.residual_sd)
        if len(span := self.regarima.model_span) < len(self.values):  # so that both sums are over the same periods
            fit = evaluate(model, self._design(model.orders, slice(span.start, span.stop)))
        return Scale(mean, own.residual_sd * math.sqrt(fit.ssq / own.ssq))

    @property
    def _is_mean_free(self) -> bool:
        return self.regarima.estimated_mean is not None or self.differs_from_fitted

    def _fixed_mean(self, orders: Orders) -> float:
        is_fixed = self.keeps_mean(orders) and not self._is_mean_free
        return (self.regarima.mean or 0.0) if is_fixed else 0.0

    def _design(self, orders: Orders, part: slice = slice(None)) -> Design:
        w = difference(self.values[part], orders.d, orders.bd, self.period) - self._fixed_mean(orders)
        estimates_mean = self.keeps_mean(orders) and self._is_mean_free
        regressors = [np.ones(len(w))] if estimates_mean else []
        return Design.of(w, *regressors, resolution=self.regarima.fit.resolution)
