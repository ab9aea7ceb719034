"""Dates that look like any other number: a spreadsheet's counts of days, and decimal years."""

from __future__ import annotations

import re
from datetime import date, timedelta

from .stamps import Form, Stamp, read_stamp

EXCEL_EPOCH = date(1899, 12, 30)
SERIAL_DAYS = range(10_000, 80_001)  # 1927 to 2119
DECIMAL_YEAR_ROUNDING = 0.011  # of a twelfth cut off at two decimals
ONE_DECIMAL_ROUNDING = 0.051  # of a quarter, as in 2020.2 or 2020.3
_DECIMAL_YEAR = re.compile(r"([12][0-9]{3})(?:[.,]([0-9]+))?")


def serial_stamp(word: str) -> Stamp | None:
    """A date that a spreadsheet holds as a count of days."""
    word = word.removesuffix(".0")
    if not (len(word) == 5 and word.isascii() and word.isdigit() and int(word) in SERIAL_DAYS):
        return None
    day = EXCEL_EPOCH + timedelta(int(word))
    return Stamp(day.year, day.month, Form.MONTH)


def decimal_year(word: str, frequency: int) -> Stamp | None:
    """Such as 2020.25, the start of the second quarter, or 2020.375, its middle."""
    found = _DECIMAL_YEAR.fullmatch(word)
    if found is None:
        return None
    halves = 2 * frequency * float(f"0.{found[2] or 0}")
    nearest = round(halves)
    is_coarse = frequency <= 4 and len(found[2] or "") == 1
    rounding = ONE_DECIMAL_ROUNDING if is_coarse else DECIMAL_YEAR_ROUNDING
    if abs(halves - nearest) > 2 * frequency * rounding or nearest == 2 * frequency:
        return None
    return Stamp(int(found[1]), nearest // 2 + 1, frequency)


def has_lost_zeros(words: list[str]) -> bool:
    """Whether October is 2020.1 among 2020.09 and 2020.11, as a spreadsheet writes it."""
    digits = {match[2] for word in words if (match := _DECIMAL_YEAR.fullmatch(word))}
    return {"09", "1"} <= digits and "10" not in digits


def hundredths_stamp(word: str) -> Stamp | None:
    """A year with the month as its two decimals."""
    return read_stamp(word + "0" if word.endswith(".1") else word)


def decimal_frequency(words: list[str]) -> int | None:
    """Of a column of decimal years. None if it is no such column, as `2020.1` to `2020.12` is not."""
    found = [match for word in words if (match := _DECIMAL_YEAR.fullmatch(word))]
    digits = {match[2] or "0" for match in found}
    fractions = {float(f"0.{one}") for one in digits}
    if len(fractions) < 2 or all(len(one) <= 2 and 1 <= int(one) <= 12 for one in digits):
        return None
    for frequency in (2, 3, 4, 6, 12):
        is_start_or_middle = {round(2 * frequency * fraction) % 2 for fraction in fractions}
        if len(is_start_or_middle) == 1 and all(decimal_year(match[0], frequency) for match in found):
            return frequency
    return None
