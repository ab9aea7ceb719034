"""The canonical decomposition: partial fractions of the pseudo-spectrum, with all white noise in the irregular."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arima.model import Sarima
from ..arima.polynomial import ONE, differences, product, trimmed
from ..kernels.spectra import factorise, partial_fractions, plus_product, ratio_minimum
from ..lazy import lazy
from ..series import Array
from ..spec.decomposition import Seats
from .allocation import Root, allocate

GRID_POINTS_PER_DEGREE = 16  # of the polynomials, in the search for a spectrum's minimum
NEGLIGIBLE_COEFFICIENT = 1e-12
ROUNDING = 1e-10  # an irregular variance this far below zero is zero


@dataclass(frozen=True, eq=False)
class ComponentModel:
    """The pseudo-spectrum numerator(B, F) / |unit_roots stationary|^2, in units of the series' innovation variance."""

    unit_roots: Array
    stationary: Array
    numerator: Array

    @property
    def is_absent(self) -> bool:
        return not len(self.numerator)

    @lazy
    def ar(self) -> Array:
        return product([self.unit_roots, self.stationary])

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
        if self.is_absent or other.is_absent:
            return other if self.is_absent else self
        numerator = plus_product(plus_product(ZERO, self.numerator, other.ar), other.numerator, self.ar)
        return ComponentModel(
            product([self.unit_roots, other.unit_roots]), product([self.stationary, other.stationary]), numerator
        )

    def with_noise(self, variance: float) -> ComponentModel:
        numerator = plus_product(self.numerator, np.array([variance]), self.ar)
        return ComponentModel(self.unit_roots, self.stationary, numerator)

    def spectrum(self, frequencies: Array) -> Array:
        """Infinite at a unit root."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.maximum(symmetric_values(self.numerator, frequencies), 0.0) / squared_gain(self.ar, frequencies)


ZERO = np.zeros(1)
ABSENT = ComponentModel(ONE, ONE, np.zeros(0))
NAMES = ("trend", "seasonal", "transitory", "irregular")


@dataclass(frozen=True, eq=False)
class CanonicalModel:
    """A component that the model lacks is ABSENT. The irregular's variance is negative if no decomposition exists."""

    model: Sarima
    roots: list[Root]
    trend: ComponentModel
    seasonal: ComponentModel
    transitory: ComponentModel
    irregular: ComponentModel

    @property
    def is_admissible(self) -> bool:
        return bool(self.irregular.numerator[0] >= 0)

    @property
    def has_annual_seasonality(self) -> bool:
        """Whether the seasonal has the roots of a whole year's pattern, and not just a root of the regular AR part."""
        return bool(self.model.orders.bd) or (sum(self.model.bphi) < 0 and not self.seasonal.is_absent)

    @lazy
    def components(self) -> dict[str, ComponentModel]:
        """Those present, and then their sum without the seasonal, as "adjusted"."""
        present = {name: getattr(self, name) for name in NAMES if not getattr(self, name).is_absent}
        return present | {"adjusted": self.trend + (self.transitory + self.irregular)}

    @lazy
    def complements(self) -> dict[str, ComponentModel]:
        """For each component, the rest of the series."""
        rest = {"seasonal": self.components["adjusted"], "adjusted": self.seasonal}
        for name in self.components.keys() - rest.keys():
            rest[name] = sum((getattr(self, other) for other in reversed(NAMES) if other != name), ABSENT)
        return rest

    def spectrum(self, frequencies: Array) -> Array:
        """The series' own pseudo-spectrum."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return squared_gain(self.model.ma, frequencies) / squared_gain(self.model.integrated_ar, frequencies)

    def filter_gain(self, name: str, frequencies: Array) -> Array:
        """Of the component's Wiener-Kolmogorov filter: its share of the series' spectrum."""
        return self.components[name].spectrum(frequencies) / self.spectrum(frequencies)

    def estimator_spectrum(self, name: str, frequencies: Array) -> Array:
        """It lies below the component's, and dips to zero at the other components' unit roots."""
        return self.filter_gain(name, frequencies) * self.components[name].spectrum(frequencies)


def canonical_model(model: Sarima, spec: Seats) -> CanonicalModel:
    roots = allocate(model, spec)
    d, bd = model.orders.d, model.orders.bd
    unit_roots = (differences(d + bd, 0, 1), np.ones(model.period) if bd else ONE, ONE)
    stationary = [product([root.factor for root in roots if root.component == name]) for name in NAMES[:3]]
    ars = [product(pair) for pair in zip(unit_roots, stationary, strict=True)]
    numerators = partial_fractions(trimmed(model.ma, NEGLIGIBLE_COEFFICIENT), *ars)
    noise, parts = 0.0, []
    for unit, factor, ar, numerator in zip(unit_roots, stationary, ars, numerators, strict=True):
        if len(ar) == 1 and len(numerator) <= 1:
            noise += sum(numerator.tolist())
            parts.append(ABSENT)
        else:
            minimum = ratio_minimum(numerator, ar, GRID_POINTS_PER_DEGREE * (len(ar) + len(numerator)))
            noise += minimum
            parts.append(ComponentModel(unit, factor, plus_product(numerator, np.array([-minimum]), ar)))
    trend, seasonal, transitory = parts
    noise = 0.0 if -ROUNDING < noise < 0 else noise
    if noise > 0:
        trend = trend.with_noise(spec.trend_noise * noise) if spec.trend_noise else trend
        seasonal = seasonal.with_noise(spec.seasonal_noise * noise) if spec.seasonal_noise else seasonal
        noise *= max(1 - spec.trend_noise - spec.seasonal_noise, 0.0)
    return CanonicalModel(model, roots, trend, seasonal, transitory, ComponentModel(ONE, ONE, np.array([noise])))


def symmetric_values(coefficients: Array, frequencies: Array) -> Array:
    return 2 * np.cos(np.outer(frequencies, np.arange(len(coefficients)))) @ coefficients - coefficients[0]


def squared_gain(polynomial: Array, frequencies: Array) -> Array:
    return np.abs(np.polyval(polynomial, np.exp(1j * frequencies))) ** 2
