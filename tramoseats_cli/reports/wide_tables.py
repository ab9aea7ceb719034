"""Wide tables: one figure of every series, with the dates down and the series across."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..adjustment import RATES
from ..dates import FREQUENCY_NAMES, Period
from ..errors import some_of
from ..methods.growth_rates import growth_rates, touches_zero
from ..series import Array
from .table import Printed, csv_line, csv_number
from .workbook import Sheet, workbook

SUFFIXES = ("csv", "xlsx")


class Column(NamedTuple):
    """One series of a table."""

    title: str
    start: Period
    values: Array
    has_differences: bool = False  # in place of percentages

    def rate(self, name: str) -> Column:
        """Return one of the RATES."""
        lag = (self.start.frequency or 1) if name == "yoy" else 1
        has_differences = touches_zero(self.values)
        return Column(self.title, self.start, growth_rates(self.values, lag, has_differences), has_differences)


class Table(NamedTuple):
    """What `--table` asks for. `column` is one of TABLES."""

    column: str
    suffix: str
    has_forecasts: bool = False

    @property
    def sources(self) -> Collection[str]:
        return (self._source_and_rate[0],)

    @property
    def _source_and_rate(self) -> tuple[str, str]:
        source, _, rate = self.column.rpartition("_")
        return (source, rate) if rate in RATES else (self.column, "")

    def filename(self, name: str) -> str:
        return f"{name}.{self.column}.{self.suffix}"

    def entry(self, series: Printed) -> Column | None:
        if not (figures := series.figures):
            return None
        source, rate = self._source_and_rate
        values = figures.columns[source][: None if self.has_forecasts else figures.observed]
        column = Column(series.title, figures.start, values)
        return column.rate(rate) if rate else column

    def content(self, series: list[Column]) -> Iterator[bytes]:
        return iter([workbook(sheets(series))]) if self.suffix == "xlsx" else csv_lines(series)


def is_empty(series: Sequence[Column]) -> bool:
    return all(np.isnan(one.values).all() for one in series)


def differences_warning(table: str, series: Sequence[Column]) -> list[str]:
    """Name the series that have differences in place of percentages, if any."""
    titles = [one.title for one in series if one.has_differences]
    if not titles:
        return []
    return [f"{table} has differences in place of percentages for the series that touch zero: {some_of(titles)}"]


def by_frequency(series: Sequence[Column]) -> Iterator[tuple[int, list[Column]]]:
    ordered = sorted(series, key=lambda one: -(one.start.frequency or 0))
    return ((frequency or 0, list(group)) for frequency, group in groupby(ordered, lambda one: one.start.frequency))


def dated_rows(series: Sequence[Column], frequency: int) -> Iterator[tuple[Period, list[float]]]:
    """A value for every series. Those of another frequency have none on these dates."""
    own = [(index, one) for index, one in enumerate(series) if one.start.frequency == frequency]
    first = min(one.start.ordinal() for _, one in own)
    stop = max(one.start.ordinal() + len(one.values) for _, one in own)
    matrix = np.full((stop - first, len(series)), np.nan)
    for index, one in own:
        matrix[one.start.ordinal() - first :, index][: len(one.values)] = one.values
    for ordinal, row in enumerate(matrix, first):
        yield Period.from_ordinal(ordinal, frequency), row.tolist()


def csv_lines(series: Sequence[Column]) -> Iterator[bytes]:
    """The dates of each frequency follow those of the one before."""
    yield csv_line(["date", *[one.title for one in series]]).encode("utf-8", "replace")
    for frequency, _ in by_frequency(series):
        for date, values in dated_rows(series, frequency):
            yield (",".join([date.label(), *map(csv_number, values)]) + "\n").encode()


def sheets(series: Sequence[Column], name: str = "", number_format: str = "General") -> Iterator[Sheet]:
    """Yield a sheet for each frequency. Their names tell the frequency, unless one `name` is enough."""
    groups = list(by_frequency(series))
    for frequency, group in groups:
        own_name = name if name and len(groups) == 1 else f"{name} {FREQUENCY_NAMES[frequency]}".strip()
        dates = ([date.label()] for date, _ in dated_rows(group, frequency))
        figures = (values for _, values in dated_rows(group, frequency))
        yield Sheet(own_name, ["date", *[one.title for one in group]], dates, figures, number_format)
