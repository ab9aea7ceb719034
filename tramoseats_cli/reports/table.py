"""The CSV file."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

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


def rows(outcome: Outcome) -> str:
    if outcome.adjustment is None:
        return ""
    table = np.array(list(outcome.adjustment.columns().values())).T.copy()
    title, series = text_cell(outcome.title), outcome.adjustment.series
    flags = "0" * len(series) + "1" * (len(table) - len(series))
    lines = zip(series.labels(len(table)), flags, delimited_rows(table), strict=True)
    return "".join([f"{title},{date},{flag}{numbers}\n" for date, flag, numbers in lines])
