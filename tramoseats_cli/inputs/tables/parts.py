"""The cells of each series of a table, with its title."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import InputError, Place, quote
from ...spec.reading import Reading
from . import headings
from .body import Body
from .cell_values import Cells
from .columns import Columns
from .factors import groups
from .grid import Indices, Mask
from .periods import Times, as_times
from .titles import column_names, joined, title_rows

DELETED = ("D", "DELETE")  # in SDMX's column ACTION
GENERIC_NAMES = ("total", "0")  # of the values in a long table; pandas writes 0 where they have no name


class Part(NamedTuple):
    title: str
    former_title: str
    cells: Cells
    times: Times


@dataclass
class Parts:
    """Made one at a time, since those of a large table would together take more memory than its series."""

    body: Body
    columns: Columns
    default_title: str
    reading: Reading

    def __post_init__(self) -> None:
        self.title_rows = title_rows(self.body, self.columns.values, self.reading)
        self._named = self._named_columns()
        self._row_groups = self._grouped_rows()
        self._is_deleted = self._deleted_rows()

    def __iter__(self) -> Iterator[Part]:
        keys, is_alone = self.columns.keys, len(self._named) == 1
        for positions in self._row_groups:
            positions = self._standing(positions)
            if not len(positions):
                continue
            key = [factor.words[factor.levels[positions[0]]] for factor in keys.factors]
            former_key = ".".join(self.body.grid.words(self.body.rows[positions[0]], keys.former))
            for number, (name, columns) in enumerate(self._named, 1):
                is_generic = headings.means(name, headings.VALUE) or headings.plain(name) in GENERIC_NAMES
                if any(key) and (is_generic or (not name and number == 1)):
                    title = joined(key)
                else:
                    title = joined([*key, name or self.default_title + f" {number}" * (number > 1)])
                former = self.body.heading(columns[0]) or self.default_title + f" {number}" * (not is_alone)
                former = former if not former_key else former_key if is_alone else f"{former_key}.{former}"
                yield Part(title, " ".join(former.split()), *self._cells(positions, columns))

    def _cells(self, positions: Indices, columns: list[int]) -> tuple[Cells, Times]:
        rows, times = self.body.rows[positions], self.body.times[positions]
        if (crossed := self.body.axis.column_periods) is None:
            return Cells(rows, np.full(len(rows), columns[0], np.int32)), times
        periods = np.tile(as_times(crossed[column] for column in columns), len(rows))
        periods["year"] = np.repeat(times["year"], len(columns))
        return Cells(np.repeat(rows, len(columns)), np.tile(np.array(columns, np.int32), len(rows))), periods

    def _named_columns(self) -> list[tuple[str, list[int]]]:
        """A column to a series, or in years by periods all the columns under one heading."""
        body, values = self.body, self.columns.values
        names = column_names(body, values, self.title_rows, bool(self.reading.titles))
        if (crossed := body.axis.column_periods) is None:
            return [(name, [column]) for name, column in zip(names, values, strict=True)]
        named: dict[str, list[int]] = {}
        for name, column in zip(names, values, strict=True):
            named.setdefault(name, []).append(column)
        periods = {crossed[column] for column in values}
        if len(named) > 1 and len(periods) == len(values):  # a caption over some of the periods
            return [("", values)]
        for name, columns in named.items():
            if {crossed[column] for column in columns} != periods and not self.reading.titles:
                raise InputError(
                    f"the heading {quote(name)} covers only some periods of the year; "
                    "put it above the first of its periods, or say where the titles are with TITLESIN",
                    body.grid.frame.place(body.axis.period_row or 0, columns[0]),
                )
        return list(named.items())

    def _grouped_rows(self) -> list[Indices]:
        """Positions in the body, by key, in the order in which the keys first come."""
        numbers = groups(self.columns.keys.factors, len(self.body.rows))
        order = np.argsort(numbers, kind="stable").astype(np.int32)
        numbers = numbers[order]
        starts = np.flatnonzero(numbers[1:] != numbers[:-1]) + 1
        if (len(starts) + 1) * len(self._named) > limits.MAX_SERIES:
            source = self.body.grid.frame.source
            raise InputError(f"the file holds more than {limits.MAX_SERIES:,} series; split it", Place(source))
        return sorted(np.split(order, starts), key=lambda positions: positions[0])

    def _deleted_rows(self) -> Mask | None:
        for column in self.body.filled if self.columns.is_sdmx else ():
            if headings.means(self.body.heading(column), headings.ACTION):
                words, levels = self.body.grid.factor(slice(None), column)
                is_deleted = np.array([word.upper() in DELETED for word in words])[levels]
                is_wholesale = is_deleted.copy()
                is_wholesale[self.body.rows] = is_wholesale[: self.body.rows[0]] = False
                if is_wholesale.any():
                    frame, row = self.body.grid.frame, int(is_wholesale.argmax())
                    raise InputError(
                        "this row deletes without a date, perhaps a whole series; remove what it deletes, "
                        f"or leave it out with SKIP='{frame.row_label(row)}'",
                        frame.place(row, column),
                    )
                return is_deleted[self.body.rows]
        return None

    @property
    def deletions(self) -> int:
        return 0 if self._is_deleted is None else int(self._is_deleted.sum())

    def _standing(self, positions: Indices) -> Indices:
        """A deletion takes with it what the rows before it gave for its period."""
        if self._is_deleted is None:
            return positions
        for deletion in positions[self._is_deleted[positions]]:
            is_same = self.body.times[positions] == self.body.times[deletion]
            positions = positions[~is_same | (positions > deletion)]
        return positions
