"""The model that SEATS decomposes: TRAMO's, with MA roots pulled in, or a simpler one if that has no decomposition."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..arima.model import Sarima
from ..arima.polynomial import from_roots, roots
from ..errors import ModelError
from ..journal import Journal
from ..spec.decomposition import Seats
from .canonical import CanonicalModel, canonical_model
from .linearised import Linearised
from .replacements import replacements

LARGEST_XL = 0.999  # with an MA root on the unit circle the estimators' errors have no variance
LARGEST_AR_ROOT = 0.9995
ROUNDING = 1e-12  # a root this far beyond its limit is at it


class _Attempt(NamedTuple):
    model: Sarima  # with its roots pulled in
    pulled_in: list[str]  # what that changed
    canonical: CanonicalModel | None  # None unless it is admissible
    failure: str = ""


def decomposable_model(model: Sarima, spec: Seats, data: Linearised | None, journal: Journal) -> CanonicalModel:
    """Without data, only replacements that need no estimation are tried."""
    attempt = _attempt(model, spec)
    if attempt.canonical is None:
        attempt = _replace(attempt, spec, data, journal)
    if attempt.pulled_in:
        changes = "; ".join(attempt.pulled_in)
        journal.warn(f"SEATS pulled in roots near the unit circle (XL={spec.largest_ma_root:g}): {changes}.")
    assert attempt.canonical is not None
    return attempt.canonical


def describe(model: Sarima) -> str:
    values = zip(model.orders.coefficient_names(), model.coefficients.tolist(), strict=True)
    return " ".join([str(model.orders), *[f"{name}={value:.3f}" for name, value in values]])


def _replace(failed: _Attempt, spec: Seats, data: Linearised | None, journal: Journal) -> _Attempt:
    failure = f"the estimated model {failed.model.orders} has no admissible decomposition ({failed.failure})"
    if not spec.approximate:
        raise ModelError(f"{failure}; NOADMISS=1 would replace it by a simpler one")
    if any(spec.allocation):
        failure += " with the roots allocated as ARROOT says"
        if data is None:
            raise ModelError(failure)
        journal.warn_unheeded(f"ARROOT was set aside for the usual allocation, because {failure}.")
        spec = spec.model_copy(update={"allocation": ()})
        usual = _attempt(failed.model, spec)
        if usual.canonical is not None:
            return usual._replace(pulled_in=failed.pulled_in)

    needs_seasonal = data is not None and failed.model.orders.is_seasonal and data.is_seasonal
    for model in replacements(failed.model, data):
        attempt = _attempt(model, spec)
        if attempt.canonical is None:
            continue
        if needs_seasonal and model.orders.is_seasonal and not attempt.canonical.has_annual_seasonality:
            continue
        journal.decide("SEATS model", f"replaced by {attempt.model.orders}", failure)
        journal.warn(f"SEATS used {describe(attempt.model)}{_about_mean(attempt.model, data)}, because {failure}.")
        return attempt
    raise ModelError(f"{failure}, and a simpler one can only be estimated from data")


def _about_mean(model: Sarima, data: Linearised | None) -> str:
    loses_mean = data is not None and data.regarima.mean is not None and not data.keeps_mean(model.orders)
    return " without the mean" if loses_mean else ""


def _attempt(model: Sarima, spec: Seats) -> _Attempt:
    model, pulled_in = _pull_in(model, spec)
    try:
        canonical = canonical_model(model, spec)
        variance = float(canonical.irregular.numerator[0])
    except ArithmeticError:  # two components share a root
        variance = math.nan
    if not math.isfinite(variance):
        return _Attempt(model, pulled_in, None, "its AR roots cannot be told apart")
    if not canonical.is_admissible:
        return _Attempt(model, pulled_in, None, f"irregular variance {variance:.4g}")
    return _Attempt(model, pulled_in, canonical)


def _pull_in(model: Sarima, spec: Seats) -> tuple[Sarima, list[str]]:
    """The model with no root beyond its limit, and a note for each factor that this changed."""
    largest_ma_root = min(spec.largest_ma_root, LARGEST_XL)
    factors = (
        ("PHI", model.phi, LARGEST_AR_ROOT),
        ("TH", model.theta, largest_ma_root),
        ("BPHI", model.bphi, LARGEST_AR_ROOT),
        ("BTH", model.btheta, largest_ma_root),
    )
    pulled, notes = [], []
    for name, before, limit in factors:
        after = _within(before, limit)
        pulled.append(after)
        if after is not before:
            notes.append(f"{name} from {_listed(before)} to {_listed(after)}")
            if name in ("PHI", "BPHI"):
                notes[-1] += f", since no AR root may pass {limit}"
    if not notes:
        return model, []
    return Sarima.of(model.period, model.orders.d, model.orders.bd, *pulled), notes


def _within(coefficients: list[float], limit: float) -> list[float]:
    """A root outside the unit circle is reflected first, which leaves the autocorrelations as they are."""
    found = roots(coefficients)
    if all(abs(root) <= limit + ROUNDING for root in found):
        return coefficients
    reflected = [1 / root.conjugate() if abs(root) > 1 else root for root in found]
    shortened = [root * limit / abs(root) if abs(root) > limit else root for root in reflected]
    return from_roots(shortened)[1:].tolist()


def _listed(values: list[float]) -> str:
    return ", ".join([f"{value:.3f}" for value in values])
