"""The last bytes of a data file, which tell whether an upload may have stopped inside a number."""

from __future__ import annotations

import contextlib
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..series import Series
from .text import WORKBOOK_SIGNATURES

TAIL = 64  # bytes, within which a file's last number lies


class FileTail(NamedTuple):
    """How a data file ends. An upload that stops inside a number leaves no line end, and a smaller number."""

    has_line_end: bool = True
    last_number: tuple[float, ...] = ()  # in each way that it can be read

    @classmethod
    def of(cls, path: Path) -> FileTail:
        with contextlib.suppress(OSError), path.open("rb") as file:
            is_workbook = file.read(4).startswith(WORKBOOK_SIGNATURES)
            file.seek(max(file.seek(0, os.SEEK_END) - TAIL, 0))
            tail = file.read().replace(b"\0", b"").decode("latin-1")
            if not (is_workbook or tail.endswith(("\n", "\r"))):
                return cls(False, _readings(re.split(r"[^-0-9.,]", tail)[-1]))
        return cls()

    def may_have_cut(self, series: Series) -> bool:
        """The last line holds the newest observation, or in a table that starts with that one the oldest."""
        return bool(np.isin(series.values[[0, -1]], self.last_number).any())


def _readings(word: str) -> tuple[float, ...]:
    found = []
    for text in (word.rpartition(",")[2], word.replace(",", ""), word.replace(".", "").replace(",", ".")):
        with contextlib.suppress(ValueError):
            found.append(float(text))
    return tuple(found)
