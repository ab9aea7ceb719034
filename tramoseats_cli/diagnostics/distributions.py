"""Upper tail probabilities. scipy.special has them too, but importing it would double a run's start-up time."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..kernels.statistics import chi2_tail, incomplete_beta

NORMAL_95 = 1.96  # standard errors on either side of a 95% interval

LARGEST_Z = 1000.0  # standard errors; a greater distance is not told apart from this one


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
    return Test(statistic, chi2_tail(statistic, df)) if df >= 1 and math.isfinite(statistic) else UNDEFINED


def f_test(statistic: float, df1: float, df2: float) -> Test:
    if min(df1, df2) < 1 or not math.isfinite(statistic):
        return UNDEFINED
    return Test(statistic, incomplete_beta(df2 / 2, df1 / 2, df2 / (df2 + df1 * max(statistic, 0.0))))


def binomial_tail(count: int, trials: int, chance: float) -> float:
    """The probability of `count` successes or more, for a count of at least 1."""
    return float(incomplete_beta(count, trials - count + 1, chance))


def distance_in_words(z: float) -> str:
    size = f"{abs(z):.1f}" if abs(z) < LARGEST_Z else f"over {LARGEST_Z:g}"
    return f"{size} standard errors"
