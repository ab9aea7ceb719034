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

    from .arrays import Index, Vector, require, scratch, to_array, vector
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
        width: Index = max(len(ar), len(ma), 2) - 1
        self.stride = width + 3  # `innovate` reads three zeros after the last gain of a period
        self.gains = scratch(length * self.stride)
        self.scales = scratch(length)  # 1 / standard deviation of each innovation
        self.gain, self.change = vector(width + 1), vector(width + length + 2)
        self.work = scratch(8 * width + 8)
        self.log_determinant = 0.0

    def prepare(self) -> bool:
        """Compute the gains. False if the AR part is not stationary."""
        gain: Vector = self.gain
        change: Vector = self.change  # slides by one place each period
        gains: Vector = self.gains
        scales: Vector = self.scales
        variance: float = start_recursion(self.ar, self.ma, self.is_squared, gain, change, 1, self.work)
        p, q, stride = len(self.ar) - 1, len(self.ma) - 1, self.stride
        width: Index = stride - 3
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
            scales[t] = sqrt(inverse)
            if t == p + 1:
                width = q  # from here on ar(B) x is a pure moving average
            step: float = change[t] * inverse if quiet <= stride - 3 and width > 0 else 0.0
            variance -= step * change[t]
            change[t + width] = 0.0
            at: Index = t * stride
            for j in range(0, width, 2):
                g, h, c, d = gain[j], gain[j + 1], change[t + 1 + j], change[t + 2 + j]
                gains[at + j], gains[at + j + 1] = g * inverse, h * inverse
                gain[j], gain[j + 1] = g - step * c, h - step * d
                change[t + 1 + j], change[t + 2 + j] = c - step * g, d - step * h
            gains[at + width] = gains[at + width + 1] = gains[at + width + 2] = 0.0
            quiet = quiet + 1 if abs(step) < SETTLED else 0
        self.log_determinant += log(product)
        return True

    def prepare_conditional(self) -> None:
        """The steady-state gains throughout, which take the innovations before the sample as zero."""
        for t in range(self.length):
            self.scales[t] = 1.0
            for j in range(self.stride):
                self.gains[t * self.stride + j] = self.ma[j + 1] if j + 1 < len(self.ma) else 0.0
        self.log_determinant = 0.0

    def innovate(self, x: Vector, out: Vector) -> None:
        convolve(self.ar, x, out)
        gains: Vector = self.gains
        p, q, n, stride = len(self.ar) - 1, len(self.ma) - 1, len(x), self.stride
        start: Index = 0  # an outlier is zero up to its date
        while start < n and out[start] == 0.0:
            start += 1
        t: Index = start
        while t < (n if q else min(n, p)):
            source: Index = max(t - q, start) if t >= p else start
            at: Index = source * stride + t - source - 1
            a: float = out[t]
            if t < p or t + 4 > n:
                while at < (t - 1) * stride + 1:
                    a -= gains[at] * out[source]
                    at, source = at + stride - 1, source + 1
                out[t] = a
                t += 1
                continue
            # Four periods at a time: an innovation's gains for them lie side by side.
            b: float = out[t + 1]
            c: float = out[t + 2]
            d: float = out[t + 3]
            while at < (t - 1) * stride + 1:
                v: float = out[source]
                a, b, c, d = a - gains[at] * v, b - gains[at + 1] * v, c - gains[at + 2] * v, d - gains[at + 3] * v
                at, source = at + stride - 1, source + 1
            out[t], out[t + 1], out[t + 2], out[t + 3] = a, b, c, d
            at = t * stride
            b -= gains[at] * a
            c = c - gains[at + 1] * a - gains[at + stride] * b
            d = d - gains[at + 2] * a - gains[at + stride + 1] * b - gains[at + 2 * stride] * c
            out[t + 1], out[t + 2], out[t + 3] = b, c, d
            t += 4

    def whiten(self, x: Vector, out: Vector) -> None:
        self.innovate(x, out)
        scales: Vector = self.scales
        for t in range(len(x)):
            out[t] *= scales[t]

    def residuals(self, x: Vector) -> np.ndarray:
        """The standardised innovations."""
        require(len(x) <= self.length, "a series no longer than the filter")
        out = vector(len(x))
        self.whiten(x, out)
        return to_array(out, 0, len(x))

    def solve(self, x: Vector) -> np.ndarray:
        """The inverse of the covariance matrix times x: the filter forwards, then its transpose backwards."""
        require(len(x) <= self.length, "a series no longer than the filter")
        n, p = len(x), len(self.ar) - 1
        out = vector(n)
        self.innovate(x, out)
        self.run_backwards(out)
        for t in range(n):
            for j in range(1, min(p, n - 1 - t) + 1):
                out[t] += self.ar[j] * out[t + j]
        return to_array(out, 0, n)

    def reach(self, t: Index) -> Index:
        """The number of later periods in which the innovation of period t has a gain."""
        return max(len(self.ma) - 1, len(self.ar) - 2 - t)

    def run_backwards(self, innovations: Vector) -> None:
        """Replace the innovations by the smoother's weights: the transposed recursion, on each over its variance."""
        n = len(innovations)
        for t in range(n - 1, -1, -1):
            total: float = innovations[t] * self.scales[t] * self.scales[t]
            for j in range(min(self.reach(t), n - 1 - t), 0, -1):
                total -= self.gains[t * self.stride + j - 1] * innovations[t + j]
            innovations[t] = total

    def predict(self, x: Vector, out: Vector) -> None:
        """The next values of x."""
        n, p, q = len(x), len(self.ar) - 1, len(self.ma) - 1
        innovations = vector(n)
        self.innovate(x, innovations)
        for h in range(len(out)):
            t = n + h
            total: float = 0.0
            for j in range(h + 1, (min(q, t) if t >= p else t) + 1):
                total += self.gains[(t - j) * self.stride + j - 1] * innovations[t - j]
            for j in range(1, min(p, t) + 1):
                total -= self.ar[j] * (out[h - j] if j <= h else x[t - j])
            out[h] = total

    def extend(self, differences: Vector, x: Vector, mean: float, horizon: Index) -> np.ndarray:
        """An integrated series followed by its forecasts. `mean` is that of its differences."""
        n, lost = len(x), len(differences) - 1
        require(0 <= lost <= n, "a series that is as long as its differences")
        require(
            0 <= horizon <= self.length - (n - lost), "a filter as long as the differenced series and its forecasts"
        )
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

    def forecast_variances(self, integrated_ar: Vector, first: Index, horizon: Index) -> np.ndarray:
        """Error variances over `horizon` periods from `first` on; `integrated_ar` is ar(B) times the differences."""
        require(0 <= first <= first + horizon <= self.length, "a horizon within the filter")
        require(len(integrated_ar) > 0, "a polynomial")
        out, response = vector(horizon), vector(horizon)
        for h in range(horizon):
            t = first + h
            reach = self.reach(t)
            part: Vector = response[: horizon - h]
            part[0] = 1.0
            for j in range(1, horizon - h):
                part[j] = self.gains[t * self.stride + j - 1] if j <= reach else 0.0
            deconvolve(integrated_ar, part)
            variance: float = 1.0 / (self.scales[t] * self.scales[t])
            for j in range(horizon - h):
                out[h + j] += part[j] * part[j] * variance
        return to_array(out, 0, horizon)


def new_filter(ar: Vector, ma: Vector, length: Index) -> ArmaFilter:
    require(len(ar) > 0 and len(ma) > 0 and length >= 0, "two polynomials and a length")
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
    require(len(ar) > 0 and len(ma) > 0, "two polynomials")
    out = vector(len(x))
    if not quick_filter(ar, ma, x, out):
        raise ArithmeticError("the autoregressive part is not stationary")
    return to_array(out, 0, len(x))
