"""Outliers, each a pulse through a rational filter."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arima.polynomial import ONE
from ..kernels.polynomials import power_series
from ..series import Array
from .variable import Effect

OUTLIER_EFFECTS = {
    "AO": Effect.IRREGULAR,
    "TC": Effect.IRREGULAR,
    "LS": Effect.TREND,
    "SO": Effect.SEASONAL,
    "IO": Effect.ADJUSTED,
}


class Outlier(NamedTuple):
    position: int
    kind: str


@lru_cache(maxsize=64)
def outlier_filter(kind: str, period: int, decay: float) -> tuple[Array, Array]:
    """Numerator and denominator of the filter. An innovational outlier's is the model itself, and is not here."""
    if kind == "SO":  # one period of the year moves for good, and the others share the opposite move
        return np.array([1.0] + [-1 / (period - 1)] * (period - 1)), np.array([1.0] + [0.0] * (period - 1) + [-1.0])
    return ONE, ONE if kind == "AO" else np.array([1.0, -decay if kind == "TC" else -1.0])


def outlier_values(outlier: Outlier, numerator: Array, denominator: Array, length: int) -> Array:
    """A level shift runs from -1 to 0, so that the linearised series keeps the level of the latest observations."""
    values = placed(outlier.position, numerator, denominator, length)
    return values - 1.0 if outlier.kind == "LS" else values


def ending_in_zeros(values: Array, position: int, period: int) -> Array:
    """A seasonal outlier turned about, as in JDemetra+ 3: the pattern holds before its date, and 0 from then on."""
    pattern = np.where((np.arange(len(values)) - position) % period, -1 / (period - 1), 1.0)
    return pattern - values


def placed(position: int, numerator: Array, denominator: Array, length: int) -> Array:
    """The filter's response to a pulse at the position."""
    values = np.zeros(length)
    values[position:] = power_series(numerator, denominator, length - position)
    return values
