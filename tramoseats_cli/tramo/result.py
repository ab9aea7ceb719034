"""What TRAMO hands on: the model, the regression effects, and the linearised series with its forecasts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arima.estimation import Estimation
from ..arima.model import Sarima
from ..arima.polynomial import difference
from ..components import bounded_exp
from ..diagnostics.distributions import Test, f_test
from ..kernels.kalman import arma_filter
from ..kernels.polynomials import linear_filter
from ..regressors.outliers import Outlier
from ..regressors.variable import Effect, Kind, Variable
from ..series import Array, Series
from .last_periods import Flag


class Term(NamedTuple):
    """A regression variable with its coefficient. The standard error is NaN where there is none."""

    variable: Variable
    coefficient: float
    se: float
    outlier: Outlier | None = None
    is_found: bool = False  # by the outlier search, as opposed to given
    is_fixed: bool = False  # by BETA

    @property
    def t(self) -> float:
        return self.coefficient / self.se

    @property
    def effect(self) -> Array:
        return self.coefficient * self.variable.values


class Interpolation(NamedTuple):
    position: int
    value: float
    se: float


@dataclass(frozen=True, eq=False)
class RegArima:
    """Series here are transformed (logged, under logs), and cover the sample and then the forecasts."""

    series: Series
    log: bool
    fit: Estimation
    terms: list[Term]
    extended: Array  # interpolated, and followed by the forecasts
    linearised: Array  # less every regression effect but the mean and those of REGEFF=8
    effects: dict[Effect, Array]
    forecast_errors: Array
    interpolations: list[Interpolation]
    flagged: list[Flag]  # outliers that INT2=-k leaves uncorrected
    holdout: Array  # the values that NBACK keeps out of the sample, untransformed
    removed: int  # observations that FIRSTOBS cuts from the start
    model_span: range  # the positions that `fit` is of

    @property
    def model(self) -> Sarima:
        return self.fit.model

    @property
    def horizon(self) -> int:
        return len(self.extended) - len(self.series)

    @property
    def undefined(self) -> Array | None:
        """The effect of REGEFF=8, which stays in the linearised series."""
        return self.effects.get(Effect.UNDEFINED)

    @property
    def stochastic(self) -> Array:
        """The linearised series without that effect, which is what the ARIMA model describes."""
        return self.linearised if self.undefined is None else self.linearised - self.undefined

    @property
    def mean(self) -> float | None:
        """Of the differenced series, if the model has one."""
        return next((term.coefficient for term in self.terms if term.variable.kind is Kind.MEAN), None)

    @property
    def estimated_mean(self) -> float | None:
        """The same, unless BETA fixes it."""
        is_fixed = any(term.is_fixed and term.variable.kind is Kind.MEAN for term in self.terms)
        return None if is_fixed else self.mean

    @property
    def outliers(self) -> list[Term]:
        """Those corrected."""
        outliers = [term for term in self.terms if term.outlier is not None]
        return [term for term in outliers if term not in self.set_aside] if self.flagged else outliers

    @property
    def set_aside(self) -> list[Term]:
        """The flagged outliers that the estimates leave out."""
        outliers = [flag.outlier for flag in self.flagged if flag.is_set_aside]
        return [term for term in self.terms if term.outlier in outliers] if outliers else []

    @property
    def dated_residuals(self) -> Array:
        """The Kalman residuals, NaN for the first periods, which the differences use up, and outside the model span."""
        e, stop = self.fit.kalman_residuals, self.model_span.stop
        dated = np.full(len(self.series), np.nan)
        dated[stop - len(e) : stop] = e
        return dated

    @property
    def extended_residuals(self) -> Array:
        """The expected innovations given the whole sample, which reach back over those first periods too."""
        model, n = self.model, len(self.series)
        w = difference(self.stochastic[:n], model.orders.d, model.orders.bd, model.period) - (self.mean or 0.0)
        solved = np.pad(arma_filter(model.ar, model.ma, len(w)).solve(w)[::-1], (0, n - len(w)))
        return linear_filter(model.ma, model.ar, solved)[::-1]

    @property
    def holdout_errors(self) -> Array:
        """Of the forecasts of the values held back, over their standard errors."""
        return self._holdout_gaps / self.forecast_errors[: len(self.holdout)]

    @property
    def holdout_test(self) -> Test:
        """F test of the one-step forecast errors over the values held back, up to the first that is missing."""
        innovations = linear_filter(self.model.integrated_ar, self.model.ma, self._holdout_gaps)
        known = innovations[: int(np.isfinite(innovations).cumprod().sum())]
        mean_square = float(known @ known) / max(len(known), 1)
        return f_test(mean_square / self.fit.variance, len(known), self.fit.degrees_of_freedom)

    @property
    def _holdout_gaps(self) -> Array:
        actual = np.log(np.where(self.holdout > 0, self.holdout, np.nan)) if self.log else self.holdout
        return actual - self.extended[len(self.series) :][: len(actual)]

    def with_undefined(self, values: Array, backcasts: int = 0) -> Array:
        """An extension of `stochastic` plus the effect of REGEFF=8, which stays level beyond its known values."""
        if self.undefined is None:
            return values
        beyond = max(len(values) - backcasts - len(self.undefined), 0)
        return values + np.pad(self.undefined, (backcasts, beyond), mode="edge")[: len(values)]

    def untransformed(self, values: Array) -> Array:
        return bounded_exp(values) if self.log else values
