"""The files `series_sa.csv` and its like, as JDemetra+'s cruncher writes them.

The reader of tables cannot take them all: one may be a list without dates, or date several frequencies alike.
"""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from ..dates import Period
from ..errors import TsadjError
from ..series import Series
from .numbers import MISSING


def read_cruncher_file(data: bytes) -> list[Series]:
    """Return no series if the file has none of the cruncher's three layouts."""
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    for separator in ";,":
        try:
            rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text), delimiter=separator) if row]
            return _series_in(rows, decimal_mark="," if separator == ";" else ".")
        except (csv.Error, IndexError, TsadjError, ValueError):
            continue
    return []


def _series_in(rows: list[list[str]], decimal_mark: str) -> list[Series]:
    """A table has an empty corner, and its dates run down or across."""
    if rows[0][0]:
        return [_listed(row, decimal_mark) for row in rows]
    lines = rows if _is_date(rows[0][1]) else list(map(list, zip(*rows, strict=True)))
    months = [12 * day.year + day.month - 1 for day in map(date.fromisoformat, lines[0][1:])]
    return [_dated(title, months, _numbers(cells, decimal_mark)) for title, *cells in lines[1:]]


def _listed(row: list[str], decimal_mark: str) -> Series:
    title, frequency, year, period, count, *cells = row
    if len(cells) < int(count) or any(cells[int(count) :]):
        raise ValueError("the row has another number of values than it says")
    return Series(_numbers(cells[: int(count)], decimal_mark), (int(year), int(period)), int(frequency), title)


def _dated(title: str, months: Sequence[int], values: Sequence[float]) -> Series:
    """The frequency follows from the months between a series' own values."""
    known = sorted((month, value) for month, value in zip(months, values, strict=True) if value == value)
    first, last = known[0][0], known[-1][0]
    step = math.gcd(12, *[month - first for month, _ in known])
    if len(dict(known)) < len(known):
        raise ValueError("a month has several values")
    spread = np.full((last - first) // step + 1, np.nan)
    for month, value in known:
        spread[(month - first) // step] = value
    return Series(spread, Period.from_ordinal(first // step, 12 // step), 12 // step, title)


def _numbers(cells: Sequence[str], decimal_mark: str) -> list[float]:
    if decimal_mark == "," and any("." in cell for cell in cells):
        raise ValueError("a point between semicolons could be a separator of thousands")
    values = (float(cell.replace(decimal_mark, ".") or "nan") for cell in cells)
    return [math.nan if value == MISSING else value for value in values]


def _is_date(cell: str) -> bool:
    return len(cell) == len("2020-01-01") and cell[:4].isdecimal() and cell[4::3] == "--"
