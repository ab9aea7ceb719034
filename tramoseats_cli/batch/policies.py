"""Revision policies: what of a stored model is held still when new data come. Each is a function from spec to spec."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..series import Series
from ..spec import Spec
from ..studies.choices import Choices, hold_coefficients, hold_model
from ..tramo.preparation import cut_sample


class Refresh(NamedTuple):
    spec: Spec
    held: Choices | None  # None if the model is identified afresh
    reason: str
    is_estimated: bool = True


def refresh(policy: str, spec: Spec, series: Series, stored: Choices | None, is_edited: bool) -> Refresh:
    sample = cut_sample(series, spec).series
    n, s = len(sample), sample.frequency
    if stored is None or policy == "concurrent":
        return Refresh(spec, None, "there is no stored model" if stored is None else "the policy is concurrent")
    if is_edited or stored.frequency != s:
        return Refresh(spec, None, "the spec was edited" if is_edited else "the frequency changed")
    if policy == "annual" and n - 1 - sample.position(stored.identified_through) >= s:
        return Refresh(spec, None, f"a year of new data has come since {stored.identified_through.label()}")
    if stored.log and (sample.values <= 0).any():
        return Refresh(spec, None, "the stored model is in logs, and not every value is positive now")

    reason = f"policy {policy}, with the model identified on the data up to {stored.identified_through.label()}"
    if policy in ("outliers", "lastoutliers") and spec.outliers.enabled:
        first = 0 if policy == "outliers" else max(n - s, 0)
        held = hold_model(spec, stored, sample.start, sample.date(first - 1))
        return Refresh(held.replace(None, IATIP=1, **({"INT1": sample.date(first)} if first else {})), stored, reason)
    held = hold_model(spec, stored, sample.start, sample.date(n - 1))
    if policy == "current":
        since = max(sample.position(stored.estimated_through) + 1, 0)
        new = [f"AO {sample.label(at)}" for at in range(since, n) if not math.isnan(sample.values[at])]
        held = held.replace(None, OUTLIERS=list(dict.fromkeys([*map(str, held.regression.outliers), *new])) or None)
    if policy in ("fixed", "current"):
        return Refresh(hold_coefficients(held, stored), stored, reason, is_estimated=False)
    return Refresh(held, stored, reason)
