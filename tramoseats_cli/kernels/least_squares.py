"""Least squares by Householder's QR, with LAPACK's signs and no pivoting. Each variable is a row of the matrix."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import sqrt

    from .arrays import Index, Matrix, Vector, dot

# A variable counts as spanned by those before it when less than this share of its sum of squares is left.
COLLINEAR = cython.declare(cython.double, 1e-14)


def is_spanned(left: float, explained: float) -> bool:
    return not left > COLLINEAR * (left + explained)


def triangularise(a: Matrix, count: Index, diagonal: Vector) -> Index:
    """Factorise the first `count` rows in place and return their rank.

    A row is left holding its column of R above the diagonal, and then its reflection's vector scaled to length
    sqrt(2). R's diagonal goes to `diagonal`, where zero marks a variable that the earlier ones span.
    """
    m, rank = a.shape[1], 0
    for j in range(count):
        row: Vector = a[j]
        rotate(a, j, diagonal, row)
        left = dot(row, rank, row, rank, m - rank)
        diagonal[j] = 0.0
        if not is_spanned(left, dot(row, 0, row, 0, rank)):
            head = row[rank]
            diagonal[j] = -sqrt(left) if head >= 0.0 else sqrt(left)
            row[rank] = head - diagonal[j]
            scale = 1.0 / sqrt(left - head * diagonal[j])
            for t in range(rank, m):
                row[t] *= scale
            rank += 1
    return rank


def rotate(a: Matrix, count: Index, diagonal: Vector, x: Vector) -> None:
    """Replace x by Q'x."""
    m, rank = a.shape[1], 0
    for j in range(count):
        if diagonal[j] != 0.0:
            row: Vector = a[j]
            weight = dot(row, rank, x, rank, m - rank)
            for t in range(rank, m):
                x[t] -= weight * row[t]
            rank += 1


def back_substitute(a: Matrix, count: Index, diagonal: Vector, rotated: Vector, out: Vector) -> None:
    """Solve R out = rotated. A spanned variable gets zero."""
    rank = 0
    for j in range(count):
        rank += 1 if diagonal[j] != 0.0 else 0
    for j in range(count - 1, -1, -1):
        out[j] = 0.0
        if diagonal[j] != 0.0:
            rank -= 1
            total: float = rotated[rank]
            for i in range(j + 1, count):
                total -= a[i, rank] * out[i]
            out[j] = total / diagonal[j]


def cholesky_solve(a: Matrix, size: Index, b: Vector) -> bool:
    """Solve a x = b in place, from the lower triangle of a, which is overwritten. False unless a is positive definite."""
    for i in range(size):
        for j in range(i + 1):
            total: float = a[i, j]
            for k in range(j):
                total -= a[i, k] * a[j, k]
            if j < i:
                a[i, j] = total / a[j, j]
            elif total > COLLINEAR * a[i, i] and total > 0.0:
                a[i, i] = sqrt(total)
            else:
                return False
        for k in range(i):
            b[i] -= a[i, k] * b[k]
        b[i] /= a[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            b[i] -= a[k, i] * b[k]
        b[i] /= a[i, i]
    return True
