"""What the rows of an SDMX-CSV file say beside a series' figures, so that a publication can say it again."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...stored import Stored
from . import headings
from .body import Body
from .cell_values import unflagged
from .columns import Columns
from .grid import Indices, Mask


class SdmxRows(Stored):
    """The rows of one series. The column of the values has only what its cells hold beside a number."""

    headings: tuple[str, ...]
    columns: tuple[str | tuple[str, ...], ...]  # each has a cell for every row, or one cell that all rows share
    ordinals: tuple[int, ...]  # of the rows' periods, since year 0
    missing: tuple[int, ...] = ()  # the periods whose row has no value
    time_column: int
    value_column: int

    def cells(self, column: int, rows: Sequence[int]) -> list[str]:
        """Return a column's cells in the rows of these numbers."""
        cells = self.columns[column]
        return [cells] * len(rows) if isinstance(cells, str) else [cells[row] for row in rows]


class SdmxTable:
    """A row without a period gives attributes to all series that have its codes. An empty code stands for any."""

    def __init__(self, body: Body, columns: Columns) -> None:
        self._body, self._value_column, grid = body, columns.values[0], body.grid
        before = [at for at in range(self._value_column) if not headings.is_about_the_data(body.heading(at))]
        dimensions = sorted({*before, *columns.keys.columns})
        self._attributes = [at for at in range(grid.width) if at not in (*dimensions, self._value_column)]
        self._undated: dict[tuple[int, ...], dict[tuple[str, ...], list[list[str]]]] = defaultdict(dict)
        is_undated = (grid.codes[:, body.axis.dates.column] == 0) & grid.codes.any(axis=1)
        for row in np.flatnonzero(is_undated[(body.header or 0) + 1 :]) + (body.header or 0) + 1:
            cells = grid.words(row, slice(None))
            given = tuple(at for at in dimensions if cells[at])
            self._undated[given].setdefault(tuple(cells[at] for at in given), []).append(cells)

    @classmethod
    def of(cls, body: Body, columns: Columns) -> SdmxTable | None:
        is_long = not (body.axis.periods or body.axis.column_periods or body.grid.frame.is_transposed)
        return cls(body, columns) if columns.is_sdmx and is_long and len(columns.values) == 1 else None

    def packed_rows(self, rows: Indices, ordinals: Indices, is_known: Mask) -> bytes:
        """`ordinals` and `is_known` have the period of each of the grid's `rows`, and whether it has a value."""
        body = self._body
        codes, words = body.grid.codes[rows], body.grid.vocabulary.words
        first, varies = words(codes[0]), (codes != codes[0]).any(axis=0)
        columns = [words(codes[:, at]) if varies[at] else [word] for at, word in enumerate(first)]
        values = zip(words(codes[:, self._value_column]), is_known.tolist(), strict=True)
        columns[self._value_column] = [_flag_in(cell) if known else cell for cell, known in values]
        for given, by_codes in self._undated.items():
            for cells in by_codes.get(tuple(first[at] for at in given), ()):
                for at in self._attributes:
                    columns[at] = [cell or cells[at] for cell in columns[at]]
        kept = SdmxRows(
            headings=tuple(map(body.heading, range(body.grid.width))),
            columns=tuple(tuple(cells) if len(set(cells)) > 1 else cells[0] for cells in columns),
            ordinals=tuple(ordinals.tolist()),
            missing=tuple(ordinals[~is_known].tolist()),
            time_column=body.axis.dates.column,
            value_column=self._value_column,
        )
        return zlib.compress(kept.to_json().encode(), 1)


def _flag_in(cell: str) -> str:
    is_plain = cell[0].isdigit() and cell[-1].isdigit()  # as nearly every cell is
    return "" if is_plain else cell.replace(unflagged(cell), "", 1).strip()
