"""When a `$CALENDAR`'s holiday falls: in given years, and in the long run."""

from __future__ import annotations

from calendar import isleap, monthrange
from collections import Counter
from datetime import date, timedelta
from functools import cache

import numpy as np

from ..series import Array
from ..spec.holiday_rules import LAST, Anchor, EasterSunday, FixedDay, Rule, WeekdayOfMonth
from .calendar import SUNDAY, WEEK

COMMON_YEAR = 2002  # and so are its neighbours, into which an offset may reach
LEAP_DAY, LEAP_DAY_CHANCE = FixedDay(2, 29), 0.25
LUNAR_MONTH = 29.53059  # days
EARLIEST_EASTER, FULL_MOON_DATES = date(COMMON_YEAR, 3, 22), 29
JULIAN_CYCLE = range(1900, 1900 + 532)  # years after which the Julian Easter dates repeat


def dates_of(rule: Rule, years: range) -> list[date]:
    """Those on which it is valid, in these years and the two beside them."""
    if isinstance(rule.anchor, date):
        days = [rule.anchor]
    else:
        anchors = [_anchor_in(year, rule.anchor) for year in range(years.start - 1, years.stop + 1)]
        days = [day + timedelta(rule.offset) for day in anchors if day]
    return [day for day in days if rule.first <= day <= rule.last]


def _anchor_in(year: int, anchor: FixedDay | EasterSunday | WeekdayOfMonth) -> date | None:
    if isinstance(anchor, FixedDay):
        return None if anchor == LEAP_DAY and not isleap(year) else date(year, *anchor)
    if isinstance(anchor, WeekdayOfMonth):
        return next(day for day in _week_of(anchor, year) if day.weekday() == anchor.weekday)
    from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

    return easter(year, EASTER_ORTHODOX if anchor.is_orthodox else EASTER_WESTERN)


def _week_of(anchor: WeekdayOfMonth, year: int) -> list[date]:
    """The seven days on one of which it falls."""
    last = monthrange(year, anchor.month)[1] if anchor.place == LAST else anchor.place * len(WEEK)
    return [date(year, anchor.month, last - back) for back in WEEK]


def long_term_shares(rule: Rule) -> Array:
    """The chance that it falls on each weekday (a row) and in each month (a column). A single date has none."""
    anchor = rule.anchor
    weekdays = list(WEEK)
    if isinstance(anchor, EasterSunday | WeekdayOfMonth):
        own = SUNDAY if isinstance(anchor, EasterSunday) else anchor.weekday
        weekdays = [(own + rule.offset) % len(WEEK)]
    shares = np.zeros((len(WEEK), 12))
    for day, chance in _chances(anchor).items():
        shares[weekdays, (day + timedelta(rule.offset)).month - 1] += chance / len(weekdays)
    return shares


def _chances(anchor: Anchor) -> dict[date, float]:
    """Of the days of a common year."""
    if isinstance(anchor, date):
        return {}
    if isinstance(anchor, EasterSunday):
        return _orthodox_easter_chances() if anchor.is_orthodox else _easter_chances()
    if isinstance(anchor, WeekdayOfMonth):
        return dict.fromkeys(_week_of(anchor, COMMON_YEAR), 1 / len(WEEK))
    if anchor == LEAP_DAY:
        return {date(COMMON_YEAR, 2, 28): LEAP_DAY_CHANCE}
    return {date(COMMON_YEAR, *anchor): 1.0}


def _easter_chances() -> dict[date, float]:
    """The full moon is anywhere in a lunar month, and Easter follows it by one to seven days."""
    moons = [1.0] * (FULL_MOON_DATES - 1) + [LUNAR_MONTH - (FULL_MOON_DATES - 1)]  # the last date takes what is left
    chances = np.convolve(moons, np.ones(len(WEEK))) / (len(WEEK) * LUNAR_MONTH)
    return {EARLIEST_EASTER + timedelta(days): chance for days, chance in enumerate(chances.tolist())}


@cache
def _orthodox_easter_chances() -> dict[date, float]:
    sundays = [_anchor_in(year, EasterSunday(is_orthodox=True)) for year in JULIAN_CYCLE]
    counts = Counter(day.replace(year=COMMON_YEAR) for day in sundays if day)
    return {day: count / len(JULIAN_CYCLE) for day, count in counts.items()}
