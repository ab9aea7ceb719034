"""The test for peaks at the seasonal frequencies, in an autoregressive spectrum and in Tukey's.

Its limits and degrees of freedom are those that give JDemetra+ 3.6's marks.
"""

from __future__ import annotations

import math
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np

from ..kernels.identification import autoregression
from ..kernels.polynomials import lagged_products
from ..series import Array
from .distributions import f_test

FEWEST_VALUES = {12: 80, 4: 60}
AR_ORDERS = {12: 30, 4: 10}
GRID = 60  # steps from 0 to pi
TRADING_DAY_FREQUENCIES = {12: (2.1879,), 4: (0.2805, 1.292, 1.850, 2.128)}
# Weak and strong heights, as shares of the spectrum's range: over the higher of two neighbours, and over one alone.
TWO_SIDED_HEIGHTS, ONE_SIDED_HEIGHTS = (0.0353, 0.0968), (0.1224, 0.2243)
WEAK_P, STRONG_P = 0.10, 0.01
LONG_MONTHLY_SERIES = 120


class Mark(IntEnum):
    NONE = 0
    WEAK = 1
    STRONG = 2


class _Window(NamedTuple):
    """Tukey's. Each number of degrees of freedom is a + b u + c / u, for a series of 100 u values."""

    length: int
    points: tuple[int, ...]  # the seasonal frequencies, in cycles per window; the last stands for pi
    inner_degrees: tuple[tuple[float, float, float], ...]
    last_degrees: tuple[tuple[float, float, float], ...]


LONG_MONTHLY = _Window(
    112,
    (9, 19, 28, 37, 47, 56),
    ((0.5463, 2.9303, 2.2042), (1.1329, 7.6924, 10.8795)),
    ((-0.3492, 1.533, 2.7696), (0.9829, 3.8217, 6.9345)),
)
SHORT_MONTHLY = _Window(
    79, (7, 13, 20, 26, 33, 39), ((6.35251, 0, 0), (19.6308, 0, 0)), ((2.29316, 0, 0), (6.55412, 0, 0))
)
QUARTERLY = _Window(
    44,
    (11, 21),
    ((1.3779, 7.262, 0.3725), (3.1495, 18.0654, 3.5564)),
    ((0.2504, 3.6616, 0.7929), (0.504, 9.7201, 3.0605)),
)


class Peaks(NamedTuple):
    """Each spectrum's marks at the seasonal frequencies, of which the last is pi. Empty where there is no test."""

    autoregressive: list[Mark]
    tukey: list[Mark]

    @property
    def are_seasonal(self) -> bool:
        pairs = list(zip(self.autoregressive, self.tukey, strict=True))
        marked = sum([max(pair) > Mark.NONE for pair in pairs])
        if not marked:
            return False
        doubles, has_pi = [min(pair) == Mark.STRONG for pair in pairs], max(pairs[-1]) > Mark.NONE
        if len(pairs) == 2:  # quarterly
            return doubles[0] or marked == 2
        if marked == 3:
            return any(doubles) or not has_pi
        if marked == 2:
            return sum(doubles) >= (2 if has_pi else 1)
        return marked >= 4

    def __str__(self) -> str:
        """A and T for strong peaks in the two spectra, a and t for weak ones."""
        return " ".join(["-aA"[a] + "-tT"[t] for a, t in zip(*self, strict=True)]) or "undefined"


def spectral_peaks(x: Array, frequency: int, is_unit_free: bool) -> Peaks:
    """`is_unit_free` says that x comes from logs."""
    if len(x) < FEWEST_VALUES.get(frequency, math.inf):
        return Peaks([], [])
    x = x - x.sum() / len(x)
    polynomial, variance = autoregression(x, AR_ORDERS[frequency])
    if not variance > 0:
        return Peaks([], [])
    gains = np.abs(_waves(frequency) @ polynomial) ** 2
    decibels = 10 * np.log10(variance / np.maximum(gains, np.finfo(float).eps ** 2))
    return Peaks(_autoregressive_marks(decibels.tolist(), frequency, is_unit_free), _tukey_marks(x, frequency))


@cache
def _waves(frequency: int) -> Array:
    """On a grid in which the points around each trading-day frequency are moved to it."""
    step = math.pi / GRID
    grid = step * np.arange(GRID + 1)
    for cycle in TRADING_DAY_FREQUENCIES[frequency]:
        nearest = round(cycle / step)
        grid[nearest - 1 : nearest + 2] = cycle - step, cycle, cycle + step
    return np.exp(1j * np.outer(grid, np.arange(AR_ORDERS[frequency] + 1)))


def _autoregressive_marks(decibels: list[float], frequency: int, is_unit_free: bool) -> list[Mark]:
    ordered, marks = sorted(decibels), []
    median, spread = ordered[GRID // 2], ordered[-1] - ordered[0]
    for at in range(2 * GRID // frequency, GRID + 1, 2 * GRID // frequency):
        value = decibels[at]
        if at == GRID:
            base, (weak, strong) = decibels[at - 1], ONE_SIDED_HEIGHTS
        elif is_unit_free and value <= 0:  # JDemetra+ does so in levels too, where it makes the test depend on the unit
            base, (weak, strong) = decibels[at + 1], ONE_SIDED_HEIGHTS
        else:
            base, (weak, strong) = max(decibels[at - 1], decibels[at + 1]), TWO_SIDED_HEIGHTS
        height = (value - base) / spread if value > median else 0.0
        marks.append(Mark.STRONG if height >= strong else Mark.WEAK if height >= weak else Mark.NONE)
    return marks


def _tukey_marks(x: Array, frequency: int) -> list[Mark]:
    window = QUARTERLY if frequency == 4 else LONG_MONTHLY if len(x) >= LONG_MONTHLY_SERIES else SHORT_MONTHLY
    products, u = lagged_products(x, window.length - 1), len(x) / 100
    spectrum = np.maximum(_tukey_weights(window) @ products, 0.0).tolist()
    inner, last = ([a + b * u + c / u for a, b, c in one] for one in (window.inner_degrees, window.last_degrees))
    marks = []
    for point, (below, value, above) in zip(window.points, spectrum, strict=True):
        base, (first, second) = (below, last) if point == window.points[-1] else ((below + above) / 2, inner)
        p = f_test(value / base, first, second).p if base > 0 else float(value == 0)
        marks.append(Mark.STRONG if p < STRONG_P else Mark.WEAK if p < WEAK_P else Mark.NONE)
    return marks


@cache
def _tukey_weights(window: _Window) -> Array:
    """Of the autocovariances, for each seasonal point between its two neighbours."""
    lags = np.arange(window.length)
    taper = np.where(lags > 0, 1 + np.cos(np.pi * lags / window.length), 1.0)
    points = np.add.outer(window.points, (-1, 0, 1))
    return taper * np.cos(2 * np.pi * points[..., None] * lags / window.length)
