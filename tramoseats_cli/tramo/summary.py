"""From the final fit to TRAMO's result: the terms, their effects, and the forecasts with their errors."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arima.estimation import Estimation
from ..arima.forecast import Forecaster
from ..arima.gaps import pulse
from ..regressors.variable import Effect, Kind
from ..series import Array
from .last_periods import Flag
from .problem import Fitted, Problem
from .result import Interpolation, RegArima, Term


class Estimated(NamedTuple):
    """A fit to the model span, and the sample's positions in that."""

    problem: Problem
    fitted: Fitted
    span: range


def summarise(
    problem: Problem, fitted: Fitted, flagged: list[Flag], holdout: Array, estimated: Estimated | None
) -> RegArima:
    """With `estimated`, `fitted` only applies that model to the whole sample."""
    terms, fit, n = _terms(problem, fitted), fitted.fit, problem.n
    if estimated:
        terms, fit = _with_estimates(terms, estimated), estimated.fitted.fit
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
    stochastic = forecaster.extend(y - total[:n], mean)
    return RegArima(
        series=problem.series,
        log=problem.log,
        fit=Estimation.of(fit),
        terms=terms,
        extended=np.concatenate([y, stochastic[n:] + total[n:]]),
        linearised=stochastic + effects[Effect.UNDEFINED] if Effect.UNDEFINED in effects else stochastic,
        effects=effects,
        forecast_errors=_forecast_errors(problem, fitted, forecaster, estimated),
        interpolations=[
            Interpolation(at, float(y[at]), error * fit.residual_sd)
            for at, error in zip(problem.missing, fitted.fit.gap_unit_errors, strict=True)
        ],
        flagged=flagged,
        holdout=holdout,
        removed=problem.supplied.offset,
        model_span=estimated.span if estimated else range(n),
    )


def _terms(problem: Problem, fitted: Fitted) -> list[Term]:
    """Without the variables that others span."""
    structure = fitted.structure
    sd = math.nan if fitted.fit.is_exact else fitted.fit.residual_sd
    outliers = {problem.outlier_variable(o, fitted.model).name: o for o in problem.all_outliers(structure)}
    errors = fitted.fit.unit_errors[fitted.fit.design.missing :]
    estimated = iter(zip(fitted.beta.items(), errors, strict=True))
    terms = []
    for variable in problem.variables(structure, fitted.model):
        is_fixed = variable.name in problem.fixed
        if is_fixed:
            coefficient, error = problem.fixed[variable.name], math.nan
        else:
            (variable, coefficient), error = next(estimated)
        if error != 0:
            outlier = outliers.get(variable.name) if variable.kind is Kind.OUTLIER else None
            terms.append(Term(variable, coefficient, error * sd, outlier, outlier in structure.outliers, is_fixed))
    return terms


def _with_estimates(applied: list[Term], estimated: Estimated) -> list[Term]:
    """The terms that the model span has, with their standard errors there."""
    own = {term.variable.name: term for term in _terms(estimated.problem, estimated.fitted)}
    pairs = [(term, own[term.variable.name]) for term in applied if term.variable.name in own]
    return [term._replace(se=theirs.se, is_fixed=theirs.is_fixed) for term, theirs in pairs]


def _forecast_errors(problem: Problem, fitted: Fitted, forecaster: Forecaster, estimated: Estimated | None) -> Array:
    """Standard errors, with the uncertainty of the regression coefficients and of the interpolations."""
    design = fitted.fit.design
    pulses = [pulse(at, problem.length) for at in problem.missing[: design.missing]]
    variances, surprises = forecaster.errors(pulses + [v.values for v in fitted.variables], design.skipped)
    if surprises.size:
        variances += ((fitted.fit.likelihood.covariance_factor() @ surprises) ** 2).sum(axis=0)
    if estimated is None:
        return fitted.fit.residual_sd * np.sqrt(variances)
    fit, values = estimated.fitted.fit, {variable.name: variable.values for variable in problem.fixed_effects(fitted)}
    surprises = forecaster.errors([values[v.name] for v in estimated.fitted.variables], design.skipped)[1]
    if surprises.size:
        variances += ((fit.likelihood.covariance_factor()[:, fit.design.missing :] @ surprises) ** 2).sum(axis=0)
    return fit.residual_sd * np.sqrt(variances)
