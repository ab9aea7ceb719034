"""Least squares and small linear systems. A matrix is a vector that holds its rows one after another."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import sqrt

    from .arrays import Index, Matrix, Vector, dot, require, scratch, to_array, vector

# A variable counts as spanned by those before it when less than this share of its sum of squares is left.
COLLINEAR = cython.declare(cython.double, 1e-14)
# A first element this small is zero. Its sign would otherwise be rounding noise, and would rotate the residuals.
ROUNDING = cython.declare(cython.double, 1e-10)


def is_spanned(left: float, explained: float) -> bool:
    return not left > COLLINEAR * (left + explained)


def triangularise(a: Vector, m: Index, count: Index, diagonal: Vector) -> Index:
    """Householder's QR, with LAPACK's signs and no pivoting, of `count` variables of length m. Returns their rank.

    A variable is left holding its column of R above the diagonal, and then its reflection's vector scaled to length
    sqrt(2). R's diagonal goes to `diagonal`, where zero marks a variable that the earlier ones span.
    """
    return triangularise_above(a, m, count, diagonal, COLLINEAR)


def triangularise_above(a: Vector, m: Index, count: Index, diagonal: Vector, share: float) -> Index:
    """The same, with the share of a variable's sum of squares that must be left for it to count."""
    rank: Index = 0
    for j in range(count):
        row: Vector = a[j * m : (j + 1) * m]
        rotate(a, m, j, diagonal, row)
        left = dot(row, rank, row, rank, m - rank)
        diagonal[j] = 0.0
        if left > share * (left + dot(row, 0, row, 0, rank)):
            head: float = row[rank]
            size: float = sqrt(left)
            diagonal[j] = -size if head >= -ROUNDING * size else size
            row[rank] = head - diagonal[j]
            scale: float = 1.0 / sqrt(left - head * diagonal[j])
            for t in range(rank, m):
                row[t] *= scale
            rank += 1
    return rank


def rotate(a: Vector, m: Index, count: Index, diagonal: Vector, x: Vector) -> None:
    """Replace x by Q'x."""
    rank: Index = 0
    for j in range(count):
        if diagonal[j] != 0.0:
            weight = dot(a, j * m + rank, x, rank, m - rank)
            for t in range(rank, m):
                x[t] -= weight * a[j * m + t]
            rank += 1


def back_substitute(a: Vector, m: Index, count: Index, diagonal: Vector, rotated: Vector, out: Vector) -> None:
    """Solve R out = rotated. A spanned variable gets zero."""
    rank: Index = 0
    for j in range(count):
        rank += 1 if diagonal[j] != 0.0 else 0
    for j in range(count - 1, -1, -1):
        out[j] = 0.0
        if diagonal[j] != 0.0:
            rank -= 1
            total: float = rotated[rank]
            for i in range(j + 1, count):
                total -= a[i * m + rank] * out[i]
            out[j] = total / diagonal[j]


def less_regression(rows: Matrix, beta: Vector, out: Vector) -> None:
    """The last row, less beta times the others."""
    k, m = rows.shape[0] - 1, rows.shape[1]
    for t in range(m):
        out[t] = rows[k, t]
    for j in range(k):
        weight: float = beta[j]
        for t in range(m):
            out[t] -= weight * rows[j, t]


def residuals_of_last(rows: Matrix) -> np.ndarray:
    """Ordinary least squares of the last row on the others."""
    require(rows.shape[0] > 0, "a row for the series")
    k, m = rows.shape[0] - 1, rows.shape[1]
    a, diagonal, beta = scratch((k + 1) * m), vector(k), vector(k)
    for j in range(k + 1):
        for t in range(m):
            a[j * m + t] = rows[j, t]
    last: Vector = a[k * m :]
    triangularise(a, m, k, diagonal)
    rotate(a, m, k, diagonal, last)
    back_substitute(a, m, k, diagonal, last, beta)
    less_regression(rows, beta, last)
    return to_array(last, 0, m)


def cholesky_solve(a: Vector, size: Index, b: Vector) -> bool:
    """Solve a x = b in place, from the lower triangle of a, which is overwritten.

    False unless a is positive definite; an unknown without a positive pivot is then left out, as zero.
    """
    is_definite: bool = True
    for i in range(size):
        for j in range(i + 1):
            total: float = a[i * size + j]
            for k in range(j):
                total -= a[i * size + k] * a[j * size + k]
            if j < i:
                a[i * size + j] = total * a[j * size + j]
            elif total > COLLINEAR * a[i * size + i] and total > 0.0:
                a[i * size + i] = 1.0 / sqrt(total)
            else:
                a[i * size + i], is_definite = 0.0, False
        for k in range(i):
            b[i] -= a[i * size + k] * b[k]
        b[i] *= a[i * size + i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            b[i] -= a[k * size + i] * b[k]
        b[i] *= a[i * size + i]
    return is_definite


def gauss_solve(a: Vector, size: Index, b: Vector) -> bool:
    """Solve a x = b in place, by elimination with partial pivoting. False if a is singular."""
    for j in range(size):
        pivot: Index = j
        for i in range(j + 1, size):
            if abs(a[i * size + j]) > abs(a[pivot * size + j]):
                pivot = i
        if not abs(a[pivot * size + j]) > 0.0:
            return False
        if pivot != j:
            b[j], b[pivot] = b[pivot], b[j]
            for k in range(j, size):
                a[j * size + k], a[pivot * size + k] = a[pivot * size + k], a[j * size + k]
        inverse: float = 1.0 / a[j * size + j]
        for i in range(j + 1, size):
            weight: float = a[i * size + j] * inverse
            if weight != 0.0:
                b[i] -= weight * b[j]
                for k in range(j + 1, size):
                    a[i * size + k] -= weight * a[j * size + k]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            b[i] -= a[i * size + k] * b[k]
        b[i] /= a[i * size + i]
    return True
