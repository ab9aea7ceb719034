"""The result of adjusting one series."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .components import Components
from .diagnostics.quality import Quality
from .diagnostics.residuals import ResidualDiagnostics
from .final import FinalSeries
from .journal import Decision, Record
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
Decomposition: TypeAlias = "SeatsDecomposition | OtherDecomposition | SumOfParts"

SERIES_COLUMNS = ("original", "sa", "trend", "seasonal", "calendar", "transitory", "irregular", "linearized")
ERROR_COLUMNS = ("original", "sa", "trend", "seasonal")
FURTHER_COLUMNS = ("interpolated", "separate", "regression_in_sa", "cycle", "long_trend", "benchmarked")
COLUMNS = (*SERIES_COLUMNS, *(f"{name}_se" for name in ERROR_COLUMNS), *FURTHER_COLUMNS)


@dataclass(frozen=True, eq=False)
class SumOfParts:
    """The decomposition of an indirect aggregate. The model beside it is the direct one, and moves no figure."""

    components: Components
    parts: int


@dataclass(frozen=True, eq=False, repr=False)
class Adjustment:
    """Plain, frozen data, which pickles and copies. The arrays and lists that it hands out are the caller's own."""

    spec: Spec
    regarima: RegArima
    decomposition: Decomposition | None  # None under SEATS=0
    final: FinalSeries
    residuals: ResidualDiagnostics
    quality: Quality
    forecast_function: ForecastFunction
    record: Record

    def __repr__(self) -> str:
        lines = [
            f"Adjustment of {self.series.title!r}: {self.series.span}",
            f"  model: {self.model_label}, outliers: {len(self.regarima.outliers)}",
            f"  quality: {self.quality.grade}, warnings: {len(self.record.warnings)}",
        ]
        return "\n".join(lines)

    # These two only pass the result on to its renderers, which lie below this module and load when they are asked for.
    def summary(self) -> str:
        """The head of the report: the model, the latest figures, the grade and the warnings."""
        from .reports.text import summary_text

        return summary_text(self)

    def _repr_html_(self) -> str:
        """For a notebook: the summary and the figures."""
        from .reports.pages.series_page import notebook_view

        return notebook_view(self)

    @property
    def decisions(self) -> list[Decision]:
        """Each automatic choice, with its evidence."""
        return list(self.record.decisions)

    @property
    def warnings(self) -> list[str]:
        return list(self.record.warnings)

    def preceded_by(self, decisions: Iterable[Decision]) -> Adjustment:
        """A copy whose record opens with the decisions that led to its spec."""
        return replace(self, record=self.record._replace(decisions=(*decisions, *self.record.decisions)))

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
    def is_indirect(self) -> bool:
        return isinstance(self.decomposition, SumOfParts)

    @property
    def model_label(self) -> str:
        if isinstance(self.decomposition, SumOfParts):
            return f"the sum of {self.decomposition.parts} adjusted part{'s' * (self.decomposition.parts > 1)}"
        mean = "" if self.regarima.mean is None else " with mean"
        return f"{self.regarima.model.orders}{mean} in {'logs' if self.log else 'levels'}"

    @property
    def sa(self) -> Array:
        """The seasonally adjusted series over the sample."""
        return self.final.sa[: len(self.series)].copy()

    @property
    def trend(self) -> Array:
        return self.final.trend[: len(self.series)].copy()

    @property
    def seasonal(self) -> Array:
        return self.final.seasonal[: len(self.series)].copy()

    @property
    def irregular(self) -> Array:
        return self.final.irregular[: len(self.series)].copy()

    @property
    def benchmarked(self) -> Array:
        """The SA series with the annual totals that BENCHMARK asks for; without it, NaN."""
        return self.final.benchmarked[: len(self.series)].copy()

    @property
    def forecasts(self) -> Array:
        return self.final.original[len(self.series) :].copy()

    def columns(self) -> dict[str, Array]:
        """The numeric columns of the CSV file, over the sample and the forecasts."""
        return {name: self.final.column(name).copy() for name in COLUMNS}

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
