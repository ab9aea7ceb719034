"""Upper tail probabilities. scipy.special has them too, but importing it would double a run's start-up time."""

from __future__ import annotations

import math
from typing import NamedTuple


class Test(NamedTuple):
    """A statistic and its p-value. Both are NaN when the test is undefined, and it then rejects at no level."""

    statistic: float
    p: float

    @property
    def is_defined(self) -> bool:
        return not math.isnan(self.p)

    def rejects(self, level: float) -> bool:
        return self.p < level

    def __str__(self) -> str:
        return f"{self.statistic:.2f} (p {self.p:.3f})" if self.is_defined else "undefined"


UNDEFINED = Test(math.nan, math.nan)


def normal_test(statistic: float) -> Test:
    """Two-sided."""
    return Test(statistic, math.erfc(abs(statistic) / math.sqrt(2)))


def chi2_test(statistic: float, df: int) -> Test:
    """By the finite sums that hold for whole degrees of freedom."""
    if df < 1 or not math.isfinite(statistic):
        return UNDEFINED
    if statistic <= 0:
        return Test(statistic, 1.0)
    if df == 2:
        return Test(statistic, math.exp(-statistic / 2))
    half, shift = statistic / 2, df % 2 / 2
    total = math.erfc(math.sqrt(half)) if shift else 0.0
    log_half = math.log(half)
    log_term = shift * log_half - half - math.lgamma(1 + shift)
    for j in range(df // 2):
        total += math.exp(log_term)
        log_term += log_half - math.log(j + 1 + shift)
    return Test(statistic, min(total, 1.0))


def f_test(statistic: float, df1: int, df2: int) -> Test:
    if min(df1, df2) < 1 or not math.isfinite(statistic):
        return UNDEFINED
    return Test(statistic, _incomplete_beta(df2 / 2, df1 / 2, df2 / (df2 + df1 * max(statistic, 0.0))))


def _incomplete_beta(a: float, b: float, x: float) -> float:
    """The regularised function, by its continued fraction (Abramowitz and Stegun 26.5.8)."""
    if not 0 < x < 1:
        return float(x >= 1)
    if x > (a + 1) / (a + b + 2):
        return 1 - _incomplete_beta(b, a, 1 - x)
    front = math.exp(math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b) + a * math.log(x) + b * math.log1p(-x)) / a
    fraction, above, below = 1.0, 1.0, 0.0
    for step in range(1, 2000):
        m = step // 2
        factor = -(a + m) * (a + b + m) if step % 2 else m * (b - m)
        term = factor * x / ((a + step - 1) * (a + step))
        below = 1 / ((1 + term * below) or 1e-300)
        above = (1 + term / above) or 1e-300
        fraction *= above * below
        if abs(above * below - 1) < 1e-12:
            break
    return front / fraction
