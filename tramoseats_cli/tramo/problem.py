"""A transformed series with its regression variables, to which any structure can be fitted."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arima.fit import Design, Fit, estimate, evaluate, fit_from_scratch, fit_near, neutral_model
from ..arima.gaps import Gaps, treat_gaps
from ..arima.model import Orders, Sarima
from ..arima.polynomial import ONE, difference, differences
from ..arima.refinement import without_cancelling_roots
from ..diagnostics.distributions import Test
from ..diagnostics.residuals import default_lags, ljung_box, seasonal_ljung_box
from ..kernels.likelihood import CONDITIONAL, EXACT, UNCONDITIONAL
from ..lazy import lazy
from ..regressors.calendar import LEAP_YEAR_ADJUSTMENT, LENGTH_ADJUSTMENT
from ..regressors.outliers import OUTLIER_EFFECTS, Outlier, ending_in_zeros, outlier_filter, outlier_values, placed
from ..regressors.user import Supplied, fixed_coefficients
from ..regressors.variable import Effect, Kind, Variable
from ..series import Array, Series
from ..spec import Spec

# Variation below this share of a series' size is rounding error.
RESOLUTION = 1e-12
# An innovational outlier's shape and the model depend on each other, and are refitted in turn.
INNOVATIONAL_ROUNDS = 4


class Structure(NamedTuple):
    """The choices that the automatic procedure makes. The user's variables are always in."""

    orders: Orders
    mean: bool
    calendar: tuple[Variable, ...] = ()
    outliers: tuple[Outlier, ...] = ()  # found by the search, in order of date

    def with_orders(self, **orders: int) -> Structure:
        return self._replace(orders=self.orders._replace(**orders))


class Given(NamedTuple):
    """The user's ARMA coefficients, and which of them are free."""

    model: Sarima
    free: Array


@dataclass(frozen=True, eq=False)
class Fitted:
    """A structure with its fit. `variables` are those estimated, in the order of the fit's regressors."""

    structure: Structure
    variables: list[Variable]
    fit: Fit

    @property
    def model(self) -> Sarima:
        return self.fit.model

    @property
    def orders(self) -> Orders:
        return self.structure.orders

    @lazy
    def t(self) -> dict[Variable, float]:
        return dict(zip(self.variables, self.fit.t_values[self.fit.design.missing :], strict=True))

    @lazy
    def beta(self) -> dict[Variable, float]:
        return dict(zip(self.variables, self.fit.beta[self.fit.design.missing :], strict=True))

    @lazy
    def ljung_box(self) -> Test:
        return ljung_box(self.fit.residuals, default_lags(self.model.period), self.fit.estimated)

    @lazy
    def seasonal_ljung_box(self) -> Test:
        return seasonal_ljung_box(self.fit.residuals, self.model.period)


class Problem:
    """Builds and fits designs, and remembers them: the automatic procedure comes back to the same ones."""

    def __init__(
        self, series: Series, log: bool, horizon: int, supplied: Supplied, spec: Spec, given: Given | None
    ) -> None:
        self.series, self.log, self.supplied, self.spec, self.given = series, log, supplied, spec, given
        self.n, self.period, self.length = len(series), series.frequency, len(series) + horizon
        self.y = np.log(series.values) if log else series.values.copy()
        gaps = np.isnan(self.y)
        self.missing: list[int] = gaps.nonzero()[0].tolist()
        if self.missing:  # any value would do, since each gets a pulse of its own
            self.y[gaps] = np.interp(self.missing, (~gaps).nonzero()[0], self.y[~gaps])
        self.resolution = RESOLUTION * (max(float(np.abs(self.y).max()), float(log)) or 1.0)
        self.fixed = fixed_coefficients(series.frequency, spec)
        if spec.calendar.adjustment != "NONE":
            self.fixed |= dict.fromkeys((LEAP_YEAR_ADJUSTMENT, LENGTH_ADJUSTMENT), 1.0)
        self.criterion = CONDITIONAL if spec.arima.filter == 4 else UNCONDITIONAL if spec.arima.unconditional else EXACT
        self._outliers: dict[Outlier, Variable] = {}
        self._rows: dict[tuple[Variable | None, int, int], Array] = {}
        self._gaps: dict[tuple[int, int], Gaps] = {}
        self._fits: dict[Structure, Fitted] = {}
        self.searches: dict[tuple[Structure, float], Structure] = {}  # the outliers found, by start and VA
        self.cut_short: dict[tuple[Outlier, ...], int] = {}  # those of searches that ended at their cap, with the cap

    def in_logs(self) -> Problem:
        return Problem(self.series, True, self.length - self.n, self.supplied, self.spec, self.given)

    def filled(self) -> Problem:
        """The same without gaps: each run of them takes the mean of its two neighbours, as if that were data."""
        if not self.missing:
            return self
        values = self.series.values.copy()
        known = np.flatnonzero(~np.isnan(values))
        after = np.searchsorted(known, self.missing)
        neighbours = values[known[np.maximum(after - 1, 0)]], values[known[np.minimum(after, len(known) - 1)]]
        values[self.missing] = np.mean(neighbours, axis=0)
        series = Series(values, self.series.start, self.period)
        return Problem(series, self.log, self.length - self.n, self.supplied, self.spec, self.given)

    def observations(self, orders: Orders) -> int:
        return self.n - len(self.missing) - orders.d - self.period * orders.bd

    def mean_variable(self, orders: Orders) -> Variable:
        return _mean_variable(orders.d, orders.bd, self.period, self.length)

    def outlier_variable(self, outlier: Outlier, model: Sarima) -> Variable:
        position, kind = outlier
        if outlier not in self._outliers or kind == "IO":
            if kind == "IO":
                shape = model.ma, model.integrated_ar
            else:
                shape = outlier_filter(kind, self.period, self.spec.outliers.decay)
            name, values = f"{kind} {self.series.label(position)}", outlier_values(outlier, *shape, self.length)
            if self.is_turned_about(outlier):
                values = ending_in_zeros(values, position, self.period)
            self._outliers[outlier] = Variable(name, Kind.OUTLIER, OUTLIER_EFFECTS[kind], values)
        return self._outliers[outlier]

    def is_turned_about(self, outlier: Outlier) -> bool:
        """Whether its variable moves the opposite way to its filter's response."""
        return outlier.kind == "SO" and self.spec.outliers.seasonal_form == 3

    def all_outliers(self, structure: Structure) -> Iterable[Outlier]:
        return sorted([*self.supplied.outliers, *structure.outliers]) if self.supplied.outliers else structure.outliers

    def variables(self, structure: Structure, model: Sarima) -> list[Variable]:
        """In the order that defines the QR residuals: mean, calendar, the user's, and outliers by date."""
        mean = [self.mean_variable(structure.orders)] if structure.mean else []
        outliers = [self.outlier_variable(outlier, model) for outlier in self.all_outliers(structure)]
        return [*mean, *structure.calendar, *self.supplied.variables, *outliers]

    def row(self, variable: Variable | None, orders: Orders) -> Array:
        """A variable, or with None the series, differenced."""
        key = variable, orders.d, orders.bd
        if key not in self._rows:
            values = self.y if variable is None else variable.values[: self.n]
            row = difference(values, orders.d, orders.bd, self.period)
            if variable is not None and variable.kind in (Kind.USER, Kind.USER_DAYS, Kind.RAMP):
                row = row * (np.abs(row).max(initial=0.0) > RESOLUTION * np.abs(values).max())
            self._rows[key] = row
        return self._rows[key]

    def design(self, structure: Structure, model: Sarima) -> tuple[list[Variable], Design]:
        """The variables to estimate and their design. Those with a fixed coefficient are taken off the series."""
        orders, variables = structure.orders, self.variables(structure, model)
        series = self.row(None, orders)
        if self.fixed:
            series = series - sum(self.fixed[v.name] * self.row(v, orders) for v in variables if v.name in self.fixed)
            variables = [variable for variable in variables if variable.name not in self.fixed]
        if (orders.d, orders.bd) not in self._gaps:
            self._gaps[orders.d, orders.bd] = treat_gaps(self.missing, self.n, orders.d, orders.bd, self.period)
        pulses, skipped = self._gaps[orders.d, orders.bd]
        rows = [*pulses, *[self.row(variable, orders) for variable in variables], series]
        return variables, Design(np.array(rows), len(pulses), self.resolution, skipped)

    def regress(self, structure: Structure, model: Sarima) -> Fitted:
        """Generalised least squares under the given ARMA coefficients."""
        variables, design = self.design(structure, model)
        return Fitted(structure, variables, evaluate(model, design, self.given.free if self.given else None))

    def fit(self, structure: Structure) -> Fitted:
        """Estimate all the coefficients."""
        if structure not in self._fits:
            fitted = self._estimate(structure, self.starting_model(structure.orders))
            if any(outlier.kind == "IO" for outlier in self.all_outliers(structure)):
                for _ in range(INNOVATIONAL_ROUNDS):
                    fitted = self._estimate(structure, fitted.model)
            self._fits[structure] = fitted
        return self._fits[structure]

    def fit_for_test(self, structure: Structure, near: Sarima | None) -> Fitted:
        """Like `fit`, but sooner, from an earlier test's estimates. It is not remembered, so that the final estimates
        do not depend on which tests came before them.
        """
        if near is None or self.given or self.supplied.outliers:
            return self.fit(structure)
        variables, design = self.design(structure, near)
        return Fitted(structure, variables, fit_near(near, design, self.criterion))

    def starting_model(self, orders: Orders) -> Sarima:
        return self.given.model if self.given else neutral_model(orders, self.period)

    def _estimate(self, structure: Structure, model: Sarima) -> Fitted:
        variables, design = self.design(structure, model)
        if self.given:
            return Fitted(structure, variables, estimate(model, design, self.criterion, self.given.free))
        fit = fit_from_scratch(structure.orders, self.period, design, self.criterion)
        return Fitted(structure, variables, without_cancelling_roots(fit, self.criterion))

    def interpolated(self, fitted: Fitted) -> Array:
        """The transformed series with its missing values estimated."""
        y = self.y.copy()
        if self.missing:
            y[self.missing] -= fitted.fit.gap_coefficients
        return y

    def fixed_effects(self, fitted: Fitted) -> dict[Variable, float]:
        variables = self.variables(fitted.structure, fitted.model) if self.fixed else []
        return {variable: self.fixed[variable.name] for variable in variables if variable.name in self.fixed}

    def corrected(self, fitted: Fitted, left_in: Collection[Variable] = ()) -> Array:
        """The interpolated series less the effects of all but the mean and these; by default, the linearised series."""
        y = self.interpolated(fitted)
        for variable, coefficient in (fitted.beta | self.fixed_effects(fitted)).items():
            if variable.kind is not Kind.MEAN and variable not in left_in:
                y -= coefficient * variable.values[: self.n]
        return y


@lru_cache(maxsize=64)
def _mean_variable(d: int, bd: int, period: int, length: int) -> Variable:
    """The variable whose differences are 1, and which is 0 over the periods that they use up."""
    polynomial = differences(d, bd, period)
    return Variable(
        "Mean", Kind.MEAN, Effect.TREND, placed(len(polynomial) - 1, ONE, np.convolve(polynomial, [1, -1]), length)
    )
