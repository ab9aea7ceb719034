"""A sheet or a delimited text file as rows of cells."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import TypeAlias

from .. import limits
from ..errors import InputError, Place
from .dates import serial_stamp, stamp

Cell: TypeAlias = str | float | date  # an empty cell is ""
DELIMITERS = ("\t", ";", ",", "|")


@dataclass
class Grid:
    source: str
    rows: list[list[Cell]]
    sheet: str | None = None
    delimiter: str | None = None
    is_transposed: bool = False

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def transposed(self) -> Grid:
        width = max(map(len, self.rows))
        if width * len(self.rows) > limits.MAX_CELLS:
            raise InputError(f"the table has more than {limits.MAX_CELLS:,} cells", Place(self.source))
        rows = [[self.cell(row, column) for row in range(len(self.rows))] for column in range(width)]
        return Grid(self.source, rows, self.sheet, self.delimiter, not self.is_transposed)


def cell_place(source: str, sheet: str | None, row: int, column: int) -> Place:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    where = f"line {row + 1}" if sheet is None else f"sheet {sheet}"
    return Place(source, row + 1, f"{where}, cell {letters}{row + 1}")


def delimited_grid(content: str, source: str) -> Grid:
    """The delimiter is the one that Excel's `sep=` line names, or else the one that sets off the most dates."""
    if declared := re.match(r'"?sep=(.)"?[^\n\w]*\n', content, re.IGNORECASE):
        delimiter, content = declared[1], "\n" + content[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _dates_set_off(content[:200_000], candidate))
    if content.count(delimiter) + content.count("\n") > limits.MAX_CELLS:
        raise InputError(f"the table has more than {limits.MAX_CELLS:,} cells; split it", Place(source))
    rows: list[list[Cell]] = []
    known: dict[str, str] = {}  # a long table repeats its keys and dates, which then share their memory
    try:
        reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=delimiter != " ")
        for row in reader:
            if len(known) > 100_000:
                known.clear()
            rows.append([known.setdefault(word, word) for word in map(str.strip, row)])
            rows += [[]] * (reader.line_num - len(rows))  # a quoted line break must not shift the line numbers
    except (csv.Error, ValueError) as error:
        reason = "a quotation mark is not closed" if "field larger" in str(error) else str(error)
        raise InputError(f"this is not a table: {reason}", Place(source, len(rows) + 1)) from None
    return Grid(source, rows, delimiter=delimiter)


def _dates_set_off(head: str, delimiter: str) -> int:
    try:
        rows = list(islice(csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True), 200))
    except csv.Error:
        return 0
    return sum(
        any(stamp(word.strip()) or serial_stamp(word.strip()) for word in row[:50]) for row in rows if len(row) > 1
    )
