"""The maximum of the likelihood, by Levenberg-Marquardt.

Gauss-Newton's J'J leaves out the curvature of the residuals, so near the optimum it converges only linearly. There
the missing part is estimated from the gradients seen so far (Dennis, Gay and Welsch's secant update).
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import sqrt

    from .arrays import Index, Vector, dot, require, scratch, to_list, vector
    from .least_squares import cholesky_solve
    from .likelihood import Likelihood
    from .polynomials import reflect_roots, roots_inside

FIRST_DAMPING = cython.declare(cython.double, 1e-3)  # of the largest diagonal term of J'J
LARGEST_VARIANCE = cython.declare(cython.double, 1e7)  # of the ARMA process, in units of its innovations'
NEAR = cython.declare(cython.double, 3e-3)  # a step that gains less than this share is taken to be near the optimum


def minimise(
    likelihood: Likelihood, coefficients: Vector, free: Vector, tolerance: float, iterations: Index, resolution: float
) -> tuple:
    """Move the coefficients whose `free` is not zero, in place. Residuals below `resolution` are not worth fitting.

    Returns whether it converged, and the coefficients' standard errors for unit variance (zero where there is none).
    """
    require(len(free) == len(coefficients), "a flag for each coefficient")
    require(
        len(coefficients) == likelihood.p + likelihood.bp + likelihood.q + likelihood.bq, "the orders' coefficients"
    )
    require(max(likelihood.p, likelihood.bp, likelihood.q, likelihood.bq) <= 3, "factors of order 3 at most")
    places: Vector = _places(free)
    size, m = len(places), likelihood.length
    information, curvature, system = vector(size * size), vector(size * size), vector(size * size)
    descent, previous, step = vector(size), vector(size), vector(size)
    jacobian, trial = scratch((size + 1) * m), vector(len(coefficients))
    _stabilise(likelihood, coefficients, free)
    best: float = likelihood.evaluate(coefficients)
    damping: float = 0.0
    gain: float = 1.0
    ssq: float = likelihood.ssq
    converged: bool = not likelihood.is_admissible or ssq <= m * resolution * resolution or size == 0
    if converged or iterations <= 0:  # no derivative is taken, so there is no standard error
        return converged, [0.0] * len(coefficients)
    while not converged and iterations > 0:
        iterations -= 1
        likelihood.differentiate(coefficients, places, jacobian)
        ssq = likelihood.ssq
        largest = _normal_equations(likelihood, jacobian, size, information, descent)
        if gain < 1.0:
            _update_curvature(curvature, information, step, previous, descent, system)
        weight: float = 1.0 if gain < NEAR else 0.0
        converged = True  # unless a step worth taking is found
        for _ in range(40):
            for i in range(size * size):
                system[i] = information[i] + weight * curvature[i]
            for i in range(size):
                system[i * size + i] += damping
                step[i] = previous[i] = descent[i]
            if cholesky_solve(system, size, step):
                if not dot(step, 0, descent, 0, size) > tolerance:
                    break
                for i in range(len(coefficients)):
                    trial[i] = coefficients[i]
                for i in range(size):
                    trial[cython.cast(cython.Py_ssize_t, places[i])] += step[i]
                if (
                    _stabilise(likelihood, trial, free)
                    and likelihood.evaluate(trial) < best
                    and _is_precise(likelihood)
                ):
                    for i in range(size):  # as taken, after any reflection
                        place: Index = cython.cast(cython.Py_ssize_t, places[i])
                        step[i], coefficients[place] = trial[place] - coefficients[place], trial[place]
                    gain, best = 1.0 - likelihood.objective / best, likelihood.objective
                    damping, converged = damping / 3.0, not best > 0.0
                    break
            elif weight > 0.0:
                weight = 0.5 * weight if weight > 0.3 else 0.0
                continue
            damping = 4.0 * damping if damping > 0.0 else FIRST_DAMPING * largest
    if likelihood.objective != best:  # the last point tried was not taken
        likelihood.evaluate(coefficients)
    # The standard errors take the regression as known, as the original programs' do.
    for i in range(size):
        for j in range(size):
            information[i * size + j] += dot(jacobian, i * m, jacobian, j * m, likelihood.rank) / ssq
    return converged, _unit_errors(information, places, len(coefficients), ssq)


@cython.cfunc
def _is_precise(likelihood: Likelihood) -> bool:
    """Next to an AR unit root the filter's first variance is huge, and the later ones are lost in its rounding."""
    return likelihood.kalman.scales[0] * likelihood.kalman.scales[0] * LARGEST_VARIANCE > 1.0


@cython.cfunc
def _places(free: Vector) -> Vector:
    places = vector(len(free))
    size: Index = 0
    for i in range(len(free)):
        if free[i] != 0.0:
            places[size] = i
            size += 1
    return places[:size]


@cython.cfunc
def _normal_equations(
    likelihood: Likelihood, jacobian: Vector, size: Index, information: Vector, descent: Vector
) -> float:
    """J'J and -J'e, both over the sum of squares. Returns the largest diagonal term."""
    m, rank = likelihood.length, likelihood.rank
    largest: float = 0.0
    for i in range(size):
        descent[i] = (
            -dot(jacobian, i * m + rank, likelihood.white, likelihood.regressors * m + rank, m - rank) / likelihood.ssq
        )
        for j in range(i + 1):
            product: float = dot(jacobian, i * m + rank, jacobian, j * m + rank, m - rank) / likelihood.ssq
            information[i * size + j] = information[j * size + i] = product
        largest = max(largest, information[i * size + i])
    return largest


@cython.cfunc
def _update_curvature(
    curvature: Vector, information: Vector, step: Vector, change: Vector, descent: Vector, miss: Vector
) -> cython.void:
    """Make information + curvature carry the last step into the gradient's change.

    `change` enters as the last descent.
    """
    size = len(step)
    along: float = 0.0
    wanted: float = 0.0
    present: float = 0.0
    for i in range(size):
        change[i] -= descent[i]
        miss[i] = change[i] - dot(information, i * size, step, 0, size)
        along, wanted = along + change[i] * step[i], wanted + miss[i] * step[i]
        present += dot(curvature, i * size, step, 0, size) * step[i]
    if not along > 0.0:
        return
    shrink: float = min(1.0, abs(wanted / present)) if present != 0.0 else 1.0
    for i in range(size * size):
        curvature[i] *= shrink
    for i in range(size):
        miss[i] -= dot(curvature, i * size, step, 0, size)
    excess: float = (wanted - shrink * present) / along
    for i in range(size):
        for j in range(size):
            curvature[i * size + j] += (
                miss[i] * change[j] + change[i] * miss[j] - excess * change[i] * change[j]
            ) / along


@cython.cfunc
def _stabilise(likelihood: Likelihood, coefficients: Vector, free: Vector) -> bool:
    """Reflect roots into the unit circle. False if that would move a fixed coefficient."""
    ar_count: Index = likelihood.p + likelihood.bp
    return (
        _stabilise_factor(coefficients, free, 0, likelihood.p)
        and _stabilise_factor(coefficients, free, likelihood.p, likelihood.bp)
        and _stabilise_factor(coefficients, free, ar_count, likelihood.q)
        and _stabilise_factor(coefficients, free, ar_count + likelihood.q, likelihood.bq)
    )


@cython.cfunc
@cython.exceptval(check=False)
def _stabilise_factor(coefficients: Vector, free: Vector, first: Index, order: Index) -> bool:
    movable: Index = 0
    for i in range(first, first + order):
        movable += 1 if free[i] != 0.0 else 0
    if movable == order:
        reflect_roots(coefficients, first, order)
        return True
    return movable == 0 or roots_inside(coefficients, first, order)


@cython.cfunc
def _unit_errors(information: Vector, places: Vector, count: Index, ssq: float) -> list[float]:
    size = len(places)
    errors, system, unit = vector(count), vector(size * size), vector(size)
    for i in range(size):
        for j in range(size * size):
            system[j] = information[j]
        for j in range(size):
            unit[j] = 1.0 if j == i else 0.0
        if cholesky_solve(system, size, unit) and unit[i] > 0.0:
            errors[cython.cast(cython.Py_ssize_t, places[i])] = sqrt(unit[i] / ssq)
    return to_list(errors, 0, count)
