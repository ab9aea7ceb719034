"""The few figures by which to judge any adjustment: the result, its revisions, and what is left in it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...adjustment import Adjustment
from ...aggregates.aggregation import Aggregation
from ...components import remove
from ...dates import FREQUENCY_NAMES
from ...diagnostics.peaks import TRADING_DAY_FREQUENCIES
from ...methods.benchmarking import sizes
from ...revision.measures import median_ratio, rebasing, revisions
from ...series import Series
from ...studies.comparison import percent_changes, periodogram
from .chart import BLUE, GREEN, GREY, ORANGE, PURPLE, Chart, FigureGroup, figure_group, frequency_chart, years
from .charts import with_outliers

FEWEST_CHANGES = 12  # for a periodogram
ROUNDING_NOISE = 1e-9  # in percent
HEADROOM = 1.05  # over the periodogram's highest peak
TREND_CYCLES = 0.25  # a year; a peak below is the trend's, and does not set the scale


class Earlier(NamedTuple):
    """The SA series that a batch had before, over any span and of any frequency."""

    previous: Series | None = None  # of the release before
    label: str = ""  # of the last publication
    published: Series | None = None  # of that publication's release

    def by_name(self) -> dict[str, Series]:
        """If the previous release is the publication, it is drawn once."""
        previous, published = self.previous, self.published
        is_same = previous and published and np.array_equal(previous.values, published.values)
        named = {"the previous release": None if is_same else previous, f"publication {self.label}": published}
        return {name: one for name, one in named.items() if one is not None and np.isfinite(one.values).any()}


NO_EARLIER = Earlier()


def main_figures(adjustment: Adjustment, earlier: Earlier = NO_EARLIER) -> FigureGroup:
    charts = [result_chart(adjustment)]
    if adjustment.decomposition is not None:
        for name, previous in earlier.by_name().items():
            charts += _release_charts(adjustment, previous, name)
        charts += _periodogram_chart(adjustment)
    if not np.isnan(benchmarked := adjustment.benchmarked).any():
        corrections = 100 * (benchmarked - adjustment.sa) / sizes(adjustment.sa)
        t = years(adjustment.series, len(corrections))
        charts.append(Chart("Benchmarked less SA series, %", is_wide=True).line(t, corrections, PURPLE))
    return figure_group("At a glance", charts)


def result_chart(adjustment: Adjustment) -> Chart:
    """The original, SA and trend, with the outliers."""
    series, final = adjustment.series, adjustment.final
    if adjustment.decomposition is None:
        chart = Chart("Original series, with its outliers", is_wide=True).series(series, BLUE, "original")
        return with_outliers(chart, adjustment, final.interpolated)
    t = years(series, len(series))
    title = "Original, SA and trend" + ", with the outliers" * (not adjustment.is_indirect)
    chart = Chart(title, is_wide=True).series(series, GREY, "original")
    chart.line(t, adjustment.sa, BLUE, "SA").line(t, adjustment.trend, ORANGE, "trend")
    return with_outliers(chart, adjustment, final.sa)


def aggregate_figures(adjustment: Adjustment, aggregation: Aggregation) -> FigureGroup:
    t, comparison = years(adjustment.series, len(adjustment.series)), aggregation.comparison
    both = Chart("SA series, direct and indirect").line(t, comparison.direct, BLUE, "direct")
    both.line(t, comparison.indirect, ORANGE, "indirect")
    gaps = Chart("Direct less indirect, %").bars(t, comparison.gaps, PURPLE)
    return figure_group("The two ways", [both, gaps])


def _release_charts(adjustment: Adjustment, previous: Series, name: str) -> Iterator[Chart]:
    series, sa = adjustment.series, adjustment.sa
    t, new = years(series, len(series)), Series(sa, series.start, series.frequency)
    factor = 1.0 if rebasing(previous, new) == 1 else median_ratio(previous, new)
    revised = revisions(previous, new, factor)
    label = name.removeprefix("the ")
    if previous.frequency != series.frequency:
        label += f", {FREQUENCY_NAMES[previous.frequency]}"
    if factor != 1:
        label += f", times {factor:.6g}"
    chart = Chart(f"SA series, over {name}")
    chart.shadow(years(previous, len(previous)), factor * previous.values, ORANGE, label)
    yield chart.line(t, sa, BLUE, "this release")

    subject = "Revisions of the SA series" + f" since {name}" * name.startswith("publication")
    title = f"{subject}, " + ("%" if revised.is_relative else "% of its mean size")
    if factor != 1:
        title += ", net of the change of level"
    if not np.nan_to_num(revised.percent).any():
        title = f"{subject}: none"
    yield Chart(title).bars(t, revised.percent, PURPLE)


def _periodogram_chart(adjustment: Adjustment) -> Iterator[Chart]:
    """Free of outliers, as in the quality checks: a single large one would hide every peak."""
    assert adjustment.decomposition is not None
    n, s = len(adjustment.series), adjustment.series.frequency
    linearised = adjustment.final.linearized[:n]
    adjusted = remove(linearised, adjustment.decomposition.components.seasonal[:n], adjustment.log)
    changes = percent_changes(adjusted, linearised)
    if len(changes) < FEWEST_CHANGES or not changes.std() > ROUNDING_NOISE:
        return
    cycles, decibels = periodogram(changes, s)
    power = 10 ** (decibels / 10)
    power /= power.mean()
    title = "Periodogram of the SA series' changes, net of outliers, by cycles a year"
    top = HEADROOM * float(power[cycles > TREND_CYCLES].max())
    chart = frequency_chart(title, s, (0.0, top), is_wide=True)
    for harmonic in range(1, s // 2 + 1):
        chart.rule(harmonic, GREEN, "seasonal frequency")
    for radians in TRADING_DAY_FREQUENCIES.get(s, ()):
        chart.rule(radians * s / (2 * math.pi), PURPLE, "trading-day frequency")
    yield chart.line(cycles, power, BLUE, "power over its mean")
