"""What the `holidays` package knows of a place. It is slow to import, so only these functions import it."""

from __future__ import annotations

import warnings
from collections import Counter
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ..errors import SpecError, quote
from .calendar import Weekend
from .weekends import Regime, find_regimes

if TYPE_CHECKING:
    from holidays import HolidayBase

AFTER_EVERY_CHANGE = range(2099, 2100)  # a year that has the last weekend the package knows of
MOST_REGIONS = 2 / 3  # a holiday that this share of the regions keep is national in all but name


class Almanac(NamedTuple):
    holidays: dict[date, str]  # observed days included
    make_up_days: frozenset[date]  # weekend days that are worked
    covered: range  # the years that the package claims to know
    notes: tuple[str, ...]  # its own warnings


def package_version() -> str:
    from holidays.version import __version__

    return __version__


@lru_cache(maxsize=1024)
def almanac(place: str, years: range) -> Almanac:
    """Of a country or a region, as in `IT` or `DE-BY`."""
    _locate(place)  # so that what the import warns of is not taken for a note on the calendar
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        calendar = _open(place, years)
        notes = dict.fromkeys(str(one.message) for one in caught if issubclass(one.category, UserWarning))
        holidays = dict(calendar)
        # A make-up day is entered with the day off that it makes up for, which may be in the next year or the last.
        for year in (years[0] - 1, years[-1] + 1):
            calendar.get(date(year, 1, 1))
    covered = range(calendar.start_year, calendar.end_year + 1)
    return Almanac(holidays, frozenset(calendar.weekend_workdays), covered, tuple(notes))


@lru_cache(maxsize=1024)
def weekend_regimes(place: str, years: range) -> tuple[Regime, ...]:
    days = frozenset().union(*[_weekend_days(place, year) for year in range(years[0] - 1, years[-1] + 2)])
    return find_regimes(days, date(years[0], 1, 1), date(years[-1], 12, 31))


def present_weekend(place: str) -> Weekend:
    return weekend_regimes(place, AFTER_EVERY_CHANGE)[-1].weekend


@lru_cache(maxsize=4096)
def _weekend_days(place: str, year: int) -> list[date]:
    """Asked day by day, since the package's `weekend` attribute knows of no change."""
    calendar, first = _without_holidays(place), date(year, 1, 1)
    days = [first + timedelta(offset) for offset in range((date(year + 1, 1, 1) - first).days)]
    return [day for day in days if calendar.is_weekend(day)]


@cache
def _without_holidays(place: str) -> HolidayBase:
    return _open(place, range(0), expand=False)


@lru_cache(maxsize=256)
def left_to_regions(place: str, year: int) -> tuple[tuple[date, str], ...]:
    """The holidays that most regions of a country keep on its working days. A region has none."""
    if _locate(place)[1]:
        return ()
    years = range(year, year + 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the country's own are passed on
        national = _open(place, years)
        regional = [_open(region, years) for region in regions_of(place)]
        kept = Counter(day for calendar in regional for day in calendar if day.year == year)
        common = [day for day, count in kept.items() if count >= MOST_REGIONS * len(regional)]
        missing = sorted(filter(national.is_working_day, common))
        return tuple((day, next(calendar[day] for calendar in regional if day in calendar)) for day in missing)


def regions_of(place: str) -> list[str]:
    """Of the place's country, as HOLIDAYS names them."""
    country, _ = _locate(place)
    return [f"{country}-{name.upper()}" for name in _places()[country]]


@cache
def _places() -> dict[str, list[str]]:
    import holidays

    return holidays.list_supported_countries()


def _locate(place: str) -> tuple[str, str | None]:
    """The country and the region, as the package spells them."""
    country, _, region = place.replace("_", "-").partition("-")
    if country not in _places():
        raise SpecError(f"HOLIDAYS={quote(place)}: no such country; use its ISO code, as in 'IT'", parameter="HOLIDAYS")
    regions = {name.upper(): name for name in _places()[country]}
    if region and region not in regions:
        known = ", ".join(regions.values()) or "none"
        raise SpecError(f"HOLIDAYS={quote(place)}: the regions of {country} are: {known}", parameter="HOLIDAYS")
    return country, regions.get(region)


def _open(place: str, years: range, expand: bool = True) -> HolidayBase:
    import holidays

    country, region = _locate(place)
    return holidays.country_holidays(country, region, years=years, expand=expand, language="en_US")
