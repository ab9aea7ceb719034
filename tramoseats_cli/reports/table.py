"""The CSV file."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from ..adjustment import COLUMNS
from ..kernels.text import delimited_rows
from .outcome import Outcome

HEADER = ",".join(("series", "date", "forecast", *COLUMNS)) + "\n"


def text_cell(text: str) -> str:
    """A field that a spreadsheet shows as text: what would start a formula gets an apostrophe before it."""
    if text.lstrip()[:1] in ("=", "+", "-", "@"):
        text = f"'{text}"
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
    columns, series = list(map(outcome.adjustment.final.column, COLUMNS)), outcome.adjustment.series
    head = f"{text_cell(outcome.title)},".encode("utf-8", "replace")
    return delimited_rows(columns, head, _encoded(series.labels(len(columns[0]))), len(series))


@lru_cache(maxsize=16)
def _encoded(labels: tuple[str, ...]) -> tuple[bytes, ...]:
    return tuple(map(str.encode, labels))
