"""Spectral factorisation: the MA polynomial and the variance that have a given autocovariance function."""

from __future__ import annotations

import cmath

import numpy as np

from ..arima.polynomial import ONE, from_roots, trimmed
from ..series import Array

# Rounding splits a double root of the spectrum into two that are about this far apart.
SPLIT = 1e-6


def factorise(autocovariances: Array) -> tuple[Array, float]:
    """The polynomial has its roots on or inside the unit circle."""
    c = trimmed(autocovariances, 1e-14)
    if len(c) == 1 or not c[0] > 0:
        return ONE, max(float(c[0]), 0.0)
    roots: list[complex] = []
    on_circle = []
    for x in _cosine_roots(c):
        if abs(x.imag) < SPLIT and abs(x.real) < 1 + 1e-12:
            on_circle.append(x.real)
        else:
            spread = cmath.sqrt(x * x - 1)
            roots.append(1 / max(x + spread, x - spread, key=abs))
    ma = from_roots(roots + _unit_roots(sorted(on_circle)))
    return ma, float(c[0] / (ma @ ma))


def _cosine_roots(c: Array) -> list[complex]:
    """The roots in x = cos(frequency), where the spectrum is a Chebyshev series: eigenvalues of its colleague matrix."""
    degree = len(c) - 1
    if degree == 1:
        return [complex(-c[0] / (2 * c[1]))]
    if degree == 2:
        c0, c1, c2 = c.tolist()
        spread = cmath.sqrt(c1 * c1 - 4 * c2 * (c0 - 2 * c2))
        large = -(c1 + spread if c1 >= 0 else c1 - spread)
        return [large / (4 * c2), (c0 - 2 * c2) / large if large else 0j]
    colleague = 0.5 * (np.eye(degree, k=1) + np.eye(degree, k=-1))
    colleague[0, 1] = 1.0
    colleague[-1] -= c[:-1] / (2 * c[-1])
    colleague[-1, 0] += c[0] / (4 * c[-1])
    return [complex(x) for x in np.linalg.eigvals(colleague).tolist()]


def _unit_roots(cosines: list[float]) -> list[complex]:
    """A zero of the spectrum is a double root in x, and a pair on the circle, unless it lies at 0 or pi."""
    roots: list[complex] = []
    while cosines:
        x = cosines.pop()
        is_end = not cosines or 1 - abs(x) < abs(x - cosines[-1])
        if is_end:
            roots.append(1.0 if x > 0 else -1.0)
        else:
            root = cmath.exp(1j * cmath.acos(min(max((x + cosines.pop()) / 2, -1.0), 1.0)).real)
            roots += [root, root.conjugate()]
    return roots
