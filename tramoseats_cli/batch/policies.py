"""Revision policies: what of a stored model is held still when new data come. Each is a function from spec to spec."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ..adjustment import Adjustment
from ..journal import Decision, Journal
from ..pipeline import adjust
from ..series import Series
from ..spec import Spec
from ..studies.choices import Choices, KeptOutlier, choices_of, describe_changes, hold_coefficients, hold_model
from ..tramo.preparation import cut_sample
from .guarded import Guard
from .trials import Trials, with_outliers
from .yearly_review import is_review_due


class Release(NamedTuple):
    adjustment: Adjustment
    choices: Choices  # to store
    changes: tuple[str, ...]  # against the stored model


class _Refresh(NamedTuple):
    spec: Spec
    held: Choices | None  # None if the model is identified afresh
    reason: str
    steps: tuple[Decision, ...] = ()
    is_estimated: bool = True


def release(policy: str, series: Series, spec: Spec, stored: Choices | None, is_edited: bool = False) -> Release:
    """Adjust a series under a policy. `is_edited` says that the spec was, since the model was stored."""
    if stored:  # those that `current` set beyond the estimates are no part of the model
        beyond = [one for one in stored.outliers if one.provisional and one.date > stored.estimated_through]
        stored = with_outliers(stored, dropped=beyond) if beyond else stored
    plan = _refresh(policy, series, spec, stored, is_edited)
    decisions = [Decision("stored model", "kept" if plan.held else "identified afresh", plan.reason), *plan.steps]
    adjustment = adjust(series, plan.spec)
    choices = choices_of(adjustment, plan.held)
    if provisional := [str(outlier) for outlier in choices.outliers if outlier.provisional]:
        decisions.append(Decision("provisional outliers", ", ".join(provisional), "they do not count in the grade"))
        others = [term for term in adjustment.regarima.outliers if term.variable.name not in provisional]
        adjustment = replace(adjustment, quality=adjustment.quality.counting(len(others), len(adjustment.series)))
    if plan.held and not plan.is_estimated:
        return Release(adjustment.preceded_by(decisions), plan.held, ())
    changes = describe_changes(stored, choices) if stored else []
    if changes and not plan.held:
        changes.append(f"identified afresh because {plan.reason}")
    return Release(adjustment.preceded_by(decisions), choices, tuple(changes))


def _refresh(policy: str, series: Series, spec: Spec, stored: Choices | None, is_edited: bool) -> _Refresh:
    sample = cut_sample(series, spec).series
    n, s = len(sample), sample.frequency
    if stored is None:
        return _Refresh(spec, None, "there is no stored model")
    if reason := _reason_to_identify(policy, sample, spec, stored, is_edited):
        return _Refresh(spec, None, reason)

    reason = f"policy {policy}, with the model identified on the data up to {stored.identified_through.label()}"
    if policy in ("outliers", "lastoutliers") and spec.outliers.enabled:
        first = 0 if policy == "outliers" else max(n - s, 0)
        kept = with_outliers(stored, dropped=[one for one in stored.outliers if one.date >= sample.date(first)])
        held = hold_model(spec, kept, sample.start).replace(IATIP=1, INT2=spec.outliers.last)
        return _Refresh(held.replace(INT1=sample.date(first)) if first else held, kept, reason)
    journal, choices = Journal(), stored
    if policy == "guarded":
        choices = Guard(Trials(series, spec), journal).advance(stored)
        reason = f"policy guarded, with the model last reviewed on the data up to {choices.identified_through.label()}"
    if policy == "current":
        choices = with_outliers(stored, added=_each_new_observation(sample, stored))
    held = hold_model(spec, choices, sample.start, sample.date(n - 1))
    if policy in ("fixed", "current"):
        return _Refresh(hold_coefficients(held, stored), choices, reason, is_estimated=False)
    return _Refresh(held, choices, reason, tuple(journal.decisions))


def _reason_to_identify(policy: str, sample: Series, spec: Spec, stored: Choices, is_edited: bool) -> str | None:
    if policy == "concurrent":
        return "the policy is concurrent"
    if is_edited:
        return "the spec was edited"
    if stored.frequency != sample.frequency:
        return "the frequency changed"
    if policy == "annual" and is_review_due(spec, stored, sample.date(len(sample) - 1)):
        event = "a year of new data" if spec.nights.review is None else "the period of the yearly review"
        return f"{event} has come since {stored.identified_through.label()}"
    if policy != "guarded" and stored.log and (sample.values <= 0).any():
        return "the stored model is in logs, and not every value is positive now"
    return None


def _each_new_observation(sample: Series, stored: Choices) -> list[KeptOutlier]:
    since = max(sample.position(stored.estimated_through) + 1, 0)
    new = [at for at in range(since, len(sample)) if not math.isnan(sample.values[at])]
    return [KeptOutlier(type="AO", date=sample.date(at), provisional=True) for at in new]
