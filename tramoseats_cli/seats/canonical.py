"""The canonical decomposition: partial fractions of the pseudo-spectrum, with all white noise in the irregular."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arima.model import Sarima
from ..arima.polynomial import ONE, add, differences, product, trimmed
from ..kernels.polynomials import square
from ..kernels.spectra import fill_products, ratio_minimum, symmetric_product
from ..lazy import lazy
from ..series import Array
from ..spec.decomposition import Seats
from .allocation import Root, allocate
from .factorisation import factorise

GRID_POINTS_PER_DEGREE = 24  # of the polynomials, in the search for a spectrum's minimum
ROUNDING = 1e-10  # an irregular variance this far below zero is zero


@dataclass(frozen=True, eq=False)
class ComponentModel:
    """The pseudo-spectrum numerator(B, F) / |unit_roots stationary|^2, in units of the series' innovation variance."""

    unit_roots: Array
    stationary: Array
    numerator: Array

    @lazy
    def ar(self) -> Array:
        return product([self.unit_roots, self.stationary])

    @lazy
    def denominator(self) -> Array:
        return square(self.ar)

    @lazy
    def _factors(self) -> tuple[Array, float]:
        return factorise(self.numerator)

    @property
    def ma(self) -> Array:
        return self._factors[0]

    @property
    def variance(self) -> float:
        return self._factors[1]

    def __add__(self, other: ComponentModel) -> ComponentModel:
        if self is ABSENT or other is ABSENT:
            return other if self is ABSENT else self
        numerator = add(
            symmetric_product(self.numerator, other.denominator), symmetric_product(other.numerator, self.denominator)
        )
        return ComponentModel(
            product([self.unit_roots, other.unit_roots]), product([self.stationary, other.stationary]), numerator
        )

    def with_noise(self, variance: float) -> ComponentModel:
        return ComponentModel(self.unit_roots, self.stationary, add(self.numerator, variance * self.denominator))

    def spectrum(self, frequencies: Array) -> Array:
        """Infinite at a unit root."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.maximum(symmetric_values(self.numerator, frequencies), 0.0) / squared_gain(self.ar, frequencies)


ABSENT = ComponentModel(ONE, ONE, np.zeros(1))
NAMES = ("trend", "seasonal", "transitory", "irregular")


@dataclass(frozen=True, eq=False)
class CanonicalModel:
    """A component that the model lacks is ABSENT. The irregular's variance is negative if the model has no decomposition."""

    model: Sarima
    roots: list[Root]
    trend: ComponentModel
    seasonal: ComponentModel
    transitory: ComponentModel
    irregular: ComponentModel

    @property
    def is_admissible(self) -> bool:
        return bool(self.irregular.numerator[0] >= 0)

    @lazy
    def components(self) -> dict[str, ComponentModel]:
        """Those present, and then their sum without the seasonal, as "adjusted"."""
        present = {name: getattr(self, name) for name in NAMES if getattr(self, name) is not ABSENT}
        return present | {"adjusted": self.trend + (self.transitory + self.irregular)}

    @lazy
    def complements(self) -> dict[str, ComponentModel]:
        """For each component, the rest of the series."""
        rest = {"seasonal": self.components["adjusted"], "adjusted": self.seasonal}
        for name in self.components.keys() - rest.keys():
            rest[name] = sum((getattr(self, other) for other in reversed(NAMES) if other != name), ABSENT)
        return rest


def canonical_model(model: Sarima, spec: Seats) -> CanonicalModel:
    roots = allocate(model, spec)
    d, bd = model.orders.d, model.orders.bd
    unit_roots = (differences(d + bd, 0, 1), np.ones(model.period) if bd else ONE, ONE)
    stationary = [product([root.factor for root in roots if root.component == name]) for name in NAMES[:3]]
    shells = [ComponentModel(unit, ar, ONE) for unit, ar in zip(unit_roots, stationary, strict=True)]
    noise, parts = 0.0, []
    for shell, numerator in zip(shells, _partial_fractions(square(trimmed(model.ma, 1e-12)), shells), strict=True):
        if len(shell.ar) == 1 and len(numerator) <= 1:
            noise += float(numerator.sum())
            parts.append(ABSENT)
            continue
        minimum, _ = ratio_minimum(numerator, shell.ar, GRID_POINTS_PER_DEGREE * (len(shell.ar) + len(numerator)))
        noise += minimum
        parts.append(ComponentModel(shell.unit_roots, shell.stationary, add(numerator, -minimum * shell.denominator)))
    trend, seasonal, transitory = parts
    noise = 0.0 if -ROUNDING < noise < 0 else noise
    if noise > 0:
        trend = trend.with_noise(spec.trend_noise * noise) if spec.trend_noise else trend
        seasonal = seasonal.with_noise(spec.seasonal_noise * noise) if spec.seasonal_noise else seasonal
        noise *= max(1 - spec.trend_noise - spec.seasonal_noise, 0.0)
    return CanonicalModel(model, roots, trend, seasonal, transitory, ComponentModel(ONE, ONE, np.array([noise])))


def _partial_fractions(numerator: Array, shells: list[ComponentModel]) -> list[Array]:
    """A numerator for each denominator. The last one also takes the quotient of a top-heavy MA."""
    sizes = [len(shell.ar) - 1 for shell in shells]
    sizes[-1] += max(len(numerator) - sum(sizes), 0)
    rows, first = np.zeros((sum(sizes), sum(sizes))), 0
    for shell, size in zip(shells, sizes, strict=True):
        fill_products(rows, first, size, square(product([other.ar for other in shells if other is not shell])))
        first += size
    solution = np.linalg.solve(rows.T, add(np.zeros(first), numerator))
    return [solution[: sizes[0]], solution[sizes[0] : first - sizes[2]], solution[first - sizes[2] :]]


def symmetric_values(coefficients: Array, frequencies: Array) -> Array:
    return 2 * np.cos(np.outer(frequencies, np.arange(len(coefficients)))) @ coefficients - coefficients[0]


def squared_gain(polynomial: Array, frequencies: Array) -> Array:
    return np.abs(np.polyval(polynomial, np.exp(1j * frequencies))) ** 2
