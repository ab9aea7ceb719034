"""What the rows of an SDMX-CSV file say beside a series' figures, so that a publication can say it again."""

from __future__ import annotations

import zlib
from collections.abc import Sequence

from ...stored import Stored
from .body import Body
from .grid import Indices, Mask


class SdmxRows(Stored):
    """The rows of one series. The column of the values has only the marks of those that are missing."""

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


def packed_sdmx_rows(body: Body, rows: Indices, value_column: int, ordinals: Indices, is_known: Mask) -> bytes:
    """`ordinals` and `is_known` have the period of each of the grid's `rows`, and whether it has a value."""
    codes, words = body.grid.codes[rows], body.grid.vocabulary.words
    codes[is_known, value_column] = 0
    varies, shared = (codes != codes[0]).any(axis=0), words(codes[0])
    kept = SdmxRows(
        headings=tuple(map(body.heading, range(body.grid.width))),
        columns=tuple(tuple(words(codes[:, at])) if varies[at] else word for at, word in enumerate(shared)),
        ordinals=tuple(ordinals.tolist()),
        missing=tuple(ordinals[~is_known].tolist()),
        time_column=body.axis.dates.column,
        value_column=value_column,
    )
    return zlib.compress(kept.to_json().encode(), 1)
