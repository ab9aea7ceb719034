"""The trading-day variables of a national calendar: its weekend, its holidays and its make-up working days."""

from __future__ import annotations

from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..series import Array
from ..spec.calendar import Calendar
from . import almanac
from .calendar import (
    FRIDAY,
    SATURDAY,
    SATURDAY_AND_SUNDAY,
    SUNDAY,
    WEEK,
    Span,
    Weekend,
    day_counts,
    trading_days,
    without_seasonal_means,
    working_week,
)
from .variable import Variable
from .weekends import Regime, counts_as, is_weekend, spread_over, weekend_shifts

# A holiday counts as the first of these that is in the weekend. The package does not say which is the day of rest.
DAYS_OF_REST = (SUNDAY, FRIDAY, SATURDAY)
KEEPS_THE_SABBATH = ("IL", "ISR")


class NationalDays(NamedTuple):
    """The days of a span that depart from a plain count of the weekdays."""

    regimes: tuple[Regime, ...]
    holidays: tuple[date, ...]
    make_up_days: tuple[date, ...]

    def is_working_day(self, day: date) -> bool:
        return day in self.make_up_days if is_weekend(day, self.regimes) else day not in self.holidays


def weekend_of(asked: Calendar) -> Weekend:
    """The one that the variables' names refer to."""
    if asked.weekend:
        return asked.weekend_days
    return almanac.present_weekend(asked.holidays) if asked.holidays else SATURDAY_AND_SUNDAY


@lru_cache(maxsize=256)
def official_days(asked: Calendar, span: Span) -> NationalDays:
    """Before DAYSOFF and WORKDAYS."""
    regimes: tuple[Regime, ...] = (Regime(date.min, date.max, weekend_of(asked)),)
    if not asked.holidays:
        return NationalDays(regimes, (), ())
    if not asked.weekend:
        regimes = almanac.weekend_regimes(asked.holidays, span.years)
    known = almanac.almanac(asked.holidays, span.years)
    holidays = sorted(filter(span.holds, known.holidays))
    make_up_days = sorted(filter(span.holds, known.make_up_days))
    return NationalDays(regimes, tuple(holidays), tuple(make_up_days))


@lru_cache(maxsize=256)
def holiday_shifts(asked: Calendar, span: Span) -> Array:
    """What the holidays and make-up days add to the day counts, a weekday to a row.

    A holiday counts as the day of rest, and a make-up day as the average working day.
    """
    official, weekend = official_days(asked, span), weekend_of(asked)
    days_off = set(filter(span.holds, map(date.fromisoformat, asked.days_off)))
    worked = set(filter(span.holds, map(date.fromisoformat, asked.work_days)))
    worked |= {day for day in official.make_up_days if is_weekend(day, official.regimes)} - days_off
    day_of_rest = spread_over([_day_of_rest(asked.holidays, weekend)])
    working_day = spread_over(working_week(weekend))
    recounted = dict.fromkeys({*official.holidays, *days_off} - worked, day_of_rest)
    recounted |= {day: working_day for day in worked if is_weekend(day, official.regimes)}
    shifts = np.zeros((len(WEEK), span.length))
    for day in sorted(recounted):
        shifts[:, span.position(day)] += recounted[day] - counts_as(day, official.regimes, weekend)
    return shifts


def _day_of_rest(place: str | None, weekend: Weekend) -> int:
    candidates = (SATURDAY,) if place in KEEPS_THE_SABBATH else DAYS_OF_REST
    return next((weekday for weekday in candidates if weekday in weekend), weekend[-1])


def counted_holiday_shifts(counts: Array, asked: Calendar) -> Array:
    """The same from a count of the holidays on working days, which is spread evenly over those."""
    weekend = weekend_of(asked)
    return np.outer(spread_over([_day_of_rest(asked.holidays, weekend)]) - spread_over(working_week(weekend)), counts)


def national_trading_days(asked: Calendar, span: Span, observed: int, counts: list[Array]) -> tuple[Variable, ...]:
    """`observed` is the length of the sample, and `counts` are the holidays that the user counted."""
    weekend = weekend_of(asked)
    shifts = [counted_holiday_shifts(count, asked) for count in counts] + [holiday_shifts(asked, span)]
    moving = without_seasonal_means(np.sum(shifts, axis=0), span.frequency, observed)
    earlier_weeks = weekend_shifts(official_days(asked, span).regimes, weekend, span)
    return trading_days(day_counts(span) + moving + earlier_weeks, asked.has_contrasts, weekend)
