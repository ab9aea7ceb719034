"""A chart as compact JSON, which `chart_data.js` reads.

Values are whole numbers of the last digit shown, since those are short and several times quicker to write.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...series import Array
from .chart import Chart, Trace

DIGITS = 7  # of the largest value, as in the report's tables
FEWEST_DIGITS = 4  # of the range, and of the smallest value if all are positive
MOST_DIGITS = 12  # as in the CSV file
X_DECIMALS = 10
EVEN_SPACING = 1e-9


def chart_data(chart: Chart) -> dict[str, Any]:
    decimals = _decimals(chart)
    return {
        "decimals": decimals,
        "xRange": chart.x_range,
        "xTicks": chart.x_ticks,
        "xUnit": chart.x_unit,
        "yRange": chart.y_range,
        "base": chart.base,
        "traces": [_trace(trace, chart, decimals) for trace in chart.traces],
        "marks": [mark._asdict() for mark in sorted(chart.marks)],
        "rules": [rule._asdict() for rule in chart.rules],
    }


def _decimals(chart: Chart) -> int:
    """Negative only for values that have more whole digits than the CSV file keeps."""
    if chart.y_range and not chart.is_dated:
        low, high = chart.y_range
        return _decimals_for(high - low, FEWEST_DIGITS)
    values = chart.values
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    wanted = [0, _decimals_for(size, DIGITS)]
    wanted += [_decimals_for(small, FEWEST_DIGITS) for small in (high - low, low) if small > 0]
    return min(max(wanted), _decimals_for(size, MOST_DIGITS))


def _decimals_for(size: float, digits: int) -> int:
    """That give a number of this size so many significant digits."""
    is_zero = size < np.finfo(float).tiny * 10**MOST_DIGITS
    return 0 if is_zero else digits - 1 - math.floor(math.log10(size))


def _trace(trace: Trace, chart: Chart, decimals: int) -> dict[str, Any]:
    edges = trace.edges
    if chart.y_range and not chart.is_dated:  # a spectrum's poles would take many digits, and are off the scale
        low, high = chart.y_range
        edges = tuple(np.clip(edge, 2 * low - high, 2 * high - low) for edge in edges)
    return {
        "kind": trace.kind,
        "colour": trace.colour,
        "label": trace.label,
        "x": _positions(trace.x),
        "edges": [_whole_numbers(edge * 10.0**decimals) for edge in edges],
        "dates": trace.dates,
    }


def _positions(x: Array) -> dict[str, float] | list[float]:
    """Only the ends, if the steps are even."""
    steps = x[1:] - x[:-1]
    if len(steps) and steps.max() - steps.min() < EVEN_SPACING:
        return {"first": round(float(x[0]), X_DECIMALS), "last": round(float(x[-1]), X_DECIMALS)}
    return x.round(X_DECIMALS).tolist()


def _whole_numbers(values: Array) -> list[int | None]:
    known = np.isfinite(values)
    numbers = np.rint(np.where(known, values, 0.0)).astype(np.int64).tolist()
    for gap in np.flatnonzero(~known).tolist():
        numbers[gap] = None
    return numbers
