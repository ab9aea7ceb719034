"""Tables stacked on one another, each under a heading of its own such as "Not adjusted"."""

from __future__ import annotations

import numpy as np

from .body import Body
from .grid import Indices
from .stamps import read_stamp


def section_headings(body: Body) -> tuple[list[str], Indices] | None:
    """The distinct headings, and which of them each row is under. None unless all sections have the same columns."""
    grid, rows = body.grid, body.rows
    is_other = np.ones(rows[-1], bool)
    is_other[rows[:-1]] = False
    header = [] if body.header is None else grid.words(body.header, body.filled)
    found: dict[int, str] = {}
    for row in np.flatnonzero(is_other & grid.codes[: rows[-1]].any(axis=1)).tolist():
        words = [word for word in grid.words(row, slice(None)) if word]
        if row == body.header or (read_stamp(words[0]) and len(words) == 1):
            continue
        if len(words) == 1 and grid.words(row, body.filled) != header:
            found[row] = words[0]
        elif row > rows[0] and not read_stamp(body.label(row)) and grid.words(row, body.filled) != header:
            return None
    starts = np.searchsorted(list(found), rows) - 1
    if starts[0] < 0 or starts[0] == starts[-1]:
        return None
    names = list(dict.fromkeys(found.values()))
    return names, np.array([names.index(name) for name in found.values()], np.int32)[starts]
