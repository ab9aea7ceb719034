"""Revision policies: which parts of a stored model stay fixed when new data come. Each one turns a spec into a spec."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ..adjustment import Adjustment
from ..errors import ModelError, SpecError
from ..journal import Decision, Journal
from ..pipeline import adjust
from ..series import Series
from ..spec import Spec
from ..tramo.preparation import cut_sample
from ..tramo.regarima import fit_regarima, set_up
from .edits import Choice, Edit, revise
from .guarded import Guard
from .stored_model import (
    KeptOutlier,
    StoredModel,
    describe_changes,
    fix_coefficients,
    fix_model,
    stored_model_of,
    with_own_outliers,
)
from .trials import Trials, with_outliers
from .yearly_review import is_review_due

KEEPING_COEFFICIENTS = ("fixed", "current")


class Refreshed(NamedTuple):
    adjustment: Adjustment
    model: StoredModel  # to store
    changes: tuple[str, ...]  # against the stored model
    decisions: PolicyDecisions


class PolicyDecisions(NamedTuple):
    """The decisions that a policy made before the adjustment ran, which the report lists first."""

    decisions: tuple[Decision, ...]
    provisional: tuple[str, ...]  # outliers, which do not count in the grade

    def applied_to(self, adjustment: Adjustment) -> Adjustment:
        decisions = list(self.decisions)
        if self.provisional:
            names = ", ".join(self.provisional)
            decisions.append(Decision("provisional outliers", names, "they do not count in the grade"))
            others = [term for term in adjustment.regarima.outliers if term.variable.name not in self.provisional]
            adjustment = replace(adjustment, quality=adjustment.quality.counting(len(others), len(adjustment.series)))
        return adjustment.preceded_by(decisions)


class _Plan(NamedTuple):
    spec: Spec
    fixed: StoredModel | None  # None if the model is identified afresh
    reason: str
    steps: tuple[Decision, ...] = ()
    is_estimated: bool = True


def refresh(policy: str, series: Series, spec: Spec, stored: StoredModel | None, edit: Edit | None = None) -> Refreshed:
    """Adjust a series under a policy. `edit` says how the spec has changed since the model was stored."""
    if stored:
        stored = _without_lapsed_outliers(stored, spec)
    plan = _plan(policy, series, spec, stored, edit)
    adjustment = adjust(series, plan.spec)
    model = stored_model_of(adjustment, plan.fixed)
    decisions = PolicyDecisions(
        (Decision("stored model", "kept" if plan.fixed else "identified afresh", plan.reason), *plan.steps),
        tuple(str(outlier) for outlier in model.outliers if outlier.provisional),
    )
    if plan.fixed and not plan.is_estimated:
        model = plan.fixed
    changes = describe_changes(stored, model if plan.is_estimated else _as_estimated(model)) if stored else []
    if changes and not plan.fixed:
        changes.append(f"identified afresh because {plan.reason}")
    elif changes and edit and edit.reopened:
        changes.append(str(edit))
    return Refreshed(decisions.applied_to(adjustment), model, tuple(changes), decisions)


def _as_estimated(stored: StoredModel) -> StoredModel:
    """Drop the outliers that the policy `current` set after the last estimation."""
    beyond = [one for one in stored.outliers if one.provisional and one.date > stored.estimated_through]
    return with_outliers(stored, dropped=beyond) if beyond else stored


def _without_lapsed_outliers(stored: StoredModel, spec: Spec) -> StoredModel:
    """Drop the stored outliers that lie beyond the estimates, and those that the spec now lists."""
    stored = _as_estimated(stored)
    own = with_own_outliers(spec, [], stored.frequency) or ()
    given = [one for one in stored.outliers if str(one) in own]
    return with_outliers(stored, dropped=given) if given else stored


def _plan(policy: str, series: Series, spec: Spec, stored: StoredModel | None, edit: Edit | None) -> _Plan:
    sample = cut_sample(series, spec).series
    if stored is None:
        return _Plan(spec, None, "there is no stored model")
    if reason := _reason_to_identify(policy, sample, spec, stored, edit):
        return _Plan(spec, None, reason)
    if edit is None or not (edit.names or edit.reopened):
        return _carry(policy, series, sample, spec, stored)
    try:
        revised = revise(Trials(series, spec), stored, edit, policy in KEEPING_COEFFICIENTS)
    except (ModelError, SpecError):
        return _Plan(spec, None, f"{edit}, and the rest of the stored model does not go with it")
    reopened = ", ".join(choice for choice in Choice if choice in edit.reopened)
    step = Decision("edited spec", f"{reopened} chosen anew" if reopened else "no choice is reopened", str(edit))
    plan = _carry(policy, series, sample, spec, revised)
    return plan._replace(steps=(step, *plan.steps))


def _carry(policy: str, series: Series, sample: Series, spec: Spec, stored: StoredModel) -> _Plan:
    n, s = len(sample), sample.frequency
    reason = f"policy {policy}, with the model identified on the data up to {stored.identified_through.label()}"
    if policy in ("outliers", "lastoutliers") and spec.outliers.enabled:
        first = 0 if policy == "outliers" else max(n - s, 0)
        kept = with_outliers(stored, dropped=[one for one in stored.outliers if one.date >= sample.date(first)])
        fixed = fix_model(spec, kept, sample.start).replace(IATIP=1, INT2=spec.outliers.last)
        return _Plan(fixed.replace(INT1=sample.date(first)) if first else fixed, kept, reason)
    journal, model = Journal(), stored
    if policy == "guarded":
        model = Guard(Trials(series, spec), journal).advance(stored)
        reason = f"policy guarded, with the model last reviewed on the data up to {model.identified_through.label()}"
    if policy == "current":
        model = with_outliers(stored, added=_each_new_observation(sample, stored))
    fixed = fix_model(spec, model, sample.start, sample.date(n - 1))
    if policy == "current" and spec.sample.model_last:
        stored = _with_new_sizes(series, fixed, stored, _each_new_observation(sample, stored))
    if policy in KEEPING_COEFFICIENTS:
        return _Plan(fix_coefficients(fixed, stored), model, reason, is_estimated=False)
    return _Plan(fixed, model, reason, tuple(journal.decisions))


def _with_new_sizes(series: Series, fixed: Spec, stored: StoredModel, new: list[KeptOutlier]) -> StoredModel:
    """Estimate the new outliers on the whole sample, since a model span that ends before them cannot."""
    whole, names = fixed.replace(ESTFIRST=None, ESTLAST=None), set(map(str, new))
    problem, structure, *_ = set_up(series, whole, Journal())
    variables = problem.variables(structure, problem.starting_model(structure.orders))
    left_out = {variable.name: 0.0 for variable in variables if variable.name not in names}
    known = stored.model_copy(update={"regression": left_out | stored.regression})
    terms = fit_regarima(series, fix_coefficients(whole, known), Journal()).terms
    sizes = {term.variable.name: term.coefficient for term in terms if term.variable.name in names}
    return stored.model_copy(update={"regression": stored.regression | sizes})


def _reason_to_identify(policy: str, sample: Series, spec: Spec, stored: StoredModel, edit: Edit | None) -> str | None:
    if policy == "concurrent":
        return "the policy is concurrent"
    if stored.frequency != sample.frequency:
        return "the frequency changed"
    if edit and edit.is_total:
        return str(edit)
    if edit and edit.names & {"LASTOBS", "NBACK"} and stored.identified_through > sample.date(len(sample) - 1):
        return f"{edit}, and leaves out data that the model was chosen on"
    if policy == "annual" and is_review_due(spec, stored, sample.date(len(sample) - 1)):
        event = "a year of new data" if spec.nights.review is None else "the period of the yearly review"
        return f"{event} has come since {stored.identified_through.label()}"
    if policy != "guarded" and stored.log and (sample.values <= 0).any():
        return "the stored model is in logs, and not every value is positive now"
    return None


def _each_new_observation(sample: Series, stored: StoredModel) -> list[KeptOutlier]:
    since = max(sample.position(stored.estimated_through) + 1, 0)
    new = [at for at in range(since, len(sample)) if not math.isnan(sample.values[at])]
    return [KeptOutlier(type="AO", date=sample.date(at), provisional=True) for at in new]
