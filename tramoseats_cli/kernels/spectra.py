"""Symmetric polynomials c0 + c1 (B + F) + c2 (B^2 + F^2) + ..., which are the numerators of spectra."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import cos, pi, sin

    from .arrays import Index, Matrix, Vector, vector

POLE = cython.declare(cython.double, float("inf"))


def symmetric_product(a: Vector, b: Vector) -> np.ndarray:
    result = np.zeros(len(a) + len(b) - 1)
    out: Vector = result
    for i in range(len(a)):
        _add_shifted(out, b, i, a[i])
    return result


def fill_products(rows: Matrix, first: Index, count: Index, factor: Vector) -> None:
    """Row first + i becomes factor times B^i + F^i (times 1 for i = 0)."""
    for i in range(count):
        _add_shifted(rows[first + i], factor, i, 1.0)


@cython.cfunc
@cython.exceptval(check=False)
def _add_shifted(out: Vector, b: Vector, shift: Index, weight: float) -> cython.void:
    for j in range(len(b)):
        out[shift + j] += weight * b[j]
        if shift > 0 and j > 0:
            gap = shift - j if shift > j else j - shift
            out[gap] += weight * b[j] * (1.0 if gap else 2.0)


def ratio_minimum(numerator: Vector, ar: Vector, points: Index) -> tuple[float, float]:
    """The global minimum over [0, pi] of numerator / |ar|^2, and its frequency.

    Every local minimum of a grid is refined by golden section, and the least of them is taken.
    """
    values, width = vector(points + 1), pi / points
    for i in range(points + 1):
        values[i] = _ratio(numerator, ar, i * width)
    best: float = min(values[0], values[points])
    where: float = 0.0 if values[0] < values[points] else pi
    for i in range(points + 1):
        before, after = values[i - 1 if i else 1], values[i + 1 if i < points else i - 1]
        if not (values[i] < before and values[i] <= after):
            continue
        low, high = max(i - 1, 0) * width, min(i + 1, points) * width
        inner = low + 0.381966011250105 * (high - low)
        least = _ratio(numerator, ar, inner)
        for _ in range(34):
            probe = low + high - inner
            value = _ratio(numerator, ar, probe)
            if value < least:
                least, inner, probe = value, probe, inner
            if probe < inner:
                low = probe
            else:
                high = probe
        if best == POLE or least < best - 1e-13 * abs(best):
            best, where = least, inner
    return best, where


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
