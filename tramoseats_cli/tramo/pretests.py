"""The tests that come before a model is identified: logs, and the calendar."""

from __future__ import annotations

import math

import numpy as np

from ..arima.model import Sarima
from ..diagnostics.distributions import Test, f_test
from ..journal import Journal
from ..regressors.calendar import working_days_of
from ..regressors.national import weekend_of
from ..regressors.variable import Kind, Variable
from .problem import Fitted, Problem, Structure
from .seasonality import has_many_gaps

SIGNIFICANT_T = 1.96
WORKING_DAYS_T = 2.2
ONE_CONTRAST_T, TWO_CONTRASTS_T = 2.6, 2.0
JOINT_LEVEL = 0.05
LEAP_YEAR_T = 2.0
EASTER_T_AFTER_F_TESTS = 2.2


def choose_transformation(levels: Problem, structure: Structure, journal: Journal) -> tuple[Problem, Sarima | None]:
    """Under LAM=-1, compare the likelihoods of the same model, with the Jacobian of the transformation.

    Returns the problem in logs or levels, and the model if one was estimated for it.
    """
    choice = levels.spec.transformation.choice
    if choice >= 0:
        return levels if choice else levels.in_logs(), None
    if (levels.series.values <= 0).any():
        journal.decide("transformation", "levels", "not every value is positive")
        return levels, None
    tested = levels if has_many_gaps(levels) else levels.filled()
    logs = tested.in_logs()
    in_levels = tested.fit(structure).fit
    in_logs = logs.fit_for_test(structure, in_levels.model).fit
    mean_log = float(logs.y.sum() - logs.y[logs.missing].sum()) / (logs.n - len(logs.missing))
    criterion = in_logs.criterion + 2 * mean_log + math.log(logs.spec.transformation.preference)
    chosen = not in_levels.is_exact and criterion < in_levels.criterion
    evidence = f"criterion {criterion:.4f} in logs against {in_levels.criterion:.4f} in levels"
    journal.decide("transformation", "logs" if chosen else "levels", evidence)
    if not chosen:
        return levels, in_levels.model
    return logs if tested is levels else levels.in_logs(), in_logs.model


def choose_calendar(problem: Problem, structure: Structure, near: Sarima | None, journal: Journal) -> Structure:
    """Keep what is significant in one fit with all the candidates, which starts from `near` if that is known."""
    if not _tested(problem, structure):
        return structure
    calendar, easter_t = problem.spec.calendar, SIGNIFICANT_T
    if calendar.chooses_by_f_tests and Kind.TRADING_DAYS in _tested(problem, structure):
        structure, fitted = _choose_trading_days(problem, structure, near, journal)
        keep_days, easter_t = bool(_sizes(fitted, Kind.TRADING_DAYS)), EASTER_T_AFTER_F_TESTS
        tested: list[Kind] = [kind for kind in _tested(problem, structure) if kind is not Kind.TRADING_DAYS]
    else:
        fitted, tested = problem.fit_for_test(structure, near), _tested(problem, structure)
        keep_days = _days_pass(fitted, Kind.TRADING_DAYS, calendar.days_test)
    may_keep_leap_year = keep_days or calendar.leap_year is not None
    keep = {
        Kind.TRADING_DAYS: keep_days,
        Kind.USER_DAYS: _days_pass(fitted, Kind.USER_DAYS, problem.spec.user_days_test),
        Kind.LEAP_YEAR: may_keep_leap_year and _passes(fitted, Kind.LEAP_YEAR, LEAP_YEAR_T),
        Kind.EASTER: _passes(fitted, Kind.EASTER, easter_t),
        Kind.MEAN: _passes(fitted, Kind.MEAN, SIGNIFICANT_T),
    }
    for kind in tested:
        journal.decide(_label(kind), "kept" if keep[kind] else "left out", _pretest_evidence(problem, fitted, kind))
    return _without(structure, [kind for kind in tested if not keep[kind]])


def _days_pass(fitted: Fitted, kind: Kind, test: str | None) -> bool:
    """A lone variable goes by its t, whichever the test."""
    days = _sizes(fitted, kind)
    if len(days) > 1 and test == "F":
        return _joint_test(fitted, kind).rejects(JOINT_LEVEL)
    if len(days) > 1:
        return days[-1] >= ONE_CONTRAST_T or days[-2] >= TWO_CONTRASTS_T
    return any(t >= WORKING_DAYS_T for t in days)


def _joint_test(fitted: Fitted, kind: Kind) -> Test:
    """Wald's F test that all the coefficients of a kind are 0."""
    fit = fitted.fit
    variables = enumerate(fitted.variables, fit.design.missing)
    columns = [at for at, variable in variables if variable.kind is kind and fit.unit_errors[at]]
    if not columns:
        return f_test(math.nan, 1, fit.degrees_of_freedom)
    factor, beta = fit.likelihood.covariance_factor()[:, columns], np.array(fit.beta)[columns]
    standardised = np.linalg.lstsq(factor.T, beta, rcond=None)[0]
    return f_test(
        float(standardised @ standardised) / len(columns) / fit.variance, len(columns), fit.degrees_of_freedom
    )


def _pretest_evidence(problem: Problem, fitted: Fitted, kind: Kind) -> str:
    tests = {Kind.TRADING_DAYS: problem.spec.calendar.days_test, Kind.USER_DAYS: problem.spec.user_days_test}
    if tests.get(kind) == "F" and len(_sizes(fitted, kind)) > 1:
        return f"F {_joint_test(fitted, kind)}"
    return _evidence(fitted, kind)


def _choose_trading_days(
    problem: Problem, structure: Structure, near: Sarima | None, journal: Journal
) -> tuple[Structure, Fitted]:
    """Among none, working days and six contrasts, by F tests. The choice keeps the other candidates."""
    contrasts, calendar = day_contrasts_in(structure), problem.spec.calendar
    tests_leap_year = Kind.LEAP_YEAR in _tested(problem, structure)
    without_days = _without(structure, [Kind.TRADING_DAYS])
    base = _without(without_days, [Kind.LEAP_YEAR]) if tests_leap_year else without_days
    working_days: tuple[Variable, ...] = (working_days_of(contrasts, weekend_of(calendar)),)

    plain = problem.fit_for_test(base, near)
    fits = [problem.fit_for_test(_with(base, days), plain.model) for days in (working_days, contrasts)]
    one, six = (_added_variables_test(plain, fitted) for fitted in fits)
    # Beyond the precision of 1 - p the two are equal, and the simpler one wins.
    if six.rejects(calendar.f_test_level) and not 1 - six.p <= 1 - one.p:
        name, days, fitted = "six contrasts", contrasts, fits[1]
    elif one.p <= calendar.f_test_level:
        name, days, fitted = "working days", working_days, fits[0]
    else:
        name, days, fitted = "none", (), plain
    journal.decide("trading days", name, f"F {one} for working days, {six} for six contrasts")
    chosen = _with(without_days if days or calendar.leap_year is not None else base, days)
    return chosen, fitted if chosen == fitted.structure else problem.fit_for_test(chosen, fitted.model)


def day_contrasts_in(structure: Structure) -> tuple[Variable, ...]:
    return tuple(variable for variable in structure.calendar if variable.kind is Kind.TRADING_DAYS)


def _with(structure: Structure, days: tuple[Variable, ...]) -> Structure:
    return structure._replace(calendar=(*days, *structure.calendar))


def _added_variables_test(smaller: Fitted, larger: Fitted) -> Test:
    added = larger.fit.regressors - smaller.fit.regressors
    left = larger.fit.observations - larger.fit.regressors
    return f_test((smaller.fit.ssq - larger.fit.ssq) / max(added, 1) / (larger.fit.ssq / max(left, 1)), added, left)


def retest(problem: Problem, fitted: Fitted, mean_threshold: float, journal: Journal) -> Structure:
    """The structure less the pretested variables that the fitted model no longer supports."""
    keep_days = _passes(fitted, Kind.TRADING_DAYS, SIGNIFICANT_T)
    keep_leap_year = _passes(fitted, Kind.LEAP_YEAR, SIGNIFICANT_T)
    if problem.spec.calendar.leap_year is None:  # it is part of ITRAD, and they go only together
        keep_days = keep_leap_year = keep_days or keep_leap_year
    keep = {
        Kind.TRADING_DAYS: keep_days,
        Kind.USER_DAYS: _passes(fitted, Kind.USER_DAYS, SIGNIFICANT_T),
        Kind.LEAP_YEAR: keep_leap_year,
        Kind.EASTER: _passes(fitted, Kind.EASTER, SIGNIFICANT_T),
        Kind.MEAN: _passes(fitted, Kind.MEAN, mean_threshold),
    }
    dropped = [kind for kind in _tested(problem, fitted.structure) if not keep[kind]]
    for kind in dropped:
        journal.decide(_label(kind), "dropped", f"{_evidence(fitted, kind)} under {fitted.orders}")
    return _without(fitted.structure, dropped)


def without_tested_calendar(problem: Problem, structure: Structure) -> Structure:
    return _without(structure, [kind for kind in _tested(problem, structure) if kind is not Kind.MEAN])


def tests_mean(problem: Problem) -> bool:
    return problem.spec.arima.mean < 0 and "Mean" not in problem.fixed


def _tested(problem: Problem, structure: Structure) -> list[Kind]:
    """The kinds of variable in the structure that the user left to a test."""
    calendar = problem.spec.calendar
    present = {variable.kind for variable in structure.calendar if variable.name not in problem.fixed}
    open_to_test = {
        Kind.TRADING_DAYS: calendar.trading_days < 0,
        Kind.USER_DAYS: calendar.user_days < 0,
        Kind.LEAP_YEAR: calendar.leap_year_choice < 0,
        Kind.EASTER: calendar.easter < 0,
    }
    mean = [Kind.MEAN] if structure.mean and tests_mean(problem) else []
    return [kind for kind, is_open in open_to_test.items() if is_open and kind in present] + mean


def _without(structure: Structure, kinds: list[Kind]) -> Structure:
    calendar: tuple[Variable, ...] = tuple(variable for variable in structure.calendar if variable.kind not in kinds)
    return structure._replace(calendar=calendar, mean=structure.mean and Kind.MEAN not in kinds)


def _sizes(fitted: Fitted, kind: Kind) -> list[float]:
    return sorted([abs(t) for variable, t in fitted.t.items() if variable.kind is kind])


def _passes(fitted: Fitted, kind: Kind, threshold: float) -> bool:
    return any(size >= threshold for size in _sizes(fitted, kind))


def _label(kind: Kind) -> str:
    return "Easter" if kind is Kind.EASTER else kind.replace("_", " ")


def _evidence(fitted: Fitted, kind: Kind) -> str:
    return "t " + ", ".join([f"{t:.2f}" for variable, t in fitted.t.items() if variable.kind is kind])
