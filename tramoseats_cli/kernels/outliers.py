"""The outlier scan: a statistic for each shape and date, in time linear in the length of the series."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import sqrt

    from .arrays import Index, Vector, require, scratch, vector
    from .likelihood import Likelihood
    from .polynomials import convolve, deconvolve
    from .statistics import median

PLAIN, LEVEL, INNOVATIONAL = 0, 1, 2
# Two shapes can be one regressor, as an AO at the first date and an LS at the second are. The first then stands.
CLEARLY = cython.declare(cython.double, 1.0 + 1e-9)
NO_SHAPE = cython.declare(cython.double, 1e-12)  # a sum of squares


def scan(likelihood: Likelihood, differences: Vector, shapes: list[tuple], barred: list[tuple]) -> tuple:
    """The shape and date with the largest |sum(x e)| / sqrt(sum(x^2)), where e are the Kalman residuals.

    A shape is (numerator, denominator, role, first, stop): x is a pulse at a date from first to stop, through
    numerator / denominator and the model's pi-weights. A LEVEL without differences has pi(1) subtracted at every date,
    and an INNOVATIONAL x is the pulse itself. `barred` lists (shape, date) pairs to pass over, where shape -1 is any.
    Returns the shape (-1 if none is allowed), the date, that ratio, sum(x e) / sum(x^2), and e's median absolute
    deviation.
    """
    ar: Vector = likelihood.kalman.ar
    ma: Vector = likelihood.kalman.ma
    require(len(differences) > 0, "a polynomial of differences")
    m, lost = likelihood.periods, len(differences) - 1
    n = m + lost
    e, pi, backward, weights, products, spare = scratch(m), scratch(n), scratch(n), scratch(n), scratch(n), vector(n)
    likelihood.kalman.whiten(likelihood.interpolated_net(), e)
    for j in range(min(n, lost + 1)):
        spare[j] = differences[j]
    convolve(ar, spare, pi)
    deconvolve(ma, pi)
    # Filtering the reversed residuals gives sum(x e) for every date at once.
    total: float = 0.0
    for t in range(n):
        spare[t] = e[m - 1 - t] if t < m else 0.0
        total += spare[t]
    convolve(differences, spare, weights)
    convolve(ar, weights, backward)
    deconvolve(ma, backward)
    best_shape: Index = -1
    best_date: Index = -1
    best: float = -1.0
    size: float = 0.0
    for shape in range(len(shapes)):
        numerator: Vector = shapes[shape][0]
        denominator: Vector = shapes[shape][1]
        role: Index = shapes[shape][2]
        first: Index = shapes[shape][3]
        stop: Index = shapes[shape][4]
        require(len(numerator) > 0 and len(denominator) > 0 and first >= 0 and stop <= n, "shapes within the series")
        offset: float = _sum(ar) / _sum(ma) if role == LEVEL and lost == 0 and _sum(ma) != 0.0 else 0.0
        if role == INNOVATIONAL:
            for t in range(n):
                weights[t], products[t] = 0.0 if t else 1.0, spare[t]
        else:
            convolve(numerator, pi, weights)
            deconvolve(denominator, weights)
            convolve(numerator, backward, products)
            deconvolve(denominator, products)
        running: float = 0.0
        for j in range(n):
            running += (weights[j] - offset) * (weights[j] - offset)
            weights[j] = running
        is_barred = vector(n)
        for pair in barred:
            which: Index = pair[0]
            date: Index = pair[1]
            require(0 <= date < n, "barred dates within the series")
            is_barred[date] += 1.0 if which < 0 or which == shape else 0.0
        for date in range(first, stop):
            squares: float = weights[n - 1 - date]
            squares += -weights[lost - date - 1] if date < lost else (date - lost) * offset * offset
            product: float = products[n - 1 - date] - offset * total
            if product * product > best * squares * CLEARLY and squares > NO_SHAPE and is_barred[date] == 0.0:
                best_shape, best_date, best, size = shape, date, product * product / squares, product / squares
    centre = median(e)
    for t in range(m):
        e[t] = abs(e[t] - centre)
    return best_shape, best_date, sqrt(max(best, 0.0)) * (1.0 if size >= 0.0 else -1.0), size, median(e)


@cython.cfunc
def _sum(x: Vector) -> float:
    total: float = 0.0
    for i in range(len(x)):
        total += x[i]
    return total
