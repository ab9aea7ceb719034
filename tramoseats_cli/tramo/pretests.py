"""The tests that come before a model is identified: seasonality, logs, and the calendar."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arima.model import Sarima
from ..diagnostics.distributions import Test
from ..diagnostics.seasonality import friedman_test, qs_test
from ..journal import Journal
from ..regressors.variable import Kind, Variable
from ..series import Array
from .problem import Fitted, Problem, Structure

STRONG, MODERATE = 0.01, 0.05
SIGNIFICANT_T = 1.96
WORKING_DAYS_T = 2.2
ONE_CONTRAST_T, TWO_CONTRASTS_T = 2.6, 2.0
LEAP_YEAR_T = 2.0


class SeasonalityTests(NamedTuple):
    qs: Test
    friedman: Test

    @classmethod
    def of(cls, x: Array, frequency: int) -> SeasonalityTests:
        return cls(qs_test(x, frequency), friedman_test(x, frequency))

    @property
    def find_it(self) -> bool:
        return self.qs.rejects(STRONG) or (self.qs.rejects(MODERATE) and self.friedman.rejects(MODERATE))

    def __str__(self) -> str:
        return f"QS {self.qs}, Friedman {self.friedman}"


def seasonality_of(y: Array, period: int, resolution: float) -> SeasonalityTests:
    """On the centred first differences."""
    changes = y[1:] - y[:-1]
    changes -= changes.sum() / len(changes)
    changes *= np.abs(changes).max() > resolution
    return SeasonalityTests.of(changes, period)


def is_seasonal(problem: Problem, journal: Journal) -> bool:
    if problem.period == 1:
        return False
    tests = seasonality_of(problem.y, problem.period, problem.resolution)
    journal.decide("seasonality", "present" if tests.find_it else "not found", str(tests))
    return tests.find_it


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
    logs = levels.in_logs()
    in_levels = levels.fit(structure).fit
    in_logs = logs.fit_for_test(structure, in_levels.model).fit
    mean_log = float(logs.y.sum() - logs.y[logs.missing].sum()) / (logs.n - len(logs.missing))
    criterion = in_logs.criterion + 2 * mean_log + math.log(logs.spec.transformation.preference)
    chosen = not in_levels.is_exact and criterion < in_levels.criterion
    evidence = f"criterion {criterion:.4f} in logs against {in_levels.criterion:.4f} in levels"
    journal.decide("transformation", "logs" if chosen else "levels", evidence)
    return (logs, in_logs.model) if chosen else (levels, in_levels.model)


def choose_calendar(problem: Problem, structure: Structure, near: Sarima | None, journal: Journal) -> Structure:
    """Keep what is significant in one fit with all the candidates, which starts from `near` if that is known."""
    if not _tested(problem, structure):
        return structure
    fitted = problem.fit_for_test(structure, near)
    days = _sizes(fitted, Kind.TRADING_DAYS)
    if len(days) > 1:
        keep_days = days[-1] >= ONE_CONTRAST_T or days[-2] >= TWO_CONTRASTS_T
    else:
        keep_days = any(t >= WORKING_DAYS_T for t in days)
    keep = {
        Kind.TRADING_DAYS: keep_days,
        Kind.LEAP_YEAR: keep_days and _passes(fitted, Kind.LEAP_YEAR, LEAP_YEAR_T),
        Kind.EASTER: _passes(fitted, Kind.EASTER, SIGNIFICANT_T),
        Kind.MEAN: _passes(fitted, Kind.MEAN, SIGNIFICANT_T),
    }
    for kind in _tested(problem, structure):
        journal.decide(_label(kind), "kept" if keep[kind] else "left out", _evidence(fitted, kind))
    return _without(structure, [kind for kind in _tested(problem, structure) if not keep[kind]])


def retest(problem: Problem, fitted: Fitted, mean_threshold: float, journal: Journal) -> Structure:
    """The structure less the pretested variables that the fitted model no longer supports."""
    keep_days = _passes(fitted, Kind.TRADING_DAYS, SIGNIFICANT_T) or _passes(fitted, Kind.LEAP_YEAR, SIGNIFICANT_T)
    keep = {
        Kind.TRADING_DAYS: keep_days,
        Kind.LEAP_YEAR: keep_days,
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
        Kind.LEAP_YEAR: calendar.trading_days < 0,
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
