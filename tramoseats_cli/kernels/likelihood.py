"""The concentrated likelihood of a regression with seasonal ARMA errors, and its derivatives."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import exp, log, sqrt

    from .arrays import Index, Matrix, Vector, dot, require, scratch, to_array, to_list, vector
    from .gaps import GapFilter
    from .kalman import new_filter
    from .least_squares import back_substitute, is_spanned, less_regression, rotate, triangularise
    from .paired import PairedFilter
    from .polynomials import expand

EXACT, UNCONDITIONAL, CONDITIONAL = 0, 1, 2
INADMISSIBLE = cython.declare(cython.double, float("inf"))
DERIVATIVE_STEP = cython.declare(cython.double, 1e-7)


class Likelihood:
    """SS det^(1/m) as a function of the coefficients (phi, bphi, theta, btheta).

    The rows of `data` are differenced: a pulse for each of `missing` values, the other regressors, and last the series.
    Further missing values are skipped in the filter, if `skipped` gives the differences and the positions that
    `GapFilter` takes. Every result belongs to the point last evaluated.
    """

    def __init__(
        self, data: Matrix, missing: Index, shape: tuple[int, ...], criterion: Index, skipped: object = None
    ) -> None:
        self.p, self.bp, self.q, self.bq, self.period = shape
        require(min(self.p, self.bp, self.q, self.bq) >= 0 and self.period > 0, "orders and a period")
        require(0 <= missing < data.shape[0], "a row for each pulse, and one for the series")
        self.data, self.missing, self.criterion = data, missing, criterion
        self.regressors, self.periods = data.shape[0] - 1, data.shape[1]
        ar, ma = vector(1 + self.p + self.period * self.bp), vector(1 + self.q + self.period * self.bq)
        self.kalman = new_filter(ar, ma, self.periods)
        self.gaps = None if skipped is None else GapFilter(self.kalman, *skipped)  # type: ignore[misc]
        self.length = self.periods if self.gaps is None else self.periods - self.gaps.count  # once whitened
        require(self.length > missing, "an observation beyond the missing ones")
        self.paired = PairedFilter.__new__(PairedFilter)
        self.is_conditional = criterion == CONDITIONAL
        self.is_paired = self.gaps is None and not self.is_conditional  # whether derivatives are filtered in pairs
        self.white, self.spare = scratch((self.regressors + 1) * self.length), vector(0)
        self.diagonal, self.beta = vector(self.regressors), vector(self.regressors)
        self.net = scratch(self.periods)  # the series less its regression
        self.rank, self.ssq, self.log_determinant = 0, 0.0, 0.0
        self.objective, self.is_admissible = INADMISSIBLE, False

    def expand(self, coefficients: Vector) -> None:
        expand(coefficients, 0, self.p, self.bp, self.period, self.kalman.ar)
        expand(coefficients, self.p + self.bp, self.q, self.bq, self.period, self.kalman.ma)

    def prepare(self) -> bool:
        if self.is_conditional:
            self.kalman.prepare_conditional()
        elif not self.kalman.prepare():
            return False
        if self.gaps is not None:
            self.gaps.prepare()
        return True

    def whiten(self, x: Vector, out: Vector) -> float:
        """Returns the sum of squares that the skipped values take away."""
        if self.gaps is not None:
            return self.gaps.whiten(x, out)
        self.kalman.whiten(x, out)
        return 0.0

    def whiten_variable(self, x: Vector, out: Vector) -> None:
        """One that shows only where values are skipped comes out as zero, and not as rounding error."""
        taken = self.whiten(x, out)
        if taken > 0.0 and is_spanned(dot(out, 0, out, 0, self.length), taken):
            for t in range(self.length):
                out[t] = 0.0

    def whiten_variables(self, count: Index, out: Vector) -> None:
        for i in range(count):
            self.whiten_variable(self.data[i], out[i * self.length : (i + 1) * self.length])

    def filter_term(self) -> float:
        """The log determinant of the covariance matrix of the periods filtered."""
        return self.kalman.log_determinant if self.gaps is None else self.gaps.log_determinant

    def pulses_term(self, diagonal: Vector) -> float:
        """With this added to the log determinant, the likelihood equals that of skipping the missing values."""
        total: float = 0.0
        for j in range(self.missing):
            if diagonal[j] != 0.0:
                total += 2.0 * log(abs(diagonal[j]))
        return total

    def evaluate(self, coefficients: Vector) -> float:
        """The objective after generalised least squares; infinite if the AR part is not stationary."""
        require(len(coefficients) == self.p + self.bp + self.q + self.bq, "as many coefficients as the orders say")
        self.expand(coefficients)
        return self.regress()

    def evaluate_spectrum(self, ar: Vector, numerator: Vector) -> float:
        """The same for errors with this AR polynomial and these MA autocovariances, of the initial orders."""
        require(len(ar) == len(self.kalman.ar) and len(numerator) == len(self.kalman.ma), "the initial orders")
        self.kalman.ar, self.kalman.ma, self.kalman.is_squared = ar, numerator, True
        return self.regress()

    def regress(self) -> float:
        self.is_admissible, self.objective = self.prepare(), INADMISSIBLE
        if not self.is_admissible:
            return INADMISSIBLE
        k, m = self.regressors, self.length
        series: Vector = self.white[k * m :]
        self.whiten_variables(k, self.white)
        self.whiten(self.data[k], series)
        self.rank = triangularise(self.white, m, k, self.diagonal)
        rotate(self.white, m, k, self.diagonal, series)
        back_substitute(self.white, m, k, self.diagonal, series, self.beta)
        less_regression(self.data, self.beta, self.net)
        self.ssq = dot(series, self.rank, series, self.rank, m - self.rank)
        self.log_determinant = 0.0 if self.criterion else self.filter_term() + self.pulses_term(self.diagonal)
        self.objective = self.ssq * exp(self.log_determinant / (m - self.missing))
        return self.objective

    def differentiate(self, coefficients: Vector, places: Vector, jacobian: Vector) -> None:
        """Derivatives of the scaled QR residuals: a row for each coefficient that `places` lists, and one to spare.

        The regression is held. Leaving out the first `rank` columns projects it out again, and the gradient is exact
        either way (Kaufman's variable projection).
        """
        k, m, size = self.regressors, self.length, len(places)
        if len(self.spare) == 0:
            self.spare = vector((self.missing + 1) * m + 4)
            self.paired.allocate(len(self.kalman.ar) - 1, len(self.kalman.ma) - 1, m)
        has_pulses_term: bool = self.missing > 0 and not self.criterion
        steps: Vector = self.spare[(self.missing + 1) * m :]  # then the pulses' terms
        series: Vector = self.white[k * m :]
        for first in range(0, size, 2):
            for lane in range(2 if self.is_paired else min(2, size - first)):
                place: Index = cython.cast(cython.Py_ssize_t, places[min(first + lane, size - 1)])
                steps[lane] = self.perturb(coefficients, place, lane, jacobian[(first + lane) * m :])
                if has_pulses_term and (not self.is_paired or self.prepare()):
                    self.whiten_variables(self.missing, self.spare)
                    triangularise(self.spare, m, self.missing, self.spare[self.missing * m :])
                    steps[2 + lane] = self.pulses_term(self.spare[self.missing * m :])
            if self.is_paired:
                self.paired.whiten(jacobian[first * m :], jacobian[(first + 1) * m :])
            for lane in range(min(2, size - first)):
                out: Vector = jacobian[(first + lane) * m : (first + lane + 1) * m]
                change: float = self.paired.log_determinants[lane] + steps[2 + lane] - self.log_determinant
                ratio: float = 1.0 if self.criterion else exp(0.5 * change / (m - self.missing))
                inverse: float = 1.0 / steps[lane] if steps[lane] != 0.0 else 0.0
                rotate(self.white, m, k, self.diagonal, out)
                for t in range(self.rank):
                    out[t] *= ratio * inverse
                for t in range(self.rank, m):
                    out[t] = (ratio * out[t] - series[t]) * inverse
        if self.missing or not self.is_paired:  # the gains are spent
            self.objective = INADMISSIBLE
        self.expand(coefficients)

    def perturb(self, coefficients: Vector, place: Index, lane: Index, out: Vector) -> float:
        """Load the model with one coefficient moved, and return by how much: zero if it can move neither way."""
        value: float = coefficients[place]
        step: float = -DERIVATIVE_STEP if value > 0.0 else DERIVATIVE_STEP
        for attempt in range(3):
            coefficients[place] = value + step
            self.expand(coefficients)
            coefficients[place] = value
            if self.is_paired:
                if self.paired.load(lane, self.kalman.ar, self.kalman.ma, self.net, out):
                    break
            elif self.prepare():
                self.whiten(self.net, out)
                self.paired.log_determinants[lane] = self.filter_term()
                break
            step = 0.0 if attempt else -step
        return step

    def inverse_factor(self) -> Vector:
        k = self.regressors
        factor, unit = vector(self.rank * k), vector(self.rank)
        for i in range(self.rank):
            unit[i] = 1.0
            back_substitute(self.white, self.length, k, self.diagonal, unit, factor[i * k : (i + 1) * k])
            unit[i] = 0.0
        return factor

    def covariance_factor(self) -> np.ndarray:
        """C such that C'C is the regression's covariance for unit variance. A spanned regressor's column is zero."""
        return to_array(self.inverse_factor(), 0, self.rank * self.regressors).reshape(self.rank, self.regressors)

    def unit_errors(self) -> list[float]:
        """The regression's standard errors for unit variance; zero for a spanned regressor."""
        return to_list(self.error_sizes(), 0, self.regressors)

    def t_values(self, sd: float) -> list[float]:
        ratios: Vector = self.error_sizes()
        for j in range(self.regressors):
            ratios[j] = self.beta[j] / (ratios[j] * sd) if ratios[j] != 0.0 else 0.0
        return to_list(ratios, 0, self.regressors)

    def error_sizes(self) -> Vector:
        k = self.regressors
        factor, errors = self.inverse_factor(), vector(k)
        for j in range(k):
            for i in range(self.rank):
                errors[j] += factor[i * k + j] * factor[i * k + j]
            errors[j] = sqrt(errors[j])
        return errors

    def coefficients(self) -> list[float]:
        return to_list(self.beta, 0, self.regressors)

    def explained_by_last(self, count: Index) -> tuple:
        require(0 <= count <= self.regressors, "no more variables than the regression has")
        rank: Index = 0
        for j in range(self.regressors - count, self.regressors):
            rank += 1 if self.diagonal[j] != 0.0 else 0
        first: Index = self.regressors * self.length + self.rank - rank
        return dot(self.white, first, self.white, first, rank), rank

    def spans(self, row: Vector) -> bool:
        require(len(row) == self.periods, "a variable as long as the series")
        x = scratch(self.length)
        self.whiten_variable(row, x)
        rotate(self.white, self.length, self.regressors, self.diagonal, x)
        return is_spanned(dot(x, self.rank, x, self.rank, self.length - self.rank), dot(x, 0, x, 0, self.rank))

    def qr_residuals(self) -> np.ndarray:
        return to_array(self.white, self.regressors * self.length + self.rank, len(self.white))

    def kalman_residuals(self) -> np.ndarray:
        return self.kalman.residuals(self.interpolated_net())

    def net_series(self) -> np.ndarray:
        return to_array(self.interpolated_net(), 0, self.periods)

    def interpolated_net(self) -> Vector:
        """The differenced series less its regression, with the skipped values estimated too."""
        if self.gaps is None:
            return self.net
        errors, net = self.gaps.smooth(self.net), vector(self.periods)
        differences: Vector = self.gaps.differences
        number: Index = 0
        for t in range(self.periods):
            net[t] += self.net[t]
            if self.gaps.is_gap[t] != 0.0:
                for lag in range(min(len(differences), self.periods - t)):
                    net[t + lag] -= errors[number] * differences[lag]
                number += 1
        return net

    def skipped_coefficients(self) -> list[float]:
        """What a pulse for each skipped value would have as its coefficient."""
        return [] if self.gaps is None else to_list(self.gaps.smooth(self.net), 0, self.gaps.count)

    def skipped_unit_errors(self) -> list[float]:
        """And as its standard error for unit variance, which includes the uncertainty of the regression."""
        if self.gaps is None:
            return []
        k, count = self.regressors, self.gaps.count
        factor, variances = self.inverse_factor(), self.gaps.smoothing_variances()
        sensitivities = vector(count * k)  # of each estimate to each coefficient
        for j in range(k):
            errors = self.gaps.smooth(self.data[j])
            for gap in range(count):
                sensitivities[gap * k + j] = errors[gap]
        for gap in range(count):
            for i in range(self.rank):
                part = dot(factor, i * k, sensitivities, gap * k, k)
                variances[gap] += part * part
            variances[gap] = sqrt(variances[gap])
        return to_list(variances, 0, count)
