"""The calendar variables that a spec asks for, before any pretest."""

from __future__ import annotations

from ..journal import Journal
from ..regressors import calendar, holidays
from ..regressors.calendar import GREGORIAN_YEARS, Span
from ..regressors.defined import defined_trading_days
from ..regressors.national import national_trading_days
from ..regressors.user import Supplied
from ..regressors.variable import Variable
from ..series import Array, Series
from ..spec import Spec
from ..spec.calendar import Calendar
from . import calendar_review


def calendar_candidates(
    series: Series, horizon: int, spec: Spec, supplied: Supplied, journal: Journal
) -> tuple[Variable, ...]:
    """The user's own trading-day variables with TEST, and then those that the spec asks for."""
    own = supplied.tested if spec.calendar.user_days else []
    return (*own, *_calendar_variables(series, horizon, spec, supplied.holiday_counts, journal))


def _calendar_variables(
    series: Series, horizon: int, spec: Spec, counts: list[Array], journal: Journal
) -> tuple[Variable, ...]:
    """`counts` are holidays that the user counted, to be merged into the trading days."""
    asked, span = spec.calendar, Span(series.start, series.frequency, len(series) + horizon)
    if not (asked.trading_days or asked.leap_year or asked.easter or asked.moving_holidays):
        return ()
    if span.years[0] not in GREGORIAN_YEARS or span.years[-1] not in GREGORIAN_YEARS:
        journal.warn_unheeded(
            f"No calendar effect is estimated: the year {series.start.year} is not a date of the Gregorian calendar."
        )
        return ()
    found: list[Variable] = []
    if asked.trading_days:
        days = _trading_days(asked, span, len(series), counts, journal)
        found += calendar.group_contrasts(days, asked.day_groups) if asked.day_groups else days
    if asked.leap_year_choice:
        found.append(calendar.leap_year(span))
    if asked.easter:
        found.append(calendar.easter(span, abs(asked.easter), asked.easter_days))
    found += [
        holidays.moving_holiday(name, span, asked.days_before, asked.days_after) for name in asked.moving_holidays
    ]
    if "DIWALI" in asked.moving_holidays:
        calendar_review.review_diwali(span, journal)
    return tuple(found)


def _trading_days(
    asked: Calendar, span: Span, observed: int, counts: list[Array], journal: Journal
) -> tuple[Variable, ...]:
    if asked.stock_day:
        return calendar.stock_trading_days(span, asked.stock_day)
    if asked.definitions:
        calendar_review.review_weights(asked, journal)
        return defined_trading_days(asked.definitions, span, asked.has_contrasts)
    if asked.is_national or counts:
        calendar_review.review_national_calendar(asked, span, journal)
        return national_trading_days(asked, span, observed, counts)
    return calendar.plain_trading_days(span, asked.has_contrasts)
