"""What a chart shows. A page's script draws it from `chart_data`, and `still` draws it where no script runs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...series import Array, Series

GREY, BLUE, ORANGE, GREEN, PURPLE, RED = "#a6afbc", "#0b5cad", "#d9730d", "#1b8a5a", "#7b4fb5", "#c4281c"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, "#00838f", "#8d6e63")


class Trace(NamedTuple):
    """Values at the rising positions `x`. NaN leaves a gap."""

    kind: Literal["line", "dashed", "shadow", "forecast", "band", "bars"]
    colour: str
    label: str
    x: Array
    edges: tuple[Array, ...]  # a band has a lower and an upper one, and the others only their values
    dates: Sequence[str] = ()  # of the points, if x is not the time


class Mark(NamedTuple):
    x: float
    y: float
    label: str
    tip: str


class Rule(NamedTuple):
    """A vertical line."""

    x: float
    colour: str
    label: str


@dataclass
class Chart:
    """A chart over time in years, or over whatever `x_ticks` label. Each method adds to it and returns it.

    >>> sales = Series([112, 118, 132, 129], start="1949-Q2", frequency=4)
    >>> Chart("Sales").series(sales, BLUE, "original").legend
    {'original': ('line', '#0b5cad')}
    """

    title: str
    is_wide: bool = False
    x_ticks: list[tuple[float, str]] | None = None
    x_unit: str = ""  # named under the pointer, if x is not the time
    y_range: tuple[float, float] | None = None  # by default, that of the values
    base: float | None = field(default=None, init=False)  # from which bars rise
    traces: list[Trace] = field(default_factory=list, init=False)
    marks: list[Mark] = field(default_factory=list, init=False)
    rules: list[Rule] = field(default_factory=list, init=False)

    def series(self, series: Series, colour: str, label: str = "") -> Chart:
        """A line at the series' own dates."""
        return self.line(years(series, len(series)), series.values, colour, label)

    def line(
        self, x: Array, y: Array, colour: str, label: str = "", is_dashed: bool = False, dates: Sequence[str] = ()
    ) -> Chart:
        return self._add(Trace("dashed" if is_dashed else "line", colour, label, x, (y,), dates))

    def shadow(self, x: Array, y: Array, colour: str, label: str = "") -> Chart:
        """A broad, pale line, which still shows under one that has nearly the same values."""
        return self._add(Trace("shadow", colour, label, x, (y,)))

    def forecast(self, x: Array, y: Array, colour: str) -> Chart:
        """A dashed line. Its first point is the last observation, and only joins it to the sample."""
        return self._add(Trace("forecast", colour, "forecast", x, (y,)))

    def band(self, x: Array, lower: Array, upper: Array, colour: str, label: str = "") -> Chart:
        known = np.isfinite(lower) & np.isfinite(upper)
        return self._add(Trace("band", colour, label, x[known], (lower[known], upper[known])))

    def bars(self, x: Array, y: Array, colour: str, base: float = 0.0) -> Chart:
        self.base = base
        return self._add(Trace("bars", colour, "", x, (y,)))

    def mark(self, x: float, y: float, label: str, tip: str) -> Chart:
        """A dot with a short label, and a longer `tip` under the pointer."""
        if math.isfinite(y):
            self.marks.append(Mark(float(x), float(y), label, tip))
        return self

    def rule(self, x: float, colour: str, label: str) -> Chart:
        self.rules.append(Rule(x, colour, label))
        return self

    def _add(self, trace: Trace) -> Chart:
        if np.isfinite(trace.edges[0]).any():
            self.traces.append(trace)
        return self

    @property
    def is_dated(self) -> bool:
        return self.x_ticks is None

    @property
    def legend(self) -> dict[str, tuple[str, str]]:
        """The kind and the colour that each label stands for."""
        traces = {trace.label: (str(trace.kind), trace.colour) for trace in self.traces if trace.label}
        return traces | {rule.label: ("rule", rule.colour) for rule in self.rules}

    @property
    def x_range(self) -> tuple[float, float]:
        ends = [float(trace.x[end]) for trace in self.traces for end in (0, -1)]
        ends += [x for x, _ in self.x_ticks or []]
        return min(ends), max(ends)

    @property
    def values(self) -> Array:
        """All that are finite, with the base of the bars."""
        base = [] if self.base is None else [self.base]
        values = np.concatenate([base, *[edge for trace in self.traces for edge in trace.edges]])
        return values[np.isfinite(values)]


class FigureGroup(NamedTuple):
    """Charts under one heading, which zoom together."""

    heading: str
    charts: list[Chart]


def figure_group(heading: str, charts: Iterable[Chart]) -> FigureGroup:
    """Charts with nothing to show are left out."""
    return FigureGroup(heading, [chart for chart in charts if chart.traces])


def frequency_chart(title: str, frequency: int, y_range: tuple[float, float], is_wide: bool = False) -> Chart:
    """A chart over cycles a year, for a series with `frequency` periods a year."""
    ticks = np.arange(frequency // 2 + 1) if frequency > 3 else np.linspace(0, frequency / 2, 3)
    return Chart(title, is_wide, [(float(tick), f"{tick:g}") for tick in ticks], "cycles a year", y_range)


def years(series: Series, length: int) -> Array:
    """The times of the series' first `length` periods, which may run beyond its end."""
    return series.start.year + (series.start.period - 1 + np.arange(length)) / series.frequency
