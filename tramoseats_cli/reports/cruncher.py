"""The files `series_sa.csv` and its like, as JDemetra+'s cruncher writes them."""

from __future__ import annotations

import calendar
import operator
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..dates import Period
from ..final import is_multiplicative
from ..series import Array
from .table import as_text
from .wide_tables import Column, by_frequency, dated_rows

COPIED = {"y": "original", "sa": "sa", "t": "trend", "s": "seasonal"}
CODES = (*COPIED, "i", "ycal")
DECIMALS = 6


class Style(NamedTuple):
    layout: str = "vtable"  # or htable, or list
    decimal_mark: str = ","  # with a comma, semicolons separate the cells
    day: str = "first"  # of a period, as version 3 dates it; version 2 takes the last

    def files(self) -> list[CruncherFile]:
        return [CruncherFile(code, self) for code in CODES]


class CruncherFile(NamedTuple):
    code: str
    style: Style

    @property
    def sources(self) -> Collection[str]:
        return (*COPIED.values(), "interpolated", "calendar", "transitory", "irregular", "separate")

    def filename(self, name: str) -> str:
        return f"{name}/series_{self.code}.csv"

    def values(self, columns: dict[str, Array]) -> Array:
        """JDemetra+'s irregular holds the transitory component too."""
        if self.code in COPIED:
            return columns[COPIED[self.code]]
        join, part = (operator.mul, operator.truediv) if is_multiplicative(columns) else (operator.add, operator.sub)
        if self.code == "i":
            return join(columns["irregular"], columns["transitory"])
        return part(columns["interpolated"], columns["calendar"])

    def content(self, series: list[Column]) -> Iterator[bytes]:
        if self.style.layout == "list":
            return map(self._line, map(self._listed, series))
        rows = [["", *[as_text(one.title) for one in series]]]
        for frequency, _ in by_frequency(series):
            rows += [[self._day(date), *map(self._number, values)] for date, values in dated_rows(series, frequency)]
        return map(self._line, rows if self.style.layout == "vtable" else zip(*rows, strict=True))

    def _listed(self, one: Column) -> list[str]:
        head = as_text(one.title), one.start.frequency, one.start.year, one.start.period, len(one.values)
        return [*map(str, head), *map(self._number, one.values.tolist())]

    def _day(self, date: Period) -> str:
        months = 12 // (date.frequency or 12)
        if self.style.day == "first":
            return f"{date.year:04d}-{(date.period - 1) * months + 1:02d}-01"
        month = date.period * months
        return f"{date.year:04d}-{month:02d}-{calendar.monthrange(date.year, month)[1]}"

    def _number(self, value: float) -> str:
        text = f"{value:z.{DECIMALS}f}".rstrip("0").rstrip(".") if np.isfinite(value) else ""
        return text.replace(".", self.style.decimal_mark)

    def _line(self, cells: Iterable[str]) -> bytes:
        separator = ";" if self.style.decimal_mark == "," else ","
        quoted = ('"' + cell.replace('"', '""') + '"' if separator in cell or '"' in cell else cell for cell in cells)
        return (separator.join(quoted) + "\r\n").encode("latin-1", "replace")
