"""Whether the last line of a delimited file, which has no line end, is a row that was cut short.

A footnote also has fewer cells than the rows above it, so a short line is cut only if it starts as a row does.
"""

from __future__ import annotations

import re

from ...errors import Place
from ..text import CutShortError
from . import headings
from .axis import Axis
from .cell_values import is_figure
from .grid import Grid, OpenEnd
from .stamps import read_stamp

CUT_SHORT = (
    "the file looks cut short, since its last row is incomplete and has no line end; "
    "get the file again or, if it is whole, end the last line with a line end"
)
LINES_COMPARED = 100  # above the last one
ROWS_MEASURED = 3  # The median length of so many rows is that of a whole row, even if one has a note in an extra cell.
FEWEST_VALUES = 2  # A footnote may end in one date or number, but a line with so many is a row.
_NOTE_MARK = re.compile(r"^\W|^\w\)|:( |$)|\.$")  # as in "* revised", "1) revised", "Source: ISTAT" and "Revised."
_DIGITS_AS_ZEROS = str.maketrans("123456789", "000000000")

Row = list[str]


def check_last_line(axis: Axis) -> None:
    """Refuse a file that has no final line end, and stops inside a cell or in a row with too few cells."""
    is_across = axis.grid.frame.is_transposed
    grid = axis.grid.transposed() if is_across else axis.grid
    end, time_columns = grid.open_end, [] if is_across else axis.columns
    if end and (end.is_inside_cell or _is_short_row(grid, end, time_columns)):
        raise CutShortError(CUT_SHORT, Place(grid.frame.source, end.row + 1))


def _is_short_row(grid: Grid, end: OpenEnd, time_columns: list[int]) -> bool:
    def cells(index: int) -> Row:
        return grid.words(index, slice(end.lengths[index]))

    last = cells(end.row)
    above = map(cells, range(max(end.row - LINES_COMPARED, 0), end.row))
    rows = [row for row in above if len(row) > 1 and any(map(_is_value, row))]
    if not (rows and any(last)):
        return False
    lengths = sorted(map(len, rows[-ROWS_MEASURED:]))
    whole_length = lengths[len(lengths) // 2]
    if len(last) >= whole_length:
        return False
    if sum(map(_is_value, last)) >= FEWEST_VALUES:
        return True
    previous = cells(end.row - 1)
    if previous != rows[-1] or len(previous) < whole_length:  # a blank line or another footnote sets it apart
        return False
    first = next(column for column, word in enumerate(last) if word)
    if _is_like_one_above(last, first, rows) or read_stamp(last[first]):
        return True
    return first not in time_columns and _starts_new_series(last, first, rows)


def _is_value(word: str) -> bool:
    """Whether the word is a figure, or a date with its year."""
    if is_figure(word):
        return True
    stamp = read_stamp(word)
    return bool(stamp and stamp.year)


def _is_like_one_above(last: Row, column: int, rows: list[Row]) -> bool:
    """Whether a row has the same word in this column, but for its digits. The line's final word may lack its end."""
    form = last[column].translate(_DIGITS_AS_ZEROS)
    forms = {word.translate(_DIGITS_AS_ZEROS) for word in _column(rows, column)}
    if column < len(last) - 1:
        return form in forms
    return any(other.startswith(form) for other in forms)


def _starts_new_series(last: Row, first: int, rows: list[Row]) -> bool:
    """Whether a word that no row has in column `first` is the title of one more series, and not a footnote."""
    word, titles = last[first], _column(rows, first)
    if headings.is_about_the_data(word):
        return False
    if _NOTE_MARK.search(word) and not any(map(_NOTE_MARK.search, titles)):
        return False
    if first == len(last) - 1:
        return " " not in word
    is_as_brief = any(title.count(" ") >= word.count(" ") for title in titles)
    ends_like_a_row = _is_value(last[-1]) or _is_like_one_above(last, len(last) - 1, rows)
    return is_as_brief and ends_like_a_row


def _column(rows: list[Row], column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row)]
