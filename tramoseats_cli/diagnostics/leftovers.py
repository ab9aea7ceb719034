"""Seasonality and trading days left in the SA series and in the irregular: whether there are any, and how large.

A size is the effect's root mean square. The grade weighs it against the irregular's, which is the noise that a reader
of the SA series meets anyway, so no grade depends on the series' unit or on how near to zero it lies.
"""

from __future__ import annotations

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..arima.fit import WHITE_NOISE, Design, evaluate
from ..kernels.polynomials import inner
from ..regressors.calendar import GREGORIAN_YEARS, Span, day_contrasts
from ..series import Array, Series
from .distributions import Test
from .quality import RECENT_YEARS, Check, Grade, Name, by_p
from .seasonality import lagged_f_test, qs_test, seasonal_dummies

LEFTOVER_P = (0.05, 0.01, 0.001)  # each bound that is passed costs one grade
DAYS_TEST_LAGS = 2  # one lag does not whiten the changes of an SA series, and the test then rejects far too often
# Sizes over the irregular's. Such an effect is a ninth, and a quarter, of its variance.
NEGLIGIBLE = 1 / 3  # at worst Uncertain
SMALL = 1 / 2  # at worst Bad


class _Component(NamedTuple):
    label: str
    is_differenced: bool
    qs_name: str
    seasonal_name: str
    days_name: str


SA_SERIES = _Component("SA series", True, Name.QS_IN_SA, Name.SEASONAL_IN_SA, Name.DAYS_IN_SA)
IRREGULAR = _Component("irregular", False, Name.QS_IN_IRREGULAR, Name.SEASONAL_IN_IRREGULAR, Name.DAYS_IN_IRREGULAR)


class _Yardstick(NamedTuple):
    """What the size of an effect is set against."""

    series: Series
    log: bool
    irregular: Array  # in units of the resolution, as the sizes are
    resolution: float

    def weighed(self, check: Check, size: float, periods: int) -> Check:
        """The check of an effect that has this size over the last periods."""
        noise = math.sqrt(_autocovariance(self.irregular[-periods:], 0))
        values = self.series.values[-periods:]
        percent = 100 * size * self.resolution / (1.0 if self.log else _mean_size(values))
        grade, finding = check.grade, check.finding
        if not math.isnan(percent):
            whole = "the series' mean absolute value" if (values < 0).any() else "the series"
            finding += f", {_two_digits(percent)}% of {whole}"
        if size < NEGLIGIBLE * noise:
            grade, finding = Grade.UNCERTAIN, f"{finding}, which is negligible beside the irregular"
        elif size < SMALL * noise and grade > Grade.BAD:
            grade, finding = Grade.BAD, f"{finding}, which is less than half the irregular"
        return check._replace(grade=grade, finding=finding, size=percent)


def leftover_checks(series: Series, log: bool, adjusted: Array, irregular: Array, resolution: float) -> list[Check]:
    """`adjusted` and `irregular` are transformed, and free of outliers. Only an effect that is found has a size."""
    if series.frequency == 1:
        return []
    changes = _beyond_rounding(adjusted[1:] - adjusted[:-1], resolution)
    irregular = _beyond_rounding(irregular, resolution)
    yardstick = _Yardstick(series, log, irregular, resolution)
    checks = []
    for component, w in ((SA_SERIES, changes), (IRREGULAR, irregular)):
        recent = w[-RECENT_YEARS * series.frequency :]
        checks.append(_qs_check(component, w, yardstick))
        checks.append(_seasonal_check(component, recent, yardstick))
        if series.frequency >= 4 and series.start.year in GREGORIAN_YEARS:
            checks.append(_days_check(component, recent, yardstick))
    return checks


def _beyond_rounding(w: Array, resolution: float) -> Array:
    """Centred and in units of the resolution; zero if it is all rounding error."""
    w = (w - w.sum() / len(w)) / resolution
    return w if np.abs(w).max() > 1 else np.zeros(len(w))


def _qs_check(component: _Component, w: Array, yardstick: _Yardstick) -> Check:
    s = yardstick.series.frequency
    if component.is_differenced and len(w) > s:
        # Growth that persists for years is correlated at the seasonal lags too, and would pass for seasonality.
        w = w - np.convolve(w, _annual_average(s), "same")
    finding = f"seasonality is left in the {component.label} by the QS test"
    check = by_p(component.qs_name, qs_test(w, s), LEFTOVER_P, finding)
    if not check.grade:
        return check
    # What recurs from year to year has the autocovariance at a year's lag for its variance.
    variance = _autocovariance(w, s)
    if component.is_differenced:  # a difference has at most four times the variance of the levels
        variance = max(_autocovariance(w.cumsum(), s), variance / 4)
    return yardstick.weighed(check, math.sqrt(max(variance, 0.0)), len(w))


def _seasonal_check(component: _Component, w: Array, yardstick: _Yardstick) -> Check:
    s = yardstick.series.frequency
    test = lagged_f_test(w, seasonal_dummies(len(w), s), 1.0)
    finding = f"seasonality is left in the {component.label} by the F test"
    check = by_p(component.seasonal_name, test, LEFTOVER_P, finding)
    if not check.grade:
        return check
    size = _fixed_effect_size(component, w, seasonal_dummies(len(w) + 1, s), test)
    return yardstick.weighed(check, size, len(w))


def _days_check(component: _Component, w: Array, yardstick: _Yardstick) -> Check:
    series, s = yardstick.series, yardstick.series.frequency
    contrasts = _contrasts(Span(series.date(len(series) - len(w) - 1), s, len(w) + 1))
    # Seasonal adjustment has taken out each period's mean, and with it so many degrees of freedom.
    test = lagged_f_test(w, _as_tested(component, contrasts), 1.0, DAYS_TEST_LAGS, spent=s - 1)
    check = by_p(component.days_name, test, LEFTOVER_P, f"a trading-day effect is left in the {component.label}")
    if not check.grade:
        return check
    return yardstick.weighed(check, _fixed_effect_size(component, w, contrasts, test), len(w))


def _as_tested(component: _Component, variables: Array) -> Array:
    """The variables start a period before the values tested."""
    return variables[:, 1:] - variables[:, :-1] if component.is_differenced else variables[:, 1:]


def _fixed_effect_size(component: _Component, w: Array, variables: Array, test: Test) -> float:
    """In the component's levels. Noise alone gives an F of 1, so that share of the fitted variance does not count."""
    rows = np.concatenate([np.ones((1, len(w))), _as_tested(component, variables), w[None]])
    effect = np.array(evaluate(WHITE_NOISE, Design(rows)).beta[1:]) @ variables
    return math.sqrt(_autocovariance(effect, 0) * (1 - 1 / test.statistic))


def _autocovariance(x: Array, lag: int) -> float:
    x = x - x.sum() / len(x)
    return float(inner(x[lag:], x[: len(x) - lag])) / (len(x) - lag)


def _mean_size(values: Array) -> float:
    """Of those present; NaN if they are all zero. The mean of a balance could be near zero, and this is not."""
    sizes = np.abs(values[~np.isnan(values)])
    return float(sizes.sum()) / len(sizes) if sizes.any() else math.nan


def _two_digits(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


@cache
def _annual_average(frequency: int) -> Array:
    """The weights of the centred moving average that holds no seasonality, the 2 x 12 for months."""
    weights = np.full(frequency, 1 / frequency)
    return weights if frequency % 2 else np.convolve(weights, [0.5, 0.5])


_contrasts = lru_cache(maxsize=64)(day_contrasts)
