"""What a fitted model could not estimate or had to leave undone, each said with its cause."""

from __future__ import annotations

import numpy as np

from ..arima.estimation import Estimation
from ..errors import ModelError
from ..journal import Journal
from ..regressors.user import fixed_coefficients
from ..regressors.variable import Kind, Variable
from .outlier_search import is_too_short
from .problem import Fitted, Problem

NEGLIGIBLE_WEIGHT = 1e-6  # of a variable, in the combination that spans another


def review_regressors(problem: Problem, fitted: Fitted, journal: Journal) -> None:
    fit, series = fitted.fit, problem.series
    for at, error in zip(problem.missing[: fit.design.missing], fit.unit_errors, strict=False):
        if error == 0:
            raise ModelError(
                f"the missing value of {series.label(at)} cannot be interpolated under {fitted.orders}: "
                "too few values are known for its period of the year",
                position=at + problem.supplied.offset,
            )
    for index, variable in enumerate(fitted.variables, fit.design.missing):
        if fit.unit_errors[index] == 0:
            warn = journal.warn_unheeded if _is_given(problem, variable) else journal.warn
            warn(f"{variable.name} is left out: {_why_spanned(problem, fitted, index)}.")


def _is_given(problem: Problem, variable: Variable) -> bool:
    outliers = [f"{kind} {problem.series.label(at)}" for at, kind in problem.supplied.outliers]
    return variable.kind in (Kind.USER, Kind.RAMP) or variable.name in outliers


def review_fixed(problem: Problem, fitted: Fitted, journal: Journal) -> None:
    known = {variable.name for variable in problem.fixed_effects(fitted)}
    for name in fixed_coefficients(problem.period, problem.spec):
        if name not in known:
            journal.warn_unheeded(f"BETA fixes {name}, which is not a variable of the model; it had no effect.")


def review_search(problem: Problem, fitted: Fitted, journal: Journal) -> None:
    if problem.spec.outliers.enabled and is_too_short(problem, fitted.structure) and not fitted.structure.outliers:
        journal.warn_unheeded(f"Outliers were not searched: the series is too short for that under {fitted.orders}.")
    cap = problem.cut_short.get(fitted.structure.outliers)
    if cap is not None:
        journal.warn(
            f"The outlier search stopped at its limit of {cap} additions, with a further outlier beyond VA; "
            "those left stay uncorrected. Give the known ones in OUTLIERS, raise VA, or shorten the sample."
        )


def review_estimation(estimation: Estimation, journal: Journal) -> None:
    if estimation.is_exact:
        journal.warn(
            "The series has no random part: its differences and regression effects reproduce it exactly, "
            "so the ARMA coefficients mean nothing, and the coefficients' standard errors are undefined."
        )
        return
    if not estimation.converged:
        journal.warn("The estimation stopped before it converged; the model may have too many coefficients.")
    if estimation.at_boundary:
        journal.warn(
            f"The standard error of {', '.join(estimation.at_boundary)} is undefined: "
            "the estimate has an MA root on the unit circle, as when a trend or a seasonal pattern does not move."
        )


def _why_spanned(problem: Problem, fitted: Fitted, index: int) -> str:
    design = fitted.fit.design
    rows, variable = design.rows, fitted.variables[index - design.missing]
    if not variable.values[: problem.n].any():
        return "it is zero throughout the sample"
    if not rows[index].any():
        return f"the differences of the model {fitted.orders} remove it"
    if design.skipped:
        return "it is collinear with the missing values or with the variables before it"
    names = [f"the missing value of {problem.series.label(at)}" for at in problem.missing]
    names += ["the mean" if other.kind is Kind.MEAN else other.name for other in fitted.variables]
    sizes = np.linalg.norm(rows[:index], axis=1)
    usable = np.flatnonzero(fitted.fit.unit_errors[:index])
    weights = np.linalg.lstsq(rows[usable].T / sizes[usable], rows[index] / np.linalg.norm(rows[index]), rcond=None)[0]
    return "it is collinear with " + ", ".join(names[i] for i in usable[np.abs(weights) > NEGLIGIBLE_WEIGHT])
