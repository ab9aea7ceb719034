"""Hannan and Rissanen's estimates of a seasonal ARMA model, by linear regressions alone."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import floor, log

    from .arrays import Index, Vector, dot, require, scratch, to_array, vector
    from .kalman import quick_filter
    from .least_squares import back_substitute, cholesky_solve, rotate, triangularise_above
    from .polynomials import convolve, deconvolve, expand, is_invertible, roots_inside

LONGEST_AUTOREGRESSION = cython.declare(Index, 50)
LONGEST_LAG = cython.declare(Index, 27)  # 3 + 2 x 12
LARGEST_RESIDUAL = cython.declare(cython.double, 1e16)  # in units of the series' mean size
GRID = cython.declare(cython.double, 2.0**24)  # steps in the series' mean size
UNKNOWN = cython.declare(cython.double, float("inf"))


@cython.final
@cython.cclass
class LagRegression:
    """Regressions of a series y on lags of two others, x and z, from sums of products that are each computed once."""

    series: Vector  # y, x and z, one after another
    products: Vector  # for each pair of them and each lag
    m: Index

    @cython.cfunc
    def reset(self, m: Index) -> cython.void:
        self.m, self.series, self.products = m, scratch(3 * m), scratch(9 * (LONGEST_LAG + 1))
        for i in range(len(self.products)):
            self.products[i] = UNKNOWN

    @cython.cfunc
    def part(self, which: Index) -> Vector:
        return self.series[which * self.m : (which + 1) * self.m]

    @cython.cfunc
    @cython.exceptval(check=False)
    def product(self, u: Index, i: Index, v: Index, j: Index, first: Index) -> float:
        """The sum over t >= first of u(t - i) v(t - j): the whole sample's, less its two ends."""
        if i > j or (i == j and u > v):
            u, i, v, j = v, j, u, i
        m, lag = self.m, j - i
        at: Index = (3 * u + v) * (LONGEST_LAG + 1) + lag
        if self.products[at] == UNKNOWN:
            self.products[at] = dot(self.series, u * m + lag, self.series, v * m, m - lag)
        ends: float = 0.0
        for t in range(lag, first - i):
            ends += self.series[u * m + t] * self.series[v * m + t - lag]
        for t in range(m - i, m):
            ends += self.series[u * m + t] * self.series[v * m + t - lag]
        return self.products[at] - ends

    @cython.cfunc
    def improve(self, y: Index, lags: Vector, ar_count: Index, first: Index, phi: Vector, theta: Vector) -> cython.void:
        """Regress y from `first` on the first `ar_count` lags of -x and the others of z; add to phi and theta."""
        size = len(lags)
        system, beta = vector(size * size), vector(size)
        for a in range(size):
            u: Index = 1 if a < ar_count else 2
            i: Index = cython.cast(cython.Py_ssize_t, lags[a])
            beta[a] = self.product(y, 0, u, i, first)
            for b in range(a + 1):
                system[a * size + b] = self.product(
                    u, i, 1 if b < ar_count else 2, cython.cast(cython.Py_ssize_t, lags[b]), first
                )
        cholesky_solve(system, size, beta)
        _add_step(beta, lags, ar_count, phi, theta)

    @cython.cfunc
    def improve_by_qr(self, lags: Vector, ar_count: Index, phi: Vector, theta: Vector) -> cython.void:
        """The same for the first series over the whole sample, from the columns themselves and dropping none.

        Under an MA part that is not invertible they grow geometrically, and their sums of products are rounding noise.
        """
        m, size = self.m, len(lags)
        columns, diagonal, beta = vector((size + 1) * m), vector(size), vector(size)
        for a in range(size):
            lag: Index = cython.cast(cython.Py_ssize_t, lags[a])
            source: Index = m if a < ar_count else 2 * m
            for t in range(lag, m):
                columns[a * m + t] = self.series[source + t - lag]
        y: Vector = columns[size * m :]
        _copy(self.part(0), y)
        triangularise_above(columns, m, size, diagonal, 0.0)
        rotate(columns, m, size, diagonal, y)
        back_substitute(columns, m, size, diagonal, y, beta)
        _add_step(beta, lags, ar_count, phi, theta)


@cython.final
@cython.cclass
class HannanRissanen:
    """Estimates for any orders from one series. Orders with the same long autoregression share its residuals."""

    series: Vector
    w: Vector  # the same on a grid without a unit
    regression: LagRegression  # of w on itself and on the innovations
    long_order: Index

    def __init__(self, w: Vector) -> None:
        self.series, self.w, self.long_order = w, _on_grid(w), -1

    def estimate(self, shape: tuple[int, ...]) -> tuple | None:
        """The coefficients (phi, bphi, theta, btheta), whether they are stationary, and whether invertible.

        None if the series is too short or the estimates are not finite.
        """
        require(len(shape) == 5, "four orders and a period")
        p: Index = shape[0]
        bp: Index = shape[1]
        q: Index = shape[2]
        bq: Index = shape[3]
        out = _room_for(p, bp, q, bq, shape[4])
        period: Index = shape[4]
        if not (self._joint_estimate(p, bp, q, bq, period, out) and self._estimate_ma_again(p, bp, q, bq, period, out)):
            return None
        return to_array(out, 0, len(out)), _is_stable(out, 0, p, bp), _is_stable(out, p + bp, q, bq)

    def residual_ssq(self, p: Index, bp: Index, q: Index, bq: Index, period: Index) -> float:
        """Of the quick filter under the estimates; infinite unless they are stationary and invertible."""
        out = _room_for(p, bp, q, bq, period)
        if not (self._joint_estimate(p, bp, q, bq, period, out) and _is_stable(out, 0, p, bp)):
            return UNKNOWN
        if not (self._estimate_ma_again(p, bp, q, bq, period, out) and _is_stable(out, p + bp, q, bq)):
            return UNKNOWN
        ar, ma, e = vector(1 + p + period * bp), vector(1 + q + period * bq), scratch(len(self.w))
        expand(out, 0, p, bp, period, ar)
        expand(out, p + bp, q, bq, period, ma)
        return dot(e, 0, e, 0, len(e)) if quick_filter(ar, ma, self.series, e) else UNKNOWN

    @cython.cfunc
    def _estimate_ma_again(self, p: Index, bp: Index, q: Index, bq: Index, period: Index, out: Vector) -> bool:
        """In a mixed model, from the series less its AR part. False unless all the estimates are finite."""
        if p + bp > 0 and q + bq > 0:
            ar, filtered = vector(1 + p + period * bp), scratch(len(self.w))
            expand(out, 0, p, bp, period, ar)
            convolve(ar, self.w, filtered)
            rest: HannanRissanen = HannanRissanen.__new__(HannanRissanen)
            rest.w, rest.long_order = filtered[len(ar) - 1 :], -1
            if not rest._joint_estimate(0, 0, q, bq, period, out[p + bp :]):
                return False
        return dot(out, 0, out, 0, len(out)) < 1e100

    @cython.cfunc
    def _joint_estimate(self, p: Index, bp: Index, q: Index, bq: Index, period: Index, out: Vector) -> bool:
        m = len(self.w)
        phi, theta, lags = vector(1 + p + period * bp), vector(1 + q + period * bq), vector(2 * LONGEST_LAG)
        ar_count = _list_lags(lags, 0, p, bp, period)
        count = _list_lags(lags, ar_count, q, bq, period)
        first: Index = max(len(phi), len(theta)) - 1
        if m - first < max(count, 1):
            return False
        if len(theta) > 1 or self.long_order < 0:
            self._use_long_order(min(_long_order(m, len(phi) - 1, len(theta) - 1), m - 1) if len(theta) > 1 else 0)
        phi[0] = theta[0] = 1.0
        self.regression.improve(1, lags[:count], ar_count, first, phi, theta)
        if len(theta) > 1:  # one Gauss-Newton step on the conditional sum of squares
            step: LagRegression = LagRegression.__new__(LagRegression)
            step.reset(m)
            _copy(self.w, step.part(1))
            deconvolve(theta, step.part(1))
            convolve(phi, step.part(1), step.part(0))
            _copy(step.part(0), step.part(2))
            deconvolve(theta, step.part(2))
            if is_invertible(theta):
                step.improve(0, lags[:count], ar_count, 0, phi, theta)
            elif _largest_size(step.part(0)) <= LARGEST_RESIDUAL * _mean_size(self.w):
                step.improve_by_qr(lags[:count], ar_count, phi, theta)
        _keep_factors(phi, p, bp, period, out, 0)
        _keep_factors(theta, q, bq, period, out, p + bp)
        return True

    @cython.cfunc
    def _use_long_order(self, order: Index) -> cython.void:
        if order != self.long_order:
            self.long_order, self.regression = order, LagRegression.__new__(LagRegression)
            self.regression.reset(len(self.w))
            _copy(self.w, self.regression.part(1))
            if order > 0:
                convolve(_yule_walker(self.w, order), self.w, self.regression.part(2))


def autoregression(w: Vector, order: Index) -> tuple:
    """By least squares on the complete rows: the polynomial, and the residuals' sum of squares over those rows."""
    require(0 < order < len(w), "a series longer than the order")
    m, side = len(w), order + 1
    products = scratch(side * side)  # of the lags i >= j, over t >= order
    for i in range(side):
        products[i * side] = dot(w, order, w, order - i, m - order)
        for j in range(1, i + 1):
            entering: float = w[order - i] * w[order - j]
            leaving: float = w[m - i] * w[m - j]
            products[i * side + j] = products[(i - 1) * side + j - 1] + entering - leaving
    system, polynomial = vector(order * order), vector(side)
    for i in range(order):
        polynomial[i + 1] = -products[(i + 1) * side]
        for j in range(i + 1):
            system[i * order + j] = products[(i + 1) * side + j + 1]
    cholesky_solve(system, order, polynomial[1:])
    polynomial[0] = 1.0
    ssq: float = 0.0
    for i in range(side):
        ssq += polynomial[i] * products[i * side]
    return to_array(polynomial, 0, side), ssq / (m - order)


@cython.cfunc
def _on_grid(w: Vector) -> Vector:
    """The Gauss-Newton step can magnify the last bits of the data, and those change with their unit."""
    out, size = vector(len(w)), _mean_size(w)
    steps: float = GRID / size if size > 0.0 else 0.0
    for t in range(len(w)):
        out[t] = floor(w[t] * steps + 0.5)
    return out


@cython.cfunc
def _add_step(beta: Vector, lags: Vector, ar_count: Index, phi: Vector, theta: Vector) -> cython.void:
    for a in range(len(lags)):
        if a < ar_count:
            phi[cython.cast(cython.Py_ssize_t, lags[a])] -= beta[a]
        else:
            theta[cython.cast(cython.Py_ssize_t, lags[a])] += beta[a]


@cython.cfunc
def _largest_size(x: Vector) -> float:
    largest: float = 0.0
    for t in range(len(x)):
        if not abs(x[t]) <= largest:
            largest = abs(x[t])
    return largest


@cython.cfunc
def _mean_size(x: Vector) -> float:
    total: float = 0.0
    for t in range(len(x)):
        total += abs(x[t])
    return total / max(len(x), 1)


@cython.cfunc
def _room_for(p: Index, bp: Index, q: Index, bq: Index, period: Index) -> Vector:
    require(min(p, bp, q, bq) >= 0 and max(p, bp, q, bq) <= 3 and period > 0, "orders from 0 to 3, and a period")
    require(max(p + period * bp, q + period * bq) <= LONGEST_LAG, "lags within the longest")
    return vector(p + bp + q + bq)


@cython.cfunc
def _long_order(length: Index, ar_order: Index, ma_order: Index) -> Index:
    order: Index = cython.cast(cython.Py_ssize_t, log(max(length, 1)) * log(max(length, 1)))
    return min(max(order, ar_order, 2 * ma_order), LONGEST_AUTOREGRESSION)


@cython.cfunc
def _is_stable(coefficients: Vector, first: Index, regular: Index, seasonal: Index) -> bool:
    return roots_inside(coefficients, first, regular) and roots_inside(coefficients, first + regular, seasonal)


@cython.cfunc
def _copy(x: Vector, out: Vector) -> cython.void:
    for t in range(len(x)):
        out[t] = x[t]


@cython.cfunc
def _list_lags(lags: Vector, count: Index, regular: Index, seasonal: Index, period: Index) -> Index:
    """Append the lags of the multiplied-out polynomial, cross lags included, and return the new count."""
    last: Index = 0
    for j in range(seasonal + 1):
        for i in range(regular + 1):
            if j * period + i > last:
                last = j * period + i
                lags[count] = last
                count += 1
    return count


@cython.cfunc
def _keep_factors(
    polynomial: Vector, regular: Index, seasonal: Index, period: Index, out: Vector, first: Index
) -> cython.void:
    for i in range(regular):
        out[first + i] = polynomial[i + 1]
    for j in range(seasonal):
        out[first + regular + j] = polynomial[(j + 1) * period]


@cython.cfunc
def _yule_walker(w: Vector, order: Index) -> Vector:
    """The autoregression's polynomial, by Durbin and Levinson's recursion."""
    a, gamma = vector(order + 1), vector(order + 1)
    for lag in range(order + 1):
        gamma[lag] = dot(w, 0, w, lag, len(w) - lag)
    a[0] = 1.0
    variance: float = gamma[0]
    for j in range(1, order + 1):
        if not variance > 0.0:
            break
        k: float = 0.0
        for i in range(j):
            k -= a[i] * gamma[j - i]
        k /= variance
        for i in range(j // 2 + 1):
            low, high = a[i], a[j - i]
            a[i], a[j - i] = low + k * high, high + k * low
        variance *= 1.0 - k * k
    return a
