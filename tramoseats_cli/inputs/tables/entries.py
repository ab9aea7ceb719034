"""A grid to its series."""

from __future__ import annotations

from functools import partial

import numpy as np

from ... import limits
from ...dates import FREQUENCY_NAMES, Period
from ...errors import InputError, Place, quote
from ...series import Array, Series
from ...spec.reading import Reading
from ..entry import Contents, Entry
from .account import account
from .axis import find_axis
from .body import TOTALS_LEFT_OUT, Body, find_body
from .cell_values import read_figures
from .columns import assign_columns
from .decimals import check_separators, decimal_mark
from .doubts import check_annual_series
from .grid import Frame, Grid, Indices
from .last_line import check_last_line
from .parts import Part, Parts
from .periods import REPEATED, DateProblem, Periods, check_calendar_years, read_periods
from .sdmx import SdmxTable

NO_DATES = (
    "no column of dates was found; write them as 2020-01, 2020-Q1, 1-2020, 31/01/2020 or Jan 2020, beside the values, "
    "or say where they are, as in TIMEIN='A'"
)
NO_FIGURES = "the dates have no figures beside them; write the values as plain numbers, without a unit such as $ or %"
COULD_BE_MONTHS = (
    "The table was read as annual series. If they are the months of one series, name them in a main European "
    "language, or say so with LAYOUT='CROSS'; LAYOUT='WIDE' or 'LONG' confirms this reading."
)


def read_table(grid: Grid, default_title: str, reading: Reading) -> Contents:
    """Raises if the table is unusable as a whole. A series that alone is unusable is an entry with an error."""
    body = find_table(grid, reading)
    contents = read_body(body, default_title, reading) if body else None
    if contents:
        return contents
    axis = find_axis(grid, reading)
    has_dates = axis is not None and axis.dates.spells_dates
    raise InputError(NO_FIGURES if has_dates else NO_DATES, Place(grid.frame.source))


def find_table(grid: Grid, reading: Reading) -> Body | None:
    """None if the grid has no figures with a time."""
    _blank_skipped(grid, reading.skipped)
    axis = find_axis(grid, reading)
    if axis is None:
        return None
    check_last_line(axis)
    return find_body(axis)


def _blank_skipped(grid: Grid, names: tuple[str, ...]) -> None:
    turned = grid.transposed()
    lines = []
    for name in names:
        for part in [name] if grid.find_columns(name) else name.split(","):
            columns = grid.find_columns(part)
            lines.append((grid, columns) if columns else (turned, turned.named_columns((part,), "SKIP")))
    for one, columns in lines:
        one.codes[:, columns] = 0
        if one.numbers is not None:
            one.numbers[:, columns] = np.nan


def read_body(body: Body, default_title: str, reading: Reading) -> Contents | None:
    """None if no column holds values."""
    columns = assign_columns(body, reading)
    if not columns.values:
        return None
    parts = Parts(body, columns, default_title, reading)
    stated = reading.decimal_mark
    mark, doubts = (stated, []) if stated else decimal_mark(body.grid, lambda: (part.cells for part in parts))
    warnings = [*body.warnings, *doubts, *[TOTALS_LEFT_OUT] * body.has_totals]
    entries, size, sdmx = [], 0, SdmxTable.of(body, columns)
    for part in parts:
        place = body.grid.frame.place(part.cells.rows[0], part.cells.columns[0])
        entry = Entry(part.title, place, warnings=list(warnings), former_title=part.former_title)
        try:
            _fill(entry, body, part, mark, reading, columns.is_sdmx, sdmx)
        except InputError as error:
            entry.error = InputError(error.message, error.place or place)
        entries.append(entry)
        size += len(entry.series or ())
        if size > limits.MAX_FILE_VALUES:
            raise InputError(f"the file holds more than {limits.MAX_FILE_VALUES:,} values; split it", place)
    if not (reading.layout or reading.time or reading.keys):
        check_annual_series(body, entries)
    if not reading.layout and _could_be_months(entries):
        for entry in entries:
            entry.warnings.append(COULD_BE_MONTHS)
    return Contents(entries, [account(parts, entries, mark)])


def _could_be_months(entries: list[Entry]) -> bool:
    """Annual series by the dozen, perhaps with a total, may be months under names that are not known."""
    is_annual = all(entry.series.frequency == 1 for entry in entries if entry.series)
    return is_annual and (len(entries) % 12 == 0 or len(entries) == 13)


def _fill(
    entry: Entry, body: Body, part: Part, mark: str, reading: Reading, is_sdmx: bool, sdmx: SdmxTable | None
) -> None:
    figures = read_figures(body.grid, part.cells, mark)
    if not reading.decimal_mark:
        check_separators(body.grid, part.cells, figures, mark)
    periods = _periods(body, part, figures, reading, is_sdmx)
    is_known = ~np.isnan(figures[periods.kept])
    known, ordinals = periods.kept[is_known], periods.ordinals[is_known]
    first, frequency = int(ordinals.min()), periods.frequency
    values = np.full(ordinals.max() - first + 1, np.nan)
    values[ordinals - first] = figures[known]
    entry.series = Series(values, Period.from_ordinal(first, frequency), frequency, entry.title)
    rows, columns = (_origins(lines[known], ordinals - first, len(values)) for lines in part.cells)
    entry.locate = partial(_locate, body.grid.frame, rows, columns)
    if sdmx:
        entry.sdmx_rows = sdmx.packed_rows(part.cells.rows[periods.kept], periods.ordinals, is_known)
    if periods.left_out and not reading.frequency:
        names = " and ".join(FREQUENCY_NAMES[other] for other in periods.left_out)
        entry.warnings.append(
            f"The table also has {names} figures; the {FREQUENCY_NAMES[frequency]} ones are used. "
            f"PERIODS={frequency} confirms that."
        )


def _periods(body: Body, part: Part, figures: Array, reading: Reading, is_sdmx: bool) -> Periods:
    is_known, axis = ~np.isnan(figures), body.axis
    if not is_known.any():
        raise InputError("the series has no values")
    try:
        periods = read_periods(part.times, is_known, reading, is_sdmx)
        if axis.periods or axis.column_periods or axis.dates.has_bare_periods:
            check_calendar_years(periods)
    except DateProblem as problem:
        row, column = (int(lines[problem.index]) for lines in part.cells)
        label, place = body.label(row), body.time_place(row)
        if axis.period_row is not None:
            label, place = f"{label} {body.grid.word(axis.period_row, column)}", body.grid.frame.place(row, column)
        hint = ". If these are several series, KEYSIN says what tells them apart" if str(problem) == REPEATED else ""
        raise InputError(f"{quote(label.strip())} {problem}{hint}", place) from None
    return periods


def _origins(lines: Indices, positions: Indices, length: int) -> Indices:
    """The row or column of each observation. One that all share takes no memory."""
    if (lines == lines[0]).all():
        return np.broadcast_to(lines[0], length)
    origins = np.full(length, lines[0], np.int32)
    origins[positions] = lines
    return origins


def _locate(frame: Frame, rows: Indices, columns: Indices, position: int) -> Place:
    return frame.place(rows[position], columns[position])
