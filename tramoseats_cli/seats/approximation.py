"""The model that SEATS decomposes: TRAMO's, with MA roots pulled in, or a simpler one if that has no decomposition."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from ..arima.model import Orders, Sarima
from ..arima.polynomial import from_roots, roots
from ..errors import ModelError
from ..journal import Journal
from ..spec.decomposition import Seats
from .canonical import CanonicalModel, canonical_model

LARGEST_XL = 0.999  # with an MA root on the unit circle the estimators' errors have no variance
LARGEST_AR_ROOT = 0.9995
STRONG_SEASONAL_AR = -0.6
ROOT_WORTH_A_DIFFERENCE = 0.5

# Fits a model of these orders to the linearised series, with a mean unless differences were added.
Refit = Callable[[Orders], Sarima]


def decomposable_model(model: Sarima, spec: Seats, refit: Refit | None, journal: Journal) -> CanonicalModel:
    """Without `refit` there are no data, and only replacements that need no estimation are tried."""
    pulled, notes = _pull_in(model, spec)
    canonical = _attempt(pulled, spec)
    if canonical is None or not canonical.is_admissible:
        why = (
            "its AR roots cannot be told apart"
            if canonical is None
            else f"irregular variance {canonical.irregular.numerator[0]:.4g}"
        )
        failure = f"the model {model.orders} has no admissible decomposition ({why})"
        if not spec.approximate:
            raise ModelError(f"{failure}; NOADMISS=1 would replace it by a simpler one")
        if any(spec.allocation):
            raise ModelError(f"{failure} with the roots allocated as ARROOT says")
        for replacement in _replacements(pulled, refit):
            pulled, notes = _pull_in(replacement, spec)
            canonical = _attempt(pulled, spec)
            if canonical is not None and canonical.is_admissible:
                break
        else:
            raise ModelError(
                f"{failure}, and a simpler one can only be estimated from data" if refit is None else failure
            )
        journal.decide("SEATS model", f"replaced by {pulled.orders}", failure)
        journal.warn(f"SEATS used {describe(pulled)}, because {failure}.")
    if notes:
        journal.warn(f"SEATS pulled in roots near the unit circle (XL={spec.largest_ma_root:g}): {'; '.join(notes)}.")
    return canonical


def describe(model: Sarima) -> str:
    values = zip(model.orders.coefficient_names(), model.coefficients.tolist(), strict=True)
    return " ".join([str(model.orders), *[f"{name}={value:.3f}" for name, value in values]])


def _attempt(model: Sarima, spec: Seats) -> CanonicalModel | None:
    try:
        canonical = canonical_model(model, spec)
    except ArithmeticError:  # two components share a root
        return None
    return canonical if math.isfinite(canonical.irregular.numerator[0]) else None


def _pull_in(model: Sarima, spec: Seats) -> tuple[Sarima, list[str]]:
    bound = min(spec.largest_ma_root, LARGEST_XL)
    factors = (
        ("PHI", model.phi, LARGEST_AR_ROOT),
        ("TH", model.theta, bound),
        ("BPHI", model.bphi, LARGEST_AR_ROOT),
        ("BTH", model.btheta, bound),
    )
    pulled, notes = [], []
    for name, coefficients, limit in factors:
        found = roots(coefficients) if sum(map(abs, coefficients)) > limit ** len(coefficients) else []
        if any(abs(root) > limit + 1e-12 for root in found):
            inside = [1 / root.conjugate() if abs(root) > 1 else root for root in found]
            after = from_roots([root * min(1, limit / abs(root)) if root else root for root in inside])[1:].tolist()
            notes.append(f"{name} from {_listed(coefficients)} to {_listed(after)}")
            coefficients = after
        pulled.append(coefficients)
    return Sarima.of(model.period, model.orders.d, model.orders.bd, *pulled) if notes else model, notes


def _listed(values: list[float]) -> str:
    return ", ".join([f"{value:.3f}" for value in values])


def _replacements(model: Sarima, refit: Refit | None) -> Iterator[Sarima]:
    """Ever simpler models, each estimated afresh."""
    while True:
        p, _, q, bp, bd, bq = model.orders
        if (p, bp, bd, bq) == (0, 0, 1, 1) and q <= 1:
            yield from (
                model.with_ma(model.theta, [value]) for value in _safer_btheta(model) if value < model.btheta[0]
            )
        orders = _simpler_orders(model)
        if orders is None or refit is None:
            return
        model = refit(orders)
        yield model


def _safer_btheta(model: Sarima) -> list[float]:
    needs_more = model.period == 12 and model.orders.q == 1 and -0.7 < model.theta[0] < -0.36
    return [-0.1, -0.2, -0.4, -0.6][needs_more:]


def _simpler_orders(model: Sarima) -> Orders | None:
    orders = model.orders
    p, d, q, bp, bd, bq = orders
    if bp and (bd or model.bphi[0] < (STRONG_SEASONAL_AR if bq else 0)):
        return orders._replace(bp=0, bd=1, bq=1)
    if not bd and (bq or bp):  # an MA part alone gives no seasonal component, so an AR part takes its place
        return orders._replace(bp=bq, bq=0)
    if p:
        loses_trend = d < 2 and any(
            abs(root.imag) < 1e-9 and root.real > ROOT_WORTH_A_DIFFERENCE for root in roots(model.phi)
        )
        return orders._replace(p=p - 1, d=d + loses_trend, q=max(q, min(q + 1, d + loses_trend + p - 1, 3)))
    if q > 1:
        return orders._replace(q=q - 1)
    return orders._replace(bq=0) if bq else orders._replace(q=0) if q else None
