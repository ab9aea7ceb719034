"""What TRAMO hands on: the model, the regression effects, and the linearised series with its forecasts."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arima.fit import Fit
from ..arima.forecast import Forecaster
from ..arima.model import Sarima
from ..components import bounded_exp
from ..diagnostics.distributions import Test, f_test
from ..kernels.polynomials import linear_filter
from ..regressors.outliers import Outlier
from ..regressors.variable import Effect, Kind, Variable
from ..series import Array, Series
from .outlier_search import Proposal
from .problem import Fitted, Problem


class Term(NamedTuple):
    """A regression variable with its coefficient. A fixed coefficient's standard error is NaN."""

    variable: Variable
    coefficient: float
    se: float
    outlier: Outlier | None = None
    is_found: bool = False  # by the outlier search, as opposed to given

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
    fit: Fit
    terms: list[Term]
    extended: Array  # interpolated, and followed by the forecasts
    linearised: Array  # less every regression effect but the mean
    effects: dict[Effect, Array]
    forecast_errors: Array
    interpolations: list[Interpolation]
    flagged: list[Proposal]  # outliers that INT2=-k leaves uncorrected
    held_back: Array  # the values that NBACK keeps out of the sample, untransformed

    @property
    def model(self) -> Sarima:
        return self.fit.model

    @property
    def horizon(self) -> int:
        return len(self.extended) - len(self.series)

    @property
    def mean(self) -> float | None:
        """Of the differenced series, if the model has one."""
        return next((term.coefficient for term in self.terms if term.variable.kind is Kind.MEAN), None)

    @property
    def outliers(self) -> list[Term]:
        return [term for term in self.terms if term.outlier is not None]

    @property
    def dated_residuals(self) -> Array:
        """The Kalman residuals, NaN for the first periods, which the differences use up."""
        e = self.fit.kalman_residuals
        return np.concatenate([np.full(len(self.series) - len(e), np.nan), e])

    @property
    def held_back_errors(self) -> Array:
        """Of the forecasts of the values held back, over their standard errors."""
        return self._held_back_gaps / self.forecast_errors[: len(self.held_back)]

    @property
    def held_back_test(self) -> Test:
        """F test of the one-step forecast errors over the values held back, up to the first that is missing."""
        innovations = linear_filter(self.model.integrated_ar, self.model.ma, self._held_back_gaps)
        known = innovations[: int(np.isfinite(innovations).cumprod().sum())]
        return f_test(
            float(known @ known) / max(len(known), 1) / self.fit.variance, len(known), self.fit.degrees_of_freedom
        )

    @property
    def _held_back_gaps(self) -> Array:
        actual = np.log(np.where(self.held_back > 0, self.held_back, np.nan)) if self.log else self.held_back
        return actual - self.extended[len(self.series) :][: len(actual)]

    def untransformed(self, values: Array) -> Array:
        return bounded_exp(values) if self.log else values


def summarise(problem: Problem, fitted: Fitted, flagged: list[Proposal], held_back: Array) -> RegArima:
    terms, fit, n = _terms(problem, fitted), fitted.fit, problem.n
    whole_years = n // problem.period * problem.period or n
    effects: dict[Effect, Array] = {}
    mean = 0.0
    for term in terms:
        if term.variable.kind is Kind.MEAN:
            mean = term.coefficient
            continue
        effect = term.effect
        if term.variable.centred:
            level = float(effect[:whole_years].mean())
            effects[Effect.TREND] = effects.get(Effect.TREND, np.zeros(problem.length)) + level
            effect -= level
        effects[term.variable.effect] = effects.get(term.variable.effect, 0.0) + effect
    total = sum(effects.values(), np.zeros(problem.length))
    y = problem.interpolated(fitted)
    forecaster = Forecaster(fitted.model, n, problem.length - n)
    linearised = forecaster.extend(y - total[:n], mean)
    return RegArima(
        series=problem.series,
        log=problem.log,
        fit=fit,
        terms=terms,
        extended=np.concatenate([y, linearised[n:] + total[n:]]),
        linearised=linearised,
        effects=effects,
        forecast_errors=_forecast_errors(problem, fitted, forecaster),
        interpolations=[
            Interpolation(at, float(y[at]), error * fit.residual_sd)
            for at, error in zip(problem.missing, fit.unit_errors, strict=False)
        ],
        flagged=flagged,
        held_back=held_back,
    )


def _terms(problem: Problem, fitted: Fitted) -> list[Term]:
    """Without the variables that others span."""
    structure, sd = fitted.structure, fitted.fit.residual_sd
    outliers = {problem.outlier_variable(o, fitted.model).name: o for o in problem.all_outliers(structure)}
    errors = fitted.fit.unit_errors[len(problem.missing) :]
    estimated = iter(zip(fitted.beta.items(), errors, strict=True))
    terms = []
    for variable in problem.variables(structure, fitted.model):
        if variable.name in problem.fixed:
            coefficient, error = problem.fixed[variable.name], math.nan
        else:
            (variable, coefficient), error = next(estimated)
        if error != 0:
            outlier = outliers[variable.name] if variable.kind is Kind.OUTLIER else None
            terms.append(Term(variable, coefficient, error * sd, outlier, outlier in structure.outliers))
    return terms


def _forecast_errors(problem: Problem, fitted: Fitted, forecaster: Forecaster) -> Array:
    """Standard errors, with the uncertainty of the regression coefficients and of the interpolations."""
    variances, n = forecaster.variances(), problem.n
    columns = [np.eye(1, problem.length, at)[0] for at in problem.missing] + [v.values for v in fitted.variables]
    if columns and problem.length > n:
        surprises = np.array([values[n:] - forecaster.extend(values[:n])[n:] for values in columns])
        variances += ((fitted.fit.likelihood.covariance_factor() @ surprises) ** 2).sum(axis=0)
    return fitted.fit.residual_sd * np.sqrt(variances)
