"""Series from CSV files and workbooks: a date column with a series to a column, or the long form."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..dates import CENTURY_PIVOT, Period
from ..errors import InputError, Place, quote
from ..series import Series
from .dates import DateProblem, ordinals
from .entry import Entry
from .grid import Grid, cell_place, delimited_grid
from .layout import Layout, as_text, find_layout
from .numbers import MISSING, ambiguity, decimal_marks, observation
from .text import tidy
from .workbook import read_sheets

NO_DATES = (
    "no column of dates was found; write them as 2020-01, 2020-Q1, 1-2020, 31/01/2020 or Jan 2020, beside the values"
)


def read_delimited(content: str, source: str, decimal_mark: str | None) -> list[Entry]:
    layout = find_layout(delimited_grid(content, source))
    if layout is None or not layout.value_columns:
        raise InputError(NO_DATES, Place(source))
    return list(_entries(layout, Path(source).stem, decimal_mark))


def read_workbook(data: bytes, source: str, decimal_mark: str | None) -> list[Entry]:
    """Every sheet that has dates. Titles get their sheet's name if several sheets use them."""
    try:
        sheets = read_sheets(data, limits.MAX_WORKBOOK_BYTES, limits.MAX_CELLS)
    except ValueError as error:
        raise InputError(str(error), Place(source)) from None
    found: list[tuple[str, Entry]] = []
    for name, rows in sheets:
        grid = Grid(
            source, [[tidy(cell).strip() if isinstance(cell, str) else cell for cell in row] for row in rows], name
        )
        try:
            if layout := find_layout(grid):
                found += [(name, entry) for entry in _entries(layout, name, decimal_mark)]
        except InputError as error:
            found.append((name, Entry(name, error.place or Place(source), error=error)))
    if not found:
        raise InputError(NO_DATES, Place(source))
    sheets_of: dict[str, set[str]] = {}
    for name, entry in found:
        sheets_of.setdefault(entry.title, set()).add(name)
    for name, entry in found:
        entry.title = f"{name}.{entry.title}" if len(sheets_of[entry.title]) > 1 else entry.title
    return [entry for _, entry in found]


def _entries(layout: Layout, default_title: str, decimal_mark: str | None) -> Iterator[Entry]:
    grid = layout.grid
    decimal_mark = decimal_mark or _decimal_mark(layout)
    groups: dict[str, list[int]] = {}
    for row in layout.stamps:
        groups.setdefault(".".join([as_text(grid.cell(row, column)) for column in layout.key_columns]), []).append(row)
    warnings = list(layout.warnings)
    if any(found.is_short for found in layout.stamps.values()):
        warnings.append(
            f"The years have two digits, and were taken to lie from {1900 + CENTURY_PIVOT} to {1999 + CENTURY_PIVOT}."
        )
    for key, rows in groups.items():
        try:
            periods, frequency = ordinals([layout.stamps[row] for row in rows])
        except DateProblem as problem:
            row = rows[problem.index]
            error = InputError(
                f"{quote(as_text(grid.cell(row, layout.date_column)))} {problem}", layout.place(row, layout.date_column)
            )
            if not layout.key_columns:
                raise error from None
            yield Entry(key, layout.place(rows[0], layout.key_columns[0]), error=error)
            continue
        for number, column in enumerate(layout.value_columns, 1):
            is_alone = len(layout.value_columns) == 1
            name = layout.name(column) or (default_title if is_alone else f"{default_title} {number}")
            title = name if not key else key if is_alone else f"{key}.{name}"
            entry = Entry(title, layout.place(rows[0], column), warnings=list(warnings))
            try:
                _fill(entry, layout, column, rows, np.array(periods), frequency, decimal_mark)
            except InputError as error:
                entry.error = InputError(error.message, error.place or entry.place)
            yield entry


def _decimal_mark(layout: Layout) -> str:
    grid = layout.grid
    cells = ((row, column) for column in layout.value_columns for row in layout.stamps)
    votes, doubtful = decimal_marks(cell for at in cells if isinstance(cell := grid.cell(*at), str))
    # Where commas or tabs separate the cells, 1.234 is a decimal; in a file with semicolons it may well be thousands.
    if doubtful and not any(votes.values()) and ("," in doubtful or grid.delimiter == ";"):
        place = next(
            layout.place(row, c) for c in layout.value_columns for row in layout.stamps if grid.cell(row, c) == doubtful
        )
        raise InputError(f"{ambiguity(doubtful)}; say which with DECIMAL='.' or DECIMAL=',' in the spec", place)
    return "," if votes[","] > votes["."] else "."


def _fill(
    entry: Entry, layout: Layout, column: int, rows: list[int], periods: NDArray[np.int_], frequency: int, mark: str
) -> None:
    found = []
    for row in rows:
        cell = layout.grid.cell(row, column)
        value = (math.nan if cell == MISSING else cell) if isinstance(cell, float) else observation(str(cell), mark)
        if value is None:
            other = observation(str(cell), "," if mark == "." else ".") is not None
            hint = (
                f"the other cells have {quote(mark)} as their decimal mark"
                if other
                else "leave it empty, or write NA, if it is missing"
            )
            raise InputError(f"{quote(cell)} is not a number; {hint}", layout.place(row, column))
        found.append(value)
    known = ~np.isnan(found)
    if not known.any():
        raise InputError("the series has no values")
    first, last = int(periods[known].min()), int(periods[known].max())
    values, origins = np.full(last - first + 1, np.nan), np.full(last - first + 1, rows[0], dtype=np.int32)
    values[periods[known] - first], origins[periods[known] - first] = np.array(found)[known], np.array(rows)[known]
    entry.series = Series(values, Period.from_ordinal(first, frequency), frequency, entry.title)
    entry.locate = partial(_locate, layout.grid.source, layout.grid.sheet, layout.grid.is_transposed, origins, column)


def _locate(
    source: str, sheet: str | None, is_transposed: bool, rows: NDArray[np.int32], column: int, position: int
) -> Place:
    row = int(rows[position])
    return cell_place(source, sheet, *((column, row) if is_transposed else (row, column)))
