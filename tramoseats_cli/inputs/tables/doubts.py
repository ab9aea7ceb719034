"""Signs that a reading, though possible, does not account for the table. Each is a refusal that a setting lifts."""

from __future__ import annotations

import re

import numpy as np

from ...errors import InputError, quote
from ..entry import Entry
from . import headings
from .body import Body
from .grid import distinct
from .profile import FEWEST_NAMES, PROBED, Profile, is_cycle
from .stamps import Form, read_stamp

WIDEST_SEASON = 10  # the ratio of the largest month to the smallest that is still taken for one series


def check_keys(body: Body, keys: list[int]) -> None:
    """Years with a key that runs from 1 to 12, or is headed "month", may be annual series or one monthly."""
    if body.axis.column_periods or (body.times["form"] != 1).any():
        return
    frame = body.grid.frame
    years = frame.column_label(body.axis.dates.column)
    for column in set(keys) & set(body.filled):
        heading, place = body.heading(column), frame.place(body.rows[0], column)
        if is_cycle(Profile.of(body.grid, column).stamps.values()):
            raise InputError(
                f"{quote(heading)} could number the periods of the year, or name annual series; "
                f"say which with TIMEIN='{years},{frame.column_label(column)}' or TIMEIN='{years}'",
                place,
            )
        if headings.means(heading, headings.PERIOD):
            raise InputError(
                f"{quote(body.grid.word(body.rows[0], column))} is no month or quarter that is known; "
                f"write its number, or have the series read as annual with TIMEIN='{years}'",
                place,
            )


def check_years(body: Body) -> None:
    """The first quarter of a fiscal year need not be that of the calendar."""
    axis = body.axis
    if (axis.periods or axis.column_periods) and axis.dates.means(headings.FISCAL_YEAR):
        labels = ",".join(map(body.grid.frame.column_label, axis.columns))
        raise InputError(
            "a table of fiscal years needs whole dates, such as 2020-01; "
            f"if these years start in January, confirm that with TIMEIN='{labels}'",
            body.grid.frame.place(body.rows[0], axis.dates.column),
        )


def check_annual_series(body: Body, entries: list[Entry]) -> None:
    """Twelve annual series of one size, or four numbered ones, are more likely periods under names not known."""
    series = [entry.series for entry in entries if entry.series and not _ends_in_total(entry.title)]
    if len(series) not in (4, 12) or any(one.frequency > 1 for one in series):
        return
    if len(series) == 4 and not _are_numbered([one.title for one in series]):
        return
    sizes = [np.nanmean(np.abs(one.values)) for one in series]
    if max(sizes) < WIDEST_SEASON * min(sizes):
        periods = "months" if len(series) == 12 else "quarters"
        raise InputError(
            f"{quote(series[0].title)} to {quote(series[-1].title)} could be the {periods} of one series; if so, name "
            "them as Jan or Q1, or say LAYOUT='CROSS' where they cross the years; "
            "LAYOUT='WIDE' or 'LONG' has them read as annual series",
            body.time_place(body.rows[0]),
        )


def _ends_in_total(title: str) -> bool:
    return headings.means(title.rpartition(".")[2], headings.TOTAL)


def _are_numbered(titles: list[str]) -> bool:
    """From 1 to 4, or from I to IV."""
    tokens = [re.findall(r"[0-9]+|[IV]+", title) for title in titles]
    numerals = (["1", "2", "3", "4"], ["I", "II", "III", "IV"])
    return any(all(number in found for number, found in zip(run, tokens, strict=True)) for run in numerals)


def check_values(body: Body, values: list[int], columns: list[int]) -> None:
    """`columns` are all that are neither keys nor the time."""
    if values and not body.axis.column_periods:
        _check_headings_are_not_periods(body, values)
        _check_numbers_are_not_split(body, values)
    for column in columns:
        if values and body.axis.dates.column < values[0] < column < values[-1]:
            _check_is_not_another_time(body, column)


def _check_headings_are_not_periods(body: Body, values: list[int]) -> None:
    stamps = [read_stamp(body.heading(column)) for column in values[:PROBED]]
    months = {stamp.period for stamp in stamps if stamp and stamp.is_period and stamp.form == Form.MONTH}
    quarters = {stamp.period for stamp in stamps if stamp and stamp.is_period and stamp.form == 4}
    has_row_a_year = len(body.rows) <= 2 * len(distinct(body.times["year"]))
    if has_row_a_year and max(len(months), len(quarters)) >= FEWEST_NAMES:
        raise InputError(
            f"the headings are periods of the year, but {quote(body.label(body.rows[0]))} is not a calendar year; "
            "write the years as 2020, or confirm with LAYOUT='WIDE' that each heading names a series",
            body.time_place(body.rows[0]),
        )


def _check_numbers_are_not_split(body: Body, values: list[int]) -> None:
    """Between commas, 1,234 without quotation marks is two cells, and the last of its row has no heading."""
    grid, last = body.grid, values[-1]
    if grid.delimiter != "," or grid.frame.is_transposed or body.header is None or last - 1 not in values:
        return
    if grid.codes[: body.rows[0], last].any() or not body.heading(values[0]):
        return
    if all(word.lstrip("+-").isdecimal() for word in grid.sample(body.rows, last - 1, PROBED)):
        row = body.rows[grid.codes[body.rows, last].nonzero()[0][0]]
        raise InputError(
            "this row has more cells than the header, as if a comma in a number had split it; "
            "put such numbers in quotation marks, or confirm the columns with LAYOUT='WIDE'",
            grid.frame.place(row, last),
        )


def _check_is_not_another_time(body: Body, column: int) -> None:
    """Tables side by side each have their own dates, and the first's must not be given to the second's values."""
    heading, frame = body.heading(column), body.grid.frame
    words = body.grid.sample(body.rows, column, 2)
    if headings.is_about_the_data(heading) or not all(map(read_stamp, words)):
        return
    profile = Profile.of(body.grid, column)
    if profile.spells_dates or (profile.is_named and (profile.may_hold_dates or profile.holds_years)):
        raise InputError(
            f"this {frame.column_noun} has other dates than the first; put a second table in a file or sheet of its "
            "own, or choose one with TIMEIN and VALUESIN",
            frame.place(body.rows[0], column),
        )
