"""The date of an observation, and the one parser of dates: in namelists, in tables and on the command line."""

from __future__ import annotations

import re
import unicodedata
from enum import Enum
from functools import lru_cache
from typing import Any, NamedTuple

from .errors import quote

FREQUENCIES = (1, 2, 3, 4, 6, 12)
FREQUENCY_NAMES = {1: "annual", 2: "half-yearly", 3: "four-monthly", 4: "quarterly", 6: "two-monthly", 12: "monthly"}
PERIOD_LETTERS = {2: "S", 3: "T", 4: "Q", 6: "B", 12: "M"}


class Edge(Enum):
    """Which of the periods within a longer date is meant."""

    FIRST = 0
    LAST = -1


class _YearAndPeriod(NamedTuple):
    year: int
    period: int


class Period(_YearAndPeriod):
    """A year, and one of its `frequency` periods, counted from 1. As a tuple it is (year, period).

    A bare date such as `2020-03` has no frequency until it meets a series: it is the third period, whatever that is.
    """

    frequency: int | None = None

    def __new__(cls, year: int, period: int, frequency: int | None = None) -> Period:
        date = super().__new__(cls, year, period)
        date.__dict__["frequency"] = frequency
        return date

    @classmethod
    def parse(cls, text: str) -> Period:
        """Read a date that stands alone, such as `2020-03`, `2020-Q1`, `2020M03`, `2020` or `03-2020`."""
        written = read_date(text)
        if written is None:
            raise ValueError(f"{quote(text)} is not a date; write it as 2020-03, 2020-Q1 or 03-2020")
        if written.is_short:
            raise ValueError(f"{quote(text)} needs all four digits of its year")
        months = {month for month in (written.date.period, written.swapped) if 1 <= month <= 12}
        if len(months) > 1:
            raise ValueError(f"{quote(text)} could have its day or its month first; write it as 2020-01-31")
        return cls(written.date.year, months.pop(), written.date.frequency)

    @classmethod
    def from_label(cls, label: str) -> Period:
        """Read a date as the outputs write it, where `2020-03` is always a month."""
        year, _, period = label.partition("-")
        if not period:
            return cls(int(year), 1, 1)
        frequency = next((f for f, letter in PERIOD_LETTERS.items() if period.startswith(letter)), 12)
        return cls(int(year), int(period.removeprefix(PERIOD_LETTERS[frequency])), frequency)

    @classmethod
    def from_ordinal(cls, ordinal: int, frequency: int) -> Period:
        year, index = divmod(ordinal, frequency)
        return cls(year, index + 1, frequency)

    def ordinal(self, frequency: int | None = None) -> int:
        """Periods since the start of year 0. A bare date needs the frequency."""
        frequency = frequency or self.frequency
        if frequency is None:
            raise ValueError(f"{self} has no frequency")
        return self.year * frequency + self.period - 1

    def label(self, frequency: int | None = None) -> str:
        """As the outputs write it: `2020-03`, `2020-Q1` or `2020`."""
        frequency = frequency or self.frequency
        if frequency is None or frequency == 12:
            return f"{self.year:04d}-{self.period:02d}"
        return f"{self.year:04d}" if frequency == 1 else f"{self.year:04d}-{PERIOD_LETTERS[frequency]}{self.period}"

    def at_frequency(self, frequency: int, edge: Edge | None = None) -> Period:
        """The period that holds this date. Of the several within a longer date, `edge` says which is meant.

        A ValueError says why there is none.
        """
        data = f"{FREQUENCY_NAMES[frequency]} data"
        is_trimester = (self.frequency, frequency) == (3, 4)  # T is also French, Italian and Spanish for a quarter
        if self.frequency is None or self.frequency == frequency or is_trimester:
            if not 1 <= self.period <= frequency:
                raise ValueError(f"there is no period {self.period} of {self.year} with {frequency} periods a year")
            return Period(self.year, self.period, frequency)
        own_months, months = 12 // self.frequency, 12 // frequency
        start, stop = (self.period - 1) * own_months, self.period * own_months
        first = Period(self.year, start // months + 1, frequency)
        last = Period(self.year, (stop - 1) // months + 1, frequency)
        if self.frequency == 3 and frequency > 1:
            raise ValueError(f"{self} could be three months or four; on {data}, write a date like {first.label()}")
        if first == last or (edge is Edge.FIRST and start % months == 0):
            return first
        if edge is Edge.LAST and stop % months == 0:
            return last
        raise ValueError(f"{self} is not one period of {data}; write one of {first.label()} to {last.label()}")

    def is_after(self, other: Period) -> bool:
        """Whether it starts after the other has ended, as far as that is known without a series."""
        if self.frequency == other.frequency:
            return self > other
        if self.year != other.year or self.frequency is None or other.frequency is None:
            return self.year > other.year
        return (self.period - 1) * other.frequency >= other.period * self.frequency

    def __str__(self) -> str:
        """Text that `parse` reads back to the same date."""
        return f"{self.year:04d}M{self.period:02d}" if self.frequency == 12 else self.label()

    def __repr__(self) -> str:
        return f"Period(year={self.year}, period={self.period}, frequency={self.frequency})"

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, other) is True and getattr(other, "frequency", self.frequency) == self.frequency

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return tuple.__hash__(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Period, (self.year, self.period, self.frequency)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a date cannot be changed")


class WrittenDate(NamedTuple):
    """A date, with the doubts that only the other dates of its column can settle."""

    date: Period
    names_frequency: bool = False  # a month or a day may as well stand for its quarter, but `2020M03` is a month
    swapped: int = 0  # the month, if day and month are the other way round
    is_short: bool = False  # the year has two digits


# In the main European languages, without accents. Three letters of one will do.
MONTH_NAMES = """
january gennaio enero janvier januar janeiro januari janner gener styczen ianuarie
february febbraio febrero fevrier februar fevereiro februari feber luty februarie
march marzo mars marz maerz mrz marco maart mrt marts marzec martie marcius
april aprile abril avril kwiecien aprilie aprilis
may maggio mayo mai maio mei maig majus
june giugno junio juin juni junho juny czerwiec iunie junius
july luglio julio juillet juli julho juliol lipiec iulie julius
august agosto aout augustus augusti sierpien augusztus
september settembre septiembre setiembre septembre setembro setembre wrzesien septembrie szeptember
october ottobre octubre octobre oktober outubro pazdziernik octombrie
november novembre noviembre novembro listopad noiembrie
december dicembre diciembre decembre dezember dezembro desember desembre grudzien decembrie
"""
ROMAN_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
FREQUENCY_BY_LETTER = {"m": 12, "q": 4, "t": 3, "k": 4, "s": 2, "h": 2, "b": 6, "a": 1}
CENTURY_PIVOT = 50  # a two-digit year below it is in the 2000s
LONGEST_DATE = 49  # characters

_YEAR = "(?P<year>[0-9]{4})"
_SHORT_YEAR = "(?P<year>[0-9]{4}|[0-9]{2})"
_TIME = r"(?:[t ,]+[0-9]{1,2}:[0-9]{2}[0-9:. apmz+-]*(?:utc|gmt)?)?"
_DAY = "[0-9]{1,2}(?:st|nd|rd|th)?"
_FORMS = (
    _YEAR + r"(?:[-/. :_]|\. )(?P<period>[0-9]{1,2})\.?",
    _YEAR,
    _YEAR + r"[-/. :_]?(?P<letter>[mqtkshba])(?P<period>[0-9]{1,2})",
    r"(?P<letter>[mqtkshb])(?P<period>[0-9]{1,2})[-/. ]+" + _SHORT_YEAR,
    r"(?P<period>[1-4])(?P<letter>[qt])[-/. ]*" + _SHORT_YEAR,
    r"(?P<period>[0-9]{1,2})[-/. ]" + _YEAR,
    r"(?P<roman>i{1,3}|iv)[-/. ]+" + _YEAR,
    _YEAR + r"[-/. ]+(?P<roman>i{1,3}|iv)",
    _YEAR + r"(?P<month>0[1-9]|1[0-2])(?:[0-3][0-9])?",
    _YEAR + r"[-/.] ?(?P<month>[0-9]{1,2})[-/.] ?[0-9]{1,2}\.?" + _TIME,
    r"(?P<first>[0-9]{1,2})[-/.] ?(?P<second>[0-9]{1,2})[-/.] ?" + _SHORT_YEAR + _TIME,
    rf"(?:[a-z]+,? )??(?:{_DAY}[-/. ]*)?(?P<name>[a-z]{{3,10}})[-/., ']*(?:{_DAY},? +)?" + _SHORT_YEAR + _TIME,
    _YEAR + r"[-/. ]*(?P<name>[a-z]{3,10})\.?(?:[-/. ][0-9]{1,2})?",
)


@lru_cache(maxsize=8192)
def read_date(text: str) -> WrittenDate | None:
    """None if the text is no date."""
    if len(text) > LONGEST_DATE:
        return None
    text = unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode().strip(" \t'")
    text = re.sub(r"^([0-9]{4})\.0+$", r"\1", text)  # a year that a spreadsheet holds as a number
    parts = next((found.groupdict() for form in _FORMS if (found := re.fullmatch(form, text))), None)
    if parts is None:
        return None
    year, is_short = int(parts["year"]), len(parts["year"]) == 2
    if is_short:
        year += 2000 if year < CENTURY_PIVOT else 1900
    written = _within_year(year, parts)
    return written and written._replace(is_short=is_short)


def _within_year(year: int, parts: dict[str, str]) -> WrittenDate | None:
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        is_date = 1 <= min(day, month) <= 12 and max(day, month) <= 31
        return WrittenDate(Period(year, month, 12), swapped=day) if is_date else None
    if "name" in parts or "month" in parts:
        month = int(parts["month"]) if "month" in parts else month_number(parts["name"])
        return WrittenDate(Period(year, month, 12)) if 1 <= month <= 12 else None
    if "roman" in parts:
        return WrittenDate(Period(year, ROMAN_QUARTERS[parts["roman"]], 4))
    if "period" not in parts:
        return WrittenDate(Period(year, 1, 1), names_frequency=True)
    period, frequency = int(parts["period"]), FREQUENCY_BY_LETTER.get(parts.get("letter", ""))
    if (period, frequency) == (4, 3):  # T4 can only be a trimester
        frequency = 4
    if not 1 <= period <= (frequency or 12):
        return None
    return WrittenDate(Period(year, period, frequency), names_frequency=frequency is not None)


@lru_cache(maxsize=512)
def month_number(word: str) -> int:
    """Of a month's name or its beginning, in lower case and without accents; 0 if it is not one month's."""
    rows = enumerate(MONTH_NAMES.strip().splitlines(), 1)
    months = {month for month, names in rows if any(name.startswith(word) for name in names.split())}
    return months.pop() if len(months) == 1 else 0
