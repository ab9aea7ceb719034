"""Tables to publish: one column of the CSV file, with the dates down and the series across."""

from __future__ import annotations

import io
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from itertools import groupby
from typing import NamedTuple, Protocol

import numpy as np

from ..dates import FREQUENCY_NAMES, Period
from ..errors import OutputError
from ..series import Array
from .table import csv_line, figures_in

SUFFIXES = ("csv", "xlsx")
WIDEST_SHEET = 16_384
CREATED = datetime(2000, 1, 1)  # a workbook's date, fixed so that the same figures give the same bytes


class Column(NamedTuple):
    """One series of a table."""

    title: str
    start: Period
    values: Array


class Publication(Protocol):
    """A file with one figure of every series of an input."""

    @property
    def sources(self) -> Collection[str]:
        """The columns of the CSV file that it is made of."""

    def filename(self, name: str) -> str: ...
    def values(self, columns: dict[str, Array]) -> Array: ...
    def content(self, series: list[Column]) -> Iterator[bytes]: ...


class Table(NamedTuple):
    column: str
    suffix: str

    @property
    def sources(self) -> Collection[str]:
        return (self.column,)

    def filename(self, name: str) -> str:
        return f"{name}.{self.column}.{self.suffix}"

    def values(self, columns: dict[str, Array]) -> Array:
        return columns[self.column]

    def content(self, series: list[Column]) -> Iterator[bytes]:
        return _workbook(series) if self.suffix == "xlsx" else _csv(series)


class WideTables:
    """Takes each series' rows of the CSV file, so that both hold the same digits. Forecasts are left out."""

    def __init__(self, tables: Sequence[Publication]) -> None:
        self._series: dict[Publication, list[Column]] = {table: [] for table in tables}
        self._sources = {source for table in tables for source in table.sources}

    def add(self, title: str, rows: bytes) -> None:
        if rows and self._series:
            figures = figures_in(rows, title, self._sources)
            for table, found in self._series.items():
                found.append(Column(title, figures.start, table.values(figures.columns)[: figures.observed]))

    def content(self, table: Publication) -> Iterator[bytes]:
        return table.content(self._series[table])


def by_frequency(series: list[Column]) -> Iterator[tuple[int, list[Column]]]:
    ordered = sorted(series, key=lambda one: -(one.start.frequency or 0))
    return ((frequency or 0, list(group)) for frequency, group in groupby(ordered, lambda one: one.start.frequency))


def dated_rows(series: list[Column], frequency: int) -> Iterator[tuple[Period, list[float]]]:
    """A value for every series. Those of another frequency have none on these dates."""
    own = [(index, one) for index, one in enumerate(series) if one.start.frequency == frequency]
    first = min(one.start.ordinal() for _, one in own)
    stop = max(one.start.ordinal() + len(one.values) for _, one in own)
    matrix = np.full((stop - first, len(series)), np.nan)
    for index, one in own:
        matrix[one.start.ordinal() - first :, index][: len(one.values)] = one.values
    for ordinal, row in enumerate(matrix, first):
        yield Period.from_ordinal(ordinal, frequency), row.tolist()


def _csv(series: list[Column]) -> Iterator[bytes]:
    """The dates of each frequency follow those of the one before."""
    yield csv_line(["date", *[one.title for one in series]]).encode("utf-8", "replace")
    for frequency, _ in by_frequency(series):
        for date, values in dated_rows(series, frequency):
            yield csv_line([date.label(), *values]).encode()


def _workbook(series: list[Column]) -> Iterator[bytes]:
    """A sheet for each frequency."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    groups, content = list(by_frequency(series)), io.BytesIO()
    if any(len(group) >= WIDEST_SHEET for _, group in groups):
        raise OutputError(f"a sheet holds {WIDEST_SHEET - 1:,} series at most; use --table-format csv")
    workbook = Workbook(content, {"constant_memory": True})
    workbook.set_properties({"created": CREATED})
    for frequency, group in groups:
        sheet = workbook.add_worksheet(FREQUENCY_NAMES[frequency])
        sheet.freeze_panes(1, 1)
        for column, title in enumerate(["date", *[one.title for one in group]]):
            sheet.write_string(0, column, title)
        for row, (date, values) in enumerate(dated_rows(group, frequency), 1):
            sheet.write_string(row, 0, date.label())
            for column, value in enumerate(values, 1):
                if value == value:
                    sheet.write_number(row, column, value)
    try:
        workbook.close()
    except FileCreateError as error:  # its rows pass through temporary files
        raise OutputError(f"the workbook cannot be written ({error})") from None
    yield content.getvalue()
