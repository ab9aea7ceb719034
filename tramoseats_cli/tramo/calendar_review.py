"""What the user should know of a national calendar: the years and the days that it lacks, and its weekend."""

from __future__ import annotations

from datetime import date
from itertools import pairwise

from ..errors import SpecError, quote
from ..journal import Journal
from ..regressors import almanac
from ..regressors.calendar import SATURDAY_AND_SUNDAY, WEEKDAYS, Span, Weekend
from ..regressors.holidays import indian_diwali_years
from ..regressors.national import official_days, weekend_of
from ..spec.calendar import Calendar

MOST_NAMED = 6  # days or regions in one warning
WEIGHTS_TOLERANCE = 2e-3  # of their sum, so that thirds may be rounded


def review_national_calendar(asked: Calendar, span: Span, journal: Journal) -> None:
    """Raises if the package does not know the place in every year of the span."""
    if asked.holidays:
        _review_coverage(asked.holidays, span.years, journal)
        _review_regions(asked, asked.holidays, span, journal)
    if asked.holidays and not asked.weekend:
        _review_weekend(asked, span, journal)
    _review_single_days(asked, span, journal)


def _review_coverage(place: str, years: range, journal: Journal) -> None:
    known, name = almanac.almanac(place, years), f"HOLIDAYS={quote(place)}"
    with_dates = {day.year for day in known.holidays}
    absent = [year for year in years if year not in with_dates]
    if unknown := [year for year in absent if year not in known.covered]:
        raise SpecError(
            f"{name} has no dates for {_some_of(unknown, years)}; cut the sample with FIRSTOBS or LASTOBS",
            parameter="HOLIDAYS",
        )
    if absent:
        journal.warn(f"{name} has no holidays in {_some_of(absent, years)}. If there were any, give them in DAYSOFF.")
    for note in known.notes:
        journal.warn(
            f"{name} may lack holidays in the years {years[0]} to {years[-1]} of the series and its forecasts. "
            f'The holidays package says: "{note}" Cut the sample with FIRSTOBS or LASTOBS, or give them in DAYSOFF.'
        )


def _some_of(some: list[int], years: range) -> str:
    return f"{len(some)} of the years {years[0]} to {years[-1]}, first {some[0]} and last {some[-1]}"


def _review_regions(asked: Calendar, place: str, span: Span, journal: Journal) -> None:
    regional = almanac.left_to_regions(place, span.years[-1])
    if missing := [name for day, name in regional if day.isoformat() not in asked.days_off]:
        regions = list(map(quote, almanac.regions_of(place)))
        journal.warn(
            f"HOLIDAYS={quote(place)} lacks holidays that most of its regions keep: {_listed(missing)}. "
            f"Name a region: {_listed(regions)}."
        )


def _review_weekend(asked: Calendar, span: Span, journal: Journal) -> None:
    regimes, present = official_days(asked, span).regimes, weekend_of(asked)
    if {present, *[regime.weekend for regime in regimes]} == {SATURDAY_AND_SUNDAY}:
        return
    earlier = [f"{_named(regime.weekend)} up to {regime.last}" for regime in regimes if regime.weekend != present]
    journal.decide("weekend", _named(present), "; ".join([f"the calendar of {asked.holidays}", *earlier]))
    for before, after in pairwise(regimes):
        if len(before.weekend) != len(after.weekend) and span.holds(after.first):
            journal.warn(
                f"The weekend of {asked.holidays} went from {_named(before.weekend)} to {_named(after.weekend)} about "
                f"{after.first}. A lasting change of level is no calendar effect, and stays in the SA series."
            )


def _named(weekend: Weekend) -> str:
    return " and ".join(WEEKDAYS[weekday] for weekday in weekend) or "none"


def _review_single_days(asked: Calendar, span: Span, journal: Journal) -> None:
    """A day that changes nothing is most likely mistyped. One outside the span is for another series, or year."""
    official = official_days(asked, span)
    days_off = filter(span.holds, map(date.fromisoformat, asked.days_off))
    if idle := [str(day) for day in days_off if day in official.holidays]:
        journal.warn(f"DAYSOFF had no effect on {_listed(idle)}: already a holiday.")
    work_days = filter(span.holds, map(date.fromisoformat, asked.work_days))
    if idle := [str(day) for day in work_days if official.is_working_day(day)]:
        journal.warn(f"WORKDAYS had no effect on {_listed(idle)}: already a working day.")


def review_weights(asked: Calendar, journal: Journal) -> None:
    for definition in asked.definitions:
        if definition.weights and abs(sum(definition.weights) - 1) > WEIGHTS_TOLERANCE:
            journal.warn(
                f"The WEIGHTS of the calendar {quote(definition.name)} add up to {sum(definition.weights):g}, so a "
                "holiday that all its parts keep counts as so many days. Shares would add up to 1."
            )


def review_diwali(span: Span, journal: Journal) -> None:
    indian = indian_diwali_years()
    if others := [year for year in span.years if year not in indian]:
        journal.warn(
            f"MOVHOL: India's date of Diwali is known from {indian[0]} to {indian[-1]}. Singapore's, which is often "
            f"a day earlier, is used for {_some_of(others, span.years)}."
        )


def _listed(items: list[str]) -> str:
    more = f" and {len(items) - MOST_NAMED} more" if len(items) > MOST_NAMED else ""
    return ", ".join(items[:MOST_NAMED]) + more
