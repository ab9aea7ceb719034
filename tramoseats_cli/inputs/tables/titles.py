"""The names of a table's columns. Stored models hang on them, so each comes from its own column's headings alone."""

from __future__ import annotations

import re
import zlib
from collections import Counter
from itertools import pairwise

from ...spec.reading import Reading
from ..entry import LONGEST_TITLE
from . import headings
from .body import Body, names_time
from .cell_values import is_figure
from .stamps import Form, read_stamp

_SERIES_KEY = re.compile(r"[A-Z][A-Z0-9_]+(\.[A-Z0-9_-]+)+")  # as the ECB and the Bundesbank write theirs
_DATED = re.compile(r"\b(19|20)[0-9]{2}\b")
_UNIT = re.compile(
    r".*= ?100\b.*|\(.*\)|\[.*\]|(in )?(%|per ?cent|eur(os?)?|usd|gbp|[$€£]|kg|t|tonnes|number|anzahl|persons"
    r"|(mio|mill|mrd|bn|tsd|thousand|billion|1[ ,.]?000)\w*\.?( .*)?)",
    re.IGNORECASE,
)


def joined(parts: list[str]) -> str:
    """A title that is too long ends in a checksum of the whole, since its end may be all that tells it from others."""
    parts = [" ".join(part.split()) for part in parts if part]
    title = ".".join(parts)
    if len(parts) < 2 or len(title) <= LONGEST_TITLE:
        return title
    return f"{title[: LONGEST_TITLE - 9]}~{zlib.crc32(title.encode()):08x}"


def title_rows(body: Body, columns: list[int], reading: Reading) -> list[int]:
    """The rows whose headings name these columns."""
    stated = body.grid.transposed().named_columns(reading.titles, "TITLESIN")
    return stated or _naming_rows(body, columns, _header_block(body, columns))


def column_names(body: Body, columns: list[int], rows: list[int], are_rows_stated: bool) -> list[str]:
    """Stacked headings are joined. Units, and notes on the edition, are added only where names would be the same."""
    names = _names(body, columns, rows, takes_all=are_rows_stated)
    labels = [(name, (body.axis.column_periods or {}).get(column)) for name, column in zip(names, columns, strict=True)]
    counts = Counter(labels)
    if are_rows_stated or len(counts) == len(labels):
        return names
    rows = [row for row in _header_block(body, columns) if not headings.means(body.label(row), headings.EDITION)]
    fuller = _names(body, columns, rows, takes_all=True)
    return [full if counts[label] > 1 else label[0] for label, full in zip(labels, fuller, strict=True)]


def _header_block(body: Body, columns: list[int]) -> list[int]:
    """The rows above the times that have text in these columns, up to the empty row that sets off a caption."""
    grid, block = body.grid, list[int]()
    for row in reversed(range(body.rows[0])):
        is_past_header = body.header is None or row < body.header or len(body.filled) == 1
        if block and is_past_header and not grid.codes[row].any() and not grid.frame.is_transposed:
            break
        is_comment = body.label(row).startswith("#") and row != body.header
        if grid.codes[row, columns].any() and not is_comment:
            block.insert(0, row)
    return [row for row in block if row != body.axis.period_row]


def _naming_rows(body: Body, columns: list[int], block: list[int]) -> list[int]:
    labels = {row: body.label(row) for row in block}
    rows = [row for row in block if not headings.is_about_the_data(labels[row])]
    if not rows and len(block) == 1 and not re.search("[0-9]", "".join(body.grid.words(block[0], columns))):
        return block  # "start" heads the dates here, and no day of an edition stands beside it
    for pattern in (headings.TITLE, headings.IDENTIFIER):
        for row in rows:
            if headings.means(labels[row], pattern) and body.grid.codes[row, columns].all():
                return [row]
    rows = [row for row in rows if not labels[row].endswith(":") and not _is_total(body, row)]
    if body.grid.frame.is_transposed:  # its labels are the headings of key columns
        is_named = any(headings.means(labels[row], headings.KEY) for row in rows)
        return [row for row in rows if not (is_named and headings.means(labels[row], headings.UNIT))]
    # Beside a row of headings, a row with a label of its own tells something about the series.
    unlabelled = [row for row in rows if not labels[row] or names_time(body, row)]
    for index, row in enumerate(unlabelled):
        if labels[row] and body.grid.codes[row, columns].all():
            return unlabelled[: index + 1]  # below a complete header stand only units and descriptions
    if any(body.grid.codes[row, columns].all() for row in unlabelled):
        return unlabelled
    rows = [row for row in rows if not headings.means(labels[row], headings.UNIT)]
    return [row for row in rows if row in unlabelled or row == body.header or body.grid.codes[row, columns].all()]


def _is_total(body: Body, row: int) -> bool:
    """`Year` may head the years as well as name their total."""
    return not names_time(body, row) and headings.means(body.label(row), headings.TOTAL)


def _names(body: Body, columns: list[int], rows: list[int], takes_all: bool) -> list[str]:
    """A heading that is merged over several columns stands in the first of them only."""
    table = [body.grid.words(row, columns) for row in rows]
    is_crossed = body.axis.period_row is not None
    starts_group = [False] * len(columns)
    for number, words in enumerate(table):
        lower = table[number + 1 :]
        is_merged = _is_merged(words) or not body.grid.frame.is_transposed
        written = list(map(bool, words))
        for i in range(1, len(columns)) if is_merged else ():
            if not (words[i] or starts_group[i]) and (is_crossed or any(below[i] for below in lower)):
                words[i] = words[i - 1]
        if is_merged:
            starts_group = [one or other for one, other in zip(starts_group, written, strict=True)]
    stacks = [[words[i] for words in table if words[i]] for i in range(len(columns))]
    if is_crossed:  # "Month" above the months
        stacks = [[word for word in stack if not headings.means(word, headings.PERIOD)] for stack in stacks]
    return [joined(stack if takes_all else _lasting(stack)) for stack in stacks]


def _is_merged(words: list[str]) -> bool:
    """Whether each heading is written once. If not, a blank is a key in its own right."""
    written = [word for word in words if word]
    return bool(words[0]) and all(one != other for one, other in pairwise(written))


def _lasting(stack: list[str]) -> list[str]:
    """Of a column's headings from the top down, those that a new edition leaves as they are."""
    words = [word for word in stack if not _is_date(word)]
    if words and _SERIES_KEY.fullmatch(words[0]):
        return words[:1]
    names = [word for word in words if not _UNIT.fullmatch(word)]
    names[1:] = [word for word in names[1:] if word.isdecimal() or not is_figure(word)]  # such as a weight
    return [word for word in names if not _DATED.search(word)] or names[-1:] or words[:1]


def _is_date(word: str) -> bool:
    stamp = read_stamp(word) if _DATED.search(word) or word[0].isdigit() else None
    return stamp is not None and stamp.year > 0 and stamp.form == Form.MONTH and not is_figure(word)
