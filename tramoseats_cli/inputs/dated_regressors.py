"""Regressors that are columns of a table with dates."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..errors import InputError, Place, quote
from ..series import Series
from ..spec.reading import Reading
from ..spec.regression import UserVariables
from .entry import Entry
from .tables.delimited import delimited_grid
from .tables.entries import read_table
from .tables.sheets import read_workbook
from .text import WORKBOOK_SIGNATURES, EncodedText, read_bytes
from .values import check_complete

HEADINGS_SHOWN = 12


def read_dated(path: Path) -> list[Entry]:
    data, guessed = read_bytes(path), Reading.model_construct()
    if data.startswith(WORKBOOK_SIGNATURES):
        return read_workbook(data, str(path), guessed).entries
    return read_table(delimited_grid(EncodedText(data, str(path)), None), path.stem, guessed).entries


def dated_fields(
    entries: list[Entry], block: UserVariables, name: str, place: Place, warnings: list[str]
) -> dict[str, object]:
    """The block's columns, over the dates that all of them have, or under PAD=1 that any has.

    `name` and `place` are the file's in the spec.
    """
    chosen = [_complete(entry) for entry in _choose(entries, block, name, place)]
    frequency = chosen[0].frequency
    if any(series.frequency != frequency for series in chosen):
        raise InputError(f"these columns of {name} differ in frequency", place)
    if block.pad:
        chosen = _padded(chosen, f"{place}: in {name}", warnings)
    start = max(series.start for series in chosen)
    length = min(len(series) - series.position(start) for series in chosen)
    if length <= 0:
        raise InputError(f"these columns of {name} have no date in common", place)
    columns = [series.values[series.position(start) :][:length].tolist() for series in chosen]
    return {
        "names": block.headings or tuple(series.title for series in chosen),
        "columns": tuple(map(tuple, columns)),
        "start": start,
    }


def _padded(columns: list[Series], where: str, warnings: list[str]) -> list[Series]:
    start = min(series.start for series in columns)
    length = max(len(series) - series.position(start) for series in columns)
    padded = []
    for series in columns:
        before = -series.position(start)
        values = np.pad(series.values, (before, length - before - len(series)))
        padded.append(Series(values, start, series.frequency, series.title))
        if len(series) < length:
            dates = f"{series.label(0)} to {series.label(len(series) - 1)}"
            warnings.append(f"{where}, {quote(series.title)} runs only from {dates}; PAD=1 counts it as 0 outside.")
    return padded


def _choose(entries: list[Entry], block: UserVariables, name: str, place: Place) -> list[Entry]:
    titles = [entry.title for entry in entries]
    shown = ", ".join(map(quote, titles[:HEADINGS_SHOWN])) + ", ..." * (len(titles) > HEADINGS_SHOWN)
    if not block.headings and len(entries) != block.count:
        raise InputError(f"NSER={block.count}, but {name} has the columns {shown}; choose with COLUMNS='...'", place)
    in_any_case = [title.casefold() for title in titles]
    chosen = []
    for heading in block.headings:
        names, name_asked = (titles, heading) if heading in titles else (in_any_case, heading.casefold())
        if name_asked not in names:
            raise InputError(f"{name} has no column {quote(heading)}; it has {shown}", place)
        if names.count(name_asked) > 1:
            raise InputError(f"{name} has more than one column {quote(heading)}", place)
        chosen.append(entries[names.index(name_asked)])
    return chosen or entries


def _complete(entry: Entry) -> Series:
    if entry.series is None:
        raise entry.error or InputError("the column cannot be read", entry.place)
    check_complete(entry.series.values, entry.locate or (lambda _: entry.place))
    return Series(entry.series.values, entry.series.start, entry.series.frequency, entry.title)
