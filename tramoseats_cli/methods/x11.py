"""The X-11 method: three passes of moving averages, each on the series less the extremes that the one before found.

Letters and numbers in the comments are those of the Census Bureau's tables.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..components import remove
from ..errors import ModelError
from ..series import Array
from .extremes import extreme_weights, replace_extremes
from .moving_averages import SEASONAL_WEIGHTS, centred_average, henderson, smooth

FEWEST_YEARS_FOR_MOVING_SEASONALITY = 5
SHORT_TREND_RATIO, LONG_TREND_RATIO = 1.0, 3.5  # of the irregular's mean change to the trend's, per month
# By the moving seasonality ratio. Between two ranges a year is dropped and the ratio taken again.
SEASONAL_RANGES = (("3x3", 0.0, 2.5), ("3x5", 3.5, 5.5), ("3x9", 6.5, np.inf))


class Result(NamedTuple):
    trend: Array  # D12
    seasonal: Array  # D10
    weights: Array  # C17
    trend_length: int
    trend_ratio: float
    seasonal_filters: list[str]  # from the first period of the year on
    seasonality_ratio: float
    asked_filters: list[str]  # they differ from those used where the series is too short for them
    replaced_trend: list[int]  # the positions at which some pass's trend was not positive


class _Trend(NamedTuple):
    values: Array
    length: int
    ratio: float
    replaced: list[int]


@dataclass(frozen=True)
class X11:
    period: int
    first_period: int  # of the year, counted from 0
    is_multiplicative: bool
    observed: slice  # the rest are backcasts and forecasts
    limits: tuple[float, ...] = (1.5, 2.5)
    trend_length: int | None = None
    # For each period of the year: a filter for every stage, "x11default" for 3x3 and then 3x5, or None to choose the
    # last.
    filters: tuple[str | None, ...] = (None,)

    def run(self, series: Array) -> Result:
        modified, trends = series, []
        for is_first in (True, False):  # parts B and C
            trends.append(self._first_trend(modified, is_first))
            trend = trends[-1].values
            seasonal = self._seasonal(self._less(modified, trend), 0, self._filters("3x5"), is_first)
            irregular = self._less(self._less(series, seasonal), trend)
            weights = self._weights(irregular, 0)
            neutral = float(self.is_multiplicative)
            modified = self._less(series, self._less(irregular, neutral + weights * (irregular - neutral)))
        trends.append(self._first_trend(modified, False))
        detrended = self._less(modified, trends[-1].values)  # D9
        chosen, ratio = self._choose_seasonal(detrended)
        asked = self._filters("3x5", chosen)
        seasonal = self._seasonal(detrended, 0, asked, False)
        final = self._trend(self._less(modified, seasonal), False)
        used = [self._usable(name, len(series), period - self.first_period) for period, name in enumerate(asked)]
        replaced = sorted({at for one in (*trends, final) for at in one.replaced})
        return Result(final.values, seasonal, weights, final.length, final.ratio, used, ratio, asked, replaced)

    def _usable(self, name: str, length: int, first: int) -> str:
        """The filter, or "stable" if the series is too short for it. `first` is a position of its period."""
        if name == "stable" or length < FEWEST_YEARS_FOR_MOVING_SEASONALITY * self.period:
            return "stable"
        years = len(range(first % self.period, length, self.period))
        return name if years >= min(map(len, SEASONAL_WEIGHTS[name])) else "stable"

    def _less(self, a: Array, b: Array) -> Array:
        return remove(a, b, self.is_multiplicative)

    def _filters(self, default: str, chosen: str | None = None) -> list[str]:
        names = self.filters * (self.period // len(self.filters))
        return [(chosen or default) if name is None else default if name == "x11default" else name for name in names]

    def _first_trend(self, series: Array, is_first: bool) -> _Trend:
        """Tables 2 to 7: a centred year, a first seasonal, and Henderson's trend of what that leaves."""
        half = self.period // 2
        detrended = self._less(series[half:-half], centred_average(series, self.period))
        seasonal = self._seasonal(detrended, half, self._filters("3x3"), is_first)
        seasonal = np.concatenate([seasonal[half : 2 * half], seasonal, seasonal[-2 * half : -half]])
        return self._trend(self._less(series, seasonal), is_first)

    def _seasonal(self, detrended: Array, skipped: int, filters: list[str], replaces_extremes: bool) -> Array:
        """Smooth each period of the year, and centre the result.

        `detrended` starts `skipped` periods into the series.
        """
        s, seasonal = self.period, np.empty(len(detrended))
        if replaces_extremes:
            irregular = self._less(detrended, self._seasonal(detrended, skipped, filters, False))
            detrended = replace_extremes(detrended, self._weights(irregular, skipped), s)
        for first in range(s):
            name = self._usable(filters[(self.first_period + skipped + first) % s], len(detrended), first)
            column = detrended[first::s]
            seasonal[first::s] = column.mean() if name == "stable" else smooth(column, SEASONAL_WEIGHTS[name])
        return self._less(seasonal, np.pad(centred_average(seasonal, s), s // 2, mode="edge"))

    def _weights(self, irregular: Array, skipped: int) -> Array:
        return extreme_weights(
            irregular - self.is_multiplicative, self.first_period + skipped, self.period, self.limits
        )

    def _change(self, x: Array) -> float:
        return float(np.abs(self._less(x[1:], x[:-1]) - self.is_multiplicative).sum())

    def _trend(self, adjusted: Array, is_first: bool) -> _Trend:
        """By the length given, or else by the I/C ratio; the first pass never takes the longest."""
        s, half = self.period, self.period // 2
        sample = adjusted[: self.observed.stop]
        pilot = np.convolve(sample, henderson(s + 1, 1.0)[0], "valid")
        movement = self._change(pilot)
        ratio = self._change(self._less(sample[half:-half], pilot)) / movement if movement > 0 else np.inf
        short, usual, long = (9, 13, 23) if s == 12 else (5, 5, 7)
        monthly = ratio * 12 / s
        length = self.trend_length or (
            short if monthly < SHORT_TREND_RATIO else usual if monthly < LONG_TREND_RATIO or is_first else long
        )
        if length > len(adjusted):
            raise ModelError(f"TRENDMA={length} is longer than the series with its forecasts")
        trend = smooth(adjusted, _trend_weights(length, s))
        replaced = np.flatnonzero(trend <= 0).tolist() if self.is_multiplicative else []
        return _Trend(_positive(trend) if replaced else trend, length, ratio, replaced)

    def _choose_seasonal(self, detrended: Array) -> tuple[str, float]:
        """By the moving seasonality ratio of the whole calendar years observed."""
        stop = self.observed.stop - (self.first_period + self.observed.stop) % self.period
        first_ratio = np.nan
        for end in range(stop, FEWEST_YEARS_FOR_MOVING_SEASONALITY * self.period - 1, -self.period):
            ratio = self._seasonality_ratio(detrended[:end])
            first_ratio = ratio if end == stop else first_ratio
            for name, low, high in SEASONAL_RANGES:
                if low <= ratio <= high:
                    return name, first_ratio
        return "3x5", first_ratio

    def _seasonality_ratio(self, detrended: Array) -> float:
        """The irregular's yearly change over the seasonal's, each corrected for the ends of a 7-term average."""
        irregular_change = seasonal_change = 0.0
        for first in range(self.period):
            column = detrended[first :: self.period]
            padded = np.concatenate([np.full(3, column[:3].mean()), column, np.full(3, column[-3:].mean())])
            seasonal, n = np.convolve(padded, np.ones(7) / 7, "valid"), len(column) - 1
            for_irregular, for_seasonal = _end_corrections(n)
            irregular_change += for_irregular * self._change(self._less(column, seasonal))
            seasonal_change += for_seasonal * self._change(seasonal)
        return irregular_change / seasonal_change if seasonal_change > 0 else np.inf


def _end_corrections(changes: int) -> tuple[float, float]:
    """Lothian's factors for the irregular and the seasonal, by the number of year-to-year changes."""
    if changes < 6:
        return {4: (1.01779, 1.55291), 5: (1.01383, 1.30095)}.get(changes, (1.02584, 3.0))
    for_irregular = 12.247449 * changes / (73.239334 + 12.247449 * (changes - 6))
    for_seasonal = 1.732051 * changes / (8.485281 + 1.732051 * (changes - 6))
    return for_irregular, for_seasonal


def _trend_weights(length: int, period: int) -> list[Array]:
    """Each length has its conventional I/C ratio for the end weights."""
    if period == 4 and length == 7:  # the last three quarters take the five-term filter
        symmetric, *ends = henderson(5, 0.001)
        return [henderson(7, 4.5)[0], *[np.concatenate([[0.0], weights]) for weights in (*ends, symmetric)]]
    if period == 4:
        return henderson(length, 0.001 if length <= 5 else 4.5)
    return henderson(length, 1.0 if length <= 9 else 3.5 if length <= 13 else 4.5)


def _positive(trend: Array) -> Array:
    """Where Henderson's negative weights take a trend below zero, it becomes the mean of its positive neighbours."""
    good = np.flatnonzero(trend > 0)
    for at in np.flatnonzero(trend <= 0).tolist():
        after = int(np.searchsorted(good, at))
        trend[at] = trend[good[max(after - 1, 0) : after + 1]].mean()
    return trend
