"""Denton's problem for many series at once (Di Fonzo and Marini 2011), by one sparse factorisation.

Series i becomes values[i] + scale[i] * e[i]. The sum of the series' penalties, each as in `methods/benchmarking.py`, is
made least, while every tie holds in every period and some series have their annual totals.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from ..methods.benchmarking import Years
from ..series import Array

# Added to the diagonal, this lets the factorisation keep any order of the unknowns, and bear constraints that follow
# from others. The refinements then take its effect out again.
REGULARISATION = 1e-9
MOST_REFINEMENTS = 20
CONVERGED = 1e-14  # of the largest discrepancy


class Problem(NamedTuple):
    """The arrays have a row for each series that may move."""

    values: Array
    scale: Array
    rho: Array
    constraints: Any  # a sparse matrix with a row for each aggregate: constraints @ series = sums
    sums: Array
    reach: NDArray[np.int_]  # for each tie, the number of series under it at any depth
    years: Years
    bound: NDArray[np.int_]  # the series that have annual totals
    totals: Array  # a row for each of those


def solve(problem: Problem) -> Array:
    constraints, discrepancies = _constraints(problem)
    conditions = sparse.bmat([[_penalty(problem), constraints.T], [constraints, None]], format="csr")
    signs = np.concatenate([np.ones(problem.values.size), -np.ones(len(discrepancies))])
    sides = np.concatenate([np.zeros(problem.values.size), discrepancies])
    order = _elimination_order(problem)
    conditions, signs, sides = conditions[order][:, order], signs[order], sides[order]
    regular = (conditions + sparse.diags(REGULARISATION * signs)).tocsc()
    factors = splu(regular, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=8, options={"SymmetricMode": True})
    solution, residual = np.zeros(len(sides)), sides
    for _ in range(MOST_REFINEMENTS):
        solution += factors.solve(residual)
        before, residual = np.abs(residual).max(), sides - conditions @ solution
        if not CONVERGED * np.abs(sides).max() < np.abs(residual).max() < before:
            break
    corrections = solution[np.argsort(order)][: problem.values.size]
    return problem.values + problem.scale * corrections.reshape(problem.values.shape)


def _penalty(problem: Problem) -> Any:
    length = problem.values.shape[1]
    rho = np.repeat(problem.rho[:, np.newaxis], length, axis=1)
    diagonal, beside = 1 + rho**2, -rho
    diagonal[:, [0, -1]] = 1
    beside[:, -1] = 0  # the next is another series
    return sparse.diags([beside.ravel()[:-1], diagonal.ravel(), beside.ravel()[:-1]], [-1, 0, 1])


def _constraints(problem: Problem) -> tuple[Any, Array]:
    """On the corrections: the annual totals, and then the aggregates. Each row has length 1."""
    (count, length), years = problem.values.shape, problem.years
    within = np.arange(years.first, years.stop)
    summing = sparse.csr_matrix(
        (np.ones(len(within)), ((within - years.first) // years.frequency, within)), shape=(years.number, length)
    )
    annual = sparse.kron(sparse.identity(count, format="csr")[problem.bound], summing, format="csr")
    by_date = sparse.kron(problem.constraints, sparse.identity(length), format="csr")
    rows = sparse.vstack([annual, by_date], format="csr")
    discrepancies = np.concatenate([problem.totals.ravel(), problem.sums.ravel()]) - rows @ problem.values.ravel()
    unit = problem.scale.max() or 1.0
    rows = rows @ sparse.diags(problem.scale.ravel() / unit)
    norms = np.sqrt(np.asarray(rows.multiply(rows).sum(axis=1)).ravel())
    norms[norms == 0] = np.inf  # nothing can move there
    return sparse.diags(1 / norms) @ rows, discrepancies / unit / norms


def _elimination_order(problem: Problem) -> NDArray[np.intp]:
    """Nested dissection in time: every other period first, then every other of the rest, and so on through the years.

    A tie waits until the stretches that are done are about as long as it has series. An order found by a general
    method takes longer than the factorisation.
    """
    (count, length), years = problem.values.shape, problem.years
    s = years.frequency
    year, period = np.divmod(np.arange(length) - years.first + s, s)
    year_level = np.ceil(np.log2(s))
    level = np.where(period == s - 1, year_level + _halvings(year + 1), _halvings(period + 1))
    of_aggregates = np.maximum(level, np.floor(np.log2(2 * problem.reach))[:, np.newaxis]) + 0.5
    of_totals = np.full(problem.totals.size, year_level - 0.25)
    return np.argsort(np.concatenate([np.tile(level, count), of_totals, of_aggregates.ravel()]), kind="stable")


def _halvings(numbers: NDArray[np.int_]) -> Array:
    """How often each can be halved."""
    return np.log2(numbers & -numbers)
