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
COLUMNS = (*SERIES_COLUMNS, *(f"{name}_se" for name in ERROR_COLUMNS), *FURTHER_COLUMNS, "calendar_adjusted")
RATES = ("growth", "yoy")  # on the period before, and on the year before
DIAGNOSTICS = "diagnostics"
TABLES = (*COLUMNS, *(f"{column}_{rate}" for column in COLUMNS for rate in RATES), DIAGNOSTICS)  # of `--table`


@dataclass(frozen=True, eq=False)
class SumOfParts:
    """The decomposition of an indirect aggregate. The model beside it is the direct one, and moves no figure."""

    components: Components
    parts: int


@dataclass(frozen=True, eq=False, repr=False)
class Adjustment:
    """What `adjust` returns. It is frozen data, which pickles and copies, and hands out copies of its arrays and lists.

    In levels the components add up. Under logs they multiply, and the seasonal and the irregular are ratios around 1.
    Under SEATS=0 they are NaN.

    Attributes:
        spec: The spec that was used.
        quality: Its `grade` prints as Good, Uncertain, Bad or Severe, and its `reasons` say why, the worst first.

    The members' examples go on from this one, whose data are simulated.

    >>> from tramoseats_cli import Series, Spec, adjust
    >>> values = [114, 114, 93, 94, 117, 120, 92, 95, 118, 119, 91, 94]
    >>> values += [117, 120, 89, 92, 118, 123, 89, 95, 116, 118, 87, 91]
    >>> sales = Series(values, start=(2019, 1), frequency=4, title="sales")
    >>> result = adjust(sales, Spec(RSA=4))
    >>> result
    Adjustment of 'sales': 2019-Q1 to 2024-Q4, 24 quarterly observations
      model: (0,1,1)(0,1,1) in logs, outliers: 0
      quality: Uncertain, warnings: 0
    >>> result.quality.reasons
    ['a trading-day effect is left in the SA series (p 0.042), 0.35% of the series']
    """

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
        """The head of the report, as text: the model, the latest figures, the grade and the warnings.

        >>> print(result.summary().splitlines()[3].strip())
        Sample      2019-Q1 to 2024-Q4, 24 quarterly observations
        """
        from .reports.text import summary_text

        return summary_text(self)

    def _repr_html_(self) -> str:
        """For a notebook: the summary and the figures."""
        from .reports.pages.series_page import notebook_view

        return notebook_view(self)

    @property
    def decisions(self) -> list[Decision]:
        """Each automatic choice in the order made, with its `step`, `choice` and `evidence` as text.

        >>> [(decision.step, decision.choice) for decision in result.decisions[:2]]
        [('seasonality', 'present'), ('transformation', 'logs')]
        """
        return list(self.record.decisions)

    @property
    def warnings(self) -> list[str]:
        """What was replaced, left out or ignored, and what else is in doubt. Python's `warnings` module is not used.

        >>> adjust(sales, Spec(RSA=4, OUTLIERS="AO 2010-Q1")).warnings
        ['The outlier AO 2010-Q1 is outside the sample (2019-Q1 to 2024-Q4) and is left out.']
        """
        return list(self.record.warnings)

    def preceded_by(self, decisions: Iterable[Decision]) -> Adjustment:
        """A copy whose record opens with the decisions that led to its spec."""
        return replace(self, record=self.record._replace(decisions=(*decisions, *self.record.decisions)))

    @property
    def series(self) -> Series:
        """The sample used, after FIRSTOBS, LASTOBS and NBACK. The components have its dates.

        >>> adjust(sales, Spec(RSA=4, FIRSTOBS="2020-Q1")).series
        <Series 'sales': 2020-Q1 to 2024-Q4, 20 quarterly observations>
        """
        return self.regarima.series

    @property
    def log(self) -> bool:
        """Whether the model is of the logs, so that the components multiply.

        >>> result.log
        True
        """
        return self.regarima.log

    @property
    def orders(self) -> tuple[int, ...]:
        """(p, d, q, P, D, Q) of TRAMO's model. A warning says if SEATS decomposed another.

        >>> tuple(result.orders)
        (0, 1, 1, 0, 1, 1)
        """
        return self.regarima.model.orders

    @property
    def outlier_count(self) -> int | None:
        """None for an indirect aggregate, which has no model of its own."""
        return None if self.is_indirect else len(self.regarima.outliers)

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
        """The seasonally and calendar adjusted series over the sample. All outliers but seasonal ones stay in it.

        >>> result.sa[-4:].round(1).tolist()
        [104.1, 102.9, 102.6, 101.7]
        """
        return self.final.sa[: len(self.series)].copy()

    @property
    def trend(self) -> Array:
        """The trend-cycle over the sample, with the level shifts and ramps.

        >>> result.trend[-4:].round(1).tolist()
        [104.2, 103.4, 102.6, 102.0]
        """
        return self.final.trend[: len(self.series)].copy()

    @property
    def seasonal(self) -> Array:
        """The seasonal component over the sample, with the calendar effects and seasonal outliers.

        >>> result.seasonal[-4:].round(2).tolist()
        [1.11, 1.15, 0.85, 0.89]
        """
        return self.final.seasonal[: len(self.series)].copy()

    @property
    def irregular(self) -> Array:
        """The irregular component over the sample, with the additive outliers and transitory changes.

        >>> result.irregular[-4:].round(3).tolist()
        [0.998, 0.995, 1.0, 0.997]
        """
        return self.final.irregular[: len(self.series)].copy()

    @property
    def benchmarked(self) -> Array:
        """The SA series with the annual totals that BENCHMARK asks for; without it, NaN.

        >>> benchmarked = adjust(sales, Spec(RSA=4, BENCHMARK="ORIGINAL")).benchmarked
        >>> print(benchmarked[-4:].sum().round(6), sum(values[-4:]))
        412.0 412
        """
        return self.final.benchmarked[: len(self.series)].copy()

    @property
    def forecasts(self) -> Array:
        """Of the original series, in its own unit: two years of them, unless NPRED or FH is written.

        >>> result.forecasts[:4].round().tolist()
        [113.0, 116.0, 85.0, 89.0]
        """
        return self.final.original[len(self.series) :].copy()

    def columns(self) -> dict[str, Array]:
        """The numeric columns of the CSV file by name, over the sample and the forecasts. What is undefined is NaN.

        >>> columns = result.columns()
        >>> list(columns)[:5]
        ['original', 'sa', 'trend', 'seasonal', 'calendar']
        >>> len(columns["sa"]) == len(sales) + len(result.forecasts)
        True
        """
        return {name: self.final.column(name).copy() for name in COLUMNS}

    @lazy
    def growth(self) -> dict[str, dict[str, Growth]]:
        """Recent growth rates with their standard errors, which only SEATS gives."""
        if not isinstance(self.decomposition, SeatsDecomposition):
            return {}
        series = {"trend": self.final.trend, "adjusted": self.final.sa, "original": self.final.interpolated}
        return recent_growth(self.decomposition.analysis, self.series, series)

    def to_frame(self) -> Any:
        """`columns()` as a pandas DataFrame indexed by period, after a column `forecast`. This alone needs pandas.

        >>> result.to_frame().loc["2024Q4":"2025Q1", ["forecast", "original", "sa"]].round()
                forecast  original     sa
        2024Q4     False      91.0  102.0
        2025Q1      True     113.0  101.0
        """
        import pandas

        series, length = self.series, len(self.final.original)
        months = 12 // series.frequency
        start = pandas.Period(year=series.start.year, month=(series.start.period - 1) * months + 1, freq="M")
        index = pandas.period_range(
            start, periods=length, freq={12: "M", 4: "Q", 1: "Y"}.get(series.frequency, f"{months}M")
        )
        return pandas.DataFrame({"forecast": np.arange(length) >= len(series), **self.columns()}, index=index)
