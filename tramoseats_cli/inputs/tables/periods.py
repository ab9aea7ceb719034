"""From the times that a series' cells are stamped with to its frequency and its periods."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...dates import FREQUENCIES, FREQUENCY_NAMES
from ...series import frequency_of
from ...spec.reading import Reading
from .grid import Indices, Mask, distinct
from .stamps import Form, Stamp

Times: TypeAlias = NDArray[np.void]
TIME = np.dtype([("year", np.int16), ("period", np.int8), ("form", np.int8), ("swapped", np.int8)])  # form 0 is no time

REPEATED = "repeats the period of an earlier date; a series has one value a month at most"
OTHER_FREQUENCY = "is of another frequency than the other dates; PERIODS says which to read"


class DateProblem(ValueError):
    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = int(index)


class Periods(NamedTuple):
    kept: Indices  # the positions of the times that have the frequency
    ordinals: Indices  # of those, as periods since year 0
    frequency: int
    left_out: list[int]  # the other frequencies that had values


def as_times(stamps: Iterable[Stamp | None]) -> Times:
    return np.array([stamp[:4] if stamp else (0, 0, 0, 0) for stamp in stamps], TIME)


def read_periods(times: Times, is_known: Mask, reading: Reading, is_sdmx: bool) -> Periods:
    """Of several frequencies the finest that has values is taken. A DateProblem says which time is at fault."""
    return _read_periods(times.tobytes(), is_known.tobytes(), reading, is_sdmx)


@lru_cache(maxsize=1)  # the series of a table mostly have the same times
def _read_periods(packed_times: bytes, packed_known: bytes, reading: Reading, is_sdmx: bool) -> Periods:
    times, is_known = np.frombuffer(packed_times, TIME), np.frombuffer(packed_known, bool)
    forms = _settled_forms(times, reading.frequency, is_sdmx)
    classes = np.where(forms == Form.MONTH, 12, forms)
    present = distinct(classes[is_known]).tolist()
    chosen = reading.frequency if reading.frequency in present else present[-1]
    kept = np.flatnonzero(classes == chosen)
    try:
        ordinals, frequency = _ordinals(times[kept], forms[kept], reading)
    except DateProblem as problem:
        raise DateProblem(str(problem), kept[problem.index]) from None
    if reading.frequency not in (None, frequency):
        raise DateProblem(f"is {FREQUENCY_NAMES[frequency]}, but PERIODS={reading.frequency}", kept[0])
    left_out = [other for other in present if other != chosen]
    for other in [] if reading.frequency else left_out:
        others = np.flatnonzero((classes == other) & is_known)
        # A date that is merely mistyped is alone in its frequency, and a lone finer one would displace all the rest.
        if frequency <= other or len(kept) < min(frequency, len(others)):
            raise DateProblem(OTHER_FREQUENCY, kept[0] if len(kept) < len(others) else others[0])
        if len(others) == 1 and ordinals.max() - ordinals.min() >= len(ordinals):
            raise DateProblem(OTHER_FREQUENCY, others[0])
    return Periods(kept, ordinals, frequency, left_out)


def _settled_forms(times: Times, stated: int | None, is_sdmx: bool) -> Indices:
    """With numbers, Roman numerals and terms turned into a frequency or into months, by the periods that occur."""
    forms = times["form"].copy()
    present = set(distinct(forms).tolist())
    has_months = bool(present & {12, Form.MONTH})
    for form in present & {Form.NUMBER, Form.ROMAN, Form.TERM}:
        own = times["form"] == form
        periods, years = distinct(times["period"][own]), times["year"][own]
        last, spans_years = int(periods[-1]), years.min() < years.max()
        if stated and last <= stated and not has_months:
            forms[own] = stated
        elif form == Form.NUMBER:
            is_cycle = last == len(periods) and last in FREQUENCIES and spans_years
            forms[own] = last if is_cycle and not has_months else Form.MONTH
        elif form == Form.TERM:
            forms[own] = 3 if last < 4 and (is_sdmx or (spans_years and 4 not in present)) else 4
        else:
            forms[own] = 12 if last > 4 else last if spans_years and last > 1 else 4
    return forms


def _ordinals(times: Times, forms: Indices, reading: Reading) -> tuple[Indices, int]:
    years = times["year"].astype(int)
    if 2 * np.count_nonzero(forms == Form.MONTH) < len(forms) and not times["swapped"].any():
        frequency = int(forms.min())
        return _without_repeats(years * frequency + times["period"] - 1), frequency
    months = _months(years, times, reading.date_order)
    frequency = reading.frequency or frequency_of(months.astype(int))
    return _without_repeats(months * frequency // 12), frequency


def _months(years: Indices, times: Times, order: str | None) -> Indices:
    """Of day-first and month-first, the reading that gives each row a month of its own."""
    day_first = times["period"]
    month_first = np.where(times["swapped"] > 0, times["swapped"], day_first)
    candidates = [day_first, month_first] if times["swapped"].any() else [day_first]
    readings, problems = [], []
    for months in {"DMY": [day_first], "MDY": [month_first], None: candidates}[order]:
        try:
            if months.max() > 12:
                other = f"DATEORDER='{order}'" if order else "the other dates"
                raise DateProblem(f"has its day and month the other way round from {other}", int(months.argmax()))
            readings.append(_without_repeats(years * 12 + months - 1))
        except DateProblem as problem:
            problems.append(problem)
    if not readings:
        raise max(problems, key=lambda problem: problem.index)
    if len(readings) == 2 and len(distinct(years)) < len(years) and (readings[0] != readings[1]).any():
        raise DateProblem(
            "could have its day or its month first; say which with DATEORDER='DMY' or 'MDY'",
            int((readings[0] != readings[1]).argmax()),
        )
    return readings[0]


def _without_repeats(ordinals: Indices) -> Indices:
    order = np.argsort(ordinals, kind="stable")
    repeats = order[1:][np.diff(ordinals[order]) == 0]
    if len(repeats):
        raise DateProblem(REPEATED, repeats.min())
    return ordinals


def check_calendar_years(periods: Periods) -> None:
    """Where year and period stand apart, January after December under one year shows a year that starts elsewhere."""
    steps, frequency = np.diff(periods.ordinals), periods.frequency
    for direction in (1, -1):
        wraps = steps == direction * (1 - frequency)
        wraps &= periods.ordinals[1:] // frequency == periods.ordinals[:-1] // frequency
        if frequency > 2 and wraps.any() and 2 * np.count_nonzero(steps == direction) >= len(steps):
            raise DateProblem(
                "lies across the turn of the year from the period before it, but has the same year; "
                "a table of fiscal years needs whole dates, such as 2020-01",
                periods.kept[wraps.argmax() + 1],
            )
