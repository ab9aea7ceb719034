"""A sheet or a delimited text file as a rectangle of cells, packed so that millions of them take little memory."""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, Place, quote
from ...series import Array

Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]

WORDS_REMEMBERED = 200_000  # enough for a long table's keys and dates, which repeat; its values hardly do
HEADING_ROWS = 200  # in which a heading is looked for
GOLDEN_RATIO = (5**0.5 - 1) / 2


class Vocabulary(dict[str, int]):
    """Gives each word a code, and keeps its text. The empty word is 0; another may get several codes."""

    def __init__(self) -> None:
        super().__init__()
        self._text = bytearray()
        self._bounds = array("I", [0, 0])

    def __missing__(self, word: str) -> int:
        if len(self) > WORDS_REMEMBERED:
            self.clear()
        content, code = word.strip(), 0
        if content:
            self._text += content.encode("utf-8", "replace")
            code = len(self._bounds) - 1
            self._bounds.append(len(self._text))
        self[word] = code
        return code

    def words(self, codes: Indices) -> list[str]:
        text, bounds = self._text, self._bounds
        return [text[bounds[code] : bounds[code + 1]].decode() for code in codes.tolist()]


class Frame(NamedTuple):
    """What it takes to name a cell or a line as the user sees it."""

    source: str
    sheet: str | None = None
    is_transposed: bool = False

    def place(self, row: int, column: int) -> Place:
        row, column = map(int, (column, row) if self.is_transposed else (row, column))
        where = f"line {row + 1}" if self.sheet is None else f"sheet {self.sheet}"
        return Place(self.source, row + 1, f"{where}, cell {_letters(column)}{row + 1}")

    def column_label(self, column: int) -> str:
        return str(column + 1) if self.is_transposed else _letters(column)

    def row_label(self, row: int) -> str:
        return _letters(row) if self.is_transposed else str(row + 1)

    @property
    def column_noun(self) -> str:
        return "row" if self.is_transposed else "column"

    @property
    def row_noun(self) -> str:
        return "column" if self.is_transposed else "row"


class OpenEnd(NamedTuple):
    """The last row of a delimited file that has no final line end."""

    row: int
    lengths: Sequence[int]  # the number of cells in each row of the file
    is_inside_cell: bool  # the file ends between quotation marks, or within the bytes of a character


@dataclass(frozen=True)
class Grid:
    frame: Frame
    codes: NDArray[np.int32]  # by row and column
    vocabulary: Vocabulary
    delimiter: str | None = None
    numbers: Array | None = None  # what a workbook holds as numbers and not as text; NaN elsewhere
    open_end: OpenEnd | None = None

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def word(self, row: int, column: int) -> str:
        return self.vocabulary.words(self.codes[row, column : column + 1])[0]

    def words(self, rows: Any, columns: Any) -> list[str]:
        """Of the cells that numpy's indices select, row by row."""
        return self.vocabulary.words(self.codes[rows, columns].ravel())

    def sample(self, rows: Indices, column: int, count: int) -> list[str]:
        """Up to `count` of the words in those rows, from all over the column and without the empty ones."""
        codes = self.codes[:, column][rows]
        codes = codes[codes != 0]
        return self.vocabulary.words(codes[spread(len(codes), count)])

    def factor(self, rows: Indices | slice, column: int) -> tuple[list[str], Indices]:
        """The distinct words of a column, and which of them each row has."""
        codes = self.codes[:, column][rows]
        used = distinct(codes)
        levels: dict[str, int] = {}
        level_of = np.zeros(used[-1] + 1, np.int32)
        level_of[used] = [levels.setdefault(word, len(levels)) for word in self.vocabulary.words(used)]
        return list(levels), level_of[codes]

    def transposed(self) -> Grid:
        frame = self.frame._replace(is_transposed=not self.frame.is_transposed)
        return replace(self, frame=frame, codes=self.codes.T, numbers=None if self.numbers is None else self.numbers.T)

    def find_column(self, name: str) -> int | None:
        """The column that a setting names: by its label, or else by its heading."""
        if re.fullmatch("[0-9]{1,9}" if self.frame.is_transposed else "[A-Z]{1,3}", name):
            for column in range(self.width):
                if self.frame.column_label(column) == name:
                    return column
        if not name.isdecimal():  # a number is a row's label, and may well be some cell's value too
            for row in range(min(self.height, HEADING_ROWS)):
                if name in (words := self.words(row, slice(None))):
                    return words.index(name)
        return None

    def named_columns(self, names: tuple[str, ...], parameter: str) -> list[int]:
        """Each name is a heading, a label, or labels such as `B,D` and `B-F`."""
        columns: list[int] = []
        for name in names:
            found = self.find_columns(name)
            if not found:
                label = "number" if self.frame.is_transposed else "letter"
                problem = f"there is no such {self.frame.column_noun}; give its heading or {label}"
                raise InputError(f"{parameter}={quote(name)}: {problem}", Place(self.frame.source))
            columns += found
        return list(dict.fromkeys(columns))

    def find_columns(self, name: str) -> list[int]:
        if (column := self.find_column(name)) is not None:
            return [column]
        columns: list[int] = []
        for part in name.split(","):
            ends = [self.find_column(end.strip()) if end.strip() else None for end in part.split("-", 1)]
            if ends[0] is None or ends[-1] is None:
                return []
            columns += range(ends[0], ends[-1] + 1)
        return columns


def _letters(column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def distinct(values: Indices) -> Indices:
    """In ascending order. `np.unique` would import `numpy.ma`."""
    ordered = np.sort(values)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])] if len(ordered) else ordered


def spread(length: int, count: int) -> Indices:
    """Up to `count` positions, in order. Even steps could fall on the same month of every year."""
    if length <= count:
        return np.arange(length)
    return distinct((np.arange(count) * GOLDEN_RATIO % 1 * length).astype(int))


def true_positions(mask: Mask) -> Indices:
    """In half the memory that `np.flatnonzero` leaves taken."""
    return np.arange(len(mask), dtype=np.int32)[mask]
