"""Lag polynomials 1 + c1 B + ...: products, filters, autocovariances and roots."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import sqrt

    from .arrays import Index, Vector, dot, require, to_array, vector


def product(a: Vector, b: Vector) -> Vector:
    out = vector(len(a) + len(b) - 1)
    for i in range(len(a)):
        for j in range(len(b)):
            out[i + j] += a[i] * b[j]
    return out


def multiply(a: Vector, b: Vector) -> np.ndarray:
    require(len(a) > 0 and len(b) > 0, "two polynomials")
    return to_array(product(a, b), 0, len(a) + len(b) - 1)


def linear_filter(numerator: Vector, denominator: Vector, x: Vector) -> np.ndarray:
    """numerator(B) / denominator(B) applied to x, with zeros before the sample."""
    require(len(numerator) > 0 and len(denominator) > 0, "two polynomials")
    result = np.zeros(len(x))
    out: Vector = result
    convolve(numerator, x, out)
    deconvolve(denominator, out)
    return result


def power_series(numerator: Vector, denominator: Vector, count: Index) -> np.ndarray:
    """The first coefficients of numerator(B) / denominator(B)."""
    require(len(denominator) > 0, "a denominator")
    result = np.zeros(count)
    out: Vector = result
    for i in range(min(count, len(numerator))):
        out[i] = numerator[i]
    deconvolve(denominator, out)
    return result


def seasonal_product(coefficients: Vector, first: Index, regular: Index, seasonal: Index, period: Index) -> np.ndarray:
    require(min(first, regular, seasonal) >= 0 and period > 0, "orders and a period")
    require(first + regular + seasonal <= len(coefficients), "as many coefficients as the orders say")
    result = np.zeros(1 + regular + period * seasonal)
    expand(coefficients, first, regular, seasonal, period, result)
    return result


def inner(x: Vector, y: Vector) -> float:
    require(len(x) == len(y), "two series of one length")
    return dot(x, 0, y, 0, len(x))


def centred_differences(polynomial: Vector, x: Vector) -> np.ndarray:
    """polynomial(B) x from its first complete value on, less its mean."""
    require(0 < len(polynomial) <= len(x), "a series as long as the polynomial")
    out = vector(len(x))
    convolve(polynomial, x, out)
    first: Index = len(polynomial) - 1
    total: float = 0.0
    for t in range(first, len(x)):
        total += out[t]
    for t in range(first, len(x)):
        out[t] -= total / (len(x) - first)
    return to_array(out, first, len(x))


def lagged_products(x: Vector, lags: Index) -> np.ndarray:
    """The sums of x(t) x(t - lag) for lags 0 to `lags`."""
    result = np.zeros(lags + 1)
    out: Vector = result
    for lag in range(min(lags + 1, len(x))):
        out[lag] = dot(x, 0, x, lag, len(x) - lag)
    return result


def is_stable(coefficients: Vector, first: Index, order: Index) -> bool:
    """Whether every inverse root of 1 + coefficients[first] B + ... (order 3 at most) is inside the unit circle."""
    require(first >= 0 and 0 <= order <= 3 and first + order <= len(coefficients), "three coefficients at most")
    return roots_inside(coefficients, first, order)


def convolve(polynomial: Vector, x: Vector, out: Vector) -> None:
    n = len(x)
    head = polynomial[0]
    for t in range(n):
        out[t] = head * x[t]
    lag: Index = 1
    while lag < len(polynomial):
        c = polynomial[lag]
        if c != 0.0 and lag + 4 <= min(len(polynomial), n) and polynomial[lag + 2] != 0.0:  # four lags in one pass
            d, e, f = polynomial[lag + 1], polynomial[lag + 2], polynomial[lag + 3]
            for t in range(lag, lag + 3):
                for j in range(lag, t + 1):
                    out[t] += polynomial[j] * x[t - j]
            for t in range(lag + 3, n):
                out[t] = out[t] + c * x[t - lag] + d * x[t - lag - 1] + e * x[t - lag - 2] + f * x[t - lag - 3]
            lag += 3
        elif c != 0.0:
            for t in range(lag, n):
                out[t] += c * x[t - lag]
        lag += 1


def deconvolve(polynomial: Vector, x: Vector) -> None:
    """Divide x by a polynomial that starts with 1, in place."""
    order = len(polynomial) - 1
    if order == 0:
        return
    # The three latest values stay in registers. Beyond them a seasonal polynomial has a gap, which the loop jumps.
    a, b, c = polynomial[1], polynomial[2] if order > 1 else 0.0, polynomial[3] if order > 2 else 0.0
    far: Index = 4
    while far <= order and polynomial[far] == 0.0:
        far += 1
    first = second = third = 0.0
    for t in range(len(x)):
        total = x[t]
        lag: Index = min(order, t)
        while lag >= far:
            total -= polynomial[lag] * x[t - lag]
            lag -= 1
        first, second, third = total - c * third - b * second - a * first, first, second
        x[t] = first


def expand(coefficients: Vector, first: Index, regular: Index, seasonal: Index, period: Index, out: Vector) -> None:
    """Multiply out a regular factor and the seasonal factor whose coefficients follow it."""
    for i in range(len(out)):
        out[i] = 0.0
    for j in range(seasonal + 1):
        outer = coefficients[first + regular + j - 1] if j else 1.0
        out[j * period] += outer
        for i in range(regular):
            out[j * period + i + 1] += outer * coefficients[first + i]


def self_products(polynomial: Vector, out: Vector) -> None:
    for lag in range(len(polynomial)):
        out[lag] = dot(polynomial, 0, polynomial, lag, len(polynomial) - lag)


def arma_autocovariances(ar: Vector, numerator: Vector, out: Vector, work: Vector) -> bool:
    """Levinson's recursion, run down and up again, gives the AR part's; the numerator is then applied to those."""
    p, q = len(ar) - 1, len(numerator) - 1
    if p == 0:
        for lag in range(len(out)):
            out[lag] = numerator[lag] if lag <= q else 0.0
        return True
    partial, gamma = p + 1, 2 * (p + 1)  # offsets into `work`, which starts with the polynomial
    for i in range(p + 1):
        work[i] = ar[i]
    variance = 1.0
    for order in range(p, 0, -1):
        k = work[order]
        if not abs(k) < 1.0:
            return False
        work[partial + order] = k
        scale = 1.0 / (1.0 - k * k)
        variance *= scale
        _levinson_step(work, order, -k, scale)
    work[gamma] = variance
    for lag in range(1, len(out) + q):
        if lag <= p:
            _levinson_step(work, lag, work[partial + lag], 1.0)
            work[lag] = work[partial + lag]
        total = 0.0
        for i in range(min(lag, p), 0, -1):
            total -= work[i] * work[gamma + lag - i]
        work[gamma + lag] = total
    count = len(out)
    for lag in range(count):
        out[lag] = numerator[0] * work[gamma + lag]
    for j in range(1, q + 1):
        weight = numerator[j]
        if weight != 0.0:
            for lag in range(count):
                out[lag] += weight * (work[gamma + lag + j] + work[gamma + (lag - j if lag > j else j - lag)])
    return True


@cython.cfunc
@cython.exceptval(check=False)
def _levinson_step(a: Vector, order: Index, k: float, scale: float) -> cython.void:
    for i in range(1, order // 2 + 1):
        low, high = a[i], a[order - i]
        a[i], a[order - i] = (low + k * high) * scale, (high + k * low) * scale


def roots_inside(coefficients: Vector, first: Index, order: Index) -> bool:
    """Jury's conditions for a cubic, of which the lower orders are cases."""
    a = coefficients[first] if order > 0 else 0.0
    b = coefficients[first + 1] if order > 1 else 0.0
    c = coefficients[first + 2] if order > 2 else 0.0
    return abs(c) < 1.0 and abs(a + c) < 1.0 + b and abs(b - a * c) < 1.0 - c * c


def is_invertible(polynomial: Vector) -> bool:
    """Whether every root of a polynomial of any order is inside the unit circle, by Levinson's recursion run down."""
    work = vector(len(polynomial))
    for i in range(len(polynomial)):
        work[i] = polynomial[i]
    for order in range(len(polynomial) - 1, 0, -1):
        k = work[order]
        if not abs(k) < 1.0:
            return False
        _levinson_step(work, order, -k, 1.0 / (1.0 - k * k))
    return True


def reflect_roots(coefficients: Vector, first: Index, order: Index) -> None:
    if roots_inside(coefficients, first, order):
        return
    a = coefficients[first]
    b = coefficients[first + 1] if order > 1 else 0.0
    real = 0.0
    if order > 2:
        real = real_root(a, b, coefficients[first + 2])
        a += real
        b += a * real
    # What is left is z^2 + a z + b.
    discriminant = a * a - 4.0 * b
    if discriminant >= 0.0:
        large = -0.5 * (a + sqrt(discriminant) if a >= 0.0 else a - sqrt(discriminant))
        small = _inside(b / large) if large != 0.0 else 0.0
        a, b = -_inside(large) - small, _inside(large) * small
    elif b > 1.0:
        a, b = a / b, 1.0 / b
    real = _inside(real)
    coefficients[first] = a - real
    if order > 1:
        coefficients[first + 1] = b - a * real
    if order > 2:
        coefficients[first + 2] = -b * real


@cython.cfunc
@cython.exceptval(check=False)
def _inside(root: float) -> float:
    return 1.0 / root if abs(root) > 1.0 else root


def real_root(a: float, b: float, c: float) -> float:
    """A real root of z^3 + a z^2 + b z + c, by bisection within Cauchy's bound."""
    high = 1.0 + max(abs(a), abs(b), abs(c))
    low = -high
    for _ in range(70):
        middle = 0.5 * (low + high)
        if ((middle + a) * middle + b) * middle + c > 0.0:
            high = middle
        else:
            low = middle
    return 0.5 * (low + high)
