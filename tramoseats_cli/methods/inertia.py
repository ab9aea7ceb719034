"""The forecast function as a permanent and a transitory part (Espasa and Peña 1990)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arima.forecast import Forecaster
from ..arima.model import Sarima
from ..arima.polynomial import shifted_rows
from ..diagnostics.distributions import NORMAL_95
from ..errors import ModelError
from ..regressors.variable import Kind
from ..series import Array
from ..tramo.result import RegArima

LONG_RUN_PATHS = ("zero", "stable equilibrium", "linear growth", "quadratic growth", "cubic growth")
# With an AR root this near a unit root of the model, the two parts cannot be told apart.
SMALLEST_AR_VALUE = 1e-6


@dataclass(frozen=True, eq=False)
class ForecastFunction:
    """The forecast l periods ahead is trend[0] + trend[1] l + ... + seasonal[(l - 1) mod s] + transitory[l - 1].

    The coefficients are NaN if the split is undefined.
    """

    integration: tuple[int, int]  # (h, m): the number of differences, and 1 if the differenced series has a mean
    trend: list[float]
    seasonal: list[float]  # empty without a seasonal difference
    transitory: list[float]
    slope_in_a_year: float  # as expected today; it differs from today's only on a curved path
    slope_se: float  # how far that year's data may revise it, with the error of an estimated mean

    @property
    def is_defined(self) -> bool:
        return not any(map(math.isnan, self.trend))

    @property
    def slope(self) -> float:
        """Per period, at the origin. Under logs this is the inertia: the trend's expected rate of growth."""
        return self.trend[1] if len(self.trend) > 1 else 0.0

    @property
    def slope_interval(self) -> tuple[float, float]:
        """Of 95%, for the slope as it will stand a year after the origin."""
        return self.slope_in_a_year - NORMAL_95 * self.slope_se, self.slope_in_a_year + NORMAL_95 * self.slope_se

    @property
    def long_run_path(self) -> str:
        return LONG_RUN_PATHS[sum(self.integration)]

    @property
    def is_deterministic(self) -> bool:
        """Whether the path's leading coefficient is the model's own, which new data do not move."""
        return self.integration[1] == 1 or self.integration[0] == 0


def forecast_function(
    model: Sarima, y: Array, mean: float | None, sigma: float = 0.0, mean_se: float = 0.0
) -> ForecastFunction:
    """From the end of y. The AR polynomial annihilates the transitory part, so the permanent one is found exactly.

    `sigma` is the innovations' standard deviation. An innovation moves the forecasts by the psi-weights, so their own
    permanent part says how far it moves the slope.
    """
    s, integration = model.period, (model.orders.d + model.orders.bd, int(mean is not None))
    degrees, seasons = sum(integration), s if model.orders.bd else 1
    size = degrees + seasons - 1
    span, shown = size + len(model.ar) - 1, 2 * s
    first = max(len(model.ma) - len(model.integrated_ar), 0) + (mean is not None)  # the MA part acts before this
    horizon = max(first + span, shown)
    basis, used = _basis(degrees, seasons, horizon), slice(first, first + span)
    annihilator = shifted_rows(model.ar[::-1], size, span)
    try:
        _check_separable(model, degrees)
        forecaster = Forecaster(model, len(y), horizon)
        forecasts = forecaster.extend(y, mean or 0.0)[len(y) :]
        by_mean = forecaster.extend(np.zeros(len(y)), mean_se)[len(y) :] if mean_se else np.zeros(horizon)
        paths = np.array([forecasts, sigma * model.psi_weights(horizon + 1)[1:], by_mean]).T
        permanent, of_innovation, of_mean = np.linalg.solve(annihilator @ basis[used], annihilator @ paths[used]).T
    except (ArithmeticError, ModelError, np.linalg.LinAlgError):
        forecasts = np.full(horizon, np.nan)
        permanent = of_innovation = of_mean = np.full(size, np.nan)
    trend, seasonal = permanent[:degrees].tolist(), permanent[degrees:].tolist()
    innovations_trend = of_innovation[:degrees].tolist()
    revisions = [_slope_at(lead, innovations_trend) for lead in range(s)]
    return ForecastFunction(
        integration,
        trend=trend,
        seasonal=[*seasonal, -sum(seasonal)] if seasonal else [],
        transitory=(forecasts[:shown] - basis[:shown] @ permanent).tolist(),
        slope_in_a_year=_slope_at(s, trend),
        slope_se=math.hypot(*revisions, _slope_at(s, of_mean[:degrees].tolist())),
    )


def _check_separable(model: Sarima, degrees: int) -> None:
    """At frequency zero, which also covers the seasonal ones of the seasonal AR factor."""
    if degrees and abs(float(model.ar.sum())) < SMALLEST_AR_VALUE:
        raise ArithmeticError("the AR part has a unit root")


def _slope_at(lead: int, trend: list[float]) -> float:
    _, linear, quadratic, cubic = [*trend, 0.0, 0.0, 0.0, 0.0][:4]
    return linear + 2 * quadratic * lead + 3 * cubic * lead**2


@lru_cache(maxsize=64)
def _basis(degrees: int, seasons: int, horizon: int) -> Array:
    """Powers of the lead, and seasonal contrasts against the last season."""
    season = np.arange(horizon)[:, None] % seasons
    powers = np.arange(1.0, horizon + 1)[:, None] ** np.arange(degrees)
    return np.hstack([powers, (season == np.arange(seasons - 1)).astype(float) - (season == seasons - 1)])


def forecast_function_at(regarima: RegArima, length: int) -> ForecastFunction:
    """From the first so many values of the linearised series, under the model of the whole sample."""
    errors = [term.se for term in regarima.terms if term.variable.kind is Kind.MEAN and math.isfinite(term.se)]
    y = regarima.stochastic[:length]
    return forecast_function(regarima.model, y, regarima.mean, regarima.fit.residual_sd, sum(errors))
