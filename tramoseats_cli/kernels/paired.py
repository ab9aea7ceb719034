"""The filter of `kalman.py` for one series under two models at once.

A derivative needs a filter of its own for each coefficient, and only for one series. So nothing is stored, and the
two recursions are interleaved, which lets the processor run both for the price of one.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import log, sqrt

    from .arrays import Index, Vector, vector
    from .kalman import start_recursion
    from .polynomials import convolve


class PairedFilter:
    """Element 2i of each vector belongs to the first model, and 2i + 1 to the second."""

    def allocate(self, p: Index, q: Index, length: Index) -> None:
        self.p, self.q, self.length, self.width = p, q, length, max(p, q, 1)
        self.gain, self.work = vector(2 * self.width), vector(8 * self.width + 8)
        self.change, self.ahead = vector(2 * (self.width + length + 1)), vector(2 * (self.width + length + 1))
        self.variances, self.log_determinants = vector(2), vector(2)

    def load(self, lane: Index, ar: Vector, ma: Vector, x: Vector, spare: Vector) -> bool:
        """Set up one of the two models. False if its AR part is not stationary."""
        self.variances[lane] = start_recursion(ar, ma, False, self.gain[lane:], self.change[lane:], 2, self.work)
        convolve(ar, x, spare)
        ahead: Vector = self.ahead  # ar(B) x, less what the innovations so far predict of it
        for t in range(self.length):
            ahead[2 * t + lane] = spare[t]
        return self.variances[lane] > 0.0

    def whiten(self, first: Vector, second: Vector) -> None:
        gain: Vector = self.gain
        change: Vector = self.change
        ahead: Vector = self.ahead
        f0: float = self.variances[0]
        f1: float = self.variances[1]
        product0: float = 1.0
        product1: float = 1.0
        width: Index = self.width
        self.log_determinants[0] = self.log_determinants[1] = 0.0
        for t in range(self.length):
            if not (f0 > 0.0 and f1 > 0.0):  # rounding, at the edge of the stationary region
                f0 = f1 = 1.0
            product0, product1 = product0 * f0, product1 * f1
            if t == self.length - 1 or not (1e-100 < product0 < 1e100 and 1e-100 < product1 < 1e100):
                self.log_determinants[0] += log(product0)
                self.log_determinants[1] += log(product1)
                product0 = product1 = 1.0
            if t == self.p + 1:
                width = self.q
            at: Index = 2 * t
            inverse0: float = 1.0 / f0
            inverse1: float = 1.0 / f1
            first[t], second[t] = ahead[at] * sqrt(inverse0), ahead[at + 1] * sqrt(inverse1)
            if width == 0:
                continue
            u0: float = ahead[at] * inverse0
            u1: float = ahead[at + 1] * inverse1
            s0: float = change[at] * inverse0
            s1: float = change[at + 1] * inverse1
            f0, f1 = f0 - s0 * change[at], f1 - s1 * change[at + 1]
            change[at + 2 * width] = change[at + 2 * width + 1] = 0.0
            for j in range(width):
                at += 2
                g0: float = gain[2 * j]
                g1: float = gain[2 * j + 1]
                c0: float = change[at]
                c1: float = change[at + 1]
                ahead[at], ahead[at + 1] = ahead[at] - g0 * u0, ahead[at + 1] - g1 * u1
                gain[2 * j], gain[2 * j + 1] = g0 - s0 * c0, g1 - s1 * c1
                change[at], change[at + 1] = c0 - s0 * g0, c1 - s1 * g1
