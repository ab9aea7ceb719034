"""A regression with ARMA errors, fitted to differenced data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..kernels.fitting import minimise
from ..kernels.identification import HannanRissanen
from ..kernels.least_squares import residuals_of_last
from ..kernels.likelihood import EXACT, Likelihood
from ..kernels.polynomials import inner
from ..lazy import lazy
from ..series import Array
from .gaps import Skipped
from .model import Orders, Sarima, not_stationary

# Estimation stops when a step would lower SS det^(1/m) by less than this share.
TOLERANCE = 1e-9
TEST_TOLERANCE = 1e-6  # for a fit that only serves a test, whose statistic needs no more digits
MAX_ITERATIONS = 200
NEUTRAL_AR, NEUTRAL_MA = -0.1, -0.2
CLEAR_OF_UNIT_ROOTS = 0.9
LONGEST_AUTOREGRESSION = 50
WHITE_NOISE = Sarima.of(1)


class Design(NamedTuple):
    """Differenced data, a variable to a row: pulses for `missing` values, the regressors, and last the series."""

    rows: Array
    missing: int = 0
    resolution: float = 0.0  # a residual this small is rounding error
    skipped: Skipped | None = None  # further missing values

    @classmethod
    def of(cls, series: Array, *regressors: Array, resolution: float = 0.0) -> Design:
        return cls(np.array([*regressors, series]), 0, resolution)

    @property
    def observations(self) -> int:
        return self.rows.shape[1] - self.missing - (len(self.skipped.positions) if self.skipped else 0)

    def likelihood(self, model: Sarima, criterion: int) -> Likelihood:
        return Likelihood(self.rows, self.missing, model.orders.shape(model.period), criterion, self.skipped)


class Fit:
    """Generalised least squares at the model's coefficients, with what follows from it."""

    converged = True
    arma_unit_errors: Sequence[float] = ()

    def __init__(self, model: Sarima, design: Design, likelihood: Likelihood, free: Array | None) -> None:
        """`free` marks the ARMA coefficients that count as estimated; None marks all."""
        self.model, self.design, self.likelihood, self.free = model, design, likelihood, free
        self.observations: int = design.observations
        self.regressors: int = likelihood.rank - design.missing
        self.estimated = len(model.coefficients) if free is None else int(sum(free.tolist()))
        self.degrees_of_freedom = max(self.observations - self.regressors - self.estimated, 1)
        floor = self.observations * design.resolution**2
        self.is_exact = bool(likelihood.ssq <= floor)
        self.ssq = floor if self.is_exact else float(likelihood.ssq)
        self.variance = self.ssq / self.degrees_of_freedom
        self.residual_sd = math.sqrt(self.variance)

    @property
    def criterion(self) -> float:
        """ln(SS det^(1/m)), which estimation minimises."""
        return math.log(self.ssq) + self.likelihood.log_determinant / self.observations

    @property
    def loglik(self) -> float:
        m = self.observations
        return -0.5 * m * (math.log(2 * math.pi / m) + 1 + self.criterion)

    @property
    def bic(self) -> float:
        m = self.observations
        return math.log(self.ssq / m) + (self.regressors + self.estimated) * math.log(m) / m

    @lazy
    def beta(self) -> list[float]:
        return self.likelihood.coefficients()

    @lazy
    def unit_errors(self) -> list[float]:
        """Standard errors of beta for unit variance; zero for a regressor that those before it span."""
        return self.likelihood.unit_errors()

    @lazy
    def gap_coefficients(self) -> list[float]:
        """For each missing value, by how much the number in its place is too large."""
        return self.beta[: self.design.missing] + self.likelihood.skipped_coefficients()

    @lazy
    def gap_unit_errors(self) -> list[float]:
        """Their standard errors for unit variance; zero for a value that cannot be estimated."""
        return self.unit_errors[: self.design.missing] + self.likelihood.skipped_unit_errors()

    @lazy
    def t_values(self) -> list[float]:
        return self.likelihood.t_values(self.residual_sd)

    @lazy
    def arma_errors(self) -> list[float]:
        """Standard errors of the ARMA coefficients; NaN where one is fixed or has none."""
        errors = self.arma_unit_errors or [0.0] * len(self.model.coefficients)
        return [error * self.residual_sd or math.nan for error in errors]

    @lazy
    def residuals(self) -> Array:
        """The QR residuals: uncorrelated under the model, and so fit for tests, but without dates."""
        return self._unless_rounding(self.likelihood.qr_residuals())

    @lazy
    def kalman_residuals(self) -> Array:
        """One for each differenced observation."""
        return self._unless_rounding(self.likelihood.kalman_residuals())

    def _unless_rounding(self, residuals: Array) -> Array:
        return np.zeros(len(residuals)) if self.is_exact else residuals


def evaluate(model: Sarima, design: Design, free: Array | None = None) -> Fit:
    """Fit the regression alone."""
    likelihood = design.likelihood(model, EXACT)
    likelihood.evaluate(model.coefficients)
    return Fit(model, design, _admissible(likelihood, model), free)


def estimate(
    start: Sarima, design: Design, criterion: int = EXACT, free: Array | None = None, tolerance: float = TOLERANCE
) -> Fit:
    """Maximise the likelihood over the coefficients that `free` marks with 1 (all by default)."""
    orders, period = start.orders, start.period
    movable = _all_free(len(start.coefficients)) if free is None else free
    likelihood = design.likelihood(start, criterion)
    coefficients = start.coefficients.copy()
    converged, errors = minimise(likelihood, coefficients, movable, tolerance, MAX_ITERATIONS, design.resolution)
    if not likelihood.is_admissible:  # a start on the unit circle
        coefficients = np.where(movable != 0, neutral_model(orders, period).coefficients, start.coefficients)
        converged, errors = minimise(likelihood, coefficients, movable, tolerance, MAX_ITERATIONS, design.resolution)
    fit = Fit(Sarima(orders, period, coefficients), design, _admissible(likelihood, start), free)
    fit.converged, fit.arma_unit_errors = converged, errors
    return fit


def _admissible(likelihood: Likelihood, model: Sarima) -> Likelihood:
    if not likelihood.is_admissible:
        raise not_stationary(model)
    return likelihood


@cache
def _all_free(count: int) -> Array:
    return np.ones(count)


def ols_residuals(design: Design) -> Array:
    if design.skipped:
        return evaluate(WHITE_NOISE, design).likelihood.net_series()
    return design.rows[0] if len(design.rows) == 1 else residuals_of_last(design.rows)


@cache
def neutral_model(orders: Orders, period: int) -> Sarima:
    """Starting values for when the data give none."""
    return Sarima(
        orders, period, np.array([NEUTRAL_AR] * (orders.p + orders.bp) + [NEUTRAL_MA] * (orders.q + orders.bq))
    )


class QuickEstimate(NamedTuple):
    model: Sarima
    is_stationary: bool
    is_invertible: bool


def quick_estimate(orders: Orders, period: int, w: Array, resolution: float) -> QuickEstimate | None:
    """By Hannan-Rissanen, for a stationary series.

    None if it is too short for that, or is nothing but rounding error.
    """
    if not inner(w, w) > len(w) * resolution**2:
        return None
    found = HannanRissanen(w).estimate(orders.shape(period))
    return None if found is None else QuickEstimate(Sarima(orders, period, found[0]), found[1], found[2])


@cache
def has_room(orders: Orders, period: int, length: int) -> bool:
    """Whether Hannan-Rissanen's regressions have as many rows as columns, after a modest long autoregression."""
    ar_order, ma_order = orders.p + period * orders.bp, orders.q + period * orders.bq
    columns = (orders.p + 1) * (orders.bp + 1) + (orders.q + 1) * (orders.bq + 1) - 2
    long_order = max(int(2 * math.log(max(length, 1))), ar_order, 2 * ma_order) if ma_order else 0
    if long_order >= length:
        long_order = length - length // 4
    if length - min(long_order, LONGEST_AUTOREGRESSION) - max(ar_order, ma_order) < columns:
        return False
    return not (ar_order and ma_order) or has_room(orders._replace(p=0, bp=0), period, length - ar_order)


def fit_near(start: Sarima, design: Design, criterion: int = EXACT) -> Fit:
    """For a test: from a like fit's coefficients, unless its MA roots may be near the unit circle and stay there."""
    if max(sum(map(abs, start.theta)), sum(map(abs, start.btheta))) < CLEAR_OF_UNIT_ROOTS:
        return estimate(start, design, criterion, tolerance=TEST_TOLERANCE)
    return fit_from_scratch(start.orders, start.period, design, criterion, TEST_TOLERANCE)


def fit_from_scratch(
    orders: Orders, period: int, design: Design, criterion: int = EXACT, tolerance: float = TOLERANCE
) -> Fit:
    """Estimate from Hannan-Rissanen starting values."""
    start = quick_estimate(orders, period, ols_residuals(design), design.resolution)
    return estimate(start.model if start else neutral_model(orders, period), design, criterion, None, tolerance)
