"""What a sample of one column says about time."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import TypeAlias

import numpy as np

from . import headings
from .cell_values import is_figure
from .grid import Grid, Indices, distinct, spread
from .numeric_dates import decimal_frequency, decimal_year, has_lost_zeros, hundredths_stamp, serial_stamp
from .stamps import DAY, Form, Stamp, read_stamp

StampReader: TypeAlias = Callable[[str], Stamp | None]

SCANNED = 200  # rows from the top, rows from all over, and columns in which the time is looked for
PROBED = 12  # cells that show whether a column is worth a closer look
LABELS_ALLOWED = 10  # cells of a column of numeric dates that may be headings and notes
FEWEST_NAMES = 3  # of months or quarters; fewer could be a name such as MAR or Mai
FEWEST_CODES = 6  # of months; M1 to M3 are more likely money
PLAUSIBLE_YEARS = range(1600, 2201)
_COULD_BE_NUMERIC_DATE = re.compile(r"[0-9]{5}(\.0)?|[12][0-9]{3}[.,][0-9]+")
_NAMED_DATE = re.compile(r".+ ([12][0-9]{3}[MQK][0-9]{1,2}\*?)")


@dataclass
class Profile:
    column: int
    words: dict[int, str]  # by row, without the empty ones
    read: StampReader
    stamps: dict[int, Stamp]  # by row, without totals
    is_first: bool = False  # no column to its left holds figures

    @classmethod
    def of(cls, grid: Grid, column: int, is_first: bool = False) -> Profile:
        rows = _sampled_rows(grid.height)
        words = {row: word for row, word in zip(rows.tolist(), grid.words(rows, column), strict=True) if word}
        found = [
            (read, {row: stamp for row, word in words.items() if (stamp := read(word)) and stamp.form != Form.TOTAL})
            for read in _readers(list(words.values()))
        ]
        read, stamps = max(found, key=lambda one: len(one[1]))
        days = [row for row in stamps if DAY.search(words[row])]
        if 4 * len(days) < len(stamps):  # those of an update, above or below times of another kind
            stamps = {row: stamp for row, stamp in stamps.items() if row not in days}
        return cls(column, words, read, stamps, is_first)

    @cached_property
    def labels(self) -> list[str]:
        """The words that stand above most of the times."""
        middle = sorted(self.stamps)[len(self.stamps) // 2] if self.stamps else 0
        return [word for row, word in self.words.items() if row < middle and row not in self.stamps]

    @property
    def heading(self) -> str:
        """The word right above the first time."""
        return self.words.get(min(self.stamps, default=0) - 1, "")

    def means(self, pattern: re.Pattern[str]) -> bool:
        return any(headings.means(label, pattern) for label in self.labels)

    @cached_property
    def is_named(self) -> bool:
        return self.means(headings.TIME)

    @property
    def is_edition(self) -> bool:
        """Whether its dates are those of an update, or of a series' start or end."""
        return len(self.labels) == 1 and self.means(headings.EDITION)

    @cached_property
    def count(self) -> int:
        """Of its distinct dates or years."""
        dates = {stamp for stamp in self.stamps.values() if stamp.year}
        periods = {stamp for stamp in self.stamps.values() if stamp.is_period and stamp.form != Form.NUMBER}
        return len(dates) * max(len(periods), 1)

    @cached_property
    def _is_mostly_time(self) -> bool:
        """Text above and below the times does not count against them."""
        first, last = min(self.stamps, default=0), max(self.stamps, default=-1)
        others = [row for row in self.words if row not in self.stamps]
        rivals = sum(first <= row <= last or is_figure(self.words[row]) for row in others)
        return len(self.stamps) >= max(rivals, 1)

    @cached_property
    def spells_dates(self) -> bool:
        """Whether it holds whole times that no figure looks like. A year may stand above its months."""
        spelled = {row: one for row, one in self.stamps.items() if not one.is_year and not is_figure(self.words[row])}
        years = {stamp.year for stamp in self.stamps.values()} - {0}
        dates = {self.words[row] for row, stamp in spelled.items() if stamp.year}
        has_dates = len(dates) >= 2 or (bool(years) and is_cycle(spelled.values()))
        return has_dates and self._is_mostly_time and 4 * len(spelled) >= len(self.stamps)

    @property
    def may_hold_dates(self) -> bool:
        """Numbers are dates only under a heading that says so, or as the first column and in order."""
        years = [stamp.year for stamp in self.stamps.values() if stamp.year]
        if self.count < 2 or 2 * len(years) < len(self.words) - LABELS_ALLOWED or 2 * len(years) < len(self.stamps):
            return False
        return self.is_named or (self.is_first and years in (sorted(years), sorted(years, reverse=True)))

    @cached_property
    def holds_years(self) -> bool:
        """Figures between 1000 and 2999 do not follow one another as years do."""
        found = [stamp.year for stamp in self.stamps.values() if stamp.is_year]
        if not self._is_mostly_time or 4 * len(found) < 3 * len(self.stamps):
            return False
        years = set(found)
        is_run = all(year in PLAUSIBLE_YEARS for year in years) and 2 * len(years) > max(years) - min(years)
        return is_run or self.means(headings.YEAR)

    @property
    def holds_periods(self) -> bool:
        periods = [stamp for stamp in self.stamps.values() if stamp.is_period]
        if not self._is_mostly_time or 4 * len(periods) < 3 * len(self.stamps):
            return False
        return is_cycle(periods) or self.means(headings.PERIOD)

    @cached_property
    def has_bare_periods(self) -> bool:
        return any(stamp.is_period for stamp in self.stamps.values())

    @property
    def holds_numbers(self) -> bool:
        return all(stamp.form == Form.NUMBER for stamp in self.stamps.values())


def _readers(words: list[str]) -> list[StampReader]:
    """The ways in which a column may write its times. Of those that read equally many, the first counts."""
    readers: list[StampReader] = [read_stamp, serial_stamp]
    if has_lost_zeros(words):
        readers.insert(0, hundredths_stamp)
    elif frequency := decimal_frequency(words):
        readers.insert(0, partial(decimal_year, frequency=frequency))
    if any(map(_named_date, words)):
        readers.append(_named_date)
    return readers


def _named_date(word: str) -> Stamp | None:
    """PxWeb puts the name of the variable before each date, as in `Index 2020M01`."""
    found = _NAMED_DATE.fullmatch(word)
    return read_stamp(found[1]) if found else None


def profiles(grid: Grid) -> Iterator[Profile]:
    """Of the columns in which a few cells could be times."""
    rows, is_first = _sampled_rows(grid.height), True
    for column in range(min(grid.width, SCANNED)):
        words = grid.sample(rows, column, PROBED)
        timely = sum(
            bool(read_stamp(word) or _named_date(word) or _COULD_BE_NUMERIC_DATE.fullmatch(word)) for word in words
        )
        if timely and (is_first or 3 * timely >= len(words)):
            yield Profile.of(grid, column, is_first)
        is_first = is_first and 2 * sum(map(is_figure, words)) <= len(words)


def is_cycle(stamps: Collection[Stamp]) -> bool:
    """Whether these are the periods of a year."""
    periods: dict[int, set[int]] = {}
    for stamp in stamps:
        if stamp.is_period:
            periods.setdefault(stamp.form, set()).add(stamp.period)
    fewest: dict[int, int] = {Form.MONTH: FEWEST_NAMES, 4: FEWEST_NAMES, 12: FEWEST_CODES}
    if any(len(periods.get(form, ())) >= count for form, count in fewest.items()):
        return True
    lengths: dict[int, tuple[int, ...]] = {Form.NUMBER: (4, 12), Form.ROMAN: (3, 4, 12), Form.TERM: (3, 4)}
    return any(len(found) == max(found) and len(found) in lengths.get(form, (form,)) for form, found in periods.items())


@lru_cache(maxsize=4)
def _sampled_rows(height: int) -> Indices:
    return distinct(np.concatenate([np.arange(min(height, SCANNED)), spread(height, SCANNED)]))
