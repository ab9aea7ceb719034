"""The Kalman filter of a stationary ARMA process with unit innovation variance, in linear time.

In observer form the Chandrasekhar recursions lose their AR terms, and the innovations v follow from

    ar(B) x(t) = v(t) + sum over j of gains[t - j, j - 1] v(t - j),    with zeros before the sample.

The gains depend on the model alone, so one pass serves the series and every regressor.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import log, sqrt

    from .arrays import Index, Vector, matrix, vector
    from .polynomials import arma_autocovariances, convolve, deconvolve, self_products


class ArmaFilter:
    """Gains for `length` periods. `ar` and `ma` are held, not copied: change them and `prepare` again."""

    def __init__(self, ar: Vector, ma: Vector, length: Index) -> None:
        self.ar, self.ma, self.length = ar, ma, length
        self.width = max(len(ar), len(ma), 2) - 1
        self.gains = matrix(length, self.width)
        self.scales = vector(length)  # 1 / standard deviation of each innovation
        self.numerator = vector(len(ma))
        self.gamma = vector(self.width + 1)
        self.work = vector(6 * self.width + 6)
        self.change = vector(self.width + length + 1)
        self.log_determinant = 0.0

    def prepare(self) -> bool:
        """Compute the gains. False if the AR part is not stationary."""
        self_products(self.ma, self.numerator)
        if not arma_autocovariances(self.ar, self.numerator, self.gamma, self.work):
            return False
        p, q, width = len(self.ar) - 1, len(self.ma) - 1, self.width
        gain: Vector = self.work  # times the innovation's variance
        change: Vector = self.change  # the factor of the state covariance's change; it slides by one each period
        variance = self.gamma[0]
        for j in range(width):
            total: float = 0.0
            for i in range(min(j, p) + 1):
                total += self.ar[i] * self.gamma[j + 1 - i]
            change[j] = total
            gain[j] = total + (self.ar[j + 1] * variance if j < p else 0.0)
        product, self.log_determinant, quiet = 1.0, 0.0, 0
        for t in range(self.length):
            if not variance > 0.0:
                return False
            product *= variance
            if not 1e-100 < product < 1e100:
                self.log_determinant += log(product)
                product = 1.0
            inverse = 1.0 / variance
            self.scales[t] = sqrt(inverse)
            if t == p + 1:
                width = q  # from here on ar(B) x is a pure moving average
            for j in range(width):
                self.gains[t, j] = gain[j] * inverse
            if quiet <= self.width and width > 0:
                step = change[t] * inverse
                variance -= step * change[t]
                change[t + width] = 0.0
                for j in range(width):
                    g, c = gain[j], change[t + 1 + j]
                    gain[j], change[t + 1 + j] = g - step * c, c - step * g
                quiet = quiet + 1 if abs(step) < 1e-17 else 0
        self.log_determinant += log(product)
        return True

    def prepare_conditional(self) -> None:
        """The steady-state gains throughout, which take the innovations before the sample as zero."""
        for t in range(self.length):
            self.scales[t] = 1.0
            for j in range(self.width):
                self.gains[t, j] = self.ma[j + 1] if j + 1 < len(self.ma) else 0.0
        self.log_determinant = 0.0

    def innovate(self, x: Vector, out: Vector) -> None:
        convolve(self.ar, x, out)
        p, q, n = len(self.ar) - 1, len(self.ma) - 1, len(x)
        first = 0
        while first < n and out[first] == 0.0:
            first += 1
        for t in range(first + 1, n if q else min(n, p)):
            total: float = out[t]
            for j in range(min(q, t) if t >= p else t, 0, -1):
                total -= self.gains[t - j, j - 1] * out[t - j]
            out[t] = total

    def whiten(self, x: Vector, out: Vector) -> None:
        self.innovate(x, out)
        for t in range(len(x)):
            out[t] *= self.scales[t]

    def residuals(self, x: Vector) -> np.ndarray:
        """The standardised innovations."""
        result = np.zeros(len(x))
        self.whiten(x, result)
        return result

    def solve(self, x: Vector) -> np.ndarray:
        """The inverse of the covariance matrix times x: the filter forwards, then its transpose backwards."""
        result = np.zeros(len(x))
        out: Vector = result
        self.innovate(x, out)
        n, p, q = len(x), len(self.ar) - 1, len(self.ma) - 1
        for t in range(n - 1, -1, -1):
            total: float = out[t] * self.scales[t] * self.scales[t]
            for j in range(min(max(q, p - 1 - t), n - 1 - t), 0, -1):
                total -= self.gains[t, j - 1] * out[t + j]
            out[t] = total
        for t in range(n):
            for j in range(1, min(p, n - 1 - t) + 1):
                out[t] += self.ar[j] * out[t + j]
        return result

    def forecast(self, x: Vector, horizon: Index) -> np.ndarray:
        """The next values of x."""
        n, p, q = len(x), len(self.ar) - 1, len(self.ma) - 1
        innovations = vector(n)
        self.innovate(x, innovations)
        result = np.zeros(horizon)
        out: Vector = result
        for h in range(horizon):
            t = n + h
            total: float = 0.0
            for j in range(h + 1, (min(q, t) if t >= p else t) + 1):
                total += self.gains[t - j, j - 1] * innovations[t - j]
            for j in range(1, min(p, t) + 1):
                total -= self.ar[j] * (out[h - j] if j <= h else x[t - j])
            out[h] = total
        return result

    def forecast_variances(self, integrated_ar: Vector, horizon: Index) -> np.ndarray:
        """Error variances over the filter's last `horizon` periods; `integrated_ar` is ar(B) times the differences."""
        result = np.zeros(horizon)
        out: Vector = result
        response = vector(horizon)
        p, q = len(self.ar) - 1, len(self.ma) - 1
        for h in range(horizon):
            t = self.length - horizon + h
            reach = max(q, p - 1 - t)
            part: Vector = response[: horizon - h]
            part[0] = 1.0
            for j in range(1, horizon - h):
                part[j] = self.gains[t, j - 1] if j <= reach else 0.0
            deconvolve(integrated_ar, part)
            for j in range(horizon - h):
                out[h + j] += (part[j] / self.scales[t]) * (part[j] / self.scales[t])
        return result


def arma_filter(ar: Vector, ma: Vector, length: Index) -> ArmaFilter:
    result = ArmaFilter(ar, ma, length)
    if not result.prepare():
        raise ArithmeticError("the autoregressive part is not stationary")
    return result


def quick_residuals(ar: Vector, ma: Vector, x: Vector) -> np.ndarray:
    """Exact residuals for the first max(p, q) values, and the plain ARMA recursion continued from them."""
    head = min(max(len(ar), len(ma)) - 1, len(x))
    start = vector(head)
    kalman: ArmaFilter = arma_filter(ar, ma, head)
    kalman.whiten(x[:head], start)
    result = np.zeros(len(x))
    out: Vector = result
    convolve(ar, x, out)
    # Give the recursion the inputs for which it starts with those residuals.
    convolve(ma, start, out)
    deconvolve(ma, out)
    return result
