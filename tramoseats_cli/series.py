"""A dated series of equally spaced observations."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import limits
from .dates import FREQUENCIES, FREQUENCY_NAMES, PERIOD_LETTERS, Edge, Period
from .errors import InputError, SpecError, kind_of, printable, quote

Array: TypeAlias = NDArray[np.float64]

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Series:
    """Equally spaced observations with their dates. It is frozen, and holds a read-only copy of the values.

    Args:
        values: The observations, oldest first. NaN, None or a masked value is a missing one.
        start: The first date: (year, period) with periods counted from 1, or text such as "1949-01" or "1949-Q2".
        frequency: Periods a year: 1, 2, 3, 4, 6 or 12.
        title: Its name in the summary.

    Raises:
        TsadjError: If the values are not one column of numbers, or the start or the frequency is not valid.

    >>> sales = Series([112, 118, None, 129], start="1949-Q2", frequency=4, title="sales")
    >>> sales
    <Series 'sales': 1949-Q2 to 1950-Q1, 4 quarterly observations>
    >>> sales.values.tolist()
    [112.0, 118.0, nan, 129.0]
    """

    values: Array
    start: Period
    frequency: int
    title: str

    def __init__(
        self, values: ArrayLike, start: tuple[int, int] | str, frequency: int = 12, title: str = "series"
    ) -> None:
        if not isinstance(title, str):
            raise InputError(f"the title of a series must be text, not {kind_of(title)}")
        frequency = _checked_frequency(frequency)
        self.__dict__.update(
            start=_checked_start(start, frequency),
            values=_checked_values(values),
            frequency=frequency,
            title=printable(title),
        )

    @classmethod
    def from_pandas(cls, data: Any) -> Series:
        """From a pandas Series with a PeriodIndex or a DatetimeIndex. Absent dates become missing values."""
        if not (hasattr(data.index, "year") and hasattr(data.index, "month")):
            raise InputError("a pandas Series needs a DatetimeIndex or a PeriodIndex")
        if data.index.hasnans:
            raise InputError("a date of the index is missing (NaT)")
        months = np.asarray(data.index.year, dtype=int) * 12 + np.asarray(data.index.month, dtype=int) - 1
        if len(months) < 2 or len(set(months.tolist())) < len(months):
            raise InputError("the index needs at least two dates, and at most one in each month")
        frequency = frequency_of(months)
        ordinals = months * frequency // 12
        values = np.full(ordinals.max() - ordinals.min() + 1, np.nan)
        try:
            values[ordinals - ordinals.min()] = data.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"the values of a series must be numbers ({error})") from None
        start = Period.from_ordinal(int(ordinals.min()), frequency)
        return cls(values, start, frequency, "series" if data.name is None else str(data.name))

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<Series {self.title!r}: {self.span}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Through the constructor, so that a copy's values are read-only too."""
        return Series, (self.values, self.start, self.frequency, self.title)

    @property
    def span(self) -> str:
        count = f"{len(self)} {FREQUENCY_NAMES[self.frequency]} observations"
        return f"{self.label(0)} to {self.label(len(self) - 1)}, {count}"

    def date(self, position: int) -> Period:
        """The date of an observation counted from 0, which may lie outside the sample."""
        return Period.from_ordinal(self.start.ordinal() + position, self.frequency)

    def position(self, date: Period, parameter: str = "the date", edge: Edge | None = None) -> int:
        """Counted from 0, of a date that `parameter` gives. `edge` is as for `Period.at_frequency`."""
        try:
            return date.at_frequency(self.frequency, edge).ordinal() - self.start.ordinal()
        except ValueError as error:
            raise SpecError(f"{parameter}: {error}", parameter=parameter) from None

    def label(self, position: int) -> str:
        year, period = self.start
        years, index = divmod(period - 1 + position, self.frequency)
        return f"{year + years:04d}{_endings(self.frequency)[index]}"

    def labels(self, count: int) -> tuple[str, ...]:
        """The first `count` dates as text."""
        return _labels(*self.start, self.frequency, count)

    def window(self, first: int, stop: int) -> Series:
        return Series(self.values[first:stop], self.date(first), self.frequency, self.title)


def frequency_of(months: NDArray[np.int_]) -> int:
    """Periods a year of dates given as months since year 0: the longest step that all of them keep to."""
    return 12 // int(np.gcd.reduce(np.append(np.diff(months), 12)))


def period_names(frequency: int) -> tuple[str, ...]:
    if frequency == 12:
        return MONTHS
    return ("VALUE",) if frequency == 1 else tuple(f"{PERIOD_LETTERS[frequency]}{i + 1}" for i in range(frequency))


@cache
def _endings(frequency: int) -> list[str]:
    return [Period(0, period, frequency).label()[4:] for period in range(1, frequency + 1)]


@lru_cache(maxsize=64)
def _labels(first_year: int, first_period: int, frequency: int, count: int) -> tuple[str, ...]:
    years = [f"{year:04d}" for year in range(first_year, first_year + count // frequency + 2)]
    return tuple([year + ending for year in years for ending in _endings(frequency)][first_period - 1 :][:count])


def _checked_frequency(frequency: Any) -> int:
    if not (np.isscalar(frequency) and frequency in FREQUENCIES):
        shown = quote(frequency) if isinstance(frequency, str) else frequency
        raise InputError(f"{shown} periods a year; it must be 1, 2, 3, 4, 6 or 12")
    return int(frequency)  # type: ignore[arg-type]


def _checked_start(start: Any, frequency: int) -> Period:
    if hasattr(start, "month"):  # a date of Python's or of pandas'
        start = str(start)
    if isinstance(start, str) or (isinstance(start, Period) and start.frequency):
        try:
            start = (Period.parse(start) if isinstance(start, str) else start).at_frequency(frequency, Edge.FIRST)
        except ValueError as error:
            raise InputError(f"the start of the series: {error}") from None
    try:
        year, period = map(operator.index, start)
    except (TypeError, ValueError):
        raise InputError(f"the start of a series is (year, period) in whole numbers, not {quote(start)}") from None
    if not 1 <= period <= frequency:
        raise InputError(f"the first period is {period}; it must be between 1 and {frequency}")
    if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
        raise InputError(f"the first year is {year}; it must be between {limits.FIRST_YEAR} and {limits.LAST_YEAR}")
    return Period(year, period, frequency)


def _checked_values(values: ArrayLike) -> Array:
    """A read-only copy. The masked values of a masked array are missing."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        data = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the values of a series must be numbers ({error})") from None
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):
        data[values.mask] = np.nan
    if data.ndim != 1:
        raise InputError(f"a series is one column of values, not an array of shape {data.shape}")
    if not 0 < len(data) <= limits.MAX_OBSERVATIONS:
        raise InputError(f"a series is one column of 1 to {limits.MAX_OBSERVATIONS:,} values, not {len(data):,}")
    beyond = np.abs(data) > limits.MAX_MAGNITUDE
    if beyond.any():
        first = int(beyond.argmax())
        raise InputError(f"value {first + 1} is {data[first]:g}; the limit is {limits.MAX_MAGNITUDE:g}")
    data.flags.writeable = False
    return data
