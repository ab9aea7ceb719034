"""Public holidays and moving holidays, with their dates from the `holidays` package."""

from __future__ import annotations

import warnings
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from ..dates import Period
from ..errors import SpecError, quote
from ..series import Array
from .calendar import Span
from .variable import Effect, Kind, Variable

# The country whose calendar dates each holiday over the longest span, and the holiday's name there.
SOURCES = {
    "CHINESE_NEW_YEAR": ("SG", "Chinese New Year"),
    "DIWALI": ("SG", "Diwali"),
    "EID_AL_FITR": ("TR", "Eid al-Fitr"),
    "EID_AL_ADHA": ("TR", "Eid al-Adha"),
    "RAMADAN": ("TR", "Eid al-Fitr"),
}
RAMADAN_DAYS = 30
REFERENCE_YEARS = range(1940, 2080)  # over which a moving holiday's long-run share of each period is taken


@lru_cache(maxsize=32)
def public_holidays(place: str, years: range) -> dict[date, str]:
    """The holidays of `IT` or `DE-BY`, observed days included."""
    import holidays

    country, _, region = place.replace("_", "-").partition("-")
    supported = holidays.list_supported_countries()
    if country not in supported:
        raise SpecError(f"HOLIDAYS={quote(place)}: no such country; use its ISO code, as in 'IT'", parameter="HOLIDAYS")
    regions = {name.upper(): name for name in supported[country]}
    if region and region not in regions:
        known = ", ".join(regions.values()) or "none"
        raise SpecError(f"HOLIDAYS={quote(place)}: the regions of {country} are: {known}", parameter="HOLIDAYS")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # years without dates are found, and reported, by the caller
        return dict(holidays.country_holidays(country, regions.get(region), years=years, language="en_US"))


def holiday_shifts(place: str, span: Span) -> Array:
    """What counting holidays as Sundays adds to the day counts, a weekday to a row."""
    days = public_holidays(place, span.years)
    absent = sorted(set(span.years) - {day.year for day in days})
    if absent:
        raise SpecError(
            f"HOLIDAYS={quote(place)} has no dates for {len(absent)} of the years {span.years[0]} to {span.years[-1]}, "
            f"first {absent[0]} and last {absent[-1]}; cut the sample with FIRSTOBS or LASTOBS",
            parameter="HOLIDAYS",
        )
    lost = np.array([span.days_among(day for day in days if day.weekday() == weekday) for weekday in range(6)])
    return np.vstack([-lost, lost.sum(axis=0)])


def counted_holiday_shifts(counts: Array) -> Array:
    """The same from a count of weekday holidays, which is spread evenly over Monday to Friday."""
    return np.outer([-0.2] * 5 + [0.0, 1.0], counts)


def moving_holiday(name: str, span: Span, before: int, after: int) -> Variable:
    """The share of the holiday's window that falls in each period, less that period's long-run share."""
    dates = _first_days(name)
    if span.years[0] <= dates[0].year or span.years[-1] >= dates[-1].year:
        raise SpecError(
            f"MOVHOL: the dates of {name} are known from {dates[0].year + 1} to {dates[-1].year - 1}, "
            f"but the series and its forecasts run from {span.years[0]} to {span.years[-1]}",
            parameter="MOVHOL",
        )
    offsets = range(-RAMADAN_DAYS, 0) if name == "RAMADAN" else range(-before, after + 1)
    days = [day + timedelta(offset) for day in dates for offset in offsets]
    reference = Span(Period(REFERENCE_YEARS[0], 1), span.frequency, len(REFERENCE_YEARS) * span.frequency)
    usual = reference.days_among(days).reshape(-1, span.frequency).mean(axis=0)
    values = (span.days_among(days) - usual[span.ordinals() % span.frequency]) / len(offsets)
    return Variable(name.replace("_", " ").title(), Kind.MOVING_HOLIDAY, Effect.CALENDAR, values)


@lru_cache(maxsize=8)
def _first_days(name: str) -> list[date]:
    years = range(1900, 2101)
    if name == "ORTHODOX_EASTER":
        from dateutil.easter import EASTER_ORTHODOX, easter

        return [easter(year, EASTER_ORTHODOX) for year in years]
    country, label = SOURCES[name]
    days = sorted(day for day, names in public_holidays(country, years).items() if label in names)
    return [day for day, previous in zip(days, [date.min, *days], strict=False) if (day - previous).days > 30]
