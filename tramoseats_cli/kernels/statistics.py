"""The sums and counts behind the statistical tests."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import erfc, exp, lgamma, log, log1p, sqrt

    from .arrays import Index, Vector, dot, require, to_array, vector


def box_statistic(x: Vector, step: Index, lags: Index, positive_only: bool) -> float:
    """Ljung and Box's, on the uncentred autocorrelations at the first `lags` multiples of `step`; NaN if x is zero.

    With `positive_only` the sum stops at the first that is not positive.
    """
    require(step > 0, "a positive step")
    n = len(x)
    total: float = dot(x, 0, x, 0, n)
    if not total > 0.0:
        return float("nan")
    statistic: float = 0.0
    for k in range(1, min(lags, (n - 1) // step) + 1):
        r: float = dot(x, 0, x, k * step, n - k * step) / total
        if positive_only and r <= 0.0:
            break
        statistic += r * r / (n - k * step)
    return statistic * n * (n + 2)


def shape_moments(x: Vector) -> tuple:
    """Skewness, kurtosis, and the centred squares of x over its variance; NaN, NaN and zeros if x is constant."""
    n = len(x)
    squares = vector(n)
    mean: float = 0.0
    for t in range(n):
        mean += x[t] / n
    second: float = 0.0
    for t in range(n):
        second += (x[t] - mean) * (x[t] - mean) / n
    if not second > 0.0:
        return float("nan"), float("nan"), to_array(squares, 0, n)
    third: float = 0.0
    fourth: float = 0.0
    inverse: float = 1.0 / sqrt(second)
    for t in range(n):
        z: float = (x[t] - mean) * inverse
        third, fourth, squares[t] = third + z * z * z, fourth + z * z * z * z, z * z - 1.0
    return third / n, fourth / n, to_array(squares, 0, n)


def count_runs(x: Vector) -> tuple:
    """The number of values at or above the median, and the number of runs on either side of it."""
    require(len(x) > 0, "a series")
    work = vector(len(x))
    for t in range(len(x)):
        work[t] = x[t]
    centre: float = median(work)
    above: Index = 0
    runs: Index = 1
    for t in range(len(x)):
        above += 1 if x[t] >= centre else 0
        runs += 1 if t > 0 and (x[t] >= centre) != (x[t - 1] >= centre) else 0
    return above, runs


def friedman_statistic(x: Vector, period: Index, resolution: float) -> float:
    """On the ranks within each of the last whole years, with ties, up to `resolution`, averaged; NaN if all tie."""
    require(period > 0, "a positive period")
    totals = vector(period)
    spread: float = 0.0
    for first in range(len(x) % period, len(x), period):
        for i in range(period):
            rank: Index = 0  # twice its distance from the mean rank
            for j in range(period):
                excess: float = x[first + i] - x[first + j]
                rank += (1 if excess > resolution else 0) - (1 if excess < -resolution else 0)
            totals[i] += rank
            spread += rank * rank
    return (period - 1) * dot(totals, 0, totals, 0, period) / spread if spread > 0.0 else float("nan")


def chi2_tail(statistic: float, df: Index) -> float:
    """By the finite sums that hold for whole degrees of freedom."""
    half: float = 0.5 * statistic
    if half <= 0.0:
        return 1.0
    shift: float = 0.5 * (df % 2)
    total: float = erfc(sqrt(half)) if df % 2 else 0.0
    log_term: float = shift * log(half) - half - lgamma(1.0 + shift)
    for j in range(df // 2):
        total += exp(log_term)
        log_term += log(half / (j + 1 + shift))
    return min(total, 1.0)


def incomplete_beta(a: float, b: float, x: float) -> float:
    """The regularised function, by its continued fraction (Abramowitz and Stegun 26.5.8)."""
    if not 0.0 < x < 1.0:
        return 1.0 if x >= 1.0 else 0.0
    is_mirrored: bool = x > (a + 1.0) / (a + b + 2.0)
    if is_mirrored:
        a, b, x = b, a, 1.0 - x
    fraction: float = 1.0
    above: float = 1.0
    below: float = 0.0
    for step in range(1, 2000):
        m: Index = step // 2
        factor: float = -(a + m) * (a + b + m) if step % 2 else m * (b - m)
        term: float = factor * x / ((a + step - 1) * (a + step))
        below = 1.0 / ((1.0 + term * below) or 1e-300)
        above = (1.0 + term / above) or 1e-300
        fraction *= above * below
        if abs(above * below - 1.0) < 1e-12:
            break
    value: float = exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log1p(-x)) / (a * fraction)
    return 1.0 - value if is_mirrored else value


def median(x: Vector) -> float:
    """By selection; x is reordered."""
    middle: Index = len(x) // 2
    low: Index = 0
    high: Index = len(x)
    share: float = 0.0
    while high - low > 1:
        # Steps of the golden ratio follow no pattern in the data; a pivot at the centre is quadratic on a V shape.
        share += 0.618034 if share < 0.38 else -0.38
        pivot = x[low + cython.cast(cython.Py_ssize_t, share * (high - low))]
        split: Index = _smaller_first(x, low, high, pivot, False)
        if split == low:  # the pivot is the least, so its equals are set apart instead
            split = _smaller_first(x, low, high, pivot, True)
            if middle < split or split == low:
                break
        low, high = (low, split) if middle < split else (split, high)
    if len(x) % 2:
        return x[middle]
    below = x[0]
    for i in range(1, middle):
        below = max(below, x[i])
    return 0.5 * (below + x[middle])


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _smaller_first(x: Vector, low: Index, high: Index, pivot: float, or_equal: bool) -> Index:
    """Lomuto's partition. It always swaps, since a branch on the data would be mispredicted half the time."""
    for i in range(low, high):
        value = x[i]
        x[i], x[low] = x[low], value
        low += value <= pivot if or_equal else value < pivot
    return low
