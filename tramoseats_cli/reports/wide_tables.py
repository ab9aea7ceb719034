"""Tables to publish: one column of the CSV file, with the dates down and the series across."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..dates import FREQUENCY_NAMES, Period
from ..errors import OutputError
from ..series import Array
from .table import csv_line, figures_in

SUFFIXES = ("csv", "xlsx")
WIDEST_SHEET = 16_384
CREATED = datetime(2000, 1, 1)  # a workbook's date, fixed so that the same figures give the same bytes


class Table(NamedTuple):
    column: str
    suffix: str

    def filename(self, name: str) -> str:
        return f"{name}.{self.column}.{self.suffix}"


class _Series(NamedTuple):
    title: str
    start: Period
    values: Array


class WideTables:
    """Takes each series' rows of the CSV file, so that both hold the same digits. Forecasts are left out."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._series: dict[str, list[_Series]] = {table.column: [] for table in tables}

    def add(self, title: str, rows: bytes) -> None:
        if rows and self._series:
            figures = figures_in(rows, title, self._series)
            for column, found in self._series.items():
                found.append(_Series(title, figures.start, figures.columns[column][: figures.observed]))

    def content(self, table: Table) -> Iterator[bytes]:
        series = self._series[table.column]
        return _workbook(series) if table.suffix == "xlsx" else _csv(series)


def _by_frequency(series: list[_Series]) -> Iterator[tuple[int, list[_Series]]]:
    ordered = sorted(series, key=lambda one: -(one.start.frequency or 0))
    return ((frequency or 0, list(group)) for frequency, group in groupby(ordered, lambda one: one.start.frequency))


def _dated_rows(series: list[_Series], frequency: int) -> Iterator[tuple[str, list[float]]]:
    """A value for every series. Those of another frequency have none on these dates."""
    own = [(index, one) for index, one in enumerate(series) if one.start.frequency == frequency]
    first = min(one.start.ordinal() for _, one in own)
    stop = max(one.start.ordinal() + len(one.values) for _, one in own)
    matrix = np.full((stop - first, len(series)), np.nan)
    for index, one in own:
        matrix[one.start.ordinal() - first :, index][: len(one.values)] = one.values
    for ordinal, row in enumerate(matrix, first):
        yield Period.from_ordinal(ordinal, frequency).label(), row.tolist()


def _csv(series: list[_Series]) -> Iterator[bytes]:
    """The dates of each frequency follow those of the one before."""
    yield csv_line(["date", *[one.title for one in series]]).encode("utf-8", "replace")
    for frequency, _ in _by_frequency(series):
        for date, values in _dated_rows(series, frequency):
            yield csv_line([date, *values]).encode()


def _workbook(series: list[_Series]) -> Iterator[bytes]:
    """A sheet for each frequency."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    groups, content = list(_by_frequency(series)), io.BytesIO()
    if any(len(group) >= WIDEST_SHEET for _, group in groups):
        raise OutputError(f"a sheet holds {WIDEST_SHEET - 1:,} series at most; use --table-format csv")
    workbook = Workbook(content, {"constant_memory": True})
    workbook.set_properties({"created": CREATED})
    for frequency, group in groups:
        sheet = workbook.add_worksheet(FREQUENCY_NAMES[frequency])
        sheet.freeze_panes(1, 1)
        for column, title in enumerate(["date", *[one.title for one in group]]):
            sheet.write_string(0, column, title)
        for row, (date, values) in enumerate(_dated_rows(group, frequency), 1):
            sheet.write_string(row, 0, date)
            for column, value in enumerate(values, 1):
                if value == value:
                    sheet.write_number(row, column, value)
    try:
        workbook.close()
    except FileCreateError as error:  # its rows pass through temporary files
        raise OutputError(f"the workbook cannot be written ({error})") from None
    yield content.getvalue()
