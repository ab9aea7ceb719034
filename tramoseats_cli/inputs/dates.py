"""Dates as spreadsheets and statistical databases write them, and the frequency that a column of them implies."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..series import FREQUENCIES, frequency_of

# English, Italian, Spanish, French, German, Portuguese and Dutch, without accents. Three letters or more of one will
# do.
MONTH_NAMES = """
january gennaio enero janvier januar janeiro januari janner
february febbraio febrero fevrier februar fevereiro februari
march marzo mars marz mrz marco maart mrt
april aprile abril avril
may maggio mayo mai maio mei
june giugno junio juin juni junho
july luglio julio juillet juli julho
august agosto aout augustus
september settembre septiembre septembre setembro
october ottobre octubre octobre oktober outubro
november novembre noviembre novembro
december dicembre diciembre decembre dezember dezembro
"""
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
PERIODS_BY_LETTER = {"m": 12, "q": 4, "t": 4, "k": 4, "s": 2, "h": 2, "b": 6, "a": 1}
CENTURY_PIVOT = 50  # a two-digit year below it is in the 2000s
EXCEL_EPOCH = date(1899, 12, 30)

_YEAR = "(?P<year>[12][0-9]{3})"
_SHORT_YEAR = "(?P<year>[12][0-9]{3}|[0-9]{2})"
_TIME = r"(?:[t ,]+[0-9]{1,2}:[0-9]{2}[0-9:. apmz+-]*(?:utc|gmt)?)?"
_DAY = "[0-9]{1,2}(?:st|nd|rd|th)?"
_FORMS = [
    re.compile(form)
    for form in (
        _YEAR + r"(?:\.0+)?",
        _YEAR + r"[-/. :_]?(?P<letter>[mqtkshba])(?P<period>[0-9]{1,2})",
        r"(?P<letter>[mqtkshb])(?P<period>[0-9]{1,2})[-/. ]+" + _SHORT_YEAR,
        r"(?P<period>[1-4])(?P<letter>[qt])[-/. ]*" + _SHORT_YEAR,
        _YEAR + r"[-/. :_](?P<period>[0-9]{1,2})",
        r"(?P<period>[0-9]{1,2})[-/. ]" + _YEAR,
        r"(?P<roman>i{1,3}|iv)[-/. ]+" + _YEAR,
        _YEAR + r"[-/. ]+(?P<roman>i{1,3}|iv)",
        _YEAR + r"(?P<month>0[1-9]|1[0-2])(?:[0-3][0-9])?",
        _YEAR + r"[-/.] ?(?P<month>[0-9]{1,2})[-/.] ?[0-9]{1,2}\.?" + _TIME,
        r"(?P<first>[0-9]{1,2})[-/.] ?(?P<second>[0-9]{1,2})[-/.] ?" + _SHORT_YEAR + _TIME,
        rf"(?:[a-z]+,? )??(?:{_DAY}[-/. ]*)?(?P<name>[a-z]{{3,10}})[-/., ']*(?:{_DAY},? +)?" + _SHORT_YEAR + _TIME,
        _YEAR + r"[-/. ]*(?P<name>[a-z]{3,10})\.?(?:[-/. ][0-9]{1,2})?",
    )
]


class Stamp(NamedTuple):
    """A date as written. `frequency` is 0 where the form leaves it to the other dates."""

    year: int
    period: int
    frequency: int = 0
    is_month: bool = False  # `period` is a month for certain
    swapped: int = 0  # the month, if day and month are the other way round
    is_short: bool = False  # the year has two digits


class DateProblem(ValueError):
    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


def stamp(cell: object) -> Stamp | None:
    if isinstance(cell, date):
        return Stamp(cell.year, cell.month, is_month=True)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return _parse(str(int(cell))) if abs(cell) < 1e9 and cell == int(cell) else None
    return _parse(cell) if isinstance(cell, str) and 3 < len(cell) < 50 else None


def serial_stamp(cell: object) -> Stamp | None:
    """A date that a spreadsheet holds as a count of days, from 1927 to 2119."""
    word = str(cell).removesuffix(".0")
    if not (len(word) == 5 and word.isascii() and word.isdigit() and 10_000 <= int(word) <= 80_000):
        return None
    return stamp(EXCEL_EPOCH + timedelta(int(word)))


@lru_cache(maxsize=8192)
def _parse(text: str) -> Stamp | None:
    text = unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode().strip(" '")
    parts = next((found.groupdict() for form in _FORMS if (found := form.fullmatch(text))), None)
    if parts is None:
        return None
    year, is_short = int(parts["year"]), len(parts["year"]) == 2
    year += (2000 if year < CENTURY_PIVOT else 1900) * is_short
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        is_date = 1 <= min(day, month) <= 12 and max(day, month) <= 31
        return Stamp(year, month, 0, True, day, is_short) if is_date else None
    if "name" in parts or "month" in parts:
        month = int(parts["month"]) if "month" in parts else _month(parts["name"])
        return Stamp(year, month, 0, True, 0, is_short) if 1 <= month <= 12 else None
    if "roman" in parts:
        return Stamp(year, ROMAN[parts["roman"]])
    if "period" not in parts:
        return Stamp(year, 1, 1)
    frequency = PERIODS_BY_LETTER.get(parts.get("letter", ""), 0)
    return (
        Stamp(year, int(parts["period"]), frequency, is_short=is_short)
        if 1 <= int(parts["period"]) <= (frequency or 12)
        else None
    )


def _month(word: str) -> int:
    rows = enumerate(MONTH_NAMES.strip().splitlines(), 1)
    months = {month for month, names in rows if any(name.startswith(word) for name in names.split())}
    return months.pop() if len(months) == 1 else 0


def ordinals(stamps: Sequence[Stamp]) -> tuple[list[int], int]:
    """The periods since year 0, and the frequency. A DateProblem says which date is at fault."""
    kinds = [one.frequency for one in stamps if one.frequency]
    usual = max(set(kinds), key=kinds.count) if 2 * len(kinds) > len(stamps) else 0
    for index, one in enumerate(stamps):
        if one.frequency != usual and {one.frequency, usual} != {0, 12}:
            raise DateProblem("is of another frequency than the other dates", index)
    periods = {one.period for one in stamps}
    if not usual and not any(one.is_month for one in stamps) and periods == set(range(1, len(periods) + 1)):
        is_cycle = len(periods) in FREQUENCIES and len({one.year for one in stamps}) > 1
        usual = len(periods) if is_cycle else 0
    if usual:
        return _distinct([one.year * usual + one.period - 1 for one in stamps]), usual
    months = _months(stamps)
    frequency = frequency_of(np.array(months))
    return [month * frequency // 12 for month in months], frequency


def _months(stamps: Sequence[Stamp]) -> list[int]:
    """Of day-first and month-first, the reading that gives each row a month of its own."""
    readings, problems = [], []
    for is_swapped in (False, True)[: 1 + any(one.swapped for one in stamps)]:
        months = [one.swapped if is_swapped and one.swapped else one.period for one in stamps]
        try:
            if max(months) > 12:
                raise DateProblem(
                    "has its day and month the other way round from the other dates", months.index(max(months))
                )
            readings.append(_distinct([one.year * 12 + month - 1 for one, month in zip(stamps, months, strict=True)]))
        except DateProblem as problem:
            problems.append(problem)
    if not readings:
        raise max(problems, key=lambda problem: problem.index)
    if len(readings) == 2 and [month // 12 for month in readings[0]] != sorted({month // 12 for month in readings[0]}):
        differing = [index for index, (a, b) in enumerate(zip(*readings, strict=True)) if a != b]
        if differing and frequency_of(np.array(readings[0])) > 1:
            raise DateProblem("could have its day or its month first; write dates as 2020-01-31", differing[0])
    return readings[0]


def _distinct(numbers: list[int]) -> list[int]:
    seen: set[int] = set()
    for index, number in enumerate(numbers):
        if number in seen:
            raise DateProblem("repeats the period of an earlier date; a series has one value a month at most", index)
        seen.add(number)
    return numbers
