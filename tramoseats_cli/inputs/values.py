"""A given count of numbers in free format, as they follow a header or a `$REG` namelist."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import InputError, Place, quote
from ..series import Array
from .numbers import MISSING, ambiguity, decimal_marks, observation, plain_numbers
from .text import Lines, is_blank

_REPEAT = re.compile(r"([0-9]+)\*(.+)")


class Values(NamedTuple):
    """NaN marks a missing value. `per_line` counts the values of each line from `first_line` on."""

    values: Array
    first_line: int
    per_line: int | list[int]

    def line_of(self, position: int) -> int:
        if isinstance(self.per_line, int):
            return self.first_line + position // self.per_line
        return self.first_line + int(np.searchsorted(np.cumsum(self.per_line), position, side="right"))


def read_values(text: Lines, count: int, promise: str, is_end: Callable[[int, bool], bool]) -> Values:
    """Read `count` values from the cursor on.

    `is_end(index, is_complete)` says whether something else starts at a line, given whether all values have been
    seen; `promise` names what asked for the count.
    """
    first = text.index = text.next_content(text.index)
    return _read_regular(text, count, is_end) or _read_any(text, first, count, promise, is_end)


def _read_regular(text: Lines, count: int, is_end: Callable[[int, bool], bool]) -> Values | None:
    """The usual case, quickly: plain numbers, as many on every line."""
    first = text.index
    per_line = len(text.lines[first].split()) if first < len(text.lines) else 0
    if not per_line:
        return None
    stop = first + math.ceil(count / per_line)
    values = plain_numbers(" ".join(text.lines[first:stop]))
    after = text.next_content(stop)
    if values is None or len(values) != count or not (after >= len(text.lines) or is_end(after, True)):
        return None
    values[values == MISSING] = np.nan
    text.index = stop
    counts = (
        1 if per_line == 1 and all(text.lines[first:stop]) else [len(line.split()) for line in text.lines[first:stop]]
    )
    return Values(values, first + 1, counts)


def _read_any(text: Lines, first: int, count: int, promise: str, is_end: Callable[[int, bool], bool]) -> Values:
    """Commas separate values, as in Fortran, unless only reading them as part of the numbers gives the count."""
    rows: list[str] = []
    seen = 0
    for index in range(first, len(text.lines)):
        line = "" if is_blank(text.lines[index]) else text.lines[index].partition("!")[0]
        if line and is_end(index, seen >= count):
            break
        rows.append(line)
        seen += len(line.replace(";", " ").split(maxsplit=count))
    text.index = first + len(rows)
    listed = [row.replace(";", " ").replace(",", " ").split() for row in rows]
    spaced = [[word for word in (word.strip(",") for word in row.replace(";", " ").split()) if word] for row in rows]
    by_line = [[row.strip(" \t;")] if row else [] for row in rows]
    mark = "."
    for words in (listed, spaced, by_line):
        if _total(words) == count and (words is listed or words != listed):
            votes, doubtful = decimal_marks(word for row in words for word in row)
            if words is not listed and doubtful and not any(votes.values()) and "," in doubtful:
                offset = next(i for i, row in enumerate(words) if doubtful in row)
                raise InputError(
                    f"{ambiguity(doubtful)}; write decimal points and no thousands separators",
                    text.place(first + offset),
                )
            mark = "," if votes[","] > votes["."] else "."
            if words is not by_line or all(observation(word, mark) is not None for row in words for word in row):
                return _convert(words, mark, text, first)
    _convert([[_REPEAT.sub(r"\2", word) for word in row] for row in listed], ".", text, first)
    last = max((i for i, row in enumerate(listed) if row), default=-1)
    found = min(_total(listed), _total(spaced), key=lambda total: abs(total - count))
    raise InputError(f"{promise} says {count:,} values, but there are {found:,} up to here", text.place(first + last))


def _repeats(word: str) -> int:
    found = _REPEAT.fullmatch(word) if "*" in word else None
    return int(found[1][:18]) if found else 1


def _total(rows: list[list[str]]) -> int:
    return sum(_repeats(word) for row in rows for word in row)


def _convert(rows: list[list[str]], mark: str, text: Lines, first: int) -> Values:
    values: list[float] = []
    for offset, row in enumerate(rows):
        for word in row:
            value = observation(_REPEAT.sub(r"\2", word).strip('"'), mark)
            if value is None:
                raise InputError(
                    f"{quote(word)} is not a number; write -99999 for a missing value", text.place(first + offset)
                )
            values += [value] * _repeats(word)
    return Values(np.array(values), first + 1, [_total([row]) for row in rows])


def check_complete(values: Array, locate: Callable[[int], Place]) -> None:
    """Refuse a regressor that lacks a usable value in some period."""
    unusable = ~(np.abs(values) <= limits.MAX_MAGNITUDE)
    if unusable.any():
        raise InputError(
            "a regressor's value is missing or beyond all bounds; it needs a number for every period",
            locate(int(unusable.argmax())),
        )
