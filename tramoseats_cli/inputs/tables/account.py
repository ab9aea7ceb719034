"""The line in which `tsadj check` says how a table was read."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...dates import FREQUENCY_NAMES
from ..entry import Entry
from .keys import SECTIONS
from .parts import Parts

RUNS_SHOWN = 6
DELIMITER_WORDS = {"\t": "tabs", ";": "semicolons", ",": "commas", " ": "spaces"}


def account(parts: Parts, entries: list[Entry], mark: str) -> str:
    """The layout, the time, the keys, the decimal mark, and what was skipped."""
    body, columns = parts.body, parts.columns
    grid, axis, frame = body.grid, body.axis, body.grid.frame

    def in_columns(numbers: list[int]) -> str:
        return _lines(frame.column_noun, numbers, frame.column_label)

    layout = "long" if columns.keys.columns or columns.is_sdmx else "wide"
    time = f"dates in {in_columns(axis.columns)}"
    if axis.period_row is not None:
        layout = "cross"
        time = f"years in {in_columns(axis.columns)} by periods in {frame.row_noun} {frame.row_label(axis.period_row)}"
    elif axis.column_periods:
        layout = "cross"
        time = f"years in {in_columns(axis.columns)} by periods without headings"
    elif axis.periods:
        time = f"years in {in_columns(axis.columns[:1])} and periods in {in_columns(axis.columns[1:])}"
    frequencies = sorted({entry.series.frequency for entry in entries if entry.series})
    kinds = " and ".join(FREQUENCY_NAMES[frequency] for frequency in frequencies)
    items = [f"{layout} table of {len(entries):,} {kinds} series".replace("  ", " "), time]
    if keys := [column for column in columns.keys.columns if column != SECTIONS]:
        items.append(f"keys in {in_columns(keys)}")
    if SECTIONS in columns.keys.columns:
        items.append("sections under headings")
    items.append(f"values in {in_columns(columns.values)}")
    if grid.delimiter:
        items.append(f"{DELIMITER_WORDS.get(grid.delimiter, repr(grid.delimiter))} between cells")
    items.append("decimal point" if mark == "." else "decimal comma")

    is_skipped = np.asarray(grid.codes.any(axis=1))
    is_skipped[body.rows] = False
    is_skipped[[row for row in (*parts.title_rows, axis.period_row) if row is not None]] = False
    skipped = [
        _lines(frame.row_noun, np.flatnonzero(is_skipped).tolist(), frame.row_label),
        in_columns(columns.skipped),
        f"{parts.deletions:,} marked as deleted" if parts.deletions else "",
    ]
    items.append(f"skipped {' and '.join(filter(None, skipped))}" if any(skipped) else "nothing skipped")
    where = frame.source if frame.sheet is None else f"{frame.source}, sheet {frame.sheet}"
    return f"{where}: {'; '.join(items)}"


def _lines(noun: str, numbers: list[int], label: Callable[[int], str]) -> str:
    """Such as `rows 1-3, 7`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    shown = ["-".join(map(label, run)) for run in runs[:RUNS_SHOWN]] + ["..."] * (len(runs) > RUNS_SHOWN)
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(shown)}" if numbers else ""
