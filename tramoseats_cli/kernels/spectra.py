"""Symmetric polynomials c0 + c1 (B + F) + c2 (B^2 + F^2) + ..., which are the numerators of spectra."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import cos, pi, sin, sqrt

    from .arrays import Index, Vector, dot, require, to_array, vector
    from .least_squares import gauss_solve
    from .polynomials import self_products

POLE = cython.declare(cython.double, float("inf"))


def times(a: Vector, b: Vector) -> Vector:
    out = vector(len(a) + len(b) - 1)
    for i in range(len(a)):
        _add_shifted(out, 0, 1, b, i, a[i])
    return out


def squared(polynomial: Vector) -> Vector:
    """c(B) c(F), for an ordinary polynomial c."""
    out = vector(len(polynomial))
    self_products(polynomial, out)
    return out


def plus_product(base: Vector, a: Vector, polynomial: Vector) -> np.ndarray:
    """base + a(B, F) polynomial(B) polynomial(F)."""
    require(len(a) > 0 and len(polynomial) > 0, "two polynomials")
    out = vector(max(len(base), len(a) + len(polynomial) - 1))
    product = times(a, squared(polynomial))
    for i in range(len(out)):
        out[i] = (base[i] if i < len(base) else 0.0) + (product[i] if i < len(product) else 0.0)
    return to_array(out, 0, len(out))


@cython.cfunc
@cython.exceptval(check=False)
def _add_shifted(out: Vector, first: Index, stride: Index, b: Vector, shift: Index, weight: float) -> cython.void:
    """Add weight (B^shift + F^shift) b, or weight b for shift 0, to every `stride`-th element from `first`."""
    for j in range(len(b)):
        out[first + stride * (shift + j)] += weight * b[j]
        if shift > 0 and j > 0:
            gap: Index = shift - j if shift > j else j - shift
            out[first + stride * gap] += weight * b[j] * (1.0 if gap else 2.0)


def partial_fractions(ma: Vector, first: Vector, second: Vector, third: Vector) -> tuple:
    """Numerators over |first|^2, |second|^2 and |third|^2 that add up to |ma|^2 over their product.

    The third also takes the quotient, if `ma` has the higher degree. ArithmeticError if two denominators share a root.
    """
    require(min(len(ma), len(first), len(second), len(third)) > 0, "four polynomials")
    a: Vector = squared(first)
    b: Vector = squared(second)
    c: Vector = squared(third)
    start, stop = len(a) - 1, len(a) + len(b) - 2
    size: Index = max(stop + len(c) - 1, len(ma))
    system, solution = vector(size * size), vector(size)
    self_products(ma, solution)
    others: Vector = times(b, c)
    for j in range(size):
        if j == start:
            others = times(a, c)
        if j == stop:
            others = times(a, b)
        _add_shifted(system, j, size, others, j if j < start else j - start if j < stop else j - stop, 1.0)
    if not gauss_solve(system, size, solution):
        raise ArithmeticError("two components share a root")
    return to_array(solution, 0, start), to_array(solution, start, stop), to_array(solution, stop, size)


def factorise(autocovariances: Vector) -> tuple:
    """The MA polynomial, with its roots on or inside the unit circle, and the variance that give these autocovariances.

    By Wilson's Newton iteration, which keeps the roots inside. With one on the circle it halves the error each turn,
    and rounding leaves about eight digits.
    """
    require(len(autocovariances) > 0, "a variance")
    size = len(autocovariances)
    while size > 1 and abs(autocovariances[size - 1]) <= 1e-14 * autocovariances[0]:
        size -= 1
    if size == 1 or not autocovariances[0] > 0.0:
        return np.ones(1), max(autocovariances[0], 0.0)
    root, step, system = vector(size), vector(size), vector(size * size)
    root[0] = 1.0
    last: float = POLE
    for _ in range(80):
        self_products(root, step)
        for k in range(size):
            step[k] = autocovariances[k] / autocovariances[0] - step[k]
            for j in range(size):
                system[k * size + j] = (root[j + k] if j + k < size else 0.0) + (root[j - k] if j >= k else 0.0)
        if not gauss_solve(system, size, step):
            break
        length: float = sqrt(dot(step, 0, step, 0, size))
        if length < 1e-3 and not length < last:  # only rounding is left
            break
        for k in range(size):
            root[k] += step[k]
        if length < 2e-8:
            break
        last = length
    for k in range(size - 1, -1, -1):
        root[k] /= root[0]
    return to_array(root, 0, size), autocovariances[0] / dot(root, 0, root, 0, size)


def ratio_minimum(numerator: Vector, ar: Vector, points: Index) -> float:
    """The global minimum over [0, pi] of numerator / |ar|^2: the least of a grid's local minima, each refined."""
    require(len(numerator) > 0 and points > 0, "a numerator and a grid")
    values = vector(points + 1)
    width: float = pi / points
    for i in range(points + 1):
        values[i] = _ratio(numerator, ar, i * width)
    best: float = min(values[0], values[points])
    for i in range(points + 1):
        before, after = values[i - 1 if i else 1], values[i + 1 if i < points else i - 1]
        if not (values[i] < before and values[i] <= after):
            continue
        low: float = max(i - 1, 0) * width
        high: float = min(i + 1, points) * width
        inner: float = low + 0.381966011250105 * (high - low)  # golden section
        least: float = _ratio(numerator, ar, inner)
        for _ in range(32):
            probe: float = low + high - inner
            value: float = _ratio(numerator, ar, probe)
            if value < least:
                least, inner, probe = value, probe, inner
            if probe < inner:
                low = probe
            else:
                high = probe
        best = min(best, least)
    return best


@cython.cfunc
@cython.exceptval(check=False)
def _ratio(numerator: Vector, ar: Vector, frequency: float) -> float:
    c, s = cos(frequency), sin(frequency)
    b1 = b2 = 0.0
    for j in range(len(numerator) - 1, 0, -1):  # Clenshaw
        b1, b2 = (2.0 * numerator[j] - b2) + 2.0 * c * b1, b1
    real = imaginary = 0.0
    for j in range(len(ar) - 1, -1, -1):  # Horner, which keeps its accuracy near a unit root
        real, imaginary = real * c - imaginary * s + ar[j], real * s + imaginary * c
    gain = real * real + imaginary * imaginary
    return (numerator[0] + c * b1 - b2) / gain if gain > 1e-24 else POLE
