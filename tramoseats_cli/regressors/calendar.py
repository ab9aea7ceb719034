"""Trading-day, leap-year and Easter variables."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..dates import Period
from ..series import Array
from ..spec.calendar import days_of_group
from .variable import Effect, Kind, Variable

GREGORIAN_YEARS = range(1583, 4100)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WEEK = range(7)
FRIDAY, SATURDAY, SUNDAY = 4, 5, 6
SATURDAY_AND_SUNDAY = (SATURDAY, SUNDAY)
EASTER_WINDOW_END = {1: 0, 2: 1, 3: -1}  # IEAST: days from Easter Sunday to the window's last day
EPOCH = date(1970, 1, 1)
WORKING_DAYS = "Working days"
DAYS_A_YEAR = 365.25
LEAP_YEAR_ADJUSTMENT, LENGTH_ADJUSTMENT = "Leap-year adjustment", "Length adjustment"

Weekend: TypeAlias = tuple[int, ...]  # its days in order, from 0 for Monday


class Span(NamedTuple):
    """The periods that a variable covers."""

    start: Period
    frequency: int
    length: int

    @property
    def years(self) -> range:
        return range(self.start.year, self.start.year + (self.start.period + self.length - 2) // self.frequency + 1)

    def ordinals(self, extra: int = 0) -> NDArray[np.int_]:
        return self.start.ordinal(self.frequency) + np.arange(self.length + extra)

    def first_days(self) -> NDArray[np.int_]:
        """The first day of each period and of the one after, counted from the epoch."""
        months = self.ordinals(1) * (12 // self.frequency) - EPOCH.year * 12
        return months.astype("datetime64[M]").astype("datetime64[D]").astype(int)

    def position(self, day: date) -> int:
        """Of the period that the day falls in."""
        return (
            (day.year - self.start.year) * self.frequency
            + (day.month - 1) * self.frequency // 12
            - (self.start.period - 1)
        )

    def holds(self, day: date) -> bool:
        return 0 <= self.position(day) < self.length

    def days_among(self, days: Iterable[date]) -> Array:
        """How many of the days fall in each period."""
        numbers = np.sort(np.array([(day - EPOCH).days for day in days], dtype=int))
        return np.diff(np.searchsorted(numbers, self.first_days())).astype(float)


def day_counts(span: Span) -> Array:
    """The number of Mondays to Sundays in each period, a weekday to a row."""
    return weekday_counts(span.first_days())


def weekday_counts(bounds: NDArray[np.int_]) -> Array:
    """The same from each of these days, counted from the epoch, to the eve of the next."""
    weekdays = np.arange(7)[:, None]
    return np.diff((bounds + EPOCH.weekday() + 6 - weekdays) // 7).astype(float)


def working_week(weekend: Weekend) -> list[int]:
    return [weekday for weekday in WEEK if weekday not in weekend]


def trading_days(counts: Array, contrasts: bool, weekend: Weekend = SATURDAY_AND_SUNDAY) -> tuple[Variable, ...]:
    """Each day against Sunday, or else the working days against the weekend.

    The contrasts' coefficients are the days' effects less their mean, so Sunday serves whatever the weekend.
    """
    if contrasts:
        named = [(WEEKDAYS[day], counts[day] - counts[6]) for day in range(6)]
    else:
        worked, off = counts[working_week(weekend)], counts[list(weekend)]
        named = [(WORKING_DAYS, worked.sum(axis=0) - len(worked) / len(off) * off.sum(axis=0))]
    return tuple(Variable(name, Kind.TRADING_DAYS, Effect.CALENDAR, values) for name, values in named)


def group_contrasts(contrasts: tuple[Variable, ...], groups: tuple[str, ...]) -> tuple[Variable, ...]:
    """Each of DAYGROUPS against the last, weighted by the ratio of their sizes, from the six days against Sunday."""
    counts = _counts_less_sundays(contrasts)
    base = counts[days_of_group(groups[-1])].mean(axis=0)
    return tuple(
        Variable(group, Kind.TRADING_DAYS, Effect.CALENDAR, (counts[days_of_group(group)] - base).sum(axis=0))
        for group in groups[:-1]
    )


def stock_trading_days(span: Span, day: int) -> tuple[Variable, ...]:
    """The weekday of that day of each period's last month, or of the month's last day, against Sunday."""
    following = span.first_days()[1:]
    last_month = (following - 1).astype("datetime64[D]").astype("datetime64[M]").astype("datetime64[D]").astype(int)
    taken = np.minimum(last_month + day, following) - 1
    weekdays = (taken + EPOCH.weekday()) % len(WEEK)
    return trading_days(np.eye(len(WEEK))[:, weekdays], contrasts=True)


def _counts_less_sundays(contrasts: tuple[Variable, ...]) -> Array:
    return np.array([*[contrast.values for contrast in contrasts], np.zeros(len(contrasts[0].values))])


def working_days_of(contrasts: tuple[Variable, ...], weekend: Weekend = SATURDAY_AND_SUNDAY) -> Variable:
    """The working days against the weekend, from the six days against Sunday."""
    return trading_days(_counts_less_sundays(contrasts), contrasts=False, weekend=weekend)[0]


@lru_cache(maxsize=64)
def plain_trading_days(span: Span, contrasts: bool) -> tuple[Variable, ...]:
    return trading_days(day_counts(span), contrasts)


@lru_cache(maxsize=64)
def day_contrasts(span: Span) -> Array:
    return np.array([variable.values for variable in plain_trading_days(span, contrasts=True)])


@lru_cache(maxsize=64)
def leap_year(span: Span) -> Variable:
    years, periods = np.divmod(span.ordinals(), span.frequency)
    leap = (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))
    return Variable("Leap year", Kind.LEAP_YEAR, Effect.CALENDAR, (periods == span.frequency // 12) * (leap - 0.25))


@lru_cache(maxsize=64)
def prior_adjustment(span: Span, for_length: bool) -> Variable:
    """The log of each period's days over their mean: that of all periods, or else of the same period in all years."""
    days = np.diff(span.first_days())
    if for_length:
        name, usual = LENGTH_ADJUSTMENT, np.full(span.length, DAYS_A_YEAR / span.frequency)
    else:
        name, usual = LEAP_YEAR_ADJUSTMENT, days - leap_year(span).values
    return Variable(name, Kind.PRIOR, Effect.CALENDAR, np.log(days / usual))


@lru_cache(maxsize=64)
def easter(span: Span, ending: int, days: int) -> Variable:
    """The window's share in March less a half, and its negative in April."""
    from dateutil.easter import easter as easter_sunday

    march, april = 2 * span.frequency // 12, 3 * span.frequency // 12
    values = np.zeros((len(span.years), span.frequency))
    for row, year in zip(values, span.years, strict=True):
        last = easter_sunday(year) + timedelta(EASTER_WINDOW_END[ending])
        in_april = min(max((last - date(year, 3, 31)).days, 0), days)
        row[march] += 0.5 - in_april / days
        row[april] -= 0.5 - in_april / days
    first = span.start.period - 1
    return Variable("Easter", Kind.EASTER, Effect.CALENDAR, values.ravel()[first : first + span.length])


def without_seasonal_means(values: Array, frequency: int, observed: int) -> Array:
    """Less the mean that each period of the year has in the sample, so that only the moving part is left."""
    result = values.copy()
    for period in range(min(frequency, observed)):
        result[..., period::frequency] -= values[..., period:observed:frequency].mean(axis=-1, keepdims=True)
    return result
