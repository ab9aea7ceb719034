"""Numbers as people and programs write them: Fortran exponents, decimal commas, thousands separators, missing marks."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

import numpy as np

from ..series import Array

MISSING = -99999.0
MISSING_WORDS = frozenset(
    ["", "NA", "N/A", "#N/A", "#NA", "N.A.", "NAN", "NULL", "NONE", ":", ".", "..", "...", "-", "--"]
)

_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?")
_PLAIN_CHARACTERS = b"0123456789.+-eE \t"
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:(?:,[0-9]{2,3})*,[0-9]{3}|(?:[ '][0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[. '][0-9]{3})+(?:,[0-9]*)?"),
}
_WITHOUT_GROUPS = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def plain_number(word: str) -> float | None:
    """With a decimal point and no separators."""
    return float(word.replace("D", "E").replace("d", "e")) if _PLAIN.fullmatch(word) else None


def plain_numbers(text: str) -> Array | None:
    """The numbers between blanks and tabs, or None if a word is anything but a decimal with an optional exponent."""
    data = text.encode("ascii", "replace")
    if data.translate(None, delete=_PLAIN_CHARACTERS):  # `float` would also take nan, inf and 1_000
        return None
    words = data.split()
    try:
        return np.fromiter(map(float, words), float, len(words))
    except ValueError:
        return None


def number(word: str, decimal_mark: str) -> float | None:
    """None if the word is no number under that decimal mark."""
    if decimal_mark == "." and (value := plain_number(word)) is not None:
        return value
    if _GROUPED[decimal_mark].fullmatch(word) or (decimal_mark == "," and not any(mark in word for mark in ". '")):
        return plain_number(word.translate(_WITHOUT_GROUPS[decimal_mark]))
    return None


def observation(word: str, decimal_mark: str) -> float | None:
    """A number, or NaN for a mark of a missing value."""
    value = number(word, decimal_mark)
    if value is None and word.upper() not in MISSING_WORDS and plain_number(word) != MISSING:
        return None
    return math.nan if value is None or value == MISSING else value


def decimal_marks(words: Iterable[str]) -> tuple[dict[str, int], str | None]:
    """For each mark the number of words that only it can read, and a word that the two read differently."""
    votes, doubtful = {".": 0, ",": 0}, None
    for word in words:
        if "." in word or "," in word:
            point, comma = observation(word, "."), observation(word, ",")
            if (point is None) != (comma is None):
                votes["." if comma is None else ","] += 1
            elif point is not None and not math.isnan(point):
                doubtful = doubtful or word
    return votes, doubtful


def ambiguity(word: str) -> str:
    return f"{word} could be {number(word, '.'):g} or {number(word, ','):g}"
