"""X-11's treatment of extreme values."""

from __future__ import annotations

import numpy as np

from ..series import Array

WINDOW_YEARS = 5
NEIGHBOURS = 4


def extreme_weights(deviations: Array, first_period: int, period: int, limits: tuple[float, ...]) -> Array:
    """From 1 within the lower limit to 0 beyond the upper, in moving standard deviations that leave the extremes out.

    `deviations` are the irregular less its neutral value, and start in the period of the year counted from 0.
    """
    lower, upper = limits
    size = np.abs(deviations)
    sigma = _moving_sigma(deviations, np.ones(len(size), dtype=bool), first_period, period)
    sigma = _moving_sigma(deviations, size <= upper * sigma, first_period, period)
    ratio = np.divide(size, sigma, out=np.where(size > 0, np.inf, 0.0), where=sigma > 0)
    return np.clip((upper - ratio) / (upper - lower), 0.0, 1.0)


def _moving_sigma(deviations: Array, is_used: np.ndarray, first_period: int, period: int) -> Array:
    """Each calendar year's, from the five around it.

    The two whole years at an end, and any part year, share the end's.
    """
    n, head = len(deviations), -first_period % period
    years, half = (n - head) // period, WINDOW_YEARS // 2

    def over(first: int, stop: int) -> float:
        values = deviations[first:stop][is_used[first:stop]]
        return float(np.sqrt(values @ values / max(len(values), 1)))

    if years < WINDOW_YEARS:
        return np.full(n, over(0, n))
    sigma = np.full(n, over(head + (years - WINDOW_YEARS) * period, n))
    sigma[: head + half * period] = over(0, head + WINDOW_YEARS * period)
    for year in range(half, years - half):
        start = head + year * period
        sigma[start : start + period] = over(start - half * period, start + (half + 1) * period)
    return sigma


def replace_extremes(values: Array, weights: Array, period: int) -> Array:
    """Average each down-weighted value with the four nearest of full weight in its period of the year."""
    result = values.copy()
    for at in np.flatnonzero(weights < 1).tolist():
        column, year = values[at % period :: period], at // period
        full = np.flatnonzero(weights[at % period :: period] == 1)
        if len(full) < NEIGHBOURS:
            result[at] = column.mean()
            continue
        first = min(max(int(np.searchsorted(full, year)) - NEIGHBOURS // 2, 0), len(full) - NEIGHBOURS)
        result[at] = (weights[at] * values[at] + column[full[first : first + NEIGHBOURS]].sum()) / (
            weights[at] + NEIGHBOURS
        )
    return result
