"""Which of the `holidays` package's dates a spec rests on, since they change from one of its versions to the next."""

from __future__ import annotations

import hashlib
from functools import lru_cache

from ..series import Series
from ..spec import Spec
from ..spec.calendar import Calendar
from .almanac import package_version
from .calendar import Span
from .holidays import SOURCES, first_days
from .national import official_days, weekend_of

DIGEST_BYTES = 8


def holidays_version(spec: Spec) -> str | None:
    """The package's version, if the spec takes any dates from it."""
    return package_version() if _uses_package(spec.calendar) else None


def _uses_package(asked: Calendar) -> bool:
    return bool(asked.holidays) or any(name in SOURCES for name in asked.moving_holidays)


def calendar_digest(spec: Spec, series: Series) -> str:
    """A checksum of the holidays, weekends and make-up days that the spec takes for the series and its forecasts.

    It is empty if the spec takes nothing from the package, which is then not imported. It never raises.

    >>> calendar_digest(Spec(RSA=4), Series([1.0] * 48, start=(2020, 1), frequency=12))
    ''
    """
    if not _uses_package(spec.calendar):
        return ""
    length = len(series) + spec.forecasting.horizon(series.frequency)
    return _digest(spec.calendar, Span(series.start, series.frequency, length))


@lru_cache(maxsize=16384)
def _digest(asked: Calendar, span: Span) -> str:
    # All the dates of a moving holiday count, since its variable is centred on their long-run shares.
    moving = [_moving_digest(name) for name in asked.moving_holidays if name in SOURCES]
    return _checksum([_national_digest(asked, span) if asked.holidays else "", moving])


def _national_digest(asked: Calendar, span: Span) -> str:
    try:
        return _checksum([weekend_of(asked), *official_days(asked, span)])
    except Exception:  # the adjustment meets the same error, and reports it for this series alone
        return "unknown"


@lru_cache(maxsize=8)
def _moving_digest(name: str) -> str:
    try:
        return _checksum(first_days(name))
    except Exception:  # as above
        return "unknown"


def _checksum(facts: object) -> str:
    return hashlib.blake2b(repr(facts).encode(), digest_size=DIGEST_BYTES).hexdigest()
