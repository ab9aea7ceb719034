"""The original programs' input file: a title, a header and the values, perhaps with namelists, once or many times."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .. import limits
from ..dates import FREQUENCIES
from ..errors import InputError, Place, TsadjError, quote
from ..series import Series
from .entry import Entry
from .layers import Context, read_layer
from .namelist import opening
from .text import Lines
from .values import Values, read_values

_HEADER = re.compile(r"[\s,;]*" + r"[\s,;]+".join([r"([+-]?[0-9]{1,12})(?:\.0*)?"] * 4) + r"[\s,;]*(?:[!/].*)?")
_NUMERIC = re.compile(r"[-+0-9.,;*\seEdD]*[0-9][.,;\s]*")


def read_dat(content: str, source: str, context: Context) -> Iterator[Entry]:
    """A series that cannot be read is an entry with an error, and reading goes on at the next header."""
    text, total = Lines.of(content, source), 0
    while (line := text.peek()) is not None:
        start = text.index
        has_title = not _header(line) or _starts_series(text, start, numeric_title=True)
        entry = Entry(line.strip(" \t,;").strip('"') if has_title else Path(source).stem, text.place())
        text.index += has_title
        try:
            _read_series(text, entry, context)
            total += len(entry.series or ())
        except TsadjError as error:
            entry.series, entry.error = None, error
            text.index = max(text.index, start + 1)
            while text.peek() is not None and not _starts_series(text, text.index, numeric_title=False):
                text.index += 1
        if total > limits.MAX_FILE_VALUES:
            raise InputError(f"the file holds more than {limits.MAX_FILE_VALUES:,} values; split it", entry.place)
        yield entry


def looks_like_dat(content: str) -> bool:
    """Whether one of the first two lines with content is a header."""
    text = Lines.of(content[:20_000], "")
    return (line := text.peek()) is not None and (_is_valid_header(line) or _starts_series(text, text.index, True))


def _read_series(text: Lines, entry: Entry, context: Context) -> None:
    line = text.peek()
    header, place = _header(line or ""), text.place()
    if header is None:
        found = "the file ends" if line is None else f"found {quote(line)}"
        raise InputError(
            f"after the title {quote(entry.title)} comes a header of four whole numbers "
            f"(length, first year, first period, periods a year), but {found}",
            place,
        )
    count, year, period, frequency = header
    if not 0 < count <= limits.MAX_OBSERVATIONS:
        raise InputError(f"the header says {count:,} values; a series has 1 to {limits.MAX_OBSERVATIONS:,}", place)
    text.index += 1

    def is_end(index: int, is_complete: bool) -> bool:
        return bool(opening(text.lines[index])) or _starts_series(text, index, numeric_title=is_complete)

    found_values = read_values(text, count, f"the header in line {place.line}", is_end)
    try:
        entry.series = Series(found_values.values, (year, period), frequency, entry.title)
    except InputError as error:
        raise InputError(error.message, place) from None
    entry.place, entry.locate = place, partial(_locate, text.source, found_values)
    while opening(text.peek() or ""):
        layer = read_layer(text, context, is_end)
        if layer.patterns:
            raise InputError("SERIES belongs in a spec file; here a namelist follows its own series", layer.place)
        entry.layers.append(layer)


def _locate(source: str, values: Values, position: int) -> Place:
    return Place(source, values.line_of(position))


def _header(line: str) -> tuple[int, ...] | None:
    found = _HEADER.fullmatch(line) if len(line) < 500 else None
    return tuple(map(int, found.groups())) if found else None


def _is_valid_header(line: str) -> bool:
    header = _header(line)
    return header is not None and header[0] > 0 and header[3] in FREQUENCIES and 1 <= header[2] <= header[3]


def _starts_series(text: Lines, index: int, numeric_title: bool) -> bool:
    """Whether the line is a title, which the header below it shows. A title of digits could be data, unless allowed."""
    below = text.next_content(index + 1)
    if below >= len(text.lines):
        return False
    line = text.lines[index]
    if len(line) < 2000 and _NUMERIC.fullmatch(line):
        return numeric_title and _is_valid_header(text.lines[below]) and not _is_valid_header(line)
    # A header with a wrong frequency still starts a series, to be refused on its own; a row of data under a typo does
    # not.
    is_wordy = sum(c.isalpha() for c in line[:200]) > 1 and not line.lstrip()[:1].isdigit()
    return _is_valid_header(text.lines[below]) or (is_wordy and _header(text.lines[below]) is not None)
