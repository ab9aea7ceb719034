"""Which component each stationary AR root belongs to."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from ..arima.model import Sarima
from ..arima.polynomial import roots
from ..errors import SpecError
from ..series import Array
from ..spec.decomposition import Seats

NEGATIVE_ROOT_WITHOUT_SEASONALITY = 0.8
NEGLIGIBLE = 1e-9


class Root(NamedTuple):
    """A real root, or a pair of complex ones."""

    degrees: float  # 0 to 180
    modulus: float
    component: str = ""

    @property
    def factor(self) -> Array:
        if self.degrees in (0, 180):
            return np.array([1.0, self.modulus if self.degrees else -self.modulus])
        return np.array([1.0, -2 * self.modulus * math.cos(math.radians(self.degrees)), self.modulus**2])


def allocate(model: Sarima, spec: Seats) -> list[Root]:
    """The roots in order of frequency, each with its component. ARROOT overrules the rules."""
    found = sorted(_regular_roots(model) + _seasonal_roots(model))
    chosen = [*spec.allocation, *[None] * len(found)]
    if any(chosen[len(found) :]):
        raise SpecError(
            f"ARROOT names root {len(spec.allocation)}, but {model.orders} has {len(found)}", parameter="ARROOT"
        )
    return [
        root._replace(component=choice.lower() if choice else _component(root, model, spec))
        for root, choice in zip(found, chosen, strict=False)
    ]


def _regular_roots(model: Sarima) -> list[Root]:
    found = []
    for root in roots(model.phi):
        if abs(root) < NEGLIGIBLE:
            continue
        if abs(root.imag) < 1e-7:
            found.append(Root(0 if root.real > 0 else 180, abs(root.real)))
        elif root.imag > 0:
            found.append(Root(math.degrees(cmath.phase(root)), abs(root)))
    return found


def _seasonal_roots(model: Sarima) -> list[Root]:
    """Those of 1 + c B^s, which are known: even multiples of 180/s degrees if c is negative, else odd ones."""
    c, s = sum(model.bphi), model.period
    if abs(c) < NEGLIGIBLE:
        return []
    return [Root(180 * k / s, abs(c) ** (1 / s)) for k in range(int(c > 0), s + 1, 2)]


def _component(root: Root, model: Sarima, spec: Seats) -> str:
    s = model.period
    if root.degrees == 180:
        has_seasonality = model.orders.bp or model.orders.bd
        is_large = has_seasonality or root.modulus > NEGATIVE_ROOT_WITHOUT_SEASONALITY
        if spec.seasonal_boundary is not None:
            is_large = is_large and root.modulus >= spec.seasonal_boundary
        elif has_seasonality:
            is_large = root.modulus > spec.trend_boundary
        return "seasonal" if s % 2 == 0 and is_large else "transitory"
    if root.degrees < 180 / s - NEGLIGIBLE:  # a period above two years
        return "trend" if root.modulus >= spec.trend_boundary else "transitory"
    near = any(abs(root.degrees - 360 * k / s) <= spec.seasonal_tolerance for k in range(1, s // 2 + 1))
    return "seasonal" if near else "transitory"
