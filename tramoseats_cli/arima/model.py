"""The multiplicative seasonal ARIMA model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import ModelError
from ..kernels.polynomials import is_stable, multiply, power_series, seasonal_product
from ..lazy import lazy
from ..series import Array
from .polynomial import differences


class Orders(NamedTuple):
    p: int = 0
    d: int = 0
    q: int = 0
    bp: int = 0
    bd: int = 0
    bq: int = 0

    def __str__(self) -> str:
        regular = f"({self.p},{self.d},{self.q})"
        return f"{regular}({self.bp},{self.bd},{self.bq})" if self.is_seasonal else regular

    @property
    def size(self) -> int:
        """The number of ARMA coefficients."""
        return self.p + self.q + self.bp + self.bq

    @property
    def is_seasonal(self) -> bool:
        return bool(self.bp or self.bd or self.bq)

    def shape(self, period: int) -> tuple[int, ...]:
        """The ARMA part as the kernels take it."""
        return self.p, self.bp, self.q, self.bq, period

    def coefficient_names(self) -> list[str]:
        parts = (("PHI", self.p), ("BPHI", self.bp), ("TH", self.q), ("BTH", self.bq))
        return [f"{name}({lag})" for name, order in parts for lag in range(1, order + 1)]


AIRLINE = Orders(0, 1, 1, 0, 1, 1)


@dataclass(frozen=True, eq=False)
class Sarima:
    """phi(B) bphi(B^s) (1 - B)^d (1 - B^s)^bd x = theta(B) btheta(B^s) a, each polynomial 1 + c1 B + ..."""

    orders: Orders
    period: int
    coefficients: Array  # phi, bphi, theta, btheta

    @classmethod
    def of(
        cls,
        period: int,
        d: int = 0,
        bd: int = 0,
        phi: Sequence[float] = (),
        theta: Sequence[float] = (),
        bphi: Sequence[float] = (),
        btheta: Sequence[float] = (),
    ) -> Sarima:
        orders = Orders(len(phi), d, len(theta), len(bphi), bd, len(btheta))
        return cls(orders, period, np.array([*phi, *bphi, *theta, *btheta], dtype=float))

    @property
    def phi(self) -> list[float]:
        return self.coefficients[: self.orders.p].tolist()

    @property
    def bphi(self) -> list[float]:
        return self.coefficients[self.orders.p : self.orders.p + self.orders.bp].tolist()

    @property
    def theta(self) -> list[float]:
        first = self.orders.p + self.orders.bp
        return self.coefficients[first : first + self.orders.q].tolist()

    @property
    def btheta(self) -> list[float]:
        return self.coefficients[self.orders.size - self.orders.bq :].tolist()

    def with_ma(self, theta: Sequence[float], btheta: Sequence[float]) -> Sarima:
        return Sarima.of(self.period, self.orders.d, self.orders.bd, self.phi, theta, self.bphi, btheta)

    @lazy
    def ar(self) -> Array:
        """The stationary AR polynomial, multiplied out."""
        return seasonal_product(self.coefficients, 0, self.orders.p, self.orders.bp, self.period)

    @lazy
    def ma(self) -> Array:
        p, _, q, bp, _, bq = self.orders
        return seasonal_product(self.coefficients, p + bp, q, bq, self.period)

    @property
    def differences(self) -> Array:
        return differences(self.orders.d, self.orders.bd, self.period)

    @lazy
    def integrated_ar(self) -> Array:
        return multiply(self.ar, self.differences)

    def psi_weights(self, count: int) -> Array:
        return power_series(self.ma, self.integrated_ar, count)

    @property
    def is_stationary(self) -> bool:
        p, _, _, bp, _, _ = self.orders
        return is_stable(self.coefficients, 0, p) and is_stable(self.coefficients, p, bp)


def not_stationary(model: Sarima) -> ModelError:
    return ModelError(f"the AR part of the model {model.orders} is not stationary; write a unit root as a difference")
