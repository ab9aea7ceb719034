"""The CSV file."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic_core import from_json

from ..adjustment import COLUMNS
from ..dates import Period
from ..final import Figures, with_calendar_adjusted
from ..kernels.text import delimited_rows
from ..lazy import lazy
from ..series import Array, Series
from .outcome import Outcome

HEADER = ",".join(("series", "date", "forecast", *COLUMNS)) + "\n"


def as_text(text: str) -> str:
    """The text with an apostrophe before it if a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def text_cell(text: str) -> str:
    """A field that a spreadsheet shows as text, and in one cell."""
    text = as_text(text)
    # Semicolons and tabs are quoted too, since spreadsheets split on them under some regional settings.
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',";\t\n\r') else text


def csv_number(value: float | None) -> str:
    return "" if value is None or value != value else f"{value:z.12g}"


def csv_line(cells: Iterable[str | float | None]) -> str:
    return ",".join(text_cell(cell) if isinstance(cell, str) else csv_number(cell) for cell in cells) + "\n"


def rows(outcome: Outcome) -> bytes:
    if outcome.adjustment is None:
        return b""
    final = outcome.adjustment.final
    return rows_of(outcome.title, outcome.adjustment.series, {name: final.column(name) for name in COLUMNS})


def rows_of(title: str, sample: Series, columns: Mapping[str, Array]) -> bytes:
    labels = _encoded(sample.labels(len(columns["original"])))
    return delimited_rows([columns[name] for name in COLUMNS], _head(title), labels, len(sample))


def figures_in(rows: bytes, title: str, names: Iterable[str]) -> Figures:
    """The named columns of what `rows_of` wrote, to the digits that it wrote."""
    head = _head(title)
    cells = rows[len(head) : -1].replace(b"\n" + head, b",").split(b",")
    width = len(cells) // rows.count(b"\n")
    columns = {name: _numbers(cells[2 + COLUMNS.index(name) :: width]) for name in names}
    return Figures(Period.from_label(cells[0].decode()), cells[1::width].count(b"0"), columns)


def _numbers(cells: list[bytes]) -> Array:
    if cells.count(cells[0]) == len(cells):  # as a component is that the series does not have
        return np.full(len(cells), float(cells[0] or "nan"))
    if b"" in cells:
        cells = [cell or b"nan" for cell in cells]
    return np.fromiter(map(float, cells), float, len(cells))


class Printed:
    """A series as NAME.csv and NAME.json have it. Each part is read back only if it is asked for."""

    def __init__(self, title: str, rows: bytes, record: bytes, columns: Iterable[str]) -> None:
        self.title, self.rows, self._record, self._columns = title, rows, record, columns

    @lazy
    def figures(self) -> Figures | None:
        return figures_in(self.rows, self.title, self._columns) if self.rows else None

    @lazy
    def record(self) -> dict[str, Any]:
        return from_json(self._record)


def with_column(rows: bytes, name: str, values: Array) -> bytes:
    """Put other values into one column of what `rows_of` wrote."""
    from_the_end = len(COLUMNS) - COLUMNS.index(name)
    lines = [line.rsplit(b",", from_the_end) for line in rows.splitlines()]
    printed = delimited_rows([values], b"", (b"",) * len(lines), 0)
    for cells, line in zip(lines, printed.splitlines(), strict=True):
        cells[1] = line.rpartition(b",")[2]
    return b"".join([b",".join(cells) + b"\n" for cells in lines])


def widened(rows: bytes, title: str) -> bytes:
    """Give the rows of any version the columns that have come since. All are empty but `calendar_adjusted`."""
    lacking = 2 + len(COLUMNS) - (rows.count(b",", len(_head(title)), rows.find(b"\n")) + 1)
    if not lacking:
        return rows
    rows = rows.replace(b"\n", b"," * lacking + b"\n")
    columns = with_calendar_adjusted(figures_in(rows, title, COLUMNS).columns)
    return with_column(rows, "calendar_adjusted", columns["calendar_adjusted"])


def rows_checksum(rows: bytes) -> int:
    """Figures keep the checksum that they had before the last two columns came.

    So `calendar_adjusted` does not count, which follows from the others, and neither does an empty `benchmarked`.
    """
    rows = b"".join([line.rpartition(b",")[0] + b"\n" for line in rows.splitlines()])
    if rows.endswith(b",\n") and rows.count(b",\n") == rows.count(b"\n"):
        rows = rows.replace(b",\n", b"\n")
    return zlib.crc32(rows)


def _head(title: str) -> bytes:
    return f"{text_cell(title)},".encode("utf-8", "replace")


@lru_cache(maxsize=16)
def _encoded(labels: tuple[str, ...]) -> tuple[bytes, ...]:
    return tuple(map(str.encode, labels))
