"""ADJUST: under logs, a rescaling for the leap year or the period's length, as a variable with a coefficient of 1."""

from __future__ import annotations

from ..journal import Journal
from ..regressors.calendar import Span, prior_adjustment
from ..regressors.variable import Kind, Variable
from .problem import Problem, Structure


def with_asked_adjustment(problem: Problem, structure: Structure, journal: Journal) -> Structure:
    """That of ADJUST='LEAPYEAR' or 'LENGTH', once the transformation is known."""
    asked = problem.spec.calendar.adjustment
    if asked not in ("LEAPYEAR", "LENGTH"):
        return structure
    if not problem.log:
        journal.warn_unheeded(f"ADJUST='{asked}' had no effect: the model is in levels.")
        return structure
    return structure._replace(calendar=(*structure.calendar, adjustment(problem, for_length=asked == "LENGTH")))


def with_automatic_adjustment(problem: Problem, structure: Structure, journal: Journal) -> Structure:
    """Under ADJUST='AUTO', in place of the leap-year variable that the pretests leave. A BETA for that wins."""
    leap_year = next((variable for variable in structure.calendar if variable.kind is Kind.LEAP_YEAR), None)
    if problem.spec.calendar.adjustment != "AUTO" or leap_year is None or leap_year.name in problem.fixed:
        return structure
    if not problem.log:
        journal.decide("leap-year adjustment", "none", "the model is in levels, so the variable stays")
        return structure
    if problem.spec.calendar.leap_year_choice < 0 and (t := problem.fit(structure).t[leap_year]) < 0:
        journal.decide("leap-year adjustment", "none", f"the variable has t {t:.2f}, the wrong sign, and stays")
        return structure
    journal.decide("leap-year adjustment", "in place of the variable", "the model is in logs")
    others = [variable for variable in structure.calendar if variable is not leap_year]
    return structure._replace(calendar=(*others, adjustment(problem, for_length=False)))


def adjustment(problem: Problem, for_length: bool) -> Variable:
    return prior_adjustment(Span(problem.series.start, problem.period, problem.length), for_length)
