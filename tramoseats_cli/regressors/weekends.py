"""A country's weekend over the years, and the days of an earlier week in terms of the present one.

Day counts have a row for each day of the present week. A coefficient then has one meaning over the whole sample, and
keeps it as the sample grows.
"""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..series import Array
from .calendar import EPOCH, WEEK, Span, Weekend, weekday_counts, working_week

_OFFSETS = [timedelta(weekday) for weekday in WEEK]  # from Monday


class Regime(NamedTuple):
    """The days from `first` to `last`, over which one weekend was the rule."""

    first: date
    last: date
    weekend: Weekend
    exceptions: tuple[date, ...] = ()  # as in the week of a change, or with every other Saturday off


def find_regimes(weekend_days: frozenset[date], first: date, last: date) -> tuple[Regime, ...]:
    """A weekend is the rule from the first of two weeks running that keep it.

    `weekend_days` must reach two weeks beyond either end.
    """
    first_monday = first - timedelta(first.weekday())
    mondays = [first_monday + timedelta(weeks=week) for week in range((last - first_monday).days // 7 + 2)]
    weeks = [(monday, _weekend_in(monday, weekend_days)) for monday in mondays]
    changes: list[tuple[date, Weekend]] = []
    for (monday, weekend), (_, following) in pairwise(weeks):
        if weekend == following and (not changes or weekend != changes[-1][1]):
            changes.append((monday if changes else first, weekend))
    ends = [start - timedelta(1) for start, _ in changes[1:]] + [last]
    return tuple(
        Regime(start, end, weekend, _exceptions(weeks, weekend, start, end))
        for (start, weekend), end in zip(changes, ends, strict=True)
    )


def _weekend_in(monday: date, weekend_days: frozenset[date]) -> Weekend:
    return tuple([weekday for weekday in WEEK if monday + _OFFSETS[weekday] in weekend_days])


def _exceptions(weeks: list[tuple[date, Weekend]], usual: Weekend, first: date, last: date) -> tuple[date, ...]:
    days = [monday + _OFFSETS[weekday] for monday, kept in weeks if kept != usual for weekday in {*kept} ^ {*usual}]
    return tuple(sorted(day for day in days if first <= day <= last))


def is_weekend(day: date, regimes: Iterable[Regime]) -> bool:
    regime = next(regime for regime in regimes if day <= regime.last)
    return (day.weekday() in regime.weekend) != (day in regime.exceptions)


def spread_over(weekdays: Iterable[int]) -> Array:
    """One day, in equal parts of these days of the week."""
    chosen = np.isin(WEEK, list(weekdays))
    return chosen / chosen.sum()


@cache
def _equivalents(weekend: Weekend, present: Weekend) -> Array:
    """Column i is what weekday i counts as in the present week.

    Days that traded places count as each other. Where the week changed in length, a day counts as the average
    working day, or the average day of the weekend.
    """
    now_off = [weekday for weekday in present if weekday not in weekend]
    now_worked = [weekday for weekday in weekend if weekday not in present]
    matrix = np.eye(len(WEEK))
    for weekday in now_off:
        matrix[:, weekday] = spread_over(now_worked or working_week(present))
    for weekday in now_worked:
        matrix[:, weekday] = spread_over(now_off or present)
    return matrix


def counts_as(day: date, regimes: Iterable[Regime], present: Weekend) -> Array:
    """The day in terms of the present week, before any holiday."""
    regime = next(regime for regime in regimes if day <= regime.last)
    if day not in regime.exceptions:
        return _equivalents(regime.weekend, present)[:, day.weekday()]
    return spread_over(working_week(present) if day.weekday() in regime.weekend else present)


def weekend_shifts(regimes: tuple[Regime, ...], present: Weekend, span: Span) -> Array:
    """What the earlier weekends add to the day counts, a weekday to a row.

    Each is centred by itself: a lasting change in the week belongs to the trend, and not to the calendar effect.
    """
    shifts = np.zeros((len(WEEK), span.length))
    for regime in regimes:
        bounds = span.first_days().clip((regime.first - EPOCH).days, (regime.last - EPOCH).days + 1)
        lengths = np.diff(bounds)
        equivalents = _equivalents(regime.weekend, present)
        shifts += (equivalents - np.eye(len(WEEK))) @ (weekday_counts(bounds) - lengths / len(WEEK))
        for day in filter(span.holds, regime.exceptions):
            change = counts_as(day, regimes, present) - equivalents[:, day.weekday()]
            shifts += np.outer(change, span.days_among([day]) - lengths / lengths.sum())
    return shifts
