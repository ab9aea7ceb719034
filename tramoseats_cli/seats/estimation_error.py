"""The errors of a component's estimator: final, revision and total. Variances are in units of the innovation's."""

from __future__ import annotations

import numpy as np

from ..arima.polynomial import ONE, shifted_rows
from ..kernels.polynomials import autocovariances, multiply, power_series, square
from ..kernels.spectra import symmetric_product
from ..series import Array
from .canonical import ComponentModel


class EstimationError:
    """The final estimator is the sum of xi(j) a(t + j), and splits as past(B) / ar(B) + F future(F) / ma(F).

    The second part is the revision of the concurrent estimator. It is a stationary ARMA process, so no sum is cut short.
    """

    def __init__(self, component: ComponentModel, rest: ComponentModel, ma: Array, lags: int) -> None:
        self._ar, self._ma = component.ar, ma
        self._past, self._future = _split(component.numerator, rest.ar, component.ar, ma)
        self.final_covariances = autocovariances(ma, symmetric_product(component.numerator, rest.numerator), lags + 1)
        self._revision_covariances = autocovariances(ma, square(self._future), lags + 1)

    @property
    def final(self) -> float:
        return max(float(self.final_covariances[0]), 0.0)

    def weights(self, first: int, last: int) -> Array:
        """xi(first) to xi(last), where first <= 1 and last >= 0."""
        past = power_series(self._past, self._ar, 1 - first)[::-1]
        return np.concatenate([past, power_series(self._future, self._ma, last)])

    def revisions(self, first: int, last: int) -> Array:
        """The revision variance with k further observations, for k from first <= 0 (a forecast) to last >= 0."""
        used = np.concatenate([[0.0], np.cumsum(self.weights(first + 1, last) ** 2)])
        return np.maximum(self._revision_covariances[0] + used[-first] - used, 0.0)

    def growth(self, ahead: int, back: int, last: int) -> tuple[float, Array]:
        """For c(t + ahead) - c(t - back): the final error variance, and the total with 0 to `last` observations after t."""
        span = ahead + back
        final = max(2 * float(self.final_covariances[0] - self.final_covariances[span]), 0.0)
        xi = self.weights(1 - ahead, last + span)
        squares = (xi[:-span] - xi[span:]) ** 2  # of the weights of a(t + 1), a(t + 2), ...
        # From a(t + ahead + 1) on, both weights belong to the revision process.
        start = xi[ahead : ahead + span]
        beyond = 2 * (self._revision_covariances[0] - self._revision_covariances[span]) - start @ start
        used = np.concatenate([[0.0], np.cumsum(squares)])
        return final, final + np.maximum(beyond + used[ahead] - used[: last + 1], 0.0)


def _split(numerator: Array, rest_ar: Array, ar: Array, ma: Array) -> tuple[Array, Array]:
    """Solve numerator(B, F) rest_ar(F) = past(B) ma(F) + F future(F) ar(B), with the powers in order from F's highest."""
    degree = len(numerator) - 1
    past_size, future_size = max(degree + 1, len(ar) - 1), max(degree + len(rest_ar) - 1, len(ma) - 1, 1)
    size = past_size + future_size
    target = np.zeros(size)
    product = multiply(np.concatenate([numerator[:0:-1], numerator]), rest_ar[::-1].copy())
    target[future_size + degree + 1 - len(product) : future_size + degree + 1] = product
    padded_ma = np.concatenate([np.zeros(future_size + 1 - len(ma)), ma[::-1]])
    rows = np.concatenate([shifted_rows(ar, future_size, size), shifted_rows(padded_ma, past_size, size)])
    solution = np.linalg.solve(rows.T, target)
    return solution[future_size:], solution[future_size - 1 :: -1].copy()


def original_error(ar: Array, ma: Array, lags: int) -> EstimationError:
    """The series as its own component: it has no final error, and its revision is the forecast error."""
    return EstimationError(ComponentModel(ar, ONE, square(ma)), ComponentModel(ONE, ONE, np.zeros(1)), ma, lags)
