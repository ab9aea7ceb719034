"""CSV and its relatives to a grid."""

from __future__ import annotations

import csv
import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from ... import limits
from ...errors import InputError, Place
from ..text import EncodedText
from . import headings
from .cell_values import is_figure
from .grid import Frame, Grid, OpenEnd, Vocabulary
from .numeric_dates import decimal_year, serial_stamp
from .stamps import read_stamp

DELIMITERS = ("\t", ";", ",", "|")
DELIMITER_NAMES = {"TAB": "\t", "SPACE": " "}
LINES_JUDGED, CHARACTERS_JUDGED = 200, 300  # in choosing the delimiter; the characters are those of each line
_DECLARATION = re.compile(r'"?sep=(.)"?[^\n\w]*\n', re.IGNORECASE)  # Excel's
_UNSPLIT = re.compile(r"[0-9][\t;|]")
_OPEN_QUOTE = "this is not a table: a quotation mark is not closed"


def delimited_grid(text: EncodedText, stated: str | None) -> Grid:
    """The delimiter is the one stated, or else the one in a `sep=` line, or else the one that makes most sense."""
    head = text.head()
    declared = _DECLARATION.match(head)
    delimiter = DELIMITER_NAMES.get(stated, stated) if stated else declared[1] if declared else _delimiter(head)
    vocabulary, cells, lengths = Vocabulary(), array("i"), array("i")
    code, width = vocabulary.__getitem__, 1
    row: list[str] = []
    lines = _Lines(text, bool(declared), delimiter)
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            start = len(lengths)
            cells.extend(map(code, row))
            lengths.append(len(row))
            if reader.line_num > start + 1:  # a quoted line break must not shift the line numbers
                lengths.extend([0] * (reader.line_num - start - 1))
            if len(row) > width:
                width = len(row)
            if width * start > limits.MAX_TEXT_CELLS:
                raise InputError(
                    f"the table has more than {limits.MAX_TEXT_CELLS:,} cells; split it", Place(text.source)
                )
    except (csv.Error, ValueError) as error:
        message = _OPEN_QUOTE if "field larger" in str(error) else f"this is not a table: {error}"
        raise InputError(message, Place(text.source, len(lengths) + 1)) from None
    if row and re.search(rf"\n.*{re.escape(delimiter)}.*[0-9]", row[-1]):  # it has swallowed the rows below
        raise InputError(_OPEN_QUOTE, Place(text.source, start + 1))
    vocabulary.clear()
    open_end = _open_end(lines.last_character, lengths, has_open_quote=bool(row))
    grid = Grid(Frame(text.source), _rectangle(cells, lengths, width), vocabulary, delimiter, open_end=open_end)
    if lengths[:2].tolist() == [width - 1, width] and _has_row_names(grid, head):
        grid.codes[0] = np.roll(grid.codes[0], 1)
    return grid


def _has_row_names(grid: Grid, head: str) -> bool:
    """Of a header that is one cell short: whether it lacks the first. R and pandas give the rows' names no heading."""
    is_quoted = all(line.startswith('"') for line in head.split("\n", 2)[:2])
    if not (is_quoted or grid.delimiter == " ") or not grid.codes[1, -1]:
        return False
    first = read_stamp(grid.word(1, 0))
    is_headed = first and first.year and headings.means(grid.word(0, 0), headings.TIME)
    return not is_headed and np.count_nonzero(grid.codes[0]) == grid.width - 1


class _Lines:
    """The text's lines, with an empty one at the end, which only an open quotation mark takes into a cell."""

    def __init__(self, text: EncodedText, has_declaration: bool, delimiter: str) -> None:
        self._text, self._has_declaration, self._delimiter = text, has_declaration, delimiter
        self.last_character = "\n"  # of the text that has been read so far

    def __iter__(self) -> Iterator[str]:
        for number, block in enumerate(self._text.blocks()):
            self.last_character = block[-1]
            lines = block.removesuffix("\n").split("\n")
            if self._has_declaration and not number:
                lines[0] = ""
            if self._delimiter == " ":
                lines = [line.strip() for line in lines]
            yield from [line + "\n" for line in lines] if '"' in block else lines
        yield "\n"


def _open_end(last_character: str, lengths: array[int], has_open_quote: bool) -> OpenEnd | None:
    if last_character == "\n":
        return None
    row = len(lengths) - 2  # the empty line that was added comes after it
    return OpenEnd(row, lengths, has_open_quote or last_character == "\N{REPLACEMENT CHARACTER}")


def _rectangle(cells: array[int], lengths: array[int], width: int) -> np.ndarray:
    flat, counts = np.frombuffer(cells, np.int32), np.frombuffer(lengths, np.int32)
    if len(flat) == width * (len(counts) - 1) and not counts[-1]:  # no row is short, so nothing need be copied
        return flat.reshape(-1, width)
    codes = np.zeros((len(counts), width), np.int32)
    codes[np.arange(width, dtype=np.int32) < counts[:, None]] = flat
    return codes


def _delimiter(head: str) -> str:
    lines = [line[:CHARACTERS_JUDGED] for line in head.split("\n", LINES_JUDGED)[:LINES_JUDGED]]
    candidates = [delimiter for delimiter in DELIMITERS if delimiter in head]
    if not candidates:
        return " " if _has_even_words(head) else ","
    if len(candidates) == 1:
        return candidates[0]
    return max(candidates, key=lambda delimiter: _sense(lines, delimiter))


def _has_even_words(head: str) -> bool:
    """Whether blanks could part the cells. An empty cell would shift the others, so only the last row may be short."""
    counts = [len(line.split()) for line in head.strip().split("\n", LINES_JUDGED)[:LINES_JUDGED]]
    inner = set(counts[1:-1])
    return len(inner) == 1 and max(counts) - counts[0] <= 1 and max(counts) in inner


def _sense(lines: list[str], delimiter: str) -> tuple[bool, int]:
    """Whether the delimiter sets off any date, and how many more dates and figures than it leaves joined."""
    words: list[str] = []
    for line in lines:
        with suppress(csv.Error):
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            words += [word.strip() for word in row if len(row) > 1]
    readers = (read_stamp, serial_stamp, partial(decimal_year, frequency=12))
    dates = {word for word in set(words) for read in readers if (stamp := read(word)) and stamp.year}
    meaningful = sum(word in dates or is_figure(word) or bool(read_stamp(word)) for word in words)
    return bool(dates), meaningful - sum(bool(_UNSPLIT.search(word)) for word in words)
