"""The trading-day variables of a `$CALENDAR`, in which a holiday counts as a Sunday, as in JDemetra+."""

from __future__ import annotations

from datetime import date
from functools import cache, lru_cache

import numpy as np

from ..series import Array
from ..spec.defined_calendars import CalendarDefinition
from ..spec.holiday_rules import Rule, read_rule
from .calendar import SUNDAY, WEEK, Span, day_counts, trading_days
from .holiday_dates import dates_of, long_term_shares
from .variable import Variable


@lru_cache(maxsize=256)
def defined_trading_days(
    definitions: tuple[CalendarDefinition, ...], span: Span, contrasts: bool
) -> tuple[Variable, ...]:
    """Of the first calendar. The others are its parts."""
    known = {definition.name: definition for definition in definitions}

    @cache
    def holidays_of(name: str) -> Array:
        calendar = known[name]
        parts = list(map(holidays_of, calendar.parts))
        if calendar.break_day:
            is_before = np.arange(span.length) < span.position(date.fromisoformat(calendar.break_day))
            return np.where(is_before, parts[0], parts[1])
        if calendar.weights:
            return np.sum([weight * part for weight, part in zip(calendar.weights, parts, strict=True)], axis=0)
        rules = list(map(read_rule, calendar.days))
        return _holiday_counts(rules, span) - calendar.means * _long_term_means(rules, span)

    lost = holidays_of(definitions[0].name)[:SUNDAY]
    counts = day_counts(span)
    counts[:SUNDAY] -= lost
    counts[SUNDAY] += lost.sum(axis=0)
    return trading_days(counts, contrasts)


def _holiday_counts(rules: list[Rule], span: Span) -> Array:
    """A weekday to a row. A date that is a holiday twice counts once, with its larger weight."""
    weights: dict[date, float] = {}
    for rule in rules:
        for day in dates_of(rule, span.years):
            weights[day] = max(rule.weight, weights.get(day, 0.0))
    counts = np.zeros((len(WEEK), span.length))
    for day in filter(span.holds, weights):
        counts[day.weekday(), span.position(day)] += weights[day]
    return counts


def _long_term_means(rules: list[Rule], span: Span) -> Array:
    """What those counts are on average. A rule counts from the period of its first day to the last that it sees out."""
    bounds = span.first_days().astype("datetime64[D]")
    last_days = bounds[1:] - 1
    periods = span.ordinals() % span.frequency
    means = np.zeros((len(WEEK), span.length))
    for rule in rules:
        is_valid = (np.datetime64(rule.first) <= last_days) & (last_days <= np.datetime64(rule.last))
        by_period = long_term_shares(rule).reshape(len(WEEK), span.frequency, -1).sum(axis=2)
        means += rule.weight * by_period[:, periods] * is_valid
    return means
