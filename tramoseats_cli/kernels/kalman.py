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

    from .arrays import Index, Matrix, Vector, to_array, vector
    from .polynomials import arma_autocovariances, convolve, deconvolve, self_products

# The gains move by the square of a step, so below this they have stopped.
SETTLED = cython.declare(cython.double, 1e-10)


def start_recursion(
    ar: Vector, ma: Vector, is_squared: bool, gain: Vector, change: Vector, stride: Index, work: Vector
) -> float:
    """Write the first gain (times the variance) and the factor of the state covariance's change, at every
    `stride`-th place. Returns the first innovation's variance, or zero if the AR part is not stationary.

    With `is_squared`, `ma` holds the autocovariances of the MA part instead of its polynomial.
    """
    p: Index = len(ar) - 1
    width: Index = max(len(ar), len(ma), 2) - 1
    gamma: Vector = work[: width + 1]
    numerator: Vector = ma
    if not is_squared:
        numerator = work[width + 1 : width + 1 + len(ma)]
        self_products(ma, numerator)
    if not arma_autocovariances(ar, numerator, gamma, work[2 * width + 2 :]):
        return 0.0
    for j in range(width):
        total: float = 0.0
        for i in range(min(j, p) + 1):
            total += ar[i] * gamma[j + 1 - i]
        change[j * stride] = total
        gain[j * stride] = total + (ar[j + 1] * gamma[0] if j < p else 0.0)
    return gamma[0]


class ArmaFilter:
    """Gains for `length` periods. `ar` and `ma` are held, not copied: change them and `prepare` again."""

    def allocate(self, ar: Vector, ma: Vector, length: Index) -> None:
        self.ar, self.ma, self.is_squared, self.length = ar, ma, False, length
        self.width = max(len(ar), len(ma), 2) - 1
        self.gains = vector(length * self.width)
        self.scales = vector(length)  # 1 / standard deviation of each innovation
        self.gain, self.change = vector(self.width), vector(self.width + length + 1)
        self.work, self.block = vector(8 * self.width + 8), vector(4 * length)
        self.log_determinant = 0.0

    def prepare(self) -> bool:
        """Compute the gains. False if the AR part is not stationary."""
        gain: Vector = self.gain
        change: Vector = self.change  # slides by one place each period
        gains: Vector = self.gains
        variance: float = start_recursion(self.ar, self.ma, self.is_squared, gain, change, 1, self.work)
        p, q, width, stride = len(self.ar) - 1, len(self.ma) - 1, self.width, self.width
        product: float = 1.0
        quiet: Index = 0
        self.log_determinant = 0.0
        for t in range(self.length):
            if not variance > 0.0:
                return False
            product *= variance
            if not 1e-100 < product < 1e100:
                self.log_determinant += log(product)
                product = 1.0
            inverse: float = 1.0 / variance
            self.scales[t] = sqrt(inverse)
            if t == p + 1:
                width = q  # from here on ar(B) x is a pure moving average
            step: float = change[t] * inverse if quiet <= stride and width > 0 else 0.0
            variance -= step * change[t]
            change[t + width] = 0.0
            for j in range(width):
                g: float = gain[j]
                c: float = change[t + 1 + j]
                gains[t * stride + j] = g * inverse
                gain[j], change[t + 1 + j] = g - step * c, c - step * g
            quiet = quiet + 1 if abs(step) < SETTLED else 0
        self.log_determinant += log(product)
        return True

    def prepare_conditional(self) -> None:
        """The steady-state gains throughout, which take the innovations before the sample as zero."""
        for t in range(self.length):
            self.scales[t] = 1.0
            for j in range(self.width):
                self.gains[t * self.width + j] = self.ma[j + 1] if j + 1 < len(self.ma) else 0.0
        self.log_determinant = 0.0

    def innovate(self, x: Vector, out: Vector) -> None:
        convolve(self.ar, x, out)
        gains: Vector = self.gains
        p, q, n, stride = len(self.ar) - 1, len(self.ma) - 1, len(x), self.width
        for t in range(1, n if q else min(n, p)):
            lags: Index = min(q, t) if t >= p else t
            at: Index = (t - lags) * stride + lags - 1
            # Two sums, with the latest innovation last, so that a period need not wait long for the one before.
            odd: float = 0.0
            total: float = out[t]
            while lags > 1:
                odd += gains[at] * out[t - lags]
                total -= gains[at + stride - 1] * out[t - lags + 1]
                at, lags = at + 2 * (stride - 1), lags - 2
            out[t] = total - odd - gains[at] * out[t - 1] if lags else total - odd

    def whiten(self, x: Vector, out: Vector) -> None:
        self.innovate(x, out)
        scales: Vector = self.scales
        for t in range(len(x)):
            out[t] *= scales[t]

    def whiten_rows(self, rows: Matrix, count: Index, out: Vector) -> None:
        """Whiten the first rows, four at a time: they share the gains, and the processor does them side by side."""
        gains: Vector = self.gains
        block: Vector = self.block
        scales: Vector = self.scales
        p, q, n, stride = len(self.ar) - 1, len(self.ma) - 1, self.length, self.width
        for first in range(0, count, 4):
            lanes: Index = min(4, count - first)
            if lanes == 1:
                self.whiten(rows[first], out[first * n : count * n])
                break
            for lane in range(lanes):
                row: Vector = out[(first + lane) * n : (first + lane + 1) * n]
                convolve(self.ar, rows[first + lane], row)
                for t in range(n):
                    block[4 * t + lane] = row[t]
            for t in range(1, n if q else min(n, p)):
                a: float = block[4 * t]
                b: float = block[4 * t + 1]
                c: float = block[4 * t + 2]
                d: float = block[4 * t + 3]
                for j in range(min(q, t) if t >= p else t, 0, -1):
                    g: float = gains[(t - j) * stride + j - 1]
                    at: Index = 4 * (t - j)
                    a, b, c, d = a - g * block[at], b - g * block[at + 1], c - g * block[at + 2], d - g * block[at + 3]
                block[4 * t], block[4 * t + 1], block[4 * t + 2], block[4 * t + 3] = a, b, c, d
            for lane in range(4):
                for t in range(n):
                    if lane < lanes:
                        out[(first + lane) * n + t] = block[4 * t + lane] * scales[t]
                    block[4 * t + lane] = 0.0

    def residuals(self, x: Vector) -> np.ndarray:
        """The standardised innovations."""
        out = vector(len(x))
        self.whiten(x, out)
        return to_array(out, 0, len(x))

    def solve(self, x: Vector) -> np.ndarray:
        """The inverse of the covariance matrix times x: the filter forwards, then its transpose backwards."""
        n, p, q = len(x), len(self.ar) - 1, len(self.ma) - 1
        out = vector(n)
        self.innovate(x, out)
        for t in range(n - 1, -1, -1):
            total: float = out[t] * self.scales[t] * self.scales[t]
            for j in range(min(max(q, p - 1 - t), n - 1 - t), 0, -1):
                total -= self.gains[t * self.width + j - 1] * out[t + j]
            out[t] = total
        for t in range(n):
            for j in range(1, min(p, n - 1 - t) + 1):
                out[t] += self.ar[j] * out[t + j]
        return to_array(out, 0, n)

    def predict(self, x: Vector, out: Vector) -> None:
        """The next values of x."""
        n, p, q = len(x), len(self.ar) - 1, len(self.ma) - 1
        innovations = vector(n)
        self.innovate(x, innovations)
        for h in range(len(out)):
            t = n + h
            total: float = 0.0
            for j in range(h + 1, (min(q, t) if t >= p else t) + 1):
                total += self.gains[(t - j) * self.width + j - 1] * innovations[t - j]
            for j in range(1, min(p, t) + 1):
                total -= self.ar[j] * (out[h - j] if j <= h else x[t - j])
            out[h] = total

    def extend(self, differences: Vector, x: Vector, mean: float, horizon: Index) -> np.ndarray:
        """An integrated series followed by its forecasts. `mean` is that of its differences."""
        n, lost = len(x), len(differences) - 1
        w, levels = vector(n), vector(n + horizon)
        convolve(differences, x, w)
        for t in range(n):
            levels[t] = x[t]
            w[t] -= mean
        self.predict(w[lost:], levels[n:])
        for t in range(n, n + horizon):
            levels[t] += mean
            for j in range(1, lost + 1):
                levels[t] -= differences[j] * levels[t - j]
        return to_array(levels, 0, n + horizon)

    def forecast_variances(self, integrated_ar: Vector, horizon: Index) -> np.ndarray:
        """Error variances over the filter's last `horizon` periods; `integrated_ar` is ar(B) times the differences."""
        out, response = vector(horizon), vector(horizon)
        p, q = len(self.ar) - 1, len(self.ma) - 1
        for h in range(horizon):
            t = self.length - horizon + h
            reach = max(q, p - 1 - t)
            part: Vector = response[: horizon - h]
            part[0] = 1.0
            for j in range(1, horizon - h):
                part[j] = self.gains[t * self.width + j - 1] if j <= reach else 0.0
            deconvolve(integrated_ar, part)
            variance: float = 1.0 / (self.scales[t] * self.scales[t])
            for j in range(horizon - h):
                out[h + j] += part[j] * part[j] * variance
        return to_array(out, 0, horizon)


def new_filter(ar: Vector, ma: Vector, length: Index) -> ArmaFilter:
    result: ArmaFilter = ArmaFilter.__new__(ArmaFilter)
    result.allocate(ar, ma, length)
    return result


def arma_filter(ar: Vector, ma: Vector, length: Index) -> ArmaFilter:
    result: ArmaFilter = new_filter(ar, ma, length)
    if not result.prepare():
        raise ArithmeticError("the autoregressive part is not stationary")
    return result


def quick_filter(ar: Vector, ma: Vector, x: Vector, out: Vector) -> bool:
    """Exact residuals for the first max(p, q) values, and the plain ARMA recursion continued from them."""
    head: Index = min(max(len(ar), len(ma)) - 1, len(x))
    start = vector(head)
    kalman: ArmaFilter = new_filter(ar, ma, head)
    if not kalman.prepare():
        return False
    kalman.whiten(x[:head], start)
    convolve(ar, x, out)
    convolve(ma, start, out)  # the inputs for which the recursion starts with those residuals
    deconvolve(ma, out)
    return True


def quick_residuals(ar: Vector, ma: Vector, x: Vector) -> np.ndarray:
    out = vector(len(x))
    if not quick_filter(ar, ma, x, out):
        raise ArithmeticError("the autoregressive part is not stationary")
    return to_array(out, 0, len(x))
