"""The outlier scan: a statistic for each shape and date, in time linear in the length of the series."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import sqrt

    from .arrays import Index, Matrix, Vector, vector
    from .polynomials import convolve, deconvolve


def scan(
    ar: Vector, ma: Vector, residuals: Vector, shapes: list[tuple], allowed: Matrix
) -> tuple[int, int, float, float]:
    """The shape and date with the largest |sum(x e)| / sqrt(sum(x^2)), that ratio, and sum(x e) / sum(x^2).

    A shape is (numerator, denominator, offset): x is a pulse at the date, filtered by numerator / denominator and by
    ar / ma, less the offset at every date. The residuals e belong to the last dates. `allowed` has a row for each
    shape and a column for each date. The shape returned is -1 if nothing is allowed.
    """
    n, m = allowed.shape[1], len(residuals)
    lost = n - m
    pi, backward, weights, products, spare = vector(n), vector(n), vector(n), vector(n), vector(n)
    for j in range(min(n, len(ar))):
        pi[j] = ar[j]
    deconvolve(ma, pi)
    # Filtering the reversed residuals gives sum(x e) for every date at once.
    total = 0.0
    for t in range(m):
        spare[t] = residuals[m - 1 - t]
        total += spare[t]
    convolve(ar, spare, backward)
    deconvolve(ma, backward)
    best_shape, best_date, best, size = -1, -1, -1.0, 0.0
    for shape in range(len(shapes)):
        numerator: Vector = shapes[shape][0]
        denominator: Vector = shapes[shape][1]
        offset: float = shapes[shape][2]
        convolve(numerator, pi, weights)
        deconvolve(denominator, weights)
        convolve(numerator, backward, products)
        deconvolve(denominator, products)
        running = 0.0
        for j in range(n):
            running += (weights[j] - offset) * (weights[j] - offset)
            spare[j] = running
        for date in range(n):
            if allowed[shape, date] != 0.0:
                squares = spare[n - 1 - date]
                squares += -spare[lost - date - 1] if date < lost else (date - lost) * offset * offset
                product = products[n - 1 - date] - offset * total
                if squares > 1e-12 and product * product > best * squares:
                    best_shape, best_date, best, size = shape, date, product * product / squares, product / squares
    return best_shape, best_date, sqrt(max(best, 0.0)) * (1.0 if size >= 0.0 else -1.0), size


def median_absolute_deviation(x: Vector) -> float:
    work = vector(len(x))
    for t in range(len(x)):
        work[t] = x[t]
    centre = _median(work)
    for t in range(len(x)):
        work[t] = abs(work[t] - centre)
    return _median(work)


@cython.cfunc
def _median(x: Vector) -> float:
    """Hoare's selection; x is reordered."""
    middle: Index = len(x) // 2
    low: Index = 0
    high: Index = len(x) - 1
    while low < high:
        pivot, i, j = x[middle], low, high
        while i <= j:
            while x[i] < pivot:
                i += 1
            while pivot < x[j]:
                j -= 1
            if i <= j:
                x[i], x[j] = x[j], x[i]
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j
    if len(x) % 2:
        return x[middle]
    below = x[0]
    for i in range(1, middle):
        below = max(below, x[i])
    return 0.5 * (below + x[middle])
