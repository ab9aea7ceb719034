"""The forecast function as a permanent and a transitory part (Espasa and Peña 1990)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arima.forecast import Forecaster
from ..arima.model import Sarima
from ..arima.polynomial import shifted_rows
from ..series import Array

LONG_RUN_PATHS = ("zero", "stable equilibrium", "linear growth", "quadratic growth", "cubic growth")


@dataclass(frozen=True, eq=False)
class ForecastFunction:
    """The forecast l periods ahead is trend[0] + trend[1] l + ... + seasonal[(l - 1) mod s] + transitory[l - 1]."""

    integration: tuple[int, int]  # (h, m): the number of differences, and 1 if the differenced series has a mean
    trend: list[float]
    seasonal: list[float]  # empty without a seasonal difference
    transitory: list[float]

    @property
    def slope(self) -> float:
        """Per period, at the origin. Under logs this is the inertia: the trend's expected rate of growth."""
        return self.trend[1] if len(self.trend) > 1 else 0.0

    @property
    def long_run_path(self) -> str:
        return LONG_RUN_PATHS[sum(self.integration)]

    @property
    def is_deterministic(self) -> bool:
        """Whether the path's leading coefficient is the model's own, which new data do not move."""
        return self.integration[1] == 1 or self.integration[0] == 0


def forecast_function(model: Sarima, y: Array, mean: float | None) -> ForecastFunction:
    """From the end of y. The AR polynomial annihilates the transitory part, so the permanent one is found exactly."""
    s, integration = model.period, (model.orders.d + model.orders.bd, int(mean is not None))
    degrees, seasons = sum(integration), s if model.orders.bd else 1
    size = degrees + seasons - 1
    span, shown = size + len(model.ar) - 1, 2 * s
    first = max(len(model.ma) - len(model.integrated_ar), 0) + (mean is not None)  # the MA part acts before this
    horizon = max(first + span, shown)
    forecasts = Forecaster(model, len(y), horizon).extend(y, mean or 0.0)[len(y) :]
    basis = _basis(degrees, seasons, horizon)
    annihilator = shifted_rows(model.ar[::-1], size, span)
    used = slice(first, first + span)
    solution = np.linalg.solve(annihilator @ basis[used], annihilator @ forecasts[used])
    seasonal = solution[degrees:].tolist()
    return ForecastFunction(
        integration,
        trend=solution[:degrees].tolist(),
        seasonal=[*seasonal, -sum(seasonal)] if seasonal else [],
        transitory=(forecasts[:shown] - basis[:shown] @ solution).tolist(),
    )


@lru_cache(maxsize=64)
def _basis(degrees: int, seasons: int, horizon: int) -> Array:
    """Powers of the lead, and seasonal contrasts against the last season."""
    season = np.arange(horizon)[:, None] % seasons
    powers = np.arange(1.0, horizon + 1)[:, None] ** np.arange(degrees)
    return np.hstack([powers, (season == np.arange(seasons - 1)).astype(float) - (season == seasons - 1)])
