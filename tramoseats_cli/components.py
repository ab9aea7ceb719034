"""What every decomposition method gives: the components of the linearised series."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .series import Array

LARGEST_LOG = 300.0


@dataclass(frozen=True, eq=False)
class Components:
    """Over the sample and the forecasts, in the series' own unit. Under logs all but the trend are factors around 1."""

    trend: Array
    seasonal: Array
    transitory: Array
    irregular: Array
    # Standard errors in the transformed series' unit, for any of "adjusted", "trend" and "seasonal".
    errors: dict[str, Array] = field(default_factory=dict)

    def head(self, length: int) -> Components:
        series = (self.trend, self.seasonal, self.transitory, self.irregular)
        trend, seasonal, transitory, irregular = (values[:length] for values in series)
        return Components(trend, seasonal, transitory, irregular, {k: v[:length] for k, v in self.errors.items()})


def neutral(length: int, log: bool) -> Array:
    """A component that changes nothing."""
    return np.full(length, float(log))


def combine(a: Array, b: Array, log: bool) -> Array:
    return a * b if log else a + b


def remove(a: Array, b: Array, log: bool) -> Array:
    return a / b if log else a - b


def exponentiated(trend: Array, seasonal: Array, transitory: Array, irregular: Array) -> Components:
    return Components(bounded_exp(trend), bounded_exp(seasonal), bounded_exp(transitory), bounded_exp(irregular))


def from_logs(trend: Array, seasonal: Array, transitory: Array, irregular: Array, n: int, frequency: int) -> Components:
    """Exponentiate, and correct the level: the factors average 1, the seasonal ones over the first whole years."""
    trend, seasonal, transitory, irregular = map(bounded_exp, (trend, seasonal, transitory, irregular))
    whole_years = n // frequency * frequency or n
    seasonal_level = seasonal[:whole_years].sum() / whole_years
    irregular_level = (irregular[:n] * transitory[:n]).sum() / n  # `@` would wake BLAS's threads on a long series
    return Components(
        trend * (seasonal_level * irregular_level), seasonal / seasonal_level, transitory, irregular / irregular_level
    )


def bounded_exp(values: Array) -> Array:
    """The exponential, kept finite and positive for a far forecast of an explosive trend."""
    return np.exp(np.maximum(np.minimum(values, LARGEST_LOG), -LARGEST_LOG))
