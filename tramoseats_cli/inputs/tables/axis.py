"""Where the time is: in a column of dates, in a column of years and one of periods, or in years crossed by periods."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

from ...dates import FREQUENCIES
from ...errors import InputError, Place
from ...spec.reading import Reading
from . import headings
from .grid import Grid
from .profile import SCANNED, Profile, is_cycle, profiles
from .stamps import Stamp, overlap, read_stamp

MONTH_INITIALS = "JFMAMJJASOND"
START_AND_END = 2  # so few dates in a line may be those of one period


class Certainty(IntEnum):
    NUMBERS = 1  # that could be dates, as years or counts of days
    SPELLED = 2  # as only time is


@dataclass(frozen=True)
class Axis:
    """A place where the time may be. In `grid` it runs down."""

    grid: Grid
    dates: Profile  # or years
    periods: Profile | None = None  # beside the years
    period_row: int | None = None  # above the years
    column_periods: dict[int, Stamp] | None = None  # what that row says
    certainty: Certainty = Certainty.SPELLED

    @property
    def columns(self) -> list[int]:
        return [part.column for part in (self.dates, self.periods) if part]

    @property
    def is_named(self) -> bool:
        return self.dates.is_named or bool(self.periods and self.periods.is_named)

    @property
    def count(self) -> int:
        """Of the distinct times in the sample, or about that."""
        periods = self.periods.stamps if self.periods else self.column_periods or {0: Stamp()}
        return self.dates.count * len(set(periods.values()))


def find_axis(grid: Grid, reading: Reading) -> Axis | None:
    """None if the table has no time."""
    if reading.time:
        return _stated_axis(grid, reading)
    down = list(_candidates(grid, reading))
    is_plain = any(axis.dates.spells_dates and not axis.dates.is_edition and axis.count > grid.width for axis in down)
    across = [] if is_plain else list(_candidates(grid.transposed(), reading))  # a row could not have more dates
    best = [max(axes, key=lambda axis: (axis.certainty, axis.is_named, axis.count)) for axes in (down, across) if axes]
    if not best:
        return None
    chosen = max(best, key=lambda axis: (axis.certainty, axis.count))
    return _finest_of_rivals(chosen, across if chosen.grid.frame.is_transposed else down)


def _candidates(grid: Grid, reading: Reading) -> Iterator[Axis]:
    columns = list(profiles(grid))
    years = [one for one in columns if one.holds_years]
    for one in columns if reading.layout != "CROSS" else ():
        if one.spells_dates:
            is_doubtful = one.is_edition or (one.count <= START_AND_END and not one.is_named)
            yield Axis(grid, one, certainty=Certainty.NUMBERS if is_doubtful else Certainty.SPELLED)
        elif one.may_hold_dates:
            yield Axis(grid, one, certainty=Certainty.NUMBERS)
        elif one.holds_periods and (beside := _years_beside(one, years)):
            yield Axis(grid, beside, one)
    for one in years if reading.layout in (None, "CROSS") else ():
        if (one.is_named or one.is_first) and (crossed := _crossed(Axis(grid, one), reading.layout == "CROSS")):
            yield crossed


def _years_beside(periods: Profile, years: list[Profile]) -> Profile | None:
    """Years that repeat or are written once. Bare numbers need a heading to be periods, or none at all."""
    fitting = [one for one in years if one.is_named or (len(one.stamps) > 1 and 2 * one.count <= len(periods.stamps))]
    nearest = max(fitting, key=lambda one: (one.is_named, -abs(periods.column - one.column - 0.1)), default=None)
    if nearest and periods.holds_numbers and not periods.means(headings.PERIOD):
        is_repeated = 2 * nearest.count <= len(periods.stamps)
        return nearest if is_repeated and not periods.heading and abs(periods.column - nearest.column) == 1 else None
    return nearest


def _crossed(axis: Axis, is_stated: bool) -> Axis | None:
    """With the row above the years that names periods, if there is one."""
    grid, first = axis.grid, min(axis.dates.stamps)
    for row in reversed(range(max(first - SCANNED, 0), first)):
        words = {c: word for c, word in enumerate(grid.words(row, slice(None))) if word and c != axis.dates.column}
        stamps = {c: stamp for c, word in words.items() if (stamp := read_stamp(word)) and not stamp.year}
        periods = [stamp for stamp in stamps.values() if stamp.is_period]
        initials = [column for column, word in words.items() if len(word) == 1]
        if "".join(words[column] for column in initials).upper() == MONTH_INITIALS:
            return _in_order(axis, row, initials)
        is_majority = 2 * len(stamps) >= sum(column > axis.dates.column for column in words)
        signs = (is_majority, is_cycle(periods))
        if periods and (any(signs) if is_stated else all(signs)):
            return replace(axis, period_row=row, column_periods=_with_merged(grid, row, first, stamps))
    if is_stated and first:
        names = grid.words(first - 1, slice(None))
        columns = [
            column
            for column in range(axis.dates.column + 1, grid.width)
            if names[column] and not headings.means(names[column], headings.TOTAL)
        ]
        if len(columns) in FREQUENCIES[1:]:
            return _in_order(axis, first - 1, columns)
    elif is_stated:  # the periods have no headings
        columns = list(range(axis.dates.column + 1, grid.width))
        if len(columns) in FREQUENCIES[1:]:
            return _in_order(axis, None, columns)
    return None


def _with_merged(grid: Grid, row: int, first_year: int, stamps: dict[int, Stamp]) -> dict[int, Stamp]:
    """A period may be merged over several columns, which then have their own headings below it."""
    has_heading = grid.codes[row + 1 : first_year].any(axis=0) & (grid.codes[row] == 0)
    if not has_heading[min(stamps) + 1 : min(stamps) + 2].any():
        return stamps
    merged = dict(stamps)
    for column in range(min(stamps) + 1, grid.width):
        if has_heading[column] and column - 1 in merged:
            merged[column] = merged[column - 1]
    return dict(sorted(merged.items()))


def _in_order(axis: Axis, row: int | None, columns: list[int]) -> Axis:
    periods = {column: Stamp(0, number, len(columns)) for number, column in enumerate(columns, 1)}
    return replace(axis, period_row=row, column_periods=periods)


def _finest_of_rivals(chosen: Axis, axes: list[Axis]) -> Axis:
    """Time may be said twice. Two columns that say different times, with equal right, are refused."""
    if chosen.column_periods or chosen.periods:
        return chosen
    for rival in axes:
        if rival is chosen or rival.certainty < Certainty.SPELLED or rival.column_periods or rival.periods:
            continue
        shared = chosen.dates.stamps.keys() & rival.dates.stamps.keys()
        differing = [row for row in shared if not overlap(chosen.dates.stamps[row], rival.dates.stamps[row])]
        if not differing and shared and rival.count > chosen.count:
            chosen = rival
        elif differing and rival.is_named == chosen.is_named and 2 * rival.count > chosen.count:
            frame = chosen.grid.frame
            one, other = (frame.column_label(axis.dates.column) for axis in (chosen, rival))
            raise InputError(
                f"{frame.column_noun}s {one} and {other} both hold dates, and they differ here; "
                f"say which is the time, as in TIMEIN='{one}', and leave out the other with any values that belong "
                f"to it, as in SKIP='{_with_own_values(rival, chosen)}'",
                frame.place(min(differing), rival.dates.column),
            )
    return chosen


def _with_own_values(rival: Axis, chosen: Axis) -> str:
    """The rival's label. Dates that stand apart may open a second table, whose values belong to them."""
    label, start = rival.grid.frame.column_label, rival.dates.column
    if abs(start - chosen.dates.column) == 1:
        return label(start)
    stop = chosen.dates.column if start < chosen.dates.column else rival.grid.width
    return label(start) if stop == start + 1 else f"{label(start)}-{label(stop - 1)}"


def _stated_axis(grid: Grid, reading: Reading) -> Axis:
    """The dates run the way in which the line named has some."""
    for turned in (grid, grid.transposed()):
        columns = [column for name in reading.time for column in turned.find_columns(name)][:3]
        parts = [Profile.of(turned, column) for column in columns]
        if not (1 <= len(parts) <= 2 and all(part.stamps for part in parts)):
            continue
        parts.sort(key=lambda part: not part.count)
        axis = Axis(turned, parts[0], parts[1] if len(parts) == 2 else None)
        if not axis.dates.count:
            continue
        could_be_crossed = not axis.periods and axis.dates.holds_years and reading.layout in (None, "CROSS")
        return (_crossed(axis, reading.layout == "CROSS") if could_be_crossed else None) or axis
    shown = ",".join(f"'{name}'" for name in reading.time)
    raise InputError(
        f"TIMEIN={shown}: no dates or years are there; give a heading, a column's letter or a row's number",
        Place(grid.frame.source),
    )
