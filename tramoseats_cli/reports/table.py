"""The CSV file."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np

from ..adjustment import COLUMNS
from ..dates import Period
from ..final import Figures
from ..kernels.text import delimited_rows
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


def csv_line(cells: Iterable[str | float | None]) -> str:
    return (
        ",".join(text_cell(c) if isinstance(c, str) else "" if c is None or c != c else f"{c:z.12g}" for c in cells)
        + "\n"
    )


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


def with_benchmarked(rows: bytes, values: Array) -> bytes:
    """What `rows_of` wrote, with other values in that column, which is the last."""
    heads = [line.rpartition(b",")[0] for line in rows.splitlines()]
    column = delimited_rows([values], b"", (b"",) * len(heads), 0)
    cells = column.split(b",1,")[1:]  # after an empty label, and the flag
    return b"".join(map(b",".join, zip(heads, cells, strict=True)))


def widened(rows: bytes, title: str) -> bytes:
    """The rows of any release, with an empty cell for each column that has come since."""
    cells = rows.count(b",", len(_head(title)), rows.find(b"\n")) + 1
    return rows.replace(b"\n", b"," * (2 + len(COLUMNS) - cells) + b"\n")


def rows_checksum(rows: bytes) -> int:
    """An empty `benchmarked` does not count, so that figures keep the checksum that they had before that column."""
    if rows.endswith(b",\n") and rows.count(b",\n") == rows.count(b"\n"):
        rows = rows.replace(b",\n", b"\n")
    return zlib.crc32(rows)


def _head(title: str) -> bytes:
    return f"{text_cell(title)},".encode("utf-8", "replace")


@lru_cache(maxsize=16)
def _encoded(labels: tuple[str, ...]) -> tuple[bytes, ...]:
    return tuple(map(str.encode, labels))
