"""The Wiener-Kolmogorov estimator of a component: its filter, its moments and its errors, all in closed form.

The component has the spectrum N(B, F) / |unit stationary|^2, the rest of the series M(B, F) / |rest|^2, and the series
is ma(B) a over all three AR polynomials. Variances are in units of a's.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import sqrt

    from .arrays import Index, Vector, dot, require, to_array, to_list, vector
    from .least_squares import gauss_solve
    from .polynomials import arma_autocovariances, convolve, deconvolve, product
    from .spectra import squared, times


@cython.final
@cython.cclass
class Estimator:
    """In terms of the innovations the estimator is N(B, F) rest(F) / (unit(B) stationary(B) ma(F)) a(t).

    That is the sum of xi(j) a(t + j), and splits as past(B) / (unit stationary) + F future(F) / ma(F). The second part
    is the revision of the concurrent estimator, and a stationary ARMA process.
    """

    numerator: Vector
    unit: Vector
    stationary: Vector
    rest_numerator: Vector
    rest: Vector
    ma: Vector
    past: Vector
    future: Vector
    final_covariances: Vector
    revision_covariances: Vector

    def __init__(
        self, numerator: Vector, unit: Vector, stationary: Vector, rest_numerator: Vector, rest: Vector, ma: Vector
    ) -> None:
        require(min(len(numerator), len(unit), len(stationary)) > 0, "the component's polynomials")
        require(min(len(rest_numerator), len(rest), len(ma)) > 0, "the polynomials of the rest and of the series")
        self.numerator, self.unit, self.stationary = numerator, unit, stationary
        self.rest_numerator, self.rest, self.ma = rest_numerator, rest, ma
        self.past = self.future = self.final_covariances = self.revision_covariances = vector(0)

    def filter_weights(self, count: Index) -> list[float]:
        """At lags 0, 1, ...; the filter is symmetric."""
        return to_list(_autocovariances(self.ma, times(self.numerator, squared(self.rest)), count), 0, count)

    def component_moments(self, lag: Index) -> tuple:
        """The autocorrelations at lags 1 and `lag`, and the variance, of the component's stationary transformation."""
        return _moments(_autocovariances(self.stationary, self.numerator, lag + 1))

    def moments(self, lag: Index) -> tuple:
        """The same for the estimator's."""
        numerator = times(self.numerator, times(self.numerator, squared(self.rest)))
        return _moments(_autocovariances(product(self.stationary, self.ma), numerator, lag + 1))

    def covariance(self, other: Estimator) -> float:
        """Between the stationary transformations of two estimators, at lag 0."""
        # Over a symmetric denominator, only the symmetric part of forward(F) backward(B) counts.
        forward, backward = product(self.rest, self.stationary), product(other.rest, other.stationary)
        cross = vector(max(len(forward), len(backward)))
        for i in range(len(forward)):
            for j in range(len(backward)):
                cross[i - j if i > j else j - i] += forward[i] * backward[j] * (1.0 if i == j else 0.5)
        ar = product(product(self.stationary, other.stationary), self.ma)
        return _autocovariances(ar, times(times(self.numerator, other.numerator), cross), 1)[0]

    def stationary_estimate(self, h: Vector, rest_unit: Vector) -> np.ndarray:
        """The finite-sample estimate of the stationary transformation, from h: the differenced series times its inverse
        covariance matrix, padded with zeros. Its autocovariances act as a forward and a backward filter.
        """
        require(len(rest_unit) > 0, "a polynomial")
        n = len(h)
        gamma = _autocovariances(self.stationary, self.numerator, max(len(self.stationary), len(self.numerator)))
        gamma[0] *= 0.5
        half, backward, forward = vector(len(gamma)), vector(n), vector(n)
        convolve(self.stationary, gamma, half)
        g = _reversed_input(h, rest_unit)
        convolve(half, g, backward)
        deconvolve(self.stationary, backward)
        convolve(half, _reversed(g), forward)
        deconvolve(self.stationary, forward)
        for t in range(n):
            forward[t] += backward[n - 1 - t]
        return to_array(forward, 0, n)

    def innovations(self, h: Vector, rest_unit: Vector, ma: Vector, variance: float) -> np.ndarray:
        """The estimates of the innovations of the component's own model, which has this MA polynomial and variance."""
        require(len(rest_unit) > 0 and len(ma) > 0, "two polynomials")
        out = vector(len(h))
        convolve(ma, _reversed_input(h, rest_unit), out)
        deconvolve(self.stationary, out)
        for t in range(len(h)):
            out[t] *= variance
        return to_array(_reversed(out), 0, len(h))

    def prepare_errors(self, lags: Index) -> float:
        """Get ready for the methods below, with growth over `lags` periods at most.

        Returns the final error's variance.
        """
        require(lags >= 0, "a number of lags")
        ar = product(self.unit, self.stationary)
        degree: Index = len(self.numerator) - 1
        ahead: Index = max(degree + len(self.rest) - 1, len(self.ma) - 1, 1)
        size: Index = ahead + max(degree + 1, len(ar) - 1)
        # N(B, F) rest(F) = F future(F) ar(B) + past(B) ma(F), with the powers in order from F's highest.
        system, solution = vector(size * size), vector(size)
        for i in range(-degree, degree + 1):
            for j in range(len(self.rest)):
                solution[ahead + i - j] += self.numerator[i if i > 0 else -i] * self.rest[j]
        for column in range(size):
            if column < ahead:
                for j in range(len(ar)):
                    system[(column + j) * size + column] = ar[j]
            else:
                for j in range(len(self.ma)):
                    system[(column - j) * size + column] = self.ma[j]
        if not gauss_solve(system, size, solution):
            raise ArithmeticError("the MA polynomial has a unit root")
        self.past, self.future = solution[ahead:], _reversed(solution[:ahead])
        self.final_covariances = _autocovariances(self.ma, times(self.numerator, self.rest_numerator), lags + 1)
        self.revision_covariances = _autocovariances(self.ma, squared(self.future), lags + 1)
        return max(self.final_covariances[0], 0.0)

    def revisions(self, first: Index, last: Index) -> np.ndarray:
        """The revision's variance with k further observations, for k from first <= 0 (a forecast) to last >= 0."""
        require(first <= 0 <= last and len(self.revision_covariances) > 0, "prepared errors, and leads around zero")
        xi = self._weights(first + 1, last)
        out = vector(last - first + 1)
        remaining: float = self.revision_covariances[0] + dot(xi, 0, xi, 0, -first)
        for k in range(len(out)):
            out[k] = max(remaining, 0.0)
            remaining -= xi[k] * xi[k] if k < len(xi) else 0.0
        return to_array(out, 0, len(out))

    def growth_errors(self, ahead: Index, back: Index, last: Index, scale: float) -> tuple:
        """Standard errors, times `scale`, of c(t + ahead) - c(t - back): final, and 0 to `last` periods after t."""
        span: Index = ahead + back
        require(min(ahead, last) >= 0 and 0 <= span < len(self.final_covariances), "errors prepared for the span")
        final: float = max(2.0 * (self.final_covariances[0] - self.final_covariances[span]), 0.0)
        xi = self._weights(1 - ahead, last + span)
        # From a(t + ahead + 1) on, both terms of a weight belong to the revision process.
        remaining: float = 2.0 * (self.revision_covariances[0] - self.revision_covariances[span])
        remaining -= dot(xi, ahead, xi, ahead, span)
        for j in range(ahead):
            remaining += (xi[j] - xi[j + span]) * (xi[j] - xi[j + span])
        out = vector(last + 1)
        for k in range(last + 1):
            out[k] = scale * sqrt(final + max(remaining, 0.0))
            remaining -= (xi[k] - xi[k + span]) * (xi[k] - xi[k + span]) if k < last else 0.0
        return scale * sqrt(final), to_list(out, 0, last + 1)

    @cython.cfunc
    def _weights(self, first: Index, last: Index) -> Vector:
        """xi(first) to xi(last), where first <= 1 and last >= 0."""
        past, out = vector(1 - first), vector(last - first + 1)
        for j in range(min(len(past), len(self.past))):
            past[j] = self.past[j]
        deconvolve(product(self.unit, self.stationary), past)
        for j in range(len(past)):
            out[-first - j] = past[j]
        for j in range(min(last, len(self.future))):
            out[1 - first + j] = self.future[j]
        deconvolve(self.ma, out[1 - first :])
        return out


def sample_moments(x: Vector, lag: Index, variance: float) -> tuple:
    """As `Estimator.moments`, for a centred series, with its variance over the one given."""
    gamma = vector(lag + 1)
    for j in range(min(lag + 1, len(x))):
        gamma[j] = dot(x, 0, x, j, len(x) - j) / (len(x) * variance)
    return _moments(gamma)


@cython.cfunc
def _moments(gamma: Vector) -> tuple:
    require(len(gamma) > 1, "a lag of one or more")
    if not gamma[0] > 0.0:
        return float("nan"), float("nan"), 0.0
    return gamma[1] / gamma[0], gamma[len(gamma) - 1] / gamma[0], gamma[0]


@cython.cfunc
def _autocovariances(ar: Vector, numerator: Vector, count: Index) -> Vector:
    require(count > 0, "a number of lags")
    out = vector(count)
    if not arma_autocovariances(ar, numerator, out, vector(3 * len(ar) + len(numerator) + count)):
        for i in range(count):
            out[i] = float("nan")
    return out


@cython.cfunc
def _reversed(x: Vector) -> Vector:
    out = vector(len(x))
    for t in range(len(x)):
        out[t] = x[len(x) - 1 - t]
    return out


@cython.cfunc
def _reversed_input(h: Vector, rest_unit: Vector) -> Vector:
    """rest_unit(F) h, backwards in time."""
    out = vector(len(h))
    convolve(rest_unit, _reversed(h), out)
    return out
