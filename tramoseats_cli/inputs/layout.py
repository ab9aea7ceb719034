"""Where the dates, the header and the values of a table are."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ..dates import WrittenDate
from ..errors import InputError, Place, quote
from .dates import serial_stamp, stamp
from .grid import Cell, Grid, cell_place
from .numbers import MISSING_WORDS, number

DATE_NAMES = re.compile(r"time([ _]?period)?|date|data|datum|fecha|period[eo]?|month|quarter|year|anno|obs_date")
VALUE_NAMES = re.compile(r"(obs[ _]?)?value|valore?|valeur|wert")
KEY_NAMES = re.compile(r"(series?|variable)([ _]?(id|key|name|code))?|id|key|name|code|title")
TOTAL_NAMES = re.compile(r"(grand )?total\w?|sum(me)?|mean|average")
# Columns of SDMX-CSV that describe the download and not the series.
ENVELOPE = re.compile(r"dataflow|structure(_id|_name)?|action|last update")
SCANNED = 200  # rows and columns in which the dates are looked for


@dataclass
class Layout:
    grid: Grid
    date_column: int
    stamps: dict[int, WrittenDate]  # by row
    header: int | None = None
    value_columns: list[int] = field(default_factory=list)
    key_columns: list[int] = field(default_factory=list)  # in the long form, those that name the series
    warnings: list[str] = field(default_factory=list)

    def place(self, row: int, column: int) -> Place:
        row, column = (column, row) if self.grid.is_transposed else (row, column)
        return cell_place(self.grid.source, self.grid.sheet, row, column)

    def name(self, column: int) -> str:
        return "" if self.header is None else as_text(self.grid.cell(self.header, column))


def as_text(cell: Cell) -> str:
    return " ".join((f"{cell:.15g}" if isinstance(cell, float) else str(cell)).split())


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (
        isinstance(cell, str) and (number(cell, ".") is not None or number(cell, ",") is not None)
    )


def _is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.upper() in MISSING_WORDS


def find_layout(grid: Grid) -> Layout | None:
    """None if the table has no dates. They may run down a column or along a row."""
    if not any(cell != "" for row in grid.rows for cell in row):
        return None
    corner = Grid(grid.source, [row[:SCANNED] for row in grid.rows[:SCANNED]])
    down, across = _date_column(corner), _date_column(corner.transposed())
    if across[0] > down[0] and down[0][0] < 2:
        grid, down = grid.transposed(), across
    score, column, read = down
    if not score[0]:
        return None
    stamps = {row: found for row in range(len(grid.rows)) if (found := read(grid.cell(row, column)))}
    layout = Layout(grid, column, stamps)
    width = max(len(grid.rows[row]) for row in stamps)
    filled = [c for c in range(width) if c != column and any(grid.cell(row, c) != "" for row in stamps)]
    _find_header(layout, filled)
    _check_other_rows(layout, filled)
    _assign_columns(layout, filled)
    for empty in range(len(grid.rows[layout.header]) if layout.header is not None and not layout.key_columns else 0):
        if empty != column and empty not in filled and layout.name(empty):
            layout.warnings.append(
                f"{layout.place(min(stamps), empty)}: the column {quote(layout.name(empty))} is empty and is ignored."
            )
    return layout


def _date_column(grid: Grid) -> tuple[tuple[int, int, int], int, Callable[[Cell], WrittenDate | None]]:
    """The best column: named as dates, else written as only dates can be, else the first of years or days."""
    best: tuple[tuple[int, int, int], int, Callable[[Cell], WrittenDate | None]] = ((0, 0, 0), 0, stamp)
    is_first = True
    for column in range(max(map(len, grid.rows), default=0)):
        cells = [cell for row in range(len(grid.rows)) if (cell := grid.cell(row, column)) != ""]
        is_named = any(DATE_NAMES.fullmatch(as_text(cell).lower().partition(":")[0]) for cell in cells[:10])
        for read in (stamp, serial_stamp):
            dated = [cell for cell in cells if read(cell)]
            distinct = len(set(dated))
            if distinct < 2 or 2 * len(dated) < len(cells) - 10:
                continue
            is_plain = 2 * sum(map(is_number, dated)) < len(dated)
            if is_plain or is_named or (is_first and _is_monotone(dated)):
                best = max(best, ((1 + is_plain, is_named, distinct), column, read), key=lambda found: found[0])
        is_first = is_first and not any(map(is_number, cells))
    return best


def _is_monotone(cells: list[Cell]) -> bool:
    texts = [as_text(cell)[:4] for cell in cells]
    return texts in (sorted(texts), sorted(texts, reverse=True))


def _find_header(layout: Layout, filled: list[int]) -> None:
    """Of the rows above the dates, the first that names the most columns. A title names one at most."""
    grid, first = layout.grid, min(layout.stamps)
    named = {}
    for row in range(first):
        label, cells = as_text(grid.cell(row, layout.date_column)), [grid.cell(row, column) for column in filled]
        if re.search("[0-9]{2}", label) and any(map(is_number, cells)):
            raise InputError(f"{quote(label)} is not a date", layout.place(row, layout.date_column))
        if not label.startswith("#") or len(filled) == sum(cell != "" for cell in cells):
            named[row] = sum(cell != "" for cell in cells), bool(DATE_NAMES.fullmatch(label.lower()))
    candidates = [row for row, (count, _) in named.items() if count]
    layout.header = max(candidates, key=lambda row: (*named[row], row if len(filled) == 1 else -row), default=None)


def _check_other_rows(layout: Layout, filled: list[int]) -> None:
    """A row with numbers and no date is a mistake, unless it is a total below the table."""
    grid, last = layout.grid, max(layout.stamps)
    for row in range(min(layout.stamps), len(grid.rows)):
        if row in layout.stamps or not any(is_number(grid.cell(row, column)) for column in filled):
            continue
        label, place = as_text(grid.cell(row, layout.date_column)), layout.place(row, layout.date_column)
        heading = label or as_text(grid.cell(row, 0))  # in the long form, a total's name stands among the keys
        if row < last or not (re.fullmatch(r"\D+", label) or TOTAL_NAMES.fullmatch(heading.lower())):
            what = f"{quote(label)} is not a date" if label else "this row has values but no date"
            raise InputError(f"{what}; write dates as 2020-01, 2020-Q1 or 31/01/2020", place)
        layout.warnings.append(f"{place}: the row {quote(heading)} below the dates is ignored.")


def _assign_columns(layout: Layout, filled: list[int]) -> None:
    grid, rows = layout.grid, list(layout.stamps)
    names = {column: layout.name(column).lower().partition(":")[0] for column in filled}
    sample = rows[:: len(rows) // 500 + 1]

    def is_text(column: int) -> bool:
        cells = [cell for row in sample if not _is_missing(cell := grid.cell(row, column))]
        return 2 * sum(map(is_number, cells)) < len(cells)

    values = [column for column in filled if VALUE_NAMES.fullmatch(names[column])]
    if values and names[values[0]].startswith("obs"):  # SDMX: dimensions, the period, the value, then attributes
        keys = [c for c in filled if c < min(layout.date_column, values[0]) and not ENVELOPE.fullmatch(names[c])]
        varying = [column for column in keys if len({grid.cell(row, column) for row in rows}) > 1]
        named = [column for column in keys if KEY_NAMES.fullmatch(names[column])]
        layout.value_columns, layout.key_columns = values[:1], named[:1] or varying or keys
        return
    named = [column for column in filled if KEY_NAMES.fullmatch(names[column])]
    texts = [column for column in filled if is_text(column)]
    repeats = len({(*found.date, found.swapped) for found in layout.stamps.values()}) < len(rows)
    is_single = named and all(len({grid.cell(row, column) for row in rows}) < len(rows) / 2 for column in named)
    always = [column for column in texts if all(grid.cell(row, column) != "" for row in rows)]
    layout.key_columns = named if named and (repeats or is_single) else always if repeats else []
    layout.value_columns = [column for column in filled if column not in layout.key_columns and column not in texts]
    if layout.key_columns and values:
        layout.value_columns = values[:1]
    if not layout.key_columns:
        index = [c for c in layout.value_columns if c < layout.date_column and _counts_rows(grid, rows, c)]
        layout.value_columns = [column for column in layout.value_columns if column not in index]
        # A column of text may be numbers that cannot be read, so it fails as a series unless it has no digit at all.
        notes = [c for c in texts if not any(re.search("[0-9]", as_text(grid.cell(row, c))) for row in sample)]
        layout.value_columns = sorted(layout.value_columns + [column for column in texts if column not in notes])
        for column in notes:
            layout.warnings.append(
                f"{layout.place(rows[0], column)}: the column {quote(layout.name(column))} holds text and is ignored."
            )


def _counts_rows(grid: Grid, rows: list[int], column: int) -> bool:
    """The row numbers that pandas and R write before the data."""
    texts = [as_text(grid.cell(row, column)) for row in rows]
    return any(texts == [str(i) for i in range(start, start + len(rows))] for start in (0, 1))
