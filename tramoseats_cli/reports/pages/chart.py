"""Line charts as inline SVG. A plotting library would take a hundred times as long as the adjustment."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...series import Array

GREY, BLUE, ORANGE, GREEN, PURPLE, RED = "#98a2b0", "#0b5cad", "#d9730d", "#1b8a5a", "#7b4fb5", "#c4281c"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, "#00838f", "#8d6e63")
WIDTH, WIDE, HEIGHT = 590, 1200, 230
LEFT, RIGHT, TOP, BOTTOM = 56, 14, 16, 22
MOST_LABELLED_MARKS = 12
BAND_OPACITY = "40"  # in hexadecimal, of its sample in the legend


class Stroke(NamedTuple):
    colour: str
    is_dashed: bool = False
    is_band: bool = False


class Mark(NamedTuple):
    x: float
    y: float
    label: str
    tip: str


class Tick(NamedTuple):
    line: str  # of the grid, as a path
    x: float
    y: float
    anchor: str
    label: str


class Drawing(NamedTuple):
    """A chart in the coordinates of its picture, as the template takes it."""

    title: str
    is_wide: bool
    width: int
    height: int
    legend: dict[str, str]
    ticks: list[Tick]
    paths: list[tuple[Stroke, str]]
    marks: list[Mark]


class FigureGroup(NamedTuple):
    heading: str
    drawings: list[Drawing]


@dataclass
class Chart:
    title: str
    is_wide: bool = False
    x_ticks: list[tuple[float, str]] | None = None  # by default, whole years
    y_range: tuple[float, float] | None = None
    _paths: list[tuple[Stroke, Array, Array]] = field(default_factory=list)
    _marks: list[Mark] = field(default_factory=list)
    _legend: dict[str, str] = field(default_factory=dict)

    def line(self, x: Array, y: Array, colour: str, label: str = "", is_dashed: bool = False) -> Chart:
        """NaN breaks it."""
        return self._add(Stroke(colour, is_dashed), x, y, label)

    def band(self, x: Array, lower: Array, upper: Array, colour: str, label: str = "") -> Chart:
        outline = np.concatenate([x, x[::-1]]), np.concatenate([lower, upper[::-1]])
        return self._add(Stroke(colour, is_band=True), *outline, label)

    def bars(self, x: Array, y: Array, colour: str, base: float = 0.0) -> Chart:
        strokes = np.column_stack([np.full(len(y), base), y, np.full(len(y), np.nan)]).ravel()
        return self.line(np.repeat(x, 3), strokes, colour)

    def mark(self, x: float, y: float, label: str, tip: str) -> Chart:
        if math.isfinite(y):
            self._marks.append(Mark(x, y, label, tip))
        return self

    def _add(self, stroke: Stroke, x: Array, y: Array, label: str) -> Chart:
        if np.isfinite(y).any():
            self._paths.append((stroke, x, np.where(np.isfinite(y), y, np.nan)))
            if label:
                self._legend[label] = stroke.colour + (BAND_OPACITY if stroke.is_band else "")
        return self

    def drawing(self) -> Drawing | None:
        """None if there is nothing to draw."""
        if not self._paths:
            return None
        width = WIDE if self.is_wide else WIDTH
        x_low, x_high = _extent(x for _, x, _ in self._paths)
        low, high = self.y_range or _padded(*_extent(y for _, _, y in self._paths))

        def across(x: Array | float) -> Any:
            return np.round(LEFT + (x - x_low) / ((x_high - x_low) or 1) * (width - LEFT - RIGHT), 1).tolist()

        def down(y: Array | float) -> Any:
            return np.round(TOP + (high - np.clip(y, low, high)) / (high - low) * (HEIGHT - TOP - BOTTOM), 1).tolist()

        ticks = []
        for value, label in _ticks(low, high, 5):
            at = down(value)
            ticks.append(Tick(f"M{LEFT} {at}H{width - RIGHT}", LEFT - 6, round(at + 4, 1), "end", label))
        for value, label in self.x_ticks or _ticks(x_low, x_high, width // 75, smallest=1):
            at = across(value)
            ticks.append(Tick(f"M{at} {TOP}V{HEIGHT - BOTTOM + 4}", at, HEIGHT - 5, "middle", label))
        paths = [(stroke, _path(across(x), down(y))) for stroke, x, y in self._paths]
        is_crowded = len(self._marks) > MOST_LABELLED_MARKS
        marks = [Mark(across(x), down(y), "" if is_crowded else label, tip) for x, y, label, tip in self._marks]
        return Drawing(self.title, self.is_wide, width, HEIGHT, self._legend, ticks, paths, marks)


def figure_group(heading: str, charts: Iterable[Chart]) -> FigureGroup:
    return FigureGroup(heading, [drawing for chart in charts if (drawing := chart.drawing())])


def _extent(arrays: Iterable[Array]) -> tuple[float, float]:
    values = np.concatenate(list(arrays))
    return float(np.nanmin(values)), float(np.nanmax(values))


def _padded(low: float, high: float) -> tuple[float, float]:
    """A constant, with or without its rounding noise, lies flat in the middle."""
    size = max(abs(low), abs(high))
    margin = 0.04 * (high - low) if high - low > 1e-9 * size else 0.01 * size or 1.0
    return low - margin, high + margin


def _ticks(low: float, high: float, most: int, smallest: float = 0.0) -> list[tuple[float, str]]:
    rough = max((high - low) / most, smallest, 1e-300)
    power = math.floor(math.log10(rough))
    step = next(factor for factor in (1, 2, 5, 10) if factor * 10.0**power >= rough * (1 - 1e-9)) * 10.0**power
    values = [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    size = max(abs(low), abs(high), step)
    for bound, unit, suffix in ((1e6, 1, ""), (1e9, 1e6, "M"), (1e12, 1e9, "G")):
        if 1e-4 < size < bound:
            decimals = max(-math.floor(math.log10(step / unit) + 1e-9), 0)
            return [(value, f"{value / unit:z.{decimals}f}{suffix}") for value in values]
    return [(value, f"{value:z.3g}") for value in values]


def _path(x: list[float], y: list[float]) -> str:
    steps, command = [], "M"
    for across, down in zip(x, y, strict=True):
        if down == down:
            steps.append(f"{command}{across} {down}")
        command = " " if down == down else "M"
    return "".join(steps)
