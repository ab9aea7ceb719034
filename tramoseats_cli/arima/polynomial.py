"""Lag polynomials 1 + c1 B + ..., as arrays that start with the 1. "Root" always means inverse root."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from ..kernels.polynomials import multiply, real_root
from ..series import Array

ONE = np.ones(1)


def product(factors: Iterable[Array]) -> Array:
    result = ONE
    for factor in factors:
        if len(factor) > 1:
            result = factor if result is ONE else multiply(result, factor)
    return result


@lru_cache(maxsize=64)
def differences(d: int, bd: int, period: int) -> Array:
    """(1 - B)^d (1 - B^period)^bd."""
    seasonal = np.zeros(period + 1)
    seasonal[0], seasonal[period] = 1.0, -1.0
    return product([np.array([1.0, -1.0])] * d + [seasonal] * bd)


def difference(x: Array, d: int, bd: int, period: int) -> Array:
    """The differenced series, shorter by the values that the differences use up."""
    for lag in (1,) * d + (period,) * bd:
        x = x[lag:] - x[:-lag]
    return x


def roots(coefficients: Sequence[float]) -> list[complex]:
    """The roots of 1 + coefficients[0] B + ..."""
    if len(coefficients) < 2:
        return [complex(-c) for c in coefficients]
    if len(coefficients) == 2:
        half = -coefficients[0] / 2
        spread = cmath.sqrt(half * half - coefficients[1])
        return [half + spread, half - spread]
    if len(coefficients) == 3:
        real = real_root(*coefficients)
        linear = coefficients[0] + real
        return [complex(real), *roots([linear, coefficients[1] + linear * real])]
    companion = np.eye(len(coefficients), k=-1)
    companion[0] = np.negative(coefficients)
    return [complex(root) for root in np.linalg.eigvals(companion).tolist()]


def from_roots(values: Iterable[complex]) -> Array:
    """The polynomial with these roots, among which complex ones come in pairs."""
    result: list[complex] = [1.0]
    for root in values:
        result = [a - root * b for a, b in zip([*result, 0.0], [0.0, *result], strict=True)]
    return np.array([c.real for c in result])


def trimmed(polynomial: Array, tolerance: float = 0.0) -> Array:
    """Without trailing coefficients that are zero, or as good as zero beside the first."""
    size, floor = len(polynomial), tolerance * abs(polynomial[0])
    while size > 1 and abs(polynomial[size - 1]) <= floor:
        size -= 1
    return polynomial[:size]


def shifted_rows(polynomial: Array, count: int, width: int) -> Array:
    """A matrix whose row i holds the polynomial from column i on: multiplication by it, as a linear map."""
    rows = np.zeros((count, width + 1))
    rows[:, : len(polynomial)] = polynomial
    return rows.ravel()[: count * width].reshape(count, width)
