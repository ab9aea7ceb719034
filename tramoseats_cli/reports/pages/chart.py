"""Line charts as inline SVG. A plotting library would take a hundred times as long as the adjustment."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape

import numpy as np

from ...series import Array

GREY, BLUE, ORANGE, GREEN, PURPLE, RED = "#98a2b0", "#0b5cad", "#d9730d", "#1b8a5a", "#7b4fb5", "#c4281c"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, "#00838f", "#8d6e63")
WIDTH, WIDE, HEIGHT = 590, 1200, 230
LEFT, RIGHT, TOP, BOTTOM = 56, 14, 16, 22
MOST_LABELLED_MARKS = 12


@dataclass
class Chart:
    title: str
    is_wide: bool = False
    x_ticks: list[tuple[float, str]] | None = None  # by default, whole years
    y_range: tuple[float, float] | None = None
    _paths: list[tuple[str, Array, Array, str]] = field(default_factory=list)
    _marks: list[tuple[float, float, str, str]] = field(default_factory=list)
    _legend: dict[str, str] = field(default_factory=dict)

    def line(self, x: Array, y: Array, colour: str, label: str = "", is_dashed: bool = False) -> Chart:
        """NaN breaks it."""
        return self._add(
            "line", x, y, f'class="line" stroke="{colour}"' + ' stroke-dasharray="4 3"' * is_dashed, label, colour
        )

    def band(self, x: Array, lower: Array, upper: Array, colour: str, label: str = "") -> Chart:
        outline = np.concatenate([x, x[::-1]]), np.concatenate([lower, upper[::-1]])
        return self._add("band", *outline, f'fill="{colour}" fill-opacity=".16"', label, f"{colour}40")

    def bars(self, x: Array, y: Array, colour: str, base: float = 0.0) -> Chart:
        strokes = np.column_stack([np.full(len(y), base), y, np.full(len(y), np.nan)]).ravel()
        return self.line(np.repeat(x, 3), strokes, colour)

    def mark(self, x: float, y: float, label: str, tip: str) -> Chart:
        if math.isfinite(y):
            self._marks.append((x, y, label, tip))
        return self

    def _add(self, kind: str, x: Array, y: Array, attributes: str, label: str, colour: str) -> Chart:
        if np.isfinite(y).any():
            self._paths.append((kind, x, np.where(np.isfinite(y), y, np.nan), attributes))
            self._legend |= {label: colour} if label else {}
        return self

    def html(self) -> str:
        if not self._paths:
            return ""
        width = WIDE if self.is_wide else WIDTH
        x_low, x_high = _extent(x for _, x, _, _ in self._paths)
        low, high = self.y_range or _padded(*_extent(y for _, _, y, _ in self._paths))

        def across(x: Array | float) -> Array:
            return np.asarray(LEFT + (x - x_low) / ((x_high - x_low) or 1) * (width - LEFT - RIGHT))

        def down(y: Array | float) -> Array:
            return np.asarray(TOP + (high - np.clip(y, low, high)) / (high - low) * (HEIGHT - TOP - BOTTOM))

        parts = []
        for value, label in _ticks(low, high, 5):
            at = down(value)
            parts.append(f'<path class="grid" d="M{LEFT} {at:.1f}H{width - RIGHT}"/>')
            parts.append(f'<text x="{LEFT - 6}" y="{at + 4:.1f}" text-anchor="end">{label}</text>')
        for value, label in self.x_ticks or _ticks(x_low, x_high, width // 75, smallest=1):
            at = across(value)
            parts.append(f'<path class="grid" d="M{at:.1f} {TOP}V{HEIGHT - BOTTOM + 4}"/>')
            parts.append(f'<text x="{at:.1f}" y="{HEIGHT - 5}" text-anchor="middle">{escape(label)}</text>')
        for kind, x, y, attributes in self._paths:
            parts.append(f'<path {attributes} d="{_path(across(x), down(y))}{"Z" * (kind == "band")}"/>')
        for at_x, at_y, label, tip in self._marks:
            cx, cy = across(at_x), down(at_y)
            parts.append(
                f'<circle class="mark" cx="{cx:.1f}" cy="{cy:.1f}" r="3.2"><title>{escape(tip)}</title></circle>'
            )
            if len(self._marks) <= MOST_LABELLED_MARKS:
                parts.append(
                    f'<text class="mark" x="{cx:.1f}" y="{cy - 6:.1f}" text-anchor="middle">{escape(label)}</text>'
                )
        legend = "".join(
            f'<span><i style="background:{colour}"></i>{escape(label)}</span>' for label, colour in self._legend.items()
        )
        opening = '<figure class="wide">' if self.is_wide else "<figure>"
        return (
            f"{opening}<figcaption><b>{escape(self.title)}</b>{legend}</figcaption>"
            f'<svg viewBox="0 0 {width} {HEIGHT}" role="img" '
            f'aria-label="{escape(self.title)}">{"".join(parts)}</svg></figure>\n'
        )


def figure_group(heading: str, charts: Iterable[Chart]) -> str:
    figures = "".join(chart.html() for chart in charts)
    return f'<h3>{escape(heading)}</h3>\n<div class="figures">\n{figures}</div>\n' if figures else ""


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


def _path(x: Array, y: Array) -> str:
    steps, command = [], "M"
    for across, down in zip(np.round(x, 1).tolist(), np.round(y, 1).tolist(), strict=True):
        if down == down:
            steps.append(f"{command}{across} {down}")
        command = " " if down == down else "M"
    return "".join(steps)
