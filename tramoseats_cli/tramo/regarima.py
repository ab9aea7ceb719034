"""TRAMO as a whole: from a series and a spec to the fitted model, its effects and its forecasts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arima.model import Orders
from ..errors import ModelError
from ..journal import Journal
from ..regressors.user import supplied_variables
from ..regressors.variable import Kind
from ..series import Array, Series
from ..spec import Spec
from . import preparation, pretests
from .outlier_search import Proposal, Regression, Scanner, critical_value, search_window
from .problem import Fitted, Problem, Structure
from .procedure import choose_model
from .result import RegArima, summarise

FEWEST_SPARE = 4  # observations beyond the coefficients, for a pretest to mean anything


class Setup(NamedTuple):
    """A series and a spec that are known to fit together, before anything is estimated."""

    levels: Problem
    start: Structure
    held_back: Array

    def review_regressors(self, journal: Journal) -> None:
        _review_regressors(
            self.levels, self.levels.regress(self.start, self.levels.starting_model(self.start.orders)), journal
        )


def set_up(series: Series, spec: Spec, journal: Journal) -> Setup:
    sample = preparation.cut_sample(series, spec)
    series, horizon = sample.series, spec.forecasting.horizon(series.frequency)
    orders = preparation.starting_orders(spec, series.frequency, journal)
    preparation.check_data(sample, spec, orders)
    given = preparation.given_coefficients(spec, orders, series.frequency, spec.arima.initial, journal)
    supplied = supplied_variables(series, sample.offset, horizon, spec, journal)
    calendar = preparation.calendar_candidates(series, horizon, spec, supplied.holiday_counts, journal)
    if spec.outliers.enabled and spec.outliers.types == 0 and spec.method.enabled:
        journal.warn("AIO=0 was taken as AIO=2: innovational outliers belong to no component, and need SEATS=0.")
    levels, start = (
        Problem(series, False, horizon, supplied, spec, given),
        Structure(orders, spec.arima.mean != 0, calendar),
    )
    if spec.outliers.enabled and not search_window(levels):
        journal.warn("INT1 and INT2 leave no date for the outlier search.")
    if (
        _spare_observations(levels, start) < FEWEST_SPARE
        and (lean := pretests.without_tested_calendar(levels, start)) != start
    ):
        journal.warn("The calendar effects were not tested: the series is too short for that.")
        start = lean
    if (spare := _spare_observations(levels, start)) <= 0:
        left = levels.observations(start.orders)
        raise ModelError(
            f"the series is too short: differencing leaves {left} observations for {left - spare} coefficients"
        )
    return Setup(levels, start, sample.held_back)


def fit_regarima(series: Series, spec: Spec, journal: Journal) -> RegArima:
    levels, start, held_back = set_up(series, spec, journal)
    seasonal = start.orders.is_seasonal
    if spec.identification.searches_orders and spec.identification.searches_differences:
        seasonal = pretests.is_seasonal(levels, journal)
        start = start if seasonal else start._replace(orders=Orders(0, 1, 1))
    problem, model = pretests.choose_transformation(levels, start._replace(calendar=()), journal)
    fitted = choose_model(problem, pretests.choose_calendar(problem, start, model, journal), seasonal, journal)
    _review_regressors(problem, fitted, journal)
    _review_fit(problem, fitted, journal)
    return summarise(problem, fitted, _flag_latest(problem, fitted, journal), held_back)


def _spare_observations(problem: Problem, structure: Structure) -> int:
    variables = problem.variables(structure, problem.starting_model(structure.orders))
    arma = int(problem.given.free.sum()) if problem.given else structure.orders.size
    return (
        problem.observations(structure.orders)
        - arma
        - sum(variable.name not in problem.fixed for variable in variables)
    )


def _review_regressors(problem: Problem, fitted: Fitted, journal: Journal) -> None:
    """Say what could not be estimated, and why."""
    fit, series = fitted.fit, problem.series
    for at, error in zip(problem.missing, fit.unit_errors, strict=False):
        if error == 0:
            raise ModelError(
                f"the missing value of {series.label(at)} cannot be interpolated under {fitted.orders}: "
                "too few values are known for its period of the year",
                position=at + problem.supplied.offset,
            )
    for index, variable in enumerate(fitted.variables, len(problem.missing)):
        if fit.unit_errors[index] == 0:
            journal.warn(f"{variable.name} is left out: {_why_spanned(problem, fitted, index)}.")


def _review_fit(problem: Problem, fitted: Fitted, journal: Journal) -> None:
    fit = fitted.fit
    known = {variable.name for variable in problem.variables(fitted.structure, fitted.model)}
    for name in problem.fixed:
        if name not in known:
            journal.warn(f"BETA fixes {name}, which is not a variable of the model; it had no effect.")
    if fit.is_exact:
        journal.warn(
            "The series has no random part: its differences and regression effects reproduce it exactly, "
            "so the ARMA coefficients and the standard errors mean nothing."
        )
    elif not fit.converged:
        journal.warn("The estimation stopped before it converged; the model may have too many coefficients.")


def _why_spanned(problem: Problem, fitted: Fitted, index: int) -> str:
    rows, variable = fitted.fit.design.rows, fitted.variables[index - len(problem.missing)]
    if not variable.values[: problem.n].any():
        return "it is zero throughout the sample"
    if not rows[index].any():
        return f"the differences of the model {fitted.orders} remove it"
    names = [f"the missing value of {problem.series.label(at)}" for at in problem.missing]
    names += ["the mean" if other.kind is Kind.MEAN else other.name for other in fitted.variables]
    sizes = np.linalg.norm(rows[:index], axis=1)
    usable = np.flatnonzero(fitted.fit.unit_errors[:index])
    weights = np.linalg.lstsq(rows[usable].T / sizes[usable], rows[index] / np.linalg.norm(rows[index]), rcond=None)[0]
    return "it is collinear with " + ", ".join(names[i] for i in usable[np.abs(weights) > 1e-6])


def _flag_latest(problem: Problem, fitted: Fitted, journal: Journal) -> list[Proposal]:
    """Under INT2=-k, the outliers among the last k periods, which stay uncorrected."""
    last = problem.spec.outliers.last
    if not (problem.spec.outliers.enabled and isinstance(last, int) and last < 0):
        return []
    scanner, regression = (
        Scanner(problem, range(max(problem.n + last, 0), problem.n)),
        Regression(problem, fitted.structure),
    )
    flagged: list[Proposal] = []
    while len(flagged) < -last and (
        proposal := scanner.best_new(regression, regression.fit(fitted.model), critical_value(problem))
    ):
        flagged.append(proposal)
        regression.add(proposal.outlier, fitted.model)
        name = f"{proposal.outlier.kind} {problem.series.label(proposal.outlier.position)}"
        journal.warn(
            f"{name} (t {proposal.t:.2f}) lies in the last {-last} periods, so INT2={last} leaves it uncorrected."
        )
    return flagged
