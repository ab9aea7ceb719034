"""TRAMO as a whole: from a series and a spec to the fitted model, its effects and its forecasts."""

from __future__ import annotations

from typing import NamedTuple

from ..arima.model import Orders
from ..errors import ModelError
from ..journal import Journal
from ..regressors.calendar import working_days_of
from ..regressors.national import weekend_of
from ..regressors.user import supplied_variables
from ..series import Array, Series
from ..spec import Spec
from . import preparation, pretests, prior, review
from .candidates import calendar_candidates
from .last_periods import flag_and_release
from .model_span import PartOfSample, model_span
from .outlier_search import search_window
from .problem import Problem, Structure
from .procedure import choose_model
from .result import RegArima
from .seasonality import is_seasonal
from .summary import Estimated, summarise

FEWEST_SPARE = 4  # observations beyond the coefficients, for a pretest to mean anything


class Setup(NamedTuple):
    """A series and a spec that are known to fit together, before anything is estimated."""

    levels: Problem  # on the model span
    start: Structure
    holdout: Array
    part: PartOfSample | None  # if that is not the whole sample

    def review_regressors(self, journal: Journal) -> None:
        fitted = self.levels.regress(self.start, self.levels.starting_model(self.start.orders))
        review.review_regressors(self.levels, fitted, journal)


def set_up(series: Series, spec: Spec, journal: Journal) -> Setup:
    sample = preparation.cut_sample(series, spec)
    series, horizon = sample.series, spec.forecasting.horizon(series.frequency)
    orders = preparation.starting_orders(spec, series.frequency, journal)
    preparation.check_data(sample, spec, orders)
    given = preparation.given_coefficients(spec, orders, series.frequency, spec.arima.initial, journal)
    supplied = supplied_variables(series, sample.offset, horizon, spec, journal)
    calendar = calendar_candidates(series, horizon, spec, supplied, journal)
    preparation.warn_of_idle_parameters(spec, series, journal)
    levels = Problem(series, False, horizon, supplied, spec, given)
    part = None
    if len(span := model_span(series, spec)) < len(series):
        part = PartOfSample(levels, calendar, span)
        levels, calendar = part.narrowed(journal)
        preparation.check_length(levels.series, spec, orders, "the model span")
    if spec.outliers.enabled and not search_window(levels):
        journal.warn_unheeded("INT1 and INT2 leave no date for the outlier search.")
    start = _within_means(levels, Structure(orders, spec.arima.mean != 0, calendar), journal)
    return Setup(levels, start, sample.holdout, part)


def fit_regarima(series: Series, spec: Spec, journal: Journal) -> RegArima:
    levels, start, holdout, part = set_up(series, spec, journal)
    whole = part.whole if part else levels  # the first two tests see the whole sample, as in JDemetra+
    seasonal = start.orders.is_seasonal
    if spec.identification.searches_orders and spec.identification.searches_differences:
        seasonal = is_seasonal(whole, journal)
        start = start if seasonal else start._replace(orders=Orders(0, 1, 1))
    tested_with = start._replace(calendar=())
    if spec.transformation.with_calendar:
        candidates = part.candidates if part else start.calendar
        tested_with = pretests.without_tested_calendar(whole, start._replace(calendar=candidates))
    problem, model = pretests.choose_transformation(whole, tested_with, journal)
    if part:
        problem = levels.in_logs() if problem.log else levels
    contrasts = pretests.day_contrasts_in(start) if spec.calendar.chooses_by_f_tests else ()
    working_days = working_days_of(contrasts, weekend_of(spec.calendar)) if contrasts else None
    start = prior.with_asked_adjustment(problem, start, journal)
    start = pretests.choose_calendar(problem, start, model, journal)
    start = prior.with_automatic_adjustment(problem, start, journal)
    fitted = choose_model(problem, start, seasonal, working_days, journal)
    review.review_search(problem, fitted, journal)
    fitted, flagged = flag_and_release(problem, fitted, journal)
    review.review_regressors(problem, fitted, journal)
    review.review_fixed(problem, fitted, journal)
    estimated = None
    if part:
        estimated, flagged = Estimated(problem, fitted, part.span), part.moved_flags(flagged)
        problem, fitted = part.applied(problem, fitted)
        review.review_regressors(problem, fitted, journal)
    regarima = summarise(problem, fitted, flagged, holdout, estimated)
    review.review_estimation(regarima.fit, journal)
    return regarima


def _within_means(problem: Problem, structure: Structure, journal: Journal) -> Structure:
    """The structure, without the pretests that a short series has no room for."""
    if _spare_observations(problem, structure) >= FEWEST_SPARE:
        return structure
    lean = pretests.without_tested_calendar(problem, structure)
    if lean != structure:
        journal.warn_unheeded("The calendar effects were not tested: the series is too short for that.")
    spare, left = _spare_observations(problem, lean), problem.observations(lean.orders)
    if spare <= 0:
        raise ModelError(
            f"the series is too short: differencing leaves {left} observations for {left - spare} coefficients"
        )
    return lean


def _spare_observations(problem: Problem, structure: Structure) -> int:
    variables = problem.variables(structure, problem.starting_model(structure.orders))
    arma = int(problem.given.free.sum()) if problem.given else structure.orders.size
    return (
        problem.observations(structure.orders)
        - arma
        - sum(variable.name not in problem.fixed for variable in variables)
    )
