"""A chart as a picture that needs no script and no style sheet: for a notebook, or for an SVG file of its own.

It has one size and no zoom, so it needs little of what `chart_drawing.js` does.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...series import Array
from .chart import Chart, Mark, Trace
from .markup import render

# In pixels.
WIDTH, WIDE, HEIGHT = 590, 1200, 280
LEFT, RIGHT, TOP, BOTTOM = 60, 18, 56, 22
X_TICK_ROOM, Y_TICK_ROOM = 75, 36
LABEL_WIDTH, LABEL_HEIGHT = 18, 14

PADDING = 0.04  # of the values' range
NOISE = 1e-9  # of their size


class Scale(NamedTuple):
    """From values to pixels."""

    low: float
    high: float
    start: float
    end: float

    def pixels(self, values: Array | float) -> Any:
        shares = (np.clip(values, self.low, self.high) - self.low) / ((self.high - self.low) or 1)
        return np.round(self.start + shares * (self.end - self.start), 1).tolist()

    def ticks(self, room: int, smallest_step: float = 0.0) -> list[tuple[float, str]]:
        """At 1, 2 or 5 times a power of ten, and at least `room` pixels apart."""
        rough = max((self.high - self.low) * room / abs(self.end - self.start), smallest_step, 1e-300)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * (1 - NOISE))
        values = [k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        is_large = max(abs(self.low), abs(self.high)) >= 1e6
        return [(value, f"{value / 1e6:z.6g}M" if is_large else f"{value:z.7g}") for value in values]


def svg(chart: Chart) -> str:
    """The text of an SVG file with the chart, its title and its legend."""
    width = WIDE if chart.is_wide else WIDTH
    across = Scale(*chart.x_range, LEFT, width - RIGHT)
    down = Scale(*(chart.y_range or _padded_range(chart.values)), HEIGHT - BOTTOM, TOP)
    return render(
        "still.svg",
        chart=chart,
        width=width,
        height=HEIGHT,
        across=across,
        down=down,
        x_ticks=chart.x_ticks or across.ticks(X_TICK_ROOM, smallest_step=1),
        y_ticks=down.ticks(Y_TICK_ROOM),
        paths=[(trace, _path(trace, across, down, chart.base or 0.0)) for trace in chart.traces],
        marks=_marks(chart, across, down),
    )


def _padded_range(values: Array) -> tuple[float, float]:
    """A constant, with or without its rounding noise, lies flat in the middle."""
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    is_constant = high - low <= NOISE * size
    margin = PADDING * ((size or 1.0) if is_constant else high - low)
    return low - margin, high + margin


def _path(trace: Trace, across: Scale, down: Scale, base: float) -> str:
    x, y = trace.x, trace.edges[0]
    if trace.kind == "band":
        x, y = np.concatenate([x, x[::-1]]), np.concatenate([y, trace.edges[1][::-1]])
    steps, is_after_gap, foot = [], True, down.pixels(base)
    for left, top in zip(across.pixels(x), down.pixels(y), strict=True):
        if math.isnan(top):
            is_after_gap = True
        elif trace.kind == "bars":
            steps.append(f"M{left} {foot}V{top}")
        else:
            steps.append(f"M{left} {top}h0" if is_after_gap else f"L{left} {top}")
            is_after_gap = False
    return "".join(steps)


def _marks(chart: Chart, across: Scale, down: Scale) -> list[Mark]:
    """In pixels. Where two labels would overlap, the later mark keeps its own."""
    placed: list[Mark] = []
    for mark in sorted(chart.marks, reverse=True):
        x, y = across.pixels(mark.x), down.pixels(mark.y)
        is_crowded = any(one.label and abs(one.x - x) < LABEL_WIDTH and abs(one.y - y) < LABEL_HEIGHT for one in placed)
        placed.append(Mark(x, y, "" if is_crowded else mark.label, mark.tip))
    return placed
