"""The values in a table's cells: their flags, and the marks of missing ones."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from ...dates import month_number
from ...errors import InputError, quote
from ...series import Array
from ..numbers import MISSING, MISSING_WORDS, number, observation, plain_numbers
from .grid import Grid, Indices

# The letters are Eurostat's and SDMX's. None may be a magnitude, as k, m and bn are.
_LETTERS = r"(?!bn\b)(?:[bcdefinprsuvz]{1,4}(?:, ?[bcdefinprsuvz])*|[AEFPRS]|(?:prov|prel|rev|est)\.?)"
_MARK = (
    r" ?[(\[](?:[A-Za-z]{1,4}(?:, ?[A-Za-z])*|[0-9]{1,2}|note [0-9]+)[)\]]| ?\*+| [0-9a-z][)/]| ?[¹²³⁰⁴-⁹⁽⁾ᵃ-ᵛʳ†‡]+\)?"
    r"| ?\|?@[A-Z]"
)
_FLAGGED = re.compile(
    rf"(?:[(\[][a-zA-Z][)\]] ?|[pres] |[pr])?(?P<figure>[-+]?[.,]?[0-9](?:[0-9.,' ]*?[0-9])??)"
    rf"(?:[eprEPR]| +(?P<letters>{_LETTERS}))?(?:{_MARK}){{0,3}}"
)
_ABSENT = re.compile(
    r"(?:[:.…—/x-]|\.{2,}|-{2,})(?: +[a-z]{1,4})?(?: ?\|?@[a-z])?|:[a-z]{1,3}"
    r"|n[./]? ?[adpv]\.?|<na>|k\.? ?a\.?|\*+"
    r"|(?:[:.]+ ?)?[(\[](?:[a-z]{1,2}|n/a|[*-]|\.+)[)\]]|#[¡¿]?[^\W\d]\S*[!?]|#n[/.]?[advb]|err:[0-9]{3}",
    re.IGNORECASE,
)
LONGEST_FIGURE = 40  # characters, with its flags


class Cells(NamedTuple):
    """Those of one series, in pairs of a row and a column."""

    rows: Indices
    columns: Indices


def unflagged(word: str) -> str:
    """A figure without its flags, nothing for a mark of a missing value, and any other word as it is."""
    if len(word) > LONGEST_FIGURE:
        return word
    if found := _FLAGGED.fullmatch(word):
        letters = found["letters"] or ""
        return word if len(letters) >= 3 and month_number(letters) else found["figure"]
    return "" if word.upper() in MISSING_WORDS or _ABSENT.fullmatch(word) else word


def is_figure(word: str) -> bool:
    if word.replace(".", "", 1).isdecimal():  # the usual case, quickly
        return word.isascii()
    word = unflagged(word)
    return number(word, ".") is not None or number(word, ",") is not None


def read_figures(grid: Grid, cells: Cells, mark: str) -> Array:
    """NaN where a value is missing."""
    values, is_text = _typed_numbers(grid, cells)
    rows, columns = cells.rows[is_text], cells.columns[is_text]
    words = grid.words(rows, columns)
    text = " ".join(words)
    found = plain_numbers(text) if mark == "." else None if "." in text else plain_numbers(text.replace(",", "."))
    if found is None or len(found) != len(words):
        found = np.empty(len(words))
        for index, word in enumerate(words):
            if (value := _figure(word, mark)) is None:
                raise InputError(_not_a_number(word, mark), grid.frame.place(rows[index], columns[index]))
            found[index] = value
    values[is_text] = found
    values[values == MISSING] = math.nan
    return values


def _typed_numbers(grid: Grid, cells: Cells) -> tuple[Array, np.ndarray]:
    """What a workbook holds as numbers, and which of the other cells hold text."""
    values = np.full(len(cells.rows), math.nan) if grid.numbers is None else grid.numbers[cells]
    return values, np.isnan(values) & (grid.codes[cells] != 0)


def _figure(word: str, mark: str) -> float | None:
    value = observation(word, mark)
    return observation(unflagged(word), mark) if value is None else value


def _not_a_number(word: str, mark: str) -> str:
    if _figure(word, "," if mark == "." else ".") is not None:
        return f"{quote(word)} is not a number; the other cells have {quote(mark)} as their decimal mark"
    return f"{quote(word)} is not a number; leave it empty, or write NA, if it is missing"


def written(grid: Grid, cells: Cells) -> list[str]:
    """The cells that hold text, and so could have either decimal mark."""
    is_text = _typed_numbers(grid, cells)[1]
    return grid.words(cells.rows[is_text], cells.columns[is_text])
