"""Exact estimation of an identified model, with the simplifications that its estimates suggest."""

from __future__ import annotations

from ..arima.polynomial import roots
from ..arima.refinement import curvature_errors
from ..journal import Journal
from .problem import Fitted, Problem, Structure

MAX_SIMPLIFICATIONS = 6
SEASONAL_CANCELLATION = 0.044
SMALL_COEFFICIENT, SMALL_IN_LONG_SERIES, LONG_SERIES = 0.15, 0.1, 150

Change = tuple[Structure, str]


def estimate_and_simplify(problem: Problem, structure: Structure, journal: Journal) -> Fitted:
    fitted = problem.fit(structure)
    for _ in range(MAX_SIMPLIFICATIONS):
        if fitted.fit.is_exact:
            break
        change = _unit_root(problem, fitted) or _cancelling_pair(problem, fitted) or _weak_coefficient(problem, fitted)
        if change is None:
            break
        journal.decide("simplification", f"{fitted.orders} to {change[0].orders}", change[1])
        fitted = problem.fit(change[0])
    return fitted


def largest_positive_root(coefficients: list[float]) -> float:
    return max([root.real for root in roots(coefficients) if abs(root.imag) < 1e-9] + [0.0])


def _unit_root(problem: Problem, fitted: Fitted) -> Change | None:
    spec, orders = problem.spec.identification, fitted.orders
    if not spec.searches_differences:
        return None
    if orders.d < 2 and (root := largest_positive_root(fitted.model.phi)) > spec.final_unit_root:
        return fitted.structure.with_orders(p=orders.p - 1, d=orders.d + 1), f"AR root {root:.3f} becomes a difference"
    if orders.bd < 1 and (root := largest_positive_root(fitted.model.bphi)) > spec.final_unit_root:
        return fitted.structure.with_orders(bp=orders.bp - 1, bd=1), f"seasonal AR root {root:.3f} becomes a difference"
    return None


def _cancelling_pair(problem: Problem, fitted: Fitted) -> Change | None:
    model = fitted.model
    has_pair = problem.spec.identification.searches_orders and model.orders.bp == model.orders.bq == 1
    if has_pair and abs(model.bphi[0] - model.btheta[0]) < SEASONAL_CANCELLATION:
        return fitted.structure.with_orders(bp=0, bq=0), f"BPHI {model.bphi[0]:.3f} cancels BTH {model.btheta[0]:.3f}"
    return None


def _weak_coefficient(problem: Problem, fitted: Fitted) -> Change | None:
    """Of the top coefficients of the four factors, the small one with the least |t|."""
    spec, orders = problem.spec.identification, fitted.orders
    small = SMALL_COEFFICIENT if problem.n <= LONG_SERIES else SMALL_IN_LONG_SERIES
    values, candidates, end = fitted.model.coefficients.tolist(), [], 0
    for factor in ("p", "bp", "q", "bq"):
        order = getattr(orders, factor)
        end += order
        if spec.searches_orders and order and abs(values[end - 1]) < small:
            candidates.append((factor, order, end - 1))
    errors = curvature_errors(fitted.fit) if candidates else []
    tested = [(abs(values[index]) / errors[index], factor, order, index) for factor, order, index in candidates]
    weak = [one for one in tested if one[0] < spec.significance]
    if not weak:
        return None
    t, factor, order, index = min(weak)
    evidence = f"{orders.coefficient_names()[index]} {values[index]:.3f} has |t| {t:.2f}"
    return fitted.structure.with_orders(**{factor: order - 1}), evidence
