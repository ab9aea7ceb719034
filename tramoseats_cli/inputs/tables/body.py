"""The rows that hold observations, the time of each, and an account of all other rows."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...dates import CENTURY_PIVOT
from ...errors import InputError, Place, quote
from . import headings
from .axis import Axis
from .cell_values import is_figure, unflagged
from .grid import Grid, Indices, Mask, true_positions
from .periods import Times, as_times
from .profile import Profile
from .stamps import Form, read_stamp

TOTALS_LEFT_OUT = "Totals and averages that stand among the periods are left out."


@dataclass
class Body:
    axis: Axis
    rows: Indices
    times: Times  # of those rows
    filled: list[int]  # the columns, other than the time's, in which those rows hold anything
    warnings: list[str] = field(default_factory=list)
    header: int | None = None  # the row that names most columns
    has_totals: bool = False

    @property
    def grid(self) -> Grid:
        return self.axis.grid

    def label(self, row: int) -> str:
        """What a row has where the others have their time."""
        return " ".join(" ".join(self.grid.words(row, self.axis.columns)).split())

    def heading(self, column: int) -> str:
        return self._headings[column]

    @cached_property
    def _headings(self) -> list[str]:
        words = [""] * self.grid.width if self.header is None else self.grid.words(self.header, slice(None))
        return [" ".join(word.split()) for word in words]

    def time_place(self, row: int) -> Place:
        return self.grid.frame.place(row, self.axis.columns[-1])


def find_body(axis: Axis) -> Body | None:
    """None if no figure has a time."""
    grid = axis.grid
    times, has_short_years = _row_times(axis)
    others = [column for column in range(grid.width) if column not in axis.columns]
    if not axis.column_periods:
        _repeat_merged_times(axis, times, others)
    is_total = times["form"] == Form.TOTAL
    is_dated = (times["year"] > 0) & (times["form"] > 0) & ~is_total
    if not _trim(grid, is_dated, others):
        return None
    rows = true_positions(is_dated)
    filled = [column for column in others if grid.codes[:, column][rows].any()]
    body = Body(axis, rows, times[is_dated], filled)
    body.header = _header(body)
    if axis.periods and axis.periods.holds_numbers:
        _take_unit_from_heading(body, axis.periods)
    for row in true_positions(~is_dated & grid.codes.any(axis=1)).tolist():
        _account_for(body, row, bool(is_total[row]))
    if has_short_years:
        first, last = 1900 + CENTURY_PIVOT, 1999 + CENTURY_PIVOT
        body.warnings.append(f"The years have two digits, and were taken to lie from {first} to {last}.")
    return body


def _column_times(grid: Grid, part: Profile) -> tuple[Times, Mask, bool]:
    """By row; with which cells are empty, and whether a year has two digits."""
    words, levels = grid.factor(slice(None), part.column)
    stamps = [part.read(word) or (read_stamp(word) if word[:1].isalpha() else None) for word in words]
    has_short_years = any(stamp and stamp.is_short for stamp in stamps)
    return as_times(stamps)[levels], grid.codes[:, part.column] == 0, has_short_years


def _row_times(axis: Axis) -> tuple[Times, bool]:
    """A year that is written once holds for the rows below it, up to the next word that is no time."""
    times, is_empty, has_short_years = _column_times(axis.grid, axis.dates)
    is_period = (times["form"] > 0) & (times["year"] == 0)
    if axis.periods is None and axis.column_periods is None:
        # A lone number is more likely a footnote's or a damaged date than a month.
        times["form"][is_period & (times["form"] == Form.NUMBER)] = 0
        if not is_period.any():
            return times, has_short_years
    takes_year = is_empty | is_period
    source = np.maximum.accumulate(np.where(takes_year, 0, np.arange(len(times), dtype=np.int32)))
    times["year"] = times["year"][source]
    if axis.periods:
        periods, has_no_period, _ = _column_times(axis.grid, axis.periods)
        years = np.where(periods["year"] > 0, periods["year"], times["year"])
        is_total = times["form"] == Form.TOTAL
        times = np.where(has_no_period | is_total, times, periods)
        times["year"] = years
    elif axis.column_periods:
        has_figures = axis.grid.codes[:, list(axis.column_periods)].any(axis=1)
        times["form"][is_empty & has_figures] = times["period"][is_empty & has_figures] = 1
        times["form"][(times["form"] != 1) & (times["form"] != Form.TOTAL)] = 0
    return times, has_short_years


def _repeat_merged_times(axis: Axis, times: Times, columns: list[int]) -> None:
    """A time that is written once for several keys holds for the rows right below it.

    That is a layout only if most times have such a row. A few are dates that were lost.
    """
    grid = axis.grid
    is_timed = times["form"] > 1  # what stands below a year is more likely its periods, under names not known
    is_blank = np.asarray(~grid.codes[:, axis.columns].any(axis=1) & grid.codes.any(axis=1))
    count = np.count_nonzero(is_timed)
    if 2 * np.count_nonzero(is_timed[:-1] & is_blank[1:]) <= count:
        return
    source = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(times), dtype=np.int32)))
    below = true_positions(is_blank & is_timed[source])
    rows = [row for row in below.tolist() if any(map(is_figure, grid.words(row, columns)))]
    if 2 * len(set(source[rows].tolist())) > count:
        times[rows] = times[source[rows]]


def _trim(grid: Grid, is_dated: Mask, columns: list[int]) -> bool:
    """Undates the rows that stand apart above or below the figures, such as the day of the download."""
    for view, marks in ((grid.codes, is_dated), (grid.codes[::-1], is_dated[::-1])):
        dated = true_positions(marks)
        rows = (row for row in dated if any(map(is_figure, grid.vocabulary.words(view[row, columns]))))
        edge = next(rows, None)
        if edge is None:
            return False
        apart = np.flatnonzero(~marks[:edge] & view[:edge].any(axis=1))
        if len(apart):
            marks[: apart[-1]] = False
    return True


def _header(body: Body) -> int | None:
    """Of the rows above the times, the first that names the most columns. A caption names one at most."""
    counts = np.count_nonzero(body.grid.codes[: body.rows[0], body.filled], axis=1)
    ranks = {}
    for row in np.flatnonzero(counts).tolist():
        label = body.label(row)
        if not label.startswith("#") or counts[row] == len(body.filled):
            ranks[row] = counts[row], names_time(body, row), row if len(body.filled) == 1 else -row
    return max(ranks, key=ranks.__getitem__, default=None)


def names_time(body: Body, row: int) -> bool:
    return any(headings.means(word, headings.TIME) for word in body.grid.words(row, body.axis.columns))


def _take_unit_from_heading(body: Body, periods: Profile) -> None:
    is_number = body.times["form"] == Form.NUMBER
    if periods.means(headings.MONTH):
        body.times["form"][is_number] = Form.MONTH
    elif periods.means(headings.QUARTER) and body.times["period"].max() <= 4:
        body.times["form"][is_number] = 4


def _account_for(body: Body, row: int, is_total: bool) -> None:
    """A row with figures and no time is a mistake, unless it is a heading, a total, or a remark below the table."""
    grid, columns = body.grid, list(body.axis.column_periods or body.filled)
    words = grid.words(row, columns)
    if not any(map(is_figure, words)):
        return
    if row < body.rows[0]:
        if not is_total and _could_be_observation(body, row):
            raise _undated(body, row)
        is_unlabelled = row != body.axis.period_row and not unflagged(body.label(row))
        if is_unlabelled and row == body.rows[0] - 1 and grid.codes[:row, columns].any():
            body.warnings.append(f"{body.time_place(row)}: the figures here have no date, and are not read as values.")
    elif any(words == grid.words(above, columns) for above in (body.header, body.axis.period_row) if above is not None):
        return  # the header again, as on a new page
    elif row > body.rows[-1] and not (is_total and body.has_totals) and _is_footer(body, row, is_total):
        heading = body.label(row) or grid.word(row, 0)  # in a long table, a total's name stands among the keys
        body.warnings.append(f"{body.time_place(row)}: the row {quote(heading)} below the dates is ignored.")
    elif is_total:
        body.has_totals = True
    else:
        raise _undated(body, row)


def _could_be_observation(body: Body, row: int) -> bool:
    """Of a row above the first time: whether it has part of a time, or what looks like a damaged one."""
    label = body.label(row)
    is_caption = body.header is not None and row < body.header
    if is_caption or row == body.axis.period_row or headings.is_about_the_data(label) or "=" in label:
        return False
    return bool(re.search("[0-9]{2}", label)) or any(map(read_stamp, body.grid.words(row, body.axis.columns)))


def _undated(body: Body, row: int) -> InputError:
    frame, label = body.grid.frame, body.label(row)
    stamp = read_stamp(body.grid.word(row, body.axis.columns[-1]))
    if stamp and stamp.is_period and stamp.form != Form.NUMBER:
        what = f"{quote(label)} has no year"
    else:
        what = f"{quote(label)} is not a date" if label else f"this {frame.row_noun} has values but no date"
    remedy = f"leave the {frame.row_noun} out with SKIP='{frame.row_label(row)}'"
    return InputError(f"{what}; write dates as 2020-01, 2020-Q1 or 31/01/2020, or {remedy}", body.time_place(row))


def _is_footer(body: Body, row: int, is_total: bool) -> bool:
    label = body.label(row)
    if is_total or not label:
        return headings.means(label or body.grid.word(row, 0), headings.TOTAL)
    # Where a period needs no digit, a word right below the last could be a misspelt one.
    has_bare_periods = body.axis.periods or body.axis.dates.has_bare_periods
    is_apart = not has_bare_periods or row > body.rows[-1] + 1 or " " in label
    return "%" in label or (is_apart and not re.search("[0-9]", label) and not read_stamp(label))
