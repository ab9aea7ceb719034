"""The five groups of figures of the SARA report, for one adjustment."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...adjustment import Adjustment
from ...components import bounded_exp
from ...diagnostics.distributions import NORMAL_95
from ...seats.canonical import CanonicalModel
from ...seats.decomposition import SeatsDecomposition
from ...series import Array, period_names
from ..summary import significance
from .chart import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Chart, FigureGroup, figure_group, frequency_chart, years

RECENT_YEARS = 4
COLOURS = {"trend": ORANGE, "seasonal": GREEN, "transitory": PURPLE, "irregular": GREY, "adjusted": BLUE}
NAMES = {"adjusted": "SA series"}


def all_figures(adjustment: Adjustment, mark: str = "") -> list[FigureGroup]:
    """`mark` goes after every figure's title."""
    figures = _Figures(adjustment)
    groups = [] if adjustment.is_indirect else [("The series and its model", figures.model())]
    if adjustment.decomposition is not None:
        groups.append(("The components", figures.components()))
        if isinstance(adjustment.decomposition, SeatsDecomposition):
            groups.append(("Spectra and filters", _spectra(adjustment.decomposition.analysis.canonical)))
        groups += [("Forecasts of the components", figures.forecasts()), ("Rates of growth", figures.growth())]
    return [figure_group(heading, (_marked(chart, mark) for chart in charts)) for heading, charts in groups]


def with_outliers(chart: Chart, adjustment: Adjustment, values: Array) -> Chart:
    """Marks them on the line of `values`."""
    t = years(adjustment.series, len(adjustment.series))
    for term in () if adjustment.is_indirect else adjustment.regarima.terms:
        if term.outlier is not None:
            at, kind = term.outlier
            chart.mark(t[at], values[at], kind, f"{term.variable.name}, {significance(term)}")
    return chart


def _marked(chart: Chart, mark: str) -> Chart:
    chart.title += mark
    return chart


class _Figures:
    def __init__(self, adjustment: Adjustment) -> None:
        self.adjustment, self.final, self.series = adjustment, adjustment.final, adjustment.series
        self.n, self.log = len(self.series), adjustment.log
        self.time = years(self.series, len(self.final.original))
        self.t = self.time[: self.n]
        self.recent = slice(max(self.n - max(RECENT_YEARS * self.series.frequency, 12), 0), self.n)
        self.scale, self.unit = (100.0, "factors x 100") if self.log else (1.0, "component")

    def model(self) -> Iterator[Chart]:
        final, n, regarima = self.final, self.n, self.adjustment.regarima
        chart = Chart("Original series, with its outliers")
        if regarima.interpolations:
            chart.line(self.t, final.interpolated[:n], GREY, "with the missing values interpolated")
        chart.line(self.t, final.original[:n], BLUE)
        yield with_outliers(chart, self.adjustment, final.interpolated)
        yield (
            Chart("Linearised series")
            .line(self.t, final.original[:n], GREY, "original")
            .line(self.t, final.linearized[:n], BLUE, "linearised")
        )
        bound = np.full(n, 2 * regarima.fit.residual_sd)
        yield (
            Chart("Residuals").band(self.t, -bound, bound, GREY, "2 SD").bars(self.t, regarima.dated_residuals, BLUE)
        )
        yield self._forecast("Forecasts of the series", "original", BLUE)

    def components(self) -> Iterator[Chart]:
        final, n, t = self.final, self.n, self.t
        chart = (
            Chart("Seasonally adjusted series")
            .line(t, final.original[:n], GREY, "original")
            .line(t, final.sa[:n], BLUE, "SA")
        )
        yield with_outliers(chart, self.adjustment, final.sa)
        yield Chart("Trend-cycle").line(t, final.sa[:n], GREY, "SA").line(t, final.trend[:n], ORANGE, "trend")
        assert self.adjustment.decomposition is not None
        parts, neutral = self.adjustment.decomposition.components, self.scale * self.log
        yield Chart(f"Seasonal {self.unit}, net of the calendar").line(t, self.scale * parts.seasonal[:n], GREEN)
        yield Chart(f"Irregular {self.unit}, net of outliers").bars(t, self.scale * parts.irregular[:n], BLUE, neutral)
        for title, values in (("Transitory", final.transitory), ("Calendar", final.calendar)):
            if (values[:n] != self.log).any():
                yield Chart(f"{title} {self.unit}").bars(t, self.scale * values[:n], PURPLE, neutral)
        if self.adjustment.spec.method.cycle_source > 0:
            yield Chart(f"Cycle {self.unit}").line(t, self.scale * final.cycle[:n], ORANGE)
        if self.series.frequency > 1:
            yield self._subseries(parts.seasonal[:n], parts.irregular[:n])

    def _subseries(self, seasonal: Array, irregular: Array) -> Chart:
        s = self.series.frequency
        ticks = [(period + 0.5, name) for period, name in enumerate(period_names(s))]
        chart = Chart("Seasonal subseries: each period over the years", is_wide=True, x_ticks=ticks)
        both = seasonal * irregular if self.log else seasonal + irregular
        for period in range(s):
            first = (period - self.series.start.period + 1) % s
            values = self.scale * seasonal[first::s]
            x = period + np.linspace(0.08, 0.92, len(values))
            dates = self.series.labels(self.n)[first::s]
            chart.line(x, self.scale * both[first::s], GREY, "with the irregular", dates=dates)
            chart.line(x, values, GREEN, "seasonal")
            if len(values):
                chart.line(x, np.full(len(x), values.mean()), BLUE, "mean", is_dashed=True)
        return chart

    def forecasts(self) -> Iterator[Chart]:
        yield self._forecast("SA series", "sa", BLUE)
        yield self._forecast("Trend-cycle", "trend", ORANGE)
        yield self._forecast(f"Seasonal {self.unit}, with the calendar", "seasonal", GREEN, self.scale)

    def _forecast(self, title: str, name: str, colour: str, scale: float = 1.0) -> Chart:
        chart, values = Chart(title), getattr(self.final, name)
        if len(values) == self.n:
            return chart
        shown, ahead = slice(self.recent.start, None), slice(self.n - 1, None)
        if name in self.final.errors:
            centre, margin = values[shown], NORMAL_95 * np.nan_to_num(self.final.errors[name][shown])
            bounds = (centre * bounded_exp(k * margin / centre) if self.log else centre + k * margin for k in (-1, 1))
            lower, upper = (scale * bound for bound in bounds)
            chart.band(self.time[shown], lower, upper, colour, "95% interval")
        chart.line(self.time[self.recent], scale * values[self.recent], colour)
        return chart.forecast(self.time[ahead], scale * values[ahead], colour)

    def growth(self) -> Iterator[Chart]:
        s, unit = self.series.frequency, ", %" if self.log else ""
        measures = (
            ("period_to_period", "On the period before", 0, 1),
            ("centred_annual", "Centred over a year", s // 2 + 1, s - s // 2 - 1),
        )
        for measure, title, ahead, back in measures:
            chart = Chart(title + unit)
            at = np.arange(max(self.recent.start, back), min(self.n, len(self.time) - ahead))
            for name, values, colour in (("adjusted", self.final.sa, BLUE), ("trend", self.final.trend, ORANGE)):
                growth = self.adjustment.growth.get(measure, {}).get(name)
                if growth is not None and name == "trend":
                    lower, upper = growth.rates - growth.margins, growth.rates + growth.margins
                    chart.band(self.t[-len(lower) :], lower, upper, colour, "95% interval of the trend's")
                levels = 100 * np.log(values) if self.log else values
                chart.line(self.time[at], levels[at + ahead] - levels[at - back], colour, NAMES.get(name, name))
            yield chart


def _spectra(canonical: CanonicalModel) -> Iterator[Chart]:
    model = canonical.model
    # Between the seasonal frequencies, where the spectra are infinite.
    frequencies = (np.arange(360) + 0.5) * np.pi / 360
    x = frequencies * model.period / (2 * np.pi)
    total = canonical.spectrum(frequencies)
    top = 3 * float(np.quantile(total, 0.75))
    spectra = frequency_chart("Spectra, by cycles a year", model.period, (0.0, top)).line(x, total, BLUE, "series")
    gains = frequency_chart("Squared gains of the filters", model.period, (0.0, 1.02))
    pairs = []
    for name, part in canonical.components.items():
        spectrum, label = part.spectrum(frequencies), NAMES.get(name, name)
        if name != "adjusted":
            spectra.line(x, spectrum, COLOURS[name], name)
        if name in ("adjusted", "trend", "seasonal"):
            gains.line(x, canonical.filter_gain(name, frequencies) ** 2, COLOURS[name], label)
        if spectrum.any():
            height = min(top, 1.1 * float(spectrum.max()))
            pair = frequency_chart(f"Spectrum of the {label} and of its estimator", model.period, (0.0, height))
            pair.line(x, spectrum, COLOURS[name], "component")
            pair.line(x, canonical.estimator_spectrum(name, frequencies), RED, "estimator", is_dashed=True)
            pairs.append(pair)
    yield from (spectra, gains, *pairs)
