"""Hannan and Rissanen's estimates of a seasonal ARMA model, by linear regressions alone."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import log

    from .arrays import Index, Matrix, Vector, dot, matrix, vector
    from .least_squares import back_substitute, rotate, triangularise
    from .polynomials import convolve, deconvolve, expand

LONGEST_AUTOREGRESSION = cython.declare(cython.Py_ssize_t, 50)


def hannan_rissanen(w: Vector, shape: tuple[int, ...]) -> np.ndarray | None:
    """The coefficients (phi, bphi, theta, btheta), or None if the series is too short or the estimates not finite."""
    p: Index = shape[0]
    bp: Index = shape[1]
    q: Index = shape[2]
    bq: Index = shape[3]
    period: Index = shape[4]
    result = np.zeros(p + bp + q + bq)
    out: Vector = result
    if not _estimate(w, p, bp, q, bq, period, out):
        return None
    if p + bp > 0 and q + bq > 0:
        ar, filtered = vector(1 + p + period * bp), vector(len(w))
        expand(out, 0, p, bp, period, ar)
        convolve(ar, w, filtered)
        if not _estimate(filtered[len(ar) - 1 :], 0, 0, q, bq, period, out[p + bp :]):
            return None
    return result if dot(out, 0, out, 0, len(out)) < 1e100 else None


def spare_rows(length: Index, shape: tuple[int, ...]) -> Index:
    """Rows less columns of the regression, once the long autoregression has taken its lags."""
    p, bp, q, bq, period = shape
    ar_order, ma_order = p + period * bp, q + period * bq
    lost = max(ar_order, ma_order) + (_long_order(length, ar_order, ma_order) if ma_order else 0)
    return length - lost - ((p + 1) * (bp + 1) - 1) - ((q + 1) * (bq + 1) - 1)


@cython.cfunc
def _long_order(length: Index, ar_order: Index, ma_order: Index) -> Index:
    order: Index = int(log(length) * log(length))
    return min(max(order, ar_order, 2 * ma_order), LONGEST_AUTOREGRESSION)


@cython.cfunc
def _estimate(w: Vector, p: Index, bp: Index, q: Index, bq: Index, period: Index, out: Vector) -> bool:
    m = len(w)
    ar, ma = vector(1 + p + period * bp), vector(1 + q + period * bq)
    count = _mark_lags(ar, p, bp, period) + _mark_lags(ma, q, bq, period)
    first = max(len(ar), len(ma)) - 1
    if m - first < count:
        return False
    innovations = vector(m)
    if len(ma) > 1:
        convolve(_yule_walker(w, min(_long_order(m, len(ar) - 1, len(ma) - 1), m - 1)), w, innovations)
    phi, theta = vector(len(ar)), vector(len(ma))
    phi[0] = theta[0] = 1.0
    _regress(w, w, ar, innovations, ma, first, count, phi, theta)
    if len(ma) > 1:
        # One Gauss-Newton step on the conditional sum of squares.
        ar_side, ma_side = vector(m), vector(m)
        for t in range(m):
            ar_side[t] = w[t]
        deconvolve(theta, ar_side)
        convolve(phi, ar_side, innovations)
        for t in range(m):
            ma_side[t] = innovations[t]
        deconvolve(theta, ma_side)
        _regress(innovations, ar_side, ar, ma_side, ma, 0, count, phi, theta)
    _keep_factors(phi, p, bp, period, out, 0)
    _keep_factors(theta, q, bq, period, out, p + bp)
    return True


@cython.cfunc
def _mark_lags(marks: Vector, regular: Index, seasonal: Index, period: Index) -> Index:
    """Mark the lags of the multiplied-out polynomial, cross lags included, and count them."""
    count = 0
    for j in range(seasonal + 1):
        for i in range(0 if j else 1, regular + 1):
            count += 1 if marks[j * period + i] == 0.0 else 0
            marks[j * period + i] = 1.0
    return count


@cython.cfunc
def _keep_factors(
    polynomial: Vector, regular: Index, seasonal: Index, period: Index, out: Vector, first: Index
) -> cython.void:
    for i in range(regular):
        out[first + i] = polynomial[i + 1]
    for j in range(seasonal):
        out[first + regular + j] = polynomial[(j + 1) * period]


@cython.cfunc
def _regress(
    y: Vector,
    x: Vector,
    x_lags: Vector,
    z: Vector,
    z_lags: Vector,
    first: Index,
    count: Index,
    phi: Vector,
    theta: Vector,
) -> cython.void:
    """Regress y[first:] on the marked lags of -x and z, and add the coefficients to phi and theta."""
    rows = len(y) - first
    design = matrix(count + 3, max(rows, count))
    column = _fill_lags(design, 0, x, x_lags, first, -1.0)
    _fill_lags(design, column, z, z_lags, first, 1.0)
    target: Vector = design[count]
    diagonal: Vector = design[count + 1]
    beta: Vector = design[count + 2]
    for t in range(rows):
        target[t] = y[first + t]
    triangularise(design, count, diagonal)
    rotate(design, count, diagonal, target)
    back_substitute(design, count, diagonal, target, beta)
    column = 0
    for lag in range(1, len(x_lags)):
        if x_lags[lag] != 0.0:
            phi[lag] += beta[column]
            column += 1
    for lag in range(1, len(z_lags)):
        if z_lags[lag] != 0.0:
            theta[lag] += beta[column]
            column += 1


@cython.cfunc
def _fill_lags(design: Matrix, column: Index, x: Vector, lags: Vector, first: Index, sign: float) -> Index:
    for lag in range(1, len(lags)):
        if lags[lag] != 0.0:
            for t in range(max(first, lag), len(x)):
                design[column, t - first] = sign * x[t - lag]
            column += 1
    return column


@cython.cfunc
def _yule_walker(w: Vector, order: Index) -> Vector:
    """The autoregression's polynomial, by Durbin and Levinson's recursion."""
    a, gamma = vector(order + 1), vector(order + 1)
    for lag in range(order + 1):
        gamma[lag] = dot(w, 0, w, lag, len(w) - lag)
    a[0], variance = 1.0, gamma[0]
    for j in range(1, order + 1):
        if not variance > 0.0:
            break
        k = 0.0
        for i in range(j):
            k -= a[i] * gamma[j - i]
        k /= variance
        for i in range(j // 2 + 1):
            low, high = a[i], a[j - i]
            a[i], a[j - i] = low + k * high, high + k * low
        variance *= 1.0 - k * k
    return a
