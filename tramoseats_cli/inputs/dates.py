"""The dates in a table's cells, and the frequency that a column of them implies."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from ..dates import FREQUENCIES, Period, WrittenDate, read_date
from ..series import frequency_of

EXCEL_EPOCH = date(1899, 12, 30)
TABLE_YEARS = range(1000, 3000)  # any other number of four digits is a value


class DateProblem(ValueError):
    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


def stamp(cell: object) -> WrittenDate | None:
    """The date that a cell holds, if any."""
    if isinstance(cell, date):
        return WrittenDate(Period(cell.year, cell.month, 12))
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e9 and cell == int(cell):
        cell = str(int(cell))
    written = read_date(cell) if isinstance(cell, str) and len(cell) > 3 else None
    return written if written and written.date.year in TABLE_YEARS else None


def serial_stamp(cell: object) -> WrittenDate | None:
    """A date that a spreadsheet holds as a count of days, from 1927 to 2119."""
    word = str(cell).removesuffix(".0")
    if not (len(word) == 5 and word.isascii() and word.isdigit() and 10_000 <= int(word) <= 80_000):
        return None
    return stamp(EXCEL_EPOCH + timedelta(int(word)))


def ordinals(stamps: Sequence[WrittenDate]) -> tuple[list[int], int]:
    """The periods since year 0, and the frequency. A DateProblem says which date is at fault."""
    frequency = _named_frequency(stamps) or _counted_frequency(stamps)
    if frequency:
        return _distinct([one.date.ordinal(frequency) for one in stamps]), frequency
    months = _months(stamps)
    frequency = frequency_of(np.array(months))
    return [month * frequency // 12 for month in months], frequency


def _named_frequency(stamps: Sequence[WrittenDate]) -> int | None:
    """The one that most of the dates name, as `2020-Q1` does."""
    kinds = [one.date.frequency if one.names_frequency else None for one in stamps]
    thirds = [one.date for one, kind in zip(stamps, kinds, strict=True) if kind == 3]
    if 4 in kinds or len({date.year for date in thirds}) == 1:  # T is then a trimester
        kinds = [4 if kind == 3 else kind for kind in kinds]
    named = [kind for kind in kinds if kind]
    usual = max(set(named), key=named.count) if 2 * len(named) > len(stamps) else None
    for index, kind in enumerate(kinds):
        if kind != usual and {kind, usual} != {None, 12}:
            raise DateProblem("is of another frequency than the other dates", index)
    return usual


def _counted_frequency(stamps: Sequence[WrittenDate]) -> int | None:
    """Of bare dates that run through the same periods year after year, as `2020-1` to `2020-4` do."""
    periods = {one.date.period for one in stamps}
    is_cycle = periods == set(range(1, len(periods) + 1)) and len({one.date.year for one in stamps}) > 1
    has_months = any(one.date.frequency == 12 and not one.names_frequency for one in stamps)
    return len(periods) if is_cycle and not has_months and len(periods) in FREQUENCIES else None


def _months(stamps: Sequence[WrittenDate]) -> list[int]:
    """Of day-first and month-first, the reading that gives each row a month of its own."""
    readings, problems = [], []
    for is_swapped in (False, True)[: 1 + any(one.swapped for one in stamps)]:
        months = [one.swapped if is_swapped and one.swapped else one.date.period for one in stamps]
        try:
            if max(months) > 12:
                raise DateProblem(
                    "has its day and month the other way round from the other dates", months.index(max(months))
                )
            readings.append(
                _distinct([one.date.year * 12 + month - 1 for one, month in zip(stamps, months, strict=True)])
            )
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
