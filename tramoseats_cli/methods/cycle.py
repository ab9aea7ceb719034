"""The Hodrick-Prescott split of a series into a long-term trend and a cycle."""

from __future__ import annotations

import cmath
import math

import numpy as np

from ..arima.polynomial import ONE, difference
from ..kernels.kalman import arma_filter
from ..series import Array
from ..spec.decomposition import Method

DEFAULT_PERIOD_YEARS = 10
FEWEST_YEARS_MONTHLY, FEWEST_YEARS = 10, 12


def cycle_source(spec: Method, n: int, frequency: int) -> int:
    """HPCYCLE, with -1 settled by the length of the series."""
    if spec.cycle_source >= 0:
        return spec.cycle_source
    return int(n >= frequency * (FEWEST_YEARS_MONTHLY if frequency == 12 else FEWEST_YEARS))


def smoothing(spec: Method, frequency: int) -> float:
    period = spec.cycle_period or DEFAULT_PERIOD_YEARS * frequency
    return spec.cycle_smoothing or 1 / (4 * (1 - math.cos(2 * math.pi / period)) ** 2)


def hodrick_prescott_cycle(x: Array, weight: float) -> Array:
    """weight D'(I + weight DD')^-1 D x, with D the second difference. The matrix is the covariance of an MA(2)."""
    half = 1 + 0.5j / math.sqrt(weight)
    root = min(half + cmath.sqrt(half * half - 1), half - cmath.sqrt(half * half - 1), key=abs)
    ma = np.array([1.0, -2 * root.real, abs(root) ** 2])
    solved = arma_filter(ONE, ma, len(x) - 2).solve(difference(x, 2, 0, 1)) * ma[2]
    return difference(np.concatenate([[0.0, 0.0], solved, [0.0, 0.0]]), 2, 0, 1)
