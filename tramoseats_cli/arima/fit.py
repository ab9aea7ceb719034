"""A regression with ARMA errors, fitted to differenced data."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import ModelError
from ..kernels.fitting import EXACT, Likelihood
from ..kernels.identification import hannan_rissanen, spare_rows
from ..series import Array
from .model import Orders, Sarima

# Estimation stops when a step would lower SS det^(1/m) by less than this share.
TOLERANCE = 1e-9
MAX_ITERATIONS = 200
NEUTRAL_AR, NEUTRAL_MA = -0.1, -0.2


class Design(NamedTuple):
    """Differenced data, a variable to a row: a pulse for each missing value, the regressors, and last the series."""

    rows: Array
    missing: int = 0
    resolution: float = 0.0  # a residual this small is rounding error

    @classmethod
    def of(cls, series: Array, *regressors: Array, resolution: float = 0.0) -> Design:
        return cls(np.array([*regressors, series]), 0, resolution)


class Fit:
    """Generalised least squares at the model's coefficients, with what follows from it."""

    def __init__(self, model: Sarima, design: Design, likelihood: Likelihood, free: Array, information: Array) -> None:
        self.model, self.design, self.free = model, design, free
        self._likelihood, self._information = likelihood, information
        self.converged = True
        self.observations: int = design.rows.shape[1] - design.missing
        self.regressors: int = likelihood.rank - design.missing
        floor = self.observations * design.resolution**2
        self.is_exact: bool = likelihood.ssq <= floor
        self.ssq: float = max(likelihood.ssq, floor)
        self.log_determinant: float = likelihood.log_determinant

    @property
    def estimated(self) -> int:
        """The number of ARMA coefficients estimated."""
        return int(np.count_nonzero(self.free))

    @property
    def degrees_of_freedom(self) -> int:
        return max(self.observations - self.regressors - self.estimated, 1)

    @property
    def variance(self) -> float:
        return self.ssq / self.degrees_of_freedom

    @property
    def residual_sd(self) -> float:
        return math.sqrt(self.variance)

    @property
    def criterion(self) -> float:
        """ln(SS det^(1/m)), which estimation minimises."""
        return math.log(self.ssq) + self.log_determinant / self.observations

    @property
    def loglik(self) -> float:
        m = self.observations
        return -0.5 * m * (math.log(2 * math.pi / m) + 1 + self.criterion)

    @property
    def bic(self) -> float:
        m = self.observations
        return math.log(self.ssq / m) + (self.regressors + self.estimated) * math.log(m) / m

    @cached_property
    def beta(self) -> Array:
        return self._likelihood.coefficients()

    @cached_property
    def covariance_factor(self) -> Array:
        """C such that C'C times the variance is the covariance of beta."""
        return self._likelihood.covariance_factor()

    @cached_property
    def unit_errors(self) -> list[float]:
        """Standard errors of beta for unit variance; zero for a regressor that those before it span."""
        return [math.hypot(*column) for column in self.covariance_factor.T.tolist()]

    @cached_property
    def t_values(self) -> list[float]:
        sd = self.residual_sd
        return [b / (e * sd) if e else 0.0 for b, e in zip(self.beta.tolist(), self.unit_errors, strict=True)]

    @cached_property
    def arma_errors(self) -> list[float]:
        """Standard errors of the ARMA coefficients; NaN where one is fixed or has none."""
        errors = np.full(len(self.free), np.nan)
        if self._information.size and not self.is_exact:
            try:
                variances = np.linalg.inv(self._information / self.variance).diagonal()
            except np.linalg.LinAlgError:
                return errors.tolist()
            errors[self.free != 0] = [math.sqrt(v) if v > 0 else math.nan for v in variances.tolist()]
        return errors.tolist()

    @cached_property
    def residuals(self) -> Array:
        """The QR residuals: uncorrelated under the model, and so fit for tests, but without dates."""
        return self._likelihood.qr_residuals() * (not self.is_exact)

    @cached_property
    def kalman_residuals(self) -> Array:
        """One for each differenced observation."""
        return self._likelihood.kalman_residuals() * (not self.is_exact)

    def explained_by_last(self, count: int) -> tuple[float, int]:
        """The sum of squares that the last regressors explain beyond the others, and their rank."""
        return self._likelihood.explained_by_last(count)

    def spans(self, row: Array) -> bool:
        """Whether the regressors add up to this differenced variable."""
        return self._likelihood.spans(row)

    @cached_property
    def net_series(self) -> Array:
        """The differenced series less its regression."""
        return self._likelihood.net_series()


def evaluate(model: Sarima, design: Design, criterion: int = EXACT, free: Array | None = None) -> Fit:
    """Fit the regression alone. `free` marks the coefficients that count as estimated."""
    likelihood = Likelihood(design.rows, design.missing, model.orders.shape(model.period), criterion)
    if not likelihood.evaluate(model.coefficients) < math.inf:
        raise ModelError(
            f"the AR part of the model {model.orders} is not stationary; write a unit root as a difference"
        )
    return Fit(model, design, likelihood, np.zeros(model.orders.size) if free is None else free, np.zeros((0, 0)))


def estimate(start: Sarima, design: Design, criterion: int = EXACT, free: Array | None = None) -> Fit:
    """Maximise the likelihood over the coefficients that `free` marks with 1 (all by default)."""
    free = np.ones(start.orders.size) if free is None else free
    likelihood = Likelihood(design.rows, design.missing, start.orders.shape(start.period), criterion)
    coefficients = start.coefficients.copy()
    converged, information = likelihood.minimise(coefficients, free, TOLERANCE, MAX_ITERATIONS, design.resolution)
    if not likelihood.is_admissible:
        neutral = np.where(free != 0, neutral_model(start.orders, start.period).coefficients, start.coefficients)
        if np.array_equal(neutral, start.coefficients):
            return evaluate(start, design, criterion, free)
        return estimate(Sarima(start.orders, start.period, neutral), design, criterion, free)
    fit = Fit(Sarima(start.orders, start.period, coefficients), design, likelihood, free, information)
    fit.converged = converged
    return fit


def ols_residuals(design: Design) -> Array:
    if len(design.rows) == 1:
        return design.rows[0]
    likelihood = Likelihood(design.rows, design.missing, (0, 0, 0, 0, 1), EXACT)
    likelihood.evaluate(np.zeros(0))
    return likelihood.net_series()


def neutral_model(orders: Orders, period: int) -> Sarima:
    """Starting values for when the data give none."""
    return Sarima(
        orders, period, np.array([NEUTRAL_AR] * (orders.p + orders.bp) + [NEUTRAL_MA] * (orders.q + orders.bq))
    )


def quick_estimate(orders: Orders, period: int, w: Array) -> Sarima | None:
    """Hannan-Rissanen estimates for a stationary series, which may be neither stationary nor invertible."""
    coefficients = hannan_rissanen(w, orders.shape(period))
    return None if coefficients is None else Sarima(orders, period, coefficients)


def allows_quick_estimate(orders: Orders, period: int, length: int) -> bool:
    return spare_rows(length, orders.shape(period)) >= 0


def fit_from_scratch(orders: Orders, period: int, design: Design, criterion: int = EXACT) -> Fit:
    """Estimate from Hannan-Rissanen starting values."""
    start = None
    if orders.size and allows_quick_estimate(orders, period, design.rows.shape[1]):
        w = ols_residuals(design)
        if w @ w > len(w) * design.resolution**2:
            start = quick_estimate(orders, period, w)
    return estimate(start or neutral_model(orders, period), design, criterion)
