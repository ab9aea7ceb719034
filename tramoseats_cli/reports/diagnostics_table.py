"""The flat table of diagnostics: a row for each series, made from its JSON record."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..adjustment import DIAGNOSTICS
from ..arima.model import Orders
from ..dates import Period
from ..diagnostics.quality import Name
from .table import Printed, csv_line
from .workbook import Sheet, workbook

Row: TypeAlias = dict[str, Any]  # by column; a column that is not there is empty

ORDERS = Orders._fields
COEFFICIENTS = {"phi": 3, "theta": 3, "bphi": 2, "btheta": 2}  # with the highest order of each
OUTLIER_TYPES = ("ao", "tc", "ls", "so", "io")
RESIDUAL_TESTS = (
    *("mean", "ljung_box", "seasonal_ljung_box", "squared_ljung_box"),
    *("normality", "skewness", "kurtosis", "runs", "out_of_sample"),
)
LEFTOVER_TESTS = {
    "qs_sa": Name.QS_IN_SA,
    "seasonal_f_sa": Name.SEASONAL_IN_SA,
    "trading_days_sa": Name.DAYS_IN_SA,
    "qs_irregular": Name.QS_IN_IRREGULAR,
    "seasonal_f_irregular": Name.SEASONAL_IN_IRREGULAR,
    "trading_days_irregular": Name.DAYS_IN_IRREGULAR,
}
OTHER_TESTS = {"outlier_cluster": Name.OUTLIER_CLUSTER, "theory": Name.THEORY}
COLUMNS = (
    *("series", "status", "grade", "start", "end", "frequency", "observations", "missing", "method"),
    *("model", "log", "mean", *ORDERS),
    *(f"{name}{lag}" for name, order in COEFFICIENTS.items() for lag in range(1, order + 1)),
    *("loglik", "bic", "residual_sd", "calendar", "outliers", *OUTLIER_TYPES, "outlier_share"),
    *(f"residual_{name}{ending}" for name in RESIDUAL_TESTS for ending in ("", "_p")),
    *(f"{name}{ending}" for name in LEFTOVER_TESTS for ending in ("", "_p", "_size")),
    *(f"{name}{ending}" for name in OTHER_TESTS for ending in ("", "_p")),
    *("annual_totals_size", "reasons", "error"),
)


class DiagnosticsTable(NamedTuple):
    suffix: str

    @property
    def sources(self) -> Collection[str]:
        return ()

    def filename(self, name: str) -> str:
        return f"{name}.{DIAGNOSTICS}.{self.suffix}"

    def entry(self, series: Printed) -> Row:
        return diagnostics_of(series.record)

    def content(self, series: list[Row]) -> Iterator[bytes]:
        if self.suffix == "xlsx":
            return iter([workbook([Sheet(DIAGNOSTICS, COLUMNS, _cells(series, COLUMNS))])])
        return diagnostics_csv(series, COLUMNS)


def diagnostics_csv(rows: Sequence[Row], columns: Sequence[str]) -> Iterator[bytes]:
    return (csv_line(cells).encode("utf-8", "replace") for cells in (columns, *_cells(rows, columns)))


def _cells(rows: Sequence[Row], columns: Sequence[str]) -> Iterator[list[Any]]:
    return ([row.get(column) for column in columns] for row in rows)


def diagnostics_of(record: dict[str, Any]) -> Row:
    """The record may be that of a failed series, or of an earlier version that had fewer keys."""
    status = "held" if record.get("held") else record["status"]
    row: Row = {"series": record["title"], "status": status, "error": record["error"]}
    if "end" in record:
        start, end = (Period.from_label(record[key]).ordinal() for key in ("start", "end"))
        row |= {key: record.get(key) for key in ("start", "end", "frequency", "method")}
        row |= {"observations": end - start + 1, "missing": len(record.get("interpolations", ()))}
    if "quality" in record:
        row |= _checks(record["quality"])
    if is_indirect(record):  # its record has the direct model, which moves no figure
        return row | {"method": "sum of the parts"}
    return row | _model(record) if "diagnostics" in record else row


def is_indirect(record: dict[str, Any]) -> bool:
    return record.get("aggregate", {}).get("approach") == "INDIRECT"


def _model(record: dict[str, Any]) -> Row:
    row: Row = {"model": str(Orders(*record["orders"])), "log": int(record["log"]), "mean": int(record["mean"])}
    row |= zip(ORDERS, record["orders"], strict=True)
    row |= {f"{name}{lag}": value for name in COEFFICIENTS for lag, value in enumerate(record[name], 1)}
    row |= {key: record[key] for key in ("loglik", "bic", "residual_sd")}
    row["calendar"] = "; ".join(term["name"] for term in record["regression"] if term["component"] == "calendar")
    types = Counter(outlier["type"].lower() for outlier in record["outliers"])
    row |= {"outliers": types.total(), **{name: types[name] for name in OUTLIER_TYPES}}
    for name in RESIDUAL_TESTS:
        test = record["diagnostics"][name]
        row |= {f"residual_{name}": test["statistic"], f"residual_{name}_p": test["p"]}
    return row


def _checks(quality: dict[str, Any]) -> Row:
    checks = {check["name"]: check for check in quality["checks"]}
    row: Row = {"grade": quality["grade"], "reasons": "; ".join(quality["reasons"])}
    for column, name in (LEFTOVER_TESTS | OTHER_TESTS).items():
        check = checks.get(name, {})
        row |= {column: check.get("statistic"), f"{column}_p": check.get("value"), f"{column}_size": check.get("size")}
    row["outlier_share"] = checks.get(Name.OUTLIER_SHARE, {}).get("value")
    row["annual_totals_size"] = checks.get(Name.ANNUAL_TOTALS, {}).get("size")
    return row
