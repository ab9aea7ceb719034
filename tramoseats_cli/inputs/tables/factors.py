"""The columns of a table as factors, and whether some of them give each time once to a series."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import quote
from . import headings
from .body import Body
from .grid import Indices, distinct

PROBED = 2000  # rows that show whether a column is different in each
NEARLY_ALL = 0.9


class Factor(NamedTuple):
    words: list[str]
    levels: Indices  # which of them each row has


@dataclass
class KeyColumns:
    """The columns among which the keys are."""

    body: Body
    columns: list[int]
    texts: list[int]
    values: list[int]
    are_values_certain: bool  # so that a column of numbers among the others is no series
    is_sdmx: bool
    factors: dict[int, Factor] = field(default_factory=dict)

    def means(self, column: int, *patterns: re.Pattern[str]) -> bool:
        return headings.means(self.body.heading(column), *patterns)

    def factor(self, column: int) -> Factor:
        if column not in self.factors:
            self.factors[column] = self._filled_down(Factor(*self.body.grid.factor(self.body.rows, column)))
        return self.factors[column]

    def _filled_down(self, factor: Factor) -> Factor:
        """A key that is written once holds for the rows below it. Any other blank is a key in its own right."""
        if "" not in factor.words or not factor.words[factor.levels[0]]:
            return factor
        is_written = factor.levels != factor.words.index("")
        source = np.maximum.accumulate(np.where(is_written, np.arange(len(is_written)), 0))
        is_repeated = (is_written[1:] & (factor.levels[1:] == factor.levels[source[:-1]])).any()
        # Sorted by date, keys come round again, and a blank one has the same time as the key above it.
        comes_round = np.count_nonzero(is_written) >= len(factor.words)
        shares_time = (is_written[:-1] & ~is_written[1:] & (self.body.times[1:] == self.body.times[:-1])).any()
        return factor if is_repeated or (comes_round and shares_time) else Factor(factor.words, factor.levels[source])

    def merge_spellings(self, column: int, keys: list[int]) -> None:
        """Keys that differ only in case, blanks or a final dot are one, unless both have a value for some time."""
        factor = self.factor(column)
        spellings = [_spelling(word) for word in factor.words]
        if len(set(spellings)) == len(spellings):
            return
        usual: dict[str, int] = {}
        merged = np.empty(len(spellings), np.int32)
        for level in np.argsort(-np.bincount(factor.levels, minlength=len(spellings)), kind="stable").tolist():
            merged[level] = usual.setdefault(spellings[level], level)
        self.factors[column] = Factor(factor.words, merged[factor.levels])
        if self.has_repeats(keys):
            self.factors[column] = factor
            return
        first = int((self.factors[column].levels != factor.levels).argmax())
        odd, same = factor.words[factor.levels[first]], factor.words[merged[factor.levels[first]]]
        place = self.body.grid.frame.place(self.body.rows[first], column)
        self.body.warnings.append(f"{place}: {quote(odd)} is taken for another spelling of {quote(same)}.")

    @cached_property
    def _time_codes(self) -> tuple[Indices, int]:
        times = self.body.times
        codes = ((times["year"].astype(np.int32) * 32 + times["form"]) * 32 + times["period"]) * 32 + times["swapped"]
        known = distinct(codes)
        return np.searchsorted(known, codes).astype(np.int32), len(known)

    def has_repeats(self, columns: list[int]) -> bool:
        """Whether some time comes twice under the same keys."""
        times, count = self._time_codes
        if not columns:
            return count < len(times)
        pairs = groups([self.factor(column) for column in columns], len(times)).astype(np.int64)
        pairs *= count
        pairs += times
        pairs.sort()
        return bool((pairs[1:] == pairs[:-1]).any())

    def count(self, columns: list[int]) -> int:
        return len(distinct(groups([self.factor(column) for column in columns], len(self.body.rows))))

    def is_row_number(self, column: int) -> bool:
        """Whether it differs in nearly all rows, and would leave series of one observation."""
        words = self.body.grid.words(self.body.rows[:: len(self.body.rows) // PROBED + 1], column)
        if len(set(words)) < NEARLY_ALL * len(words):
            return False
        return len(distinct(self.body.grid.codes[:, column][self.body.rows])) >= NEARLY_ALL * len(self.body.rows)


def _spelling(word: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", word).casefold().split()).rstrip(".") or word


def groups(factors: list[Factor], length: int) -> Indices:
    """A number for each row, the same in rows that have the same keys."""
    numbers, bound = np.zeros(length, np.int32), 1
    for words, levels in factors:
        if bound * len(words) < 2**31:
            numbers, bound = numbers * len(words) + levels, bound * len(words)
        else:
            wide = numbers.astype(np.int64) * len(words) + levels
            known = distinct(wide)
            numbers, bound = np.searchsorted(known, wide).astype(np.int32), len(known)
    return numbers
