"""A workbook's sheets to their series."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from ... import limits
from ...errors import InputError, Place, quote
from ...spec.reading import Reading
from ..entry import Contents, Entry
from ..text import tidy
from ..workbook import Sheet, read_sheets
from . import headings
from .cell_values import is_figure
from .entries import NO_DATES, find_table, read_body
from .grid import Frame, Grid, Vocabulary, spread

CELLS_JUDGED = 1000
SHORTEST_SERIES = 8  # observations; a list of contents has dates and numbers too, but no such run of them


def read_workbook(data: bytes, source: str, reading: Reading) -> Contents:
    """Every visible sheet that has dates, or those named. From the second on, titles start with the sheet's name."""
    try:
        sheets = read_sheets(data, limits.MAX_WORKBOOK_BYTES, limits.MAX_CELLS)
    except ValueError as error:
        raise InputError(str(error), Place(source)) from None
    chosen = [_named(sheets, name, source) for name in reading.sheets]
    tables: dict[str, Contents] = {}
    skipped: dict[str, str] = {}
    lists, warnings = [], []
    for name, is_visible, rows in sheets:
        if not (name in chosen if chosen else is_visible):
            skipped[name] = "SHEET does not name it" if chosen else "it is hidden"
            continue
        grid = _grid(Frame(source, name), rows)
        contents, could_be_list = _read_sheet(grid, name, reading)
        if contents:
            tables[name] = contents
            lists += [name] if could_be_list and not chosen else []
        elif chosen:
            raise InputError(NO_DATES, Place(source, cell=f"sheet {name}"))
        else:
            skipped[name] = "it has no figures with dates"
            if _is_mostly_figures(grid):
                warnings.append(f"{source}, sheet {name} has figures, but no dates were found; it is ignored.")
    for name in lists if len(lists) < len(tables) else ():
        skipped[name] = "it is a list of contents or notes"
        del tables[name]
    if not tables:
        hidden = [name for name, is_visible, _ in sheets if not is_visible]
        hint = f"; a hidden sheet is read only if named, as in SHEET={quote(hidden[0])}" if hidden else ""
        raise InputError(NO_DATES + hint, Place(source))
    _put_sheets_in_titles(tables)
    entries = [entry for contents in tables.values() for entry in contents.entries]
    entries[0].warnings += warnings
    readings = [line for contents in tables.values() for line in contents.readings]
    return Contents(entries, readings + [f"{source}, sheet {name}: skipped, as {why}" for name, why in skipped.items()])


def _named(sheets: list[Sheet], wanted: str, source: str) -> str:
    names = [name for name, _, _ in sheets]
    for name in names:
        if name.strip().casefold() == wanted.casefold():
            return name
    if wanted in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    raise InputError(f"SHEET={quote(wanted)}: the sheets are {', '.join(map(quote, names))}", Place(source))


def _grid(frame: Frame, rows: list[list[Any]]) -> Grid:
    vocabulary = Vocabulary()
    shape = (len(rows), max(map(len, rows), default=0))
    codes, numbers = np.zeros(shape, np.int32), np.full(shape, np.nan)
    for index, row in enumerate(rows):
        words = [f"{cell:.15g}" if isinstance(cell, float) else tidy(cell) for cell in row]
        codes[index, : len(row)] = [vocabulary[word] for word in words]
        numbers[index, : len(row)] = [cell if isinstance(cell, float) else np.nan for cell in row]
    return Grid(frame, codes, vocabulary, numbers=numbers)


def _read_sheet(grid: Grid, name: str, reading: Reading) -> tuple[Contents | None, bool]:
    """Its series, and whether it could be a list of contents instead. A sheet that cannot be read fails alone."""
    looks_like_list = headings.means(name, headings.CONTENTS_SHEET) or _is_mostly_prose(grid)
    try:
        body = find_table(grid, reading) if grid.codes.size else None
        contents = read_body(body, name, reading) if body else None
    except InputError as error:
        place = error.place if error.place and error.place.cell else Place(grid.frame.source, cell=f"sheet {name}")
        return Contents([Entry(name, place, error=InputError(error.message, place))]), looks_like_list
    if body is None or contents is None:
        return contents, False
    is_edition = body.axis.dates.is_edition
    if any(map(_is_substantial, contents.entries)):  # as the lengths of series are, listed by their starts
        has_text = any(entry.error for entry in contents.entries)
        return contents, is_edition and (has_text or headings.means(name, headings.CONTENTS_SHEET))
    return contents, looks_like_list or is_edition


def _is_substantial(entry: Entry) -> bool:
    known = 0 if entry.series is None else int(np.count_nonzero(~np.isnan(entry.series.values)))
    return known >= SHORTEST_SERIES and 4 * known >= len(entry.series or ())


def _count_figures(grid: Grid) -> tuple[int, int]:
    """Among some cells from all over the sheet, and how many those are."""
    codes = grid.codes[grid.codes != 0]
    words = grid.vocabulary.words(codes[spread(len(codes), CELLS_JUDGED)])
    return sum(map(is_figure, words)), len(words)


def _is_mostly_prose(grid: Grid) -> bool:
    figures, cells = _count_figures(grid)
    return 3 * figures <= cells


def _is_mostly_figures(grid: Grid) -> bool:
    figures, cells = _count_figures(grid)
    return figures >= 3 * SHORTEST_SERIES and 2 * figures >= cells


def _put_sheets_in_titles(tables: dict[str, Contents]) -> None:
    """Whether or not another sheet has the same title, since that may change."""
    formerly = {name: [entry.former_title or entry.title for entry in one.entries] for name, one in tables.items()}
    uses = Counter(title for titles in formerly.values() for title in set(titles))
    for number, (name, contents) in enumerate(tables.items()):
        for entry, former in zip(contents.entries, formerly[name], strict=True):
            if number and entry.title != name:
                entry.title = f"{name}.{entry.title}"
            entry.former_title = f"{name}.{former}" if uses[former] > 1 else former
