"""The grade of an adjustment, with its reasons in words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..series import Array, Series, period_names
from .distributions import Test, binomial_tail
from .residuals import ResidualDiagnostics


class Grade(IntEnum):
    GOOD = 0
    UNCERTAIN = 1
    BAD = 2
    SEVERE = 3

    def __str__(self) -> str:
        return self.name.title()


class Name:
    """Of the checks. Stored flags and users' scripts go by these, so they never change."""

    AUTOCORRELATION = "residual autocorrelation"
    NORMALITY = "residual normality"
    OUTLIER_SHARE = "outlier share"
    OUTLIER_CLUSTER = "outliers in one period"
    THEORY = "estimates against theory"
    QS_IN_SA = "QS test, SA series"
    SEASONAL_IN_SA = "seasonal F test, SA series"
    DAYS_IN_SA = "trading days, SA series"
    QS_IN_IRREGULAR = "QS test, irregular"
    SEASONAL_IN_IRREGULAR = "seasonal F test, irregular"
    DAYS_IN_IRREGULAR = "trading days, irregular"
    ANNUAL_TOTALS = "annual totals"


DAYS_LEFT = frozenset({Name.DAYS_IN_SA, Name.DAYS_IN_IRREGULAR})
SEASONALITY_LEFT = frozenset({Name.QS_IN_SA, Name.QS_IN_IRREGULAR, Name.SEASONAL_IN_SA, Name.SEASONAL_IN_IRREGULAR})

# Each bound that is passed costs one grade.
AUTOCORRELATION_P = (0.05, 0.01)
NORMALITY_P = (0.01,)  # the estimators stay optimal without it; only their standard errors suffer
OUTLIER_SHARES = (0.03, 0.05, 0.10)
CLUSTER_P = (0.05,)  # it has little effect on the estimates
ANNUAL_GAPS = (0.01, 0.05, 0.10)
RECENT_YEARS = 8  # of the F tests, whose fixed effects would average out over a longer span


class Check(NamedTuple):
    name: str
    grade: Grade
    value: float  # a p-value or a share; NaN if undefined
    finding: str  # what is wrong, if the grade is not good
    size: float = math.nan  # of the fault, in percent of the series; NaN if it has none
    statistic: float = math.nan  # of its test

    @property
    def printed_value(self) -> str:
        return "undefined" if math.isnan(self.value) else f"{self.value:.3f}"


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

    def with_checks(self, checks: list[Check]) -> Quality:
        """Return a copy in which these checks replace those of the same names."""
        by_name = {check.name: check for check in checks}
        return Quality([by_name.get(check.name, check) for check in self.checks])


def residual_checks(residuals: ResidualDiagnostics) -> list[Check]:
    return [
        by_p(Name.AUTOCORRELATION, residuals.ljung_box, AUTOCORRELATION_P, "the residuals are autocorrelated"),
        by_p(Name.NORMALITY, residuals.normality, NORMALITY_P, "the residuals are not normal"),
    ]


def outlier_share_check(outliers: int, n: int) -> Check:
    finding = f"{outliers} outliers are {outliers / n:.1%} of the observations"
    return _by_share(Name.OUTLIER_SHARE, outliers / n, OUTLIER_SHARES, finding)


def outlier_cluster_check(periods: list[int], frequency: int) -> Check:
    """Whether one period of the year has more of the outliers than chance would give any. `periods` count from 1.

    The SARA report (Maravall 1999) reads four outliers in August as a sign that this month is the more volatile.
    """
    name = Name.OUTLIER_CLUSTER
    if frequency == 1 or not periods:
        return Check(name, Grade.GOOD, 1.0, "")
    worst = max(periods, key=periods.count)
    count = periods.count(worst)
    # Bonferroni's bound, which is exact once a period has more than half of them.
    p = min(frequency * binomial_tail(count, len(periods), 1 / frequency), 1.0)
    finding = f"{count} of the {len(periods)} outliers fall in {period_names(frequency)[worst - 1].title()}"
    return by_p(name, Test(count, p), CLUSTER_P, finding)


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
        return Check(Name.ANNUAL_TOTALS, Grade.GOOD, math.nan, "")
    shares = gaps / np.where(sizes > 0, sizes, np.inf)  # a year of zeros has no percentage
    worst = int(shares.argmax())
    share = float(shares[worst])
    finding = f"the SA and original totals of {series.date(first).year + worst} differ by {share:.1%}"
    if original[worst].min() < 0:
        finding += " of that year's absolute values"
    return _by_share(Name.ANNUAL_TOTALS, share, ANNUAL_GAPS, finding)._replace(size=100 * share)


def by_p(name: str, test: Test, bounds: tuple[float, ...], finding: str) -> Check:
    """The check that loses a grade for each of the levels at which the test rejects."""
    if not test.rejects(bounds[0]):
        return Check(name, Grade.GOOD, test.p, "", statistic=test.statistic)
    p = f"p {test.p:.3f}" if test.p >= 0.001 else "p below 0.001"
    return Check(name, Grade(sum(map(test.rejects, bounds))), test.p, f"{finding} ({p})", statistic=test.statistic)


def _by_share(name: str, share: float, bounds: tuple[float, ...], finding: str) -> Check:
    grade = sum([share > bound for bound in bounds])
    return Check(name, Grade(grade), share, finding if grade else "")
