"""The grade of an adjustment, with its reasons in words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..regressors.calendar import GREGORIAN_YEARS, Span, day_contrasts
from ..series import Array, Series
from .distributions import Test
from .residuals import ResidualDiagnostics
from .seasonality import lagged_f_test, qs_test, seasonal_dummies


class Grade(IntEnum):
    GOOD = 0
    UNCERTAIN = 1
    BAD = 2
    SEVERE = 3

    def __str__(self) -> str:
        return self.name.title()


# Each bound that is passed costs one grade.
LEFTOVER_P = (0.05, 0.01, 0.001)
AUTOCORRELATION_P = (0.05, 0.01)
NORMALITY_P = (0.01,)  # the estimators stay optimal without it; only their standard errors suffer
OUTLIER_SHARES = (0.03, 0.05, 0.10)
ANNUAL_GAPS = (0.01, 0.05, 0.10)
RECENT_YEARS = 8  # of the F tests, whose fixed effects would average out over a longer span


class Check(NamedTuple):
    name: str
    grade: Grade
    value: float  # a p-value or a share; NaN if undefined
    finding: str  # what is wrong, if the grade is not good


@dataclass(frozen=True)
class Quality:
    checks: list[Check]

    @property
    def grade(self) -> Grade:
        return max([check.grade for check in self.checks], default=Grade.GOOD)

    @property
    def reasons(self) -> list[str]:
        """The worst first."""
        return [check.finding for check in sorted(self.checks, key=lambda check: -check.grade) if check.grade]

    def counting(self, outliers: int, n: int) -> Quality:
        """With only so many outliers in the check of their share."""
        recounted = _outlier_check(outliers, n)
        return Quality([recounted if check.name == recounted.name else check for check in self.checks])


def model_checks(residuals: ResidualDiagnostics, outliers: int, n: int) -> list[Check]:
    return [
        _by_p("residual autocorrelation", residuals.ljung_box, AUTOCORRELATION_P, "the residuals are autocorrelated"),
        _by_p("residual normality", residuals.normality, NORMALITY_P, "the residuals are not normal"),
        _outlier_check(outliers, n),
    ]


def _outlier_check(outliers: int, n: int) -> Check:
    finding = f"{outliers} outliers are {outliers / n:.1%} of the observations"
    return _by_share("outlier share", outliers / n, OUTLIER_SHARES, finding)


def leftover_checks(series: Series, adjusted: Array, irregular: Array, resolution: float) -> list[Check]:
    """Seasonality and trading days left in the transformed components, free of outliers."""
    s, checks = series.frequency, []
    if s == 1:
        return []
    for name, w in (("SA series", adjusted[1:] - adjusted[:-1]), ("irregular", irregular)):
        w = w - w.sum() / len(w)
        w = w / resolution * (np.abs(w).max() > resolution)
        recent = w[-RECENT_YEARS * s :]
        left = f"is left in the {name}"
        checks.append(_by_p(f"QS test, {name}", qs_test(w, s), LEFTOVER_P, f"seasonality {left} by the QS test"))
        test = lagged_f_test(recent, seasonal_dummies(len(recent), s), 1.0)
        checks.append(_by_p(f"seasonal F test, {name}", test, LEFTOVER_P, f"seasonality {left} by the F test"))
        if s >= 4 and series.start.year in GREGORIAN_YEARS:
            contrasts = day_contrasts(Span(series.date(len(series) - len(recent) - 1), s, len(recent) + 1))
            days = contrasts[:, 1:] if name == "irregular" else contrasts[:, 1:] - contrasts[:, :-1]
            test = lagged_f_test(recent, days, 1.0)
            checks.append(_by_p(f"trading days, {name}", test, LEFTOVER_P, f"a trading-day effect {left}"))
    return checks


def annual_totals_check(series: Series, original: Array, adjusted: Array) -> Check:
    """The largest gap between a calendar year's totals, as a share of that year's original total.

    Where values are negative the share is of the sum of their sizes, since their total could be near zero.
    """
    s = series.frequency
    first = -(series.start.period - 1) % s
    years = max(len(series) - first, 0) // s
    original, adjusted = (values[first : first + years * s].reshape(years, s) for values in (original, adjusted))
    gaps, sizes = np.abs((adjusted - original).sum(axis=1)), np.abs(original).sum(axis=1)
    if not sizes.any():
        return Check("annual totals", Grade.GOOD, math.nan, "")
    shares = gaps / np.where(sizes > 0, sizes, np.inf)  # a year of zeros has no percentage
    worst = int(shares.argmax())
    share = float(shares[worst])
    finding = f"the SA and original totals of {series.date(first).year + worst} differ by {share:.1%}"
    if original[worst].min() < 0:
        finding += " of that year's absolute values"
    return _by_share("annual totals", share, ANNUAL_GAPS, finding)


def _by_p(name: str, test: Test, bounds: tuple[float, ...], finding: str) -> Check:
    if not test.rejects(bounds[0]):
        return Check(name, Grade.GOOD, test.p, "")
    p = f"p {test.p:.3f}" if test.p >= 0.001 else "p below 0.001"
    return Check(name, Grade(sum(map(test.rejects, bounds))), test.p, f"{finding} ({p})")


def _by_share(name: str, share: float, bounds: tuple[float, ...], finding: str) -> Check:
    grade = sum([share > bound for bound in bounds])
    return Check(name, Grade(grade), share, finding if grade else "")
