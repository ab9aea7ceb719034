"""The files `series_sa.csv` and its like, and `demetra_m.csv`, as JDemetra+'s cruncher writes them."""

from __future__ import annotations

import calendar
import math
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from ..components import combine
from ..dates import Period
from ..final import is_multiplicative
from .diagnostics_table import ORDERS, Row, diagnostics_of
from .table import Printed, as_text
from .wide_tables import Column, by_frequency, dated_rows

COPIED = {"y": "original", "sa": "sa", "t": "trend", "s": "seasonal", "ycal": "calendar_adjusted"}
CODES = (*COPIED, "i")
DECIMALS = 6
# The columns of demetra_m.csv after the span's dates, each with its column in the table of diagnostics, if it has one.
MATRIX_COLUMNS = {
    "span.n": "observations",
    **{f"arima.{order}": order for order in ORDERS},
    "regression.nout": "outliers",
    "residuals.lb": "residual_ljung_box_p",
    "residuals.lb2": "residual_squared_ljung_box_p",
    "residuals.skewness": "residual_skewness_p",
    "residuals.kurtosis": "residual_kurtosis_p",
    "residuals.doornikhansen": "",  # tsadj's test of normality is Bowman and Shenton's
    "diagnostics.seas-sa-qs": "qs_sa_p",
    "diagnostics.seas-sa-f": "seasonal_f_sa_p",
    "diagnostics.seas-i-qs": "qs_irregular_p",
    "diagnostics.seas-i-f": "seasonal_f_irregular_p",
    "diagnostics.td-sa-last": "trading_days_sa_p",
    "diagnostics.td-i-last": "trading_days_irregular_p",
    "diagnostics.fcast-outsample-mean": "",
    "diagnostics.fcast-outsample-variance": "residual_out_of_sample_p",
    "m-statistics.m7": "",
    "m-statistics.q": "",
    "m-statistics.q-m2": "",
}


class Style(NamedTuple):
    layout: str = "vtable"  # or htable, or list
    decimal_mark: str = ","  # with a comma, semicolons separate the cells
    day: str = "first"  # of a period, as version 3 dates it; version 2 takes the last

    def files(self) -> list[CruncherFile | MatrixFile]:
        return [*[CruncherFile(code, self) for code in CODES], MatrixFile(self)]

    @property
    def separator(self) -> str:
        return ";" if self.decimal_mark == "," else ","

    def date(self, date: Period) -> str:
        months = 12 // (date.frequency or 12)
        if self.day == "first":
            return f"{date.year:04d}-{(date.period - 1) * months + 1:02d}-01"
        month = date.period * months
        return f"{date.year:04d}-{month:02d}-{calendar.monthrange(date.year, month)[1]}"

    def number(self, value: float | None) -> str:
        if value is None or not math.isfinite(value):
            return ""
        return f"{value:z.{DECIMALS}f}".rstrip("0").rstrip(".").replace(".", self.decimal_mark)

    def line(self, cells: Iterable[str]) -> bytes:
        separator = self.separator
        quoted = ('"' + cell.replace('"', '""') + '"' if separator in cell or '"' in cell else cell for cell in cells)
        return (separator.join(quoted) + "\r\n").encode("latin-1", "replace")


class CruncherFile(NamedTuple):
    code: str
    style: Style

    @property
    def sources(self) -> Collection[str]:
        return (*COPIED.values(), "interpolated", "calendar", "transitory", "irregular", "separate")

    def filename(self, name: str) -> str:
        return f"{name}/series_{self.code}.csv"

    def entry(self, series: Printed) -> Column | None:
        if not series.figures:
            return None
        start, observed, columns = series.figures
        if self.code in COPIED:
            return Column(series.title, start, columns[COPIED[self.code]][:observed])
        # JDemetra+'s irregular holds the transitory component too.
        irregular = combine(columns["irregular"], columns["transitory"], is_multiplicative(columns))
        return Column(series.title, start, irregular[:observed])

    def content(self, series: list[Column]) -> Iterator[bytes]:
        style = self.style
        if style.layout == "list":
            return map(style.line, map(self._listed, series))
        rows = [["", *[as_text(one.title) for one in series]]]
        for frequency, _ in by_frequency(series):
            rows += [[style.date(date), *map(style.number, values)] for date, values in dated_rows(series, frequency)]
        return map(style.line, rows if style.layout == "vtable" else zip(*rows, strict=True))

    def _listed(self, one: Column) -> list[str]:
        head = as_text(one.title), one.start.frequency, one.start.year, one.start.period, len(one.values)
        return [*map(str, head), *map(self.style.number, one.values.tolist())]


class MatrixFile(NamedTuple):
    """`demetra_m.csv`, with the columns that the quality report of the R package JDCruncheR takes."""

    style: Style

    @property
    def sources(self) -> Collection[str]:
        return ()

    def filename(self, name: str) -> str:
        return f"{name}/demetra_m.csv"

    def entry(self, series: Printed) -> Row | None:
        return diagnostics_of(series.record) if series.rows else None

    def content(self, series: list[Row]) -> Iterator[bytes]:
        return map(self.style.line, [["", "span.start", "span.end", *MATRIX_COLUMNS], *map(self._cells, series)])

    def _cells(self, row: Row) -> list[str]:
        """JDCruncheR knows no quoting, so a title loses the characters that would need it."""
        title = as_text(row["series"].replace(self.style.separator, " ").replace('"', "'"))
        span = [self.style.date(Period.from_label(row[end])) for end in ("start", "end")]
        return [title, *span, *[self.style.number(row.get(column)) for column in MATRIX_COLUMNS.values()]]
