"""The concentrated likelihood of a regression with seasonal ARMA errors, and its maximum."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import exp, log

    from .arrays import Index, Matrix, Vector, dot, matrix, to_array, vector
    from .kalman import ArmaFilter
    from .least_squares import back_substitute, cholesky_solve, is_spanned, rotate, triangularise
    from .polynomials import expand, reflect_roots, roots_inside

EXACT, UNCONDITIONAL, CONDITIONAL = 0, 1, 2
INADMISSIBLE = cython.declare(cython.double, float("inf"))
DERIVATIVE_STEP = cython.declare(cython.double, 1e-7)


class Likelihood:
    """SS det^(1/m) as a function of the coefficients (phi, bphi, theta, btheta).

    The rows of `data` are differenced: a pulse for each of the `missing` values, the other regressors, and last the series.
    """

    def __init__(self, data: Matrix, missing: Index, shape: tuple[int, ...], criterion: Index) -> None:
        self.p, self.bp, self.q, self.bq, self.period = shape
        self.data, self.missing, self.criterion = data, missing, criterion
        self.regressors, self.length = data.shape[0] - 1, data.shape[1]
        ar, ma = vector(1 + self.p + self.period * self.bp), vector(1 + self.q + self.period * self.bq)
        self.kalman = ArmaFilter(ar, ma, self.length)
        self.white = matrix(self.regressors + 1, self.length)
        self.diagonal, self.beta = vector(self.regressors), vector(self.regressors)
        self.net = vector(self.length)  # the series less its regression
        self.rank, self.ssq, self.log_determinant, self.objective, self.is_admissible = 0, 0.0, 0.0, INADMISSIBLE, False

    def load(self, coefficients: Vector) -> bool:
        expand(coefficients, 0, self.p, self.bp, self.period, self.kalman.ar)
        expand(coefficients, self.p + self.bp, self.q, self.bq, self.period, self.kalman.ma)
        if self.criterion == 2:
            self.kalman.prepare_conditional()
            return True
        return self.kalman.prepare()

    def determinant_term(self, diagonal: Vector) -> float:
        """With the pulses' share added, the likelihood equals that of skipping the missing values."""
        if self.criterion != 0:
            return 0.0
        total = self.kalman.log_determinant
        for j in range(self.missing):
            if diagonal[j] != 0.0:
                total += 2.0 * log(abs(diagonal[j]))
        return total

    def evaluate(self, coefficients: Vector) -> float:
        """The objective after generalised least squares; infinite if the AR part is not stationary."""
        self.is_admissible, self.objective = self.load(coefficients), INADMISSIBLE
        if not self.is_admissible:
            return INADMISSIBLE
        k, m = self.regressors, self.length
        for j in range(k + 1):
            self.kalman.whiten(self.data[j], self.white[j])
        self.rank = triangularise(self.white, k, self.diagonal)
        series: Vector = self.white[k]
        rotate(self.white, k, self.diagonal, series)
        back_substitute(self.white, k, self.diagonal, series, self.beta)
        for t in range(m):
            self.net[t] = self.data[k, t]
        for j in range(k):
            weight = self.beta[j]
            for t in range(m):
                self.net[t] -= weight * self.data[j, t]
        self.ssq = dot(series, self.rank, series, self.rank, m - self.rank)
        self.log_determinant = self.determinant_term(self.diagonal)
        self.objective = self.ssq * exp(self.log_determinant / (m - self.missing))
        return self.objective

    def differentiate(self, coefficients: Vector, free: Vector, jacobian: Matrix, spare: Matrix) -> None:
        """Derivatives of the scaled QR residuals at the point last evaluated, a row for each free coefficient.

        The regression is held and then projected out, which leaves the gradient exact (Kaufman's variable projection).
        """
        k, m, row = self.regressors, self.length, 0
        for i in range(len(coefficients)):
            if free[i] == 0.0:
                continue
            value = coefficients[i]
            step = -DERIVATIVE_STEP if value > 0.0 else DERIVATIVE_STEP
            coefficients[i] = value + step
            admissible = self.load(coefficients)
            if not admissible:
                step = -step
                coefficients[i] = value + step
                admissible = self.load(coefficients)
            coefficients[i] = value
            out: Vector = jacobian[row]
            row += 1
            if not admissible:
                for t in range(m):
                    out[t] = 0.0
                continue
            for j in range(self.missing):
                self.kalman.whiten(self.data[j], spare[j])
            triangularise(spare, self.missing, spare[self.missing])
            ratio = exp(0.5 * (self.determinant_term(spare[self.missing]) - self.log_determinant) / (m - self.missing))
            self.kalman.whiten(self.net, out)
            rotate(self.white, k, self.diagonal, out)
            inverse = 1.0 / step
            for t in range(self.rank, m):
                out[t] = (ratio * out[t] - self.white[k, t]) * inverse

    def stabilise(self, coefficients: Vector, free: Vector) -> bool:
        """Reflect roots into the unit circle. False if that would move a fixed coefficient."""
        first = 0
        for factor in range(4):
            order = self.p if factor == 0 else self.bp if factor == 1 else self.q if factor == 2 else self.bq
            movable = 0
            for i in range(first, first + order):
                movable += 1 if free[i] != 0.0 else 0
            if movable == order:
                reflect_roots(coefficients, first, order)
            elif movable > 0 and not roots_inside(coefficients, first, order):
                return False
            first += order
        return True

    def minimise(
        self, coefficients: Vector, free: Vector, tolerance: float, iterations: Index, resolution: float
    ) -> tuple:
        """Levenberg-Marquardt, in place, over the coefficients whose `free` is not zero.

        Returns whether it converged, and J'J, the information matrix times the residual variance.
        Residuals below `resolution` are rounding error, and are not fitted.
        """
        size, m = 0, self.length
        for i in range(len(free)):
            size += 1 if free[i] != 0.0 else 0
        result = np.zeros((size, size))
        information: Matrix = result
        system, jacobian, spare = matrix(size, size), matrix(size, m), matrix(self.missing + 1, m)
        gradient, step, trial = vector(size), vector(size), vector(len(coefficients))
        self.stabilise(coefficients, free)
        best = self.evaluate(coefficients)
        damping: float = 0.0
        converged: bool = not self.is_admissible or self.ssq <= m * resolution * resolution or size == 0
        while not converged and iterations > 0:
            iterations -= 1
            self.differentiate(coefficients, free, jacobian, spare)
            largest: float = 0.0
            ssq, rank = self.ssq, self.rank
            for i in range(size):
                gradient[i] = -dot(jacobian[i], rank, self.white[self.regressors], rank, m - rank)
                for j in range(i + 1):
                    information[i, j] = information[j, i] = dot(jacobian[i], rank, jacobian[j], rank, m - rank)
                largest = max(largest, information[i, i])
            converged = True  # unless a step worth taking is found
            for _ in range(40):
                for i in range(size):
                    for j in range(i + 1):
                        system[i, j] = information[i, j]
                    system[i, i] += damping
                    step[i] = gradient[i]
                if cholesky_solve(system, size, step):
                    if not dot(step, 0, gradient, 0, size) > tolerance * ssq:
                        break
                    row = 0
                    for i in range(len(coefficients)):
                        trial[i] = coefficients[i]
                        if free[i] != 0.0:
                            trial[i] += step[row]
                            row += 1
                    value = self.evaluate(trial) if self.stabilise(trial, free) else INADMISSIBLE
                    if value < best:
                        for i in range(len(coefficients)):
                            coefficients[i] = trial[i]
                        best, damping, converged = value, damping / 3.0, not value > 0.0
                        break
                damping = 4.0 * damping if damping > 0.0 else 1e-3 * largest
        if self.objective != best:  # the last point tried was not taken
            self.evaluate(coefficients)
        return converged, result

    def coefficients(self) -> np.ndarray:
        """The regression coefficients at the point last evaluated."""
        return to_array(self.beta, 0, self.regressors)

    def covariance_factor(self) -> np.ndarray:
        """C such that C'C is the regression's covariance for unit variance. A spanned regressor's column is zero."""
        result = np.zeros((self.rank, self.regressors))
        factor: Matrix = result
        unit = vector(self.rank)
        for i in range(self.rank):
            unit[i] = 1.0
            back_substitute(self.white, self.regressors, self.diagonal, unit, factor[i])
            unit[i] = 0.0
        return result

    def explained_by_last(self, count: Index) -> tuple:
        rank = 0
        for j in range(self.regressors - count, self.regressors):
            rank += 1 if self.diagonal[j] != 0.0 else 0
        rotated: Vector = self.white[self.regressors]
        return dot(rotated, self.rank - rank, rotated, self.rank - rank, rank), rank

    def spans(self, row: Vector) -> bool:
        x = vector(self.length)
        self.kalman.whiten(row, x)
        rotate(self.white, self.regressors, self.diagonal, x)
        return is_spanned(dot(x, self.rank, x, self.rank, self.length - self.rank), dot(x, 0, x, 0, self.rank))

    def qr_residuals(self) -> np.ndarray:
        return to_array(self.white[self.regressors], self.rank, self.length)

    def kalman_residuals(self) -> np.ndarray:
        result = np.zeros(self.length)
        self.kalman.whiten(self.net, result)
        return result

    def net_series(self) -> np.ndarray:
        return to_array(self.net, 0, self.length)
