"""The result of adjusting one series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .diagnostics.quality import Quality
from .diagnostics.residuals import ResidualDiagnostics
from .final import FinalSeries
from .journal import Decision
from .lazy import lazy
from .methods.inertia import ForecastFunction
from .seats.decomposition import SeatsDecomposition
from .seats.growth import Growth, recent_growth
from .series import Array, Series
from .spec import Spec
from .tramo.result import RegArima

if TYPE_CHECKING:
    from .methods.filtering import ClassicalDecomposition, X11Decomposition
    from .methods.structural import StructuralDecomposition

OtherDecomposition: TypeAlias = "X11Decomposition | StructuralDecomposition | ClassicalDecomposition"
Decomposition: TypeAlias = "SeatsDecomposition | OtherDecomposition"

SERIES_COLUMNS = ("original", "sa", "trend", "seasonal", "calendar", "transitory", "irregular", "linearized")
ERROR_COLUMNS = ("original", "sa", "trend", "seasonal")
FURTHER_COLUMNS = ("interpolated", "separate", "regression_in_sa", "cycle", "long_trend")
COLUMNS = (*SERIES_COLUMNS, *(f"{name}_se" for name in ERROR_COLUMNS), *FURTHER_COLUMNS)


@dataclass(frozen=True, eq=False)
class Adjustment:
    spec: Spec
    regarima: RegArima
    decomposition: Decomposition | None  # None under SEATS=0
    final: FinalSeries
    residuals: ResidualDiagnostics
    quality: Quality
    forecast_function: ForecastFunction
    decisions: list[Decision]
    warnings: list[str]

    @property
    def series(self) -> Series:
        """The sample used, after FIRSTOBS, LASTOBS and NBACK."""
        return self.regarima.series

    @property
    def log(self) -> bool:
        return self.regarima.log

    @property
    def orders(self) -> tuple[int, ...]:
        """(p, d, q, P, D, Q)."""
        return self.regarima.model.orders

    @property
    def sa(self) -> Array:
        """The seasonally adjusted series over the sample."""
        return self.final.sa[: len(self.series)]

    @property
    def trend(self) -> Array:
        return self.final.trend[: len(self.series)]

    @property
    def seasonal(self) -> Array:
        return self.final.seasonal[: len(self.series)]

    @property
    def irregular(self) -> Array:
        return self.final.irregular[: len(self.series)]

    @property
    def forecasts(self) -> Array:
        return self.final.original[len(self.series) :]

    def columns(self) -> dict[str, Array]:
        """The numeric columns of the CSV file, over the sample and the forecasts."""
        final, undefined = self.final, np.full(len(self.final.original), np.nan)
        return {
            name: final.errors.get(name.removesuffix("_se"), undefined)
            if name.endswith("_se")
            else getattr(final, name)
            for name in COLUMNS
        }

    @lazy
    def growth(self) -> dict[str, dict[str, Growth]]:
        """Recent growth rates with their standard errors, which only SEATS gives."""
        if not isinstance(self.decomposition, SeatsDecomposition):
            return {}
        series = {"trend": self.final.trend, "adjusted": self.final.sa, "original": self.final.interpolated}
        return recent_growth(self.decomposition.analysis, self.series, series)

    def to_frame(self) -> Any:
        """The columns as a pandas DataFrame, indexed by period. This alone needs pandas."""
        import pandas

        series, length = self.series, len(self.final.original)
        months = 12 // series.frequency
        start = pandas.Period(year=series.start.year, month=(series.start.period - 1) * months + 1, freq="M")
        index = pandas.period_range(
            start, periods=length, freq={12: "M", 4: "Q", 1: "Y"}.get(series.frequency, f"{months}M")
        )
        return pandas.DataFrame({"forecast": np.arange(length) >= len(series), **self.columns()}, index=index)
