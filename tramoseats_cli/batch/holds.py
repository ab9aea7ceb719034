"""Why a series is held, apart from being gone from the input."""

from __future__ import annotations

import contextlib
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..inputs.data_file import WORKBOOK_SIGNATURES
from ..series import Series
from ..spec import Spec
from . import deliveries
from .findings import Row
from .history.vintage import Past
from .state import StoredModel

WITHDRAWN = "a restore took back the figures that this input gave"
TAIL = 64  # bytes, within which a file's last number lies


class Checks(NamedTuple):
    """What the night knows of a series, and its own task does not."""

    hold_above: float | None  # percent
    reason: str | None  # to hold it whatever its result
    is_withdrawn: bool

    def before(self, series: Series, spec: Spec, past: Past | None, stored: StoredModel | None) -> str | None:
        """The reason, if there is one before anything is computed."""
        if past:
            return self.reason or deliveries.loss(past.series, series, spec)
        if stored and stored.model.frequency == series.frequency and not spec.sample.last:
            end, seen = series.date(len(series) - 1), stored.model.estimated_through
            if end < seen:
                return f"its data end in {end.label()}, but its stored model has seen them up to {seen.label()}"
        return self.reason

    def after(self, row: Row, series: Series, past: Past, ending: Ending) -> str | None:
        """The reason to hold a result whose figures differ from those published."""
        if self.is_withdrawn:
            return WITHDRAWN
        if row.data_flags and past.details.has_line_end and ending.may_have_cut(series):
            return f"the file ends in one of its numbers, as if cut short; {row.data_flags[0]}"
        moved = row.movement
        if moved and self.hold_above is not None and abs(moved.sa) > self.hold_above:
            causes = "".join(f"; {note}" for note in (*row.data_flags, *row.changes))
            return f"its {moved.subject} series {moved.beyond(self.hold_above)}{causes}"
        return None


class Ending(NamedTuple):
    """Of a data file. An upload that stops inside a number leaves no line end, and a smaller number."""

    has_line_end: bool = True
    last_number: tuple[float, ...] = ()  # in each way that it can be read

    @classmethod
    def of(cls, path: Path) -> Ending:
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
