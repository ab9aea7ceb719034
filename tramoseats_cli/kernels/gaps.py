"""The Kalman filter of an ARIMA series that skips its missing values, in time linear in the length.

The input is the differenced series, with any value in each gap; e(t) is that value's error, and zero where the series
is observed. With psi(B) the AR polynomial times the differences, and the gains g of the complete series (`kalman.py`),

    ar(B) w(t) = psi(B) e(t) + v(t) + sum over j of g[t - j, j - 1] v(t - j).

The state is what the past contributes to the next few values of ar(B) w. Without gaps it is known exactly. A gap
leaves it uncertain, so its covariance P is carried along, and the recursion keeps the form that it has in `kalman.py`:
only the gains change. An observed period gets the Kalman gain G, and a gap gets psi.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import log, sqrt

    from .arrays import Index, Vector, dot, require, scratch, to_array, vector
    from .kalman import ArmaFilter, new_filter
    from .polynomials import product


class GapFilter:
    """`positions` of the gaps count the differenced series' periods, in rising order.

    `complete` is held, not copied: prepare it, and then this.
    """

    def __init__(self, complete: ArmaFilter, differences: Vector, positions: list[int]) -> None:
        require(len(differences) > 0, "a polynomial of differences")
        length = complete.length
        self.complete, self.differences = complete, differences
        self.count, self.is_gap = len(positions), vector(length)
        earliest: Index = 0
        position: Index
        for position in positions:
            require(earliest <= position < length, "gaps in rising order, within the series")
            self.is_gap[position] = 1.0
            earliest = position + 1
        self.width = max(len(complete.ar) + len(differences) - 2, len(complete.ma) - 1, 1)
        self.kalman = new_filter(complete.ar, vector(self.width + 1), length)
        self.variances = scratch(length)  # of the one-step forecasts
        self.carried = scratch(self.count * self.width)  # the covariance of a gap's forecast error with the next state
        self.covariance = scratch((self.width + 1) * (self.width + 1))  # P's upper triangle, and a border of zeros
        self.innovations = scratch(length)
        self.plain_gain, self.gain = scratch(self.width), scratch(self.width)
        self.log_determinant = 0.0

    def prepare(self) -> None:
        self.kalman.ar = self.complete.ar
        integrated_ar = product(self.complete.ar, self.differences)
        for i in range(len(self.covariance)):
            self.covariance[i] = 0.0
        self.log_determinant = 0.0
        number: Index = 0
        for t in range(self.kalman.length):
            variance = self.observe(t)
            self.variances[t] = variance
            if self.is_gap[t] != 0.0:
                self.skip(t, number, integrated_ar)
                number += 1
            else:
                self.kalman.scales[t] = 1.0 / sqrt(variance)
                self.log_determinant += log(variance)
            at: Index = t * self.kalman.stride
            for j in range(self.kalman.stride):
                self.kalman.gains[at + j] = self.gain[j] if j < self.width else 0.0

    def observe(self, t: Index) -> float:
        """Move P on by a period, as if that were observed. Returns its forecast's variance, and leaves G in `gain`."""
        covariance: Vector = self.covariance
        plain_gain: Vector = self.plain_gain
        gain: Vector = self.gain
        width, side = self.width, self.width + 1
        reach = self.complete.reach(t)
        plain_variance: float = 1.0 / (self.complete.scales[t] * self.complete.scales[t])
        variance: float = plain_variance + max(covariance[0], 0.0)
        for i in range(width):
            plain_gain[i] = self.complete.gains[t * self.complete.stride + i] if i < reach else 0.0
            gain[i] = (covariance[i + 1] + plain_variance * plain_gain[i]) / variance
        for i in range(width):
            added: float = plain_variance * plain_gain[i]
            learnt: float = variance * gain[i]
            for j in range(i, width):
                shifted: float = covariance[(i + 1) * side + j + 1]
                covariance[i * side + j] = shifted + (added * plain_gain[j] - learnt * gain[j])
        return variance

    def skip(self, t: Index, number: Index, integrated_ar: Vector) -> None:
        """Turn the period just observed into a gap: P grows by F (G - psi)(G - psi)', F its forecast's variance."""
        width, side = self.width, self.width + 1
        variance: float = self.variances[t]
        carried: Vector = self.carried[number * width : (number + 1) * width]
        for i in range(width):
            psi: float = integrated_ar[i + 1] if i + 1 < len(integrated_ar) else 0.0
            carried[i] = variance * (self.gain[i] - psi)
            self.gain[i] = psi
        for i in range(width):
            weight: float = carried[i] / variance
            for j in range(i, width):
                self.covariance[i * side + j] += weight * carried[j]
        self.kalman.scales[t] = 0.0

    def whiten(self, x: Vector, out: Vector) -> float:
        """The observed periods' standardised innovations, without room for the gaps.

        Returns the sum of squares that the gaps take away.
        """
        self.kalman.innovate(x, self.innovations)
        taken: float = 0.0
        observed: Index = 0
        for t in range(len(x)):
            innovation: float = self.innovations[t]
            if self.is_gap[t] != 0.0:
                taken += innovation * innovation / self.variances[t]
            else:
                out[observed] = innovation * self.kalman.scales[t]
                observed += 1
        return taken

    def smooth(self, x: Vector) -> Vector:
        """The estimate of each gap's e: its forecast error, less what the later periods explain of that."""
        length, width = self.kalman.length, self.width
        errors, weights = vector(self.count), vector(length)
        self.kalman.innovate(x, self.innovations)
        for t in range(length):
            weights[t] = self.innovations[t]
        self.kalman.run_backwards(weights)
        number: Index = 0
        for t in range(length):
            if self.is_gap[t] != 0.0:
                explained = dot(self.carried, number * width, weights, t + 1, min(width, length - t - 1))
                errors[number] = self.innovations[t] - explained
                number += 1
        return errors

    def smoothing_variances(self) -> Vector:
        """Of those estimates, by de Jong's backward recursion for N, the information that later periods hold."""
        width, stride = self.width, self.kalman.stride
        information, weighted, variances = vector(width * width), vector(width), vector(self.count)
        number: Index = self.count
        for t in range(self.kalman.length - 1, -1, -1):
            if self.is_gap[t] != 0.0:
                number -= 1
                for i in range(width):
                    weighted[i] = dot(information, i * width, self.carried, number * width, width)
                variances[number] = max(self.variances[t] - dot(weighted, 0, self.carried, number * width, width), 0.0)
            for i in range(width):
                weighted[i] = dot(information, i * width, self.kalman.gains, t * stride, width)
            for i in range(width - 1, 0, -1):
                for j in range(width - 1, 0, -1):
                    information[i * width + j] = information[(i - 1) * width + j - 1]
            for i in range(1, width):
                information[i] = information[i * width] = -weighted[i - 1]
            precision: float = self.kalman.scales[t] * self.kalman.scales[t]
            information[0] = precision + dot(weighted, 0, self.kalman.gains, t * stride, width)
        return variances

    def forecast_errors(self, x: Vector) -> np.ndarray:
        """Of every period, from the observed periods before it."""
        require(len(x) == self.kalman.length, "a series as long as the filter")
        self.kalman.innovate(x, self.innovations)
        return to_array(self.innovations, 0, len(x))

    def forecast_variances(self) -> np.ndarray:
        return to_array(self.variances, 0, self.kalman.length)
