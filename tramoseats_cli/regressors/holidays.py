"""Moving holidays, with their dates from the `holidays` package."""

from __future__ import annotations

from datetime import date, timedelta
from functools import lru_cache

from ..dates import Period
from ..errors import SpecError
from .almanac import almanac, package_version
from .calendar import Span
from .variable import Effect, Kind, Variable

# The country whose calendar dates each holiday, and the holiday's name there.
SOURCES = {
    "CHINESE_NEW_YEAR": ("SG", "Chinese New Year"),
    "DIWALI": ("IN", "Diwali"),
    "EID_AL_FITR": ("TR", "Eid al-Fitr"),
    "EID_AL_ADHA": ("TR", "Eid al-Adha"),
    "RAMADAN": ("TR", "Eid al-Fitr"),
}
DIWALI_ELSEWHERE = ("SG", "Diwali")  # for the years that India's calendar lacks
RAMADAN_DAYS = 30
LONGEST_FEAST = 30  # days; a date closer than this to the one before is part of the same holiday
SEARCHED_YEARS = range(1900, 2101)
REFERENCE_YEARS = range(1940, 2080)  # over which a moving holiday's long-run share of each period is taken


def public_holidays(place: str, years: range) -> dict[date, str]:
    """The holidays of `IT` or `DE-BY`, observed days included."""
    return almanac(place, years).holidays


def moving_holiday(name: str, span: Span, before: int, after: int) -> Variable:
    """The share of the holiday's window that falls in each period, less that period's long-run share."""
    dates = first_days(name)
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
def first_days(name: str) -> list[date]:
    """The first day of the holiday, each time that it is known to fall."""
    if name == "ORTHODOX_EASTER":
        from dateutil.easter import EASTER_ORTHODOX, easter

        return [easter(year, EASTER_ORTHODOX) for year in SEARCHED_YEARS]
    days = _dates_in(*SOURCES[name])
    if name == "DIWALI":
        indian = indian_diwali_years()
        return sorted(days + [day for day in _dates_in(*DIWALI_ELSEWHERE) if day.year not in indian])
    return days


def indian_diwali_years() -> list[int]:
    return [day.year for day in _dates_in(*SOURCES["DIWALI"])]


@lru_cache(maxsize=8)
def _dates_in(country: str, label: str) -> list[date]:
    days = sorted(day for day, names in public_holidays(country, SEARCHED_YEARS).items() if label in names)
    if not days:
        raise SpecError(
            f"MOVHOL: version {package_version()} of the holidays package has no '{label}' in {country}; "
            "install another version, or give the variable by $REG",
            parameter="MOVHOL",
        )
    before = [date.min, *days]
    return [day for day, previous in zip(days, before, strict=False) if (day - previous).days > LONGEST_FEAST]
