"""A dated series of equally spaced observations."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import limits
from .errors import InputError, printable, quote

Array: TypeAlias = NDArray[np.float64]

FREQUENCIES = (1, 2, 3, 4, 6, 12)
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_PERIOD_LETTER = {2: "S", 3: "T", 4: "Q", 6: "B"}


class Period(NamedTuple):
    """A year, and a period of it counted from 1."""

    year: int
    period: int

    @classmethod
    def parse(cls, text: str) -> Period:
        """Read `2020-03`, `2020-Q1`, `2020M03`, `2020`, or the original programs' `03-2020`."""
        word = text.strip().upper()
        if found := re.fullmatch(r"([0-9]{4})(?:(?:[-./:]?[MQSTB]|[-./:])([0-9]{1,2}))?", word):
            return cls(int(found[1]), int(found[2] or 1))
        if found := re.fullmatch(r"[MQSTB]?([0-9]{1,2})[-./]([0-9]{4})", word):
            return cls(int(found[2]), int(found[1]))
        raise ValueError(f"{quote(text)} is not a date; write it as 2020-03, 2020-Q1 or 03-2020")

    def label(self, frequency: int) -> str:
        if frequency == 12:
            return f"{self.year:04d}-{self.period:02d}"
        return f"{self.year:04d}" if frequency == 1 else f"{self.year:04d}-{_PERIOD_LETTER[frequency]}{self.period}"

    def ordinal(self, frequency: int) -> int:
        """Periods since the start of year 0."""
        return self.year * frequency + self.period - 1

    @classmethod
    def from_ordinal(cls, ordinal: int, frequency: int) -> Period:
        year, index = divmod(ordinal, frequency)
        return cls(year, index + 1)


@dataclass(frozen=True, eq=False, init=False)
class Series:
    """Observations from `start` on, `frequency` to the year. NaN marks a missing value."""

    values: Array
    start: Period
    frequency: int
    title: str

    def __init__(self, values: ArrayLike, start: tuple[int, int], frequency: int = 12, title: str = "series") -> None:
        try:
            data = np.array(values, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"the values of a series must be numbers ({error})") from None
        _check_calendar(Period(*start), frequency)
        _check_values(data)
        data.flags.writeable = False
        fields = {"values": data, "start": Period(*start), "frequency": frequency, "title": printable(title)}
        self.__dict__.update(fields)

    @classmethod
    def from_pandas(cls, data: Any) -> Series:
        """From a pandas Series with a PeriodIndex or a DatetimeIndex. Absent dates become missing values."""
        if not (hasattr(data.index, "year") and hasattr(data.index, "month")):
            raise InputError("a pandas Series needs a DatetimeIndex or a PeriodIndex")
        months = np.asarray(data.index.year, dtype=int) * 12 + np.asarray(data.index.month, dtype=int) - 1
        if len(months) < 2 or len(set(months.tolist())) < len(months):
            raise InputError("the index needs at least two dates, and at most one in each month")
        frequency = frequency_of(months)
        ordinals = months * frequency // 12
        values = np.full(ordinals.max() - ordinals.min() + 1, np.nan)
        values[ordinals - ordinals.min()] = data.to_numpy(dtype=float, na_value=np.nan)
        start = Period.from_ordinal(int(ordinals.min()), frequency)
        return cls(values, start, frequency, "series" if data.name is None else str(data.name))

    def __len__(self) -> int:
        return len(self.values)

    def date(self, position: int) -> Period:
        """The date of an observation counted from 0, which may lie outside the sample."""
        return Period.from_ordinal(self.start.ordinal(self.frequency) + position, self.frequency)

    def position(self, date: Period) -> int:
        if not 1 <= date.period <= self.frequency:
            raise InputError(f"there is no period {date.period} of {date.year} with {self.frequency} periods a year")
        return date.ordinal(self.frequency) - self.start.ordinal(self.frequency)

    def label(self, position: int) -> str:
        years, index = divmod(self.start.period - 1 + position, self.frequency)
        return f"{self.start.year + years:04d}{_endings(self.frequency)[index]}"

    def labels(self, count: int) -> tuple[str, ...]:
        """The first `count` dates as text."""
        return _labels(self.start, self.frequency, count)

    def window(self, first: int, stop: int) -> Series:
        return Series(self.values[first:stop], self.date(first), self.frequency, self.title)


def frequency_of(months: NDArray[np.int_]) -> int:
    """Periods a year of dates given as months since year 0: the longest step that all of them keep to."""
    return 12 // int(np.gcd.reduce(np.append(np.diff(months), 12)))


def period_names(frequency: int) -> tuple[str, ...]:
    if frequency == 12:
        return MONTHS
    return ("VALUE",) if frequency == 1 else tuple(f"{_PERIOD_LETTER[frequency]}{i + 1}" for i in range(frequency))


@cache
def _endings(frequency: int) -> list[str]:
    return [Period(0, period).label(frequency)[4:] for period in range(1, frequency + 1)]


@lru_cache(maxsize=64)
def _labels(start: Period, frequency: int, count: int) -> tuple[str, ...]:
    years = [f"{year:04d}" for year in range(start.year, start.year + count // frequency + 2)]
    return tuple([year + ending for year in years for ending in _endings(frequency)][start.period - 1 :][:count])


def _check_calendar(start: Period, frequency: int) -> None:
    if frequency not in FREQUENCIES:
        raise InputError(f"{frequency} periods a year; it must be 1, 2, 3, 4, 6 or 12")
    if not 1 <= start.period <= frequency:
        raise InputError(f"the first period is {start.period}; it must be between 1 and {frequency}")
    if not limits.FIRST_YEAR <= start.year <= limits.LAST_YEAR:
        raise InputError(
            f"the first year is {start.year}; it must be between {limits.FIRST_YEAR} and {limits.LAST_YEAR}"
        )


def _check_values(values: Array) -> None:
    if values.ndim != 1 or not 0 < len(values) <= limits.MAX_OBSERVATIONS:
        raise InputError(f"a series is one column of 1 to {limits.MAX_OBSERVATIONS:,} values, not {values.size:,}")
    beyond = np.abs(values) > limits.MAX_MAGNITUDE
    if beyond.any():
        first = int(beyond.argmax())
        raise InputError(f"value {first + 1} is {values[first]:g}; the limit is {limits.MAX_MAGNITUDE:g}")
