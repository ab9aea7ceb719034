"""Revision policies: which parts of a stored model stay fixed when new data come. Each one turns a spec into a spec."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ..adjustment import Adjustment
from ..errors import ModelError, SpecError
from ..journal import Decision, Journal, unheeded
from ..pipeline import adjust
from ..regressors.user import fixed_coefficients
from ..series import Series
from ..spec import Spec
from ..tramo.regarima import fit_regarima, set_up
from .changes import changes_with_given
from .decisions import PolicyDecisions
from .edits import Choice, Edit, revise, with_given_orders
from .guarded import Guard
from .overrulings import overruled
from .stored_model import KeptOutlier, StoredModel, fix_coefficients, fix_model, stored_model_of, with_own_outliers
from .trials import Trials, with_outliers
from .yearly_review import CONFIRMED, YEARLY_REVIEW, is_review_due

KEEPING_COEFFICIENTS = ("fixed", "current")
REVIEW_MADE = "the yearly review was made"
SEARCHING_NEW_DATA = ("concurrent", "outliers", "lastoutliers")


class Refreshed(NamedTuple):
    adjustment: Adjustment
    model: StoredModel  # to store
    changes: tuple[str, ...]  # of the model, and then their causes
    decisions: PolicyDecisions
    has_guard: bool

    @property
    def review(self) -> str:
        """The outcome of each yearly review that the new data brought. The text is empty if there was none."""
        outcomes = [decision.choice for decision in self.decisions.decisions if decision.step == YEARLY_REVIEW]
        return "; ".join(outcome for outcome in outcomes if not outcome.endswith(CONFIRMED))


class _Plan(NamedTuple):
    spec: Spec
    carried: StoredModel | None  # the model whose choices the spec fixes, or at least its outliers
    reason: str
    steps: tuple[Decision, ...] = ()
    is_estimated: bool = True
    is_afresh: bool = False


def refresh(
    policy: str,
    series: Series,
    spec: Spec,
    stored: StoredModel | None,
    edit: Edit | None = None,
    published: StoredModel | None = None,
    published_given: tuple[str, ...] | None = None,
) -> Refreshed:
    """Adjust a series under a policy.

    `edit` says how the spec has changed since the model was stored. The changes are named against the `published`
    model, which by default is the stored one. `published_given` are the user's own outliers in that model, if known.
    """
    trials = Trials(series, spec)
    plan = _plan(policy, trials, spec, stored and _as_estimated(stored), edit)
    adjustment = _blaming_only_the_user(adjust(series, plan.spec), spec, plan)
    model = stored_model_of(adjustment, plan.carried) if plan.is_estimated else plan.carried
    assert model is not None
    found = set(map(str, model.outliers))
    terms = adjustment.regarima.outliers
    opening = Decision("stored model", "identified afresh" if plan.is_afresh else "kept", plan.reason)
    decisions = PolicyDecisions(
        decisions=(opening, *plan.steps),
        provisional=tuple(str(outlier) for outlier in model.outliers if outlier.provisional),
        given=tuple(term.variable.name for term in terms if term.variable.name not in found),
        unheeded=(*trials.unheeded, *_idle_guard(policy, trials)),
    )
    before = published or stored
    changes = changes_with_given(before, model, decisions.given, published_given) if before else []
    if changes and plan.is_afresh and stored:
        changes.append(f"identified afresh because {plan.reason}")
    elif changes and any(step.step == YEARLY_REVIEW for step in plan.steps):
        changes.append(REVIEW_MADE)
    if edit and not any(str(edit) in change for change in changes):
        changes.append(str(edit))
    return Refreshed(decisions.applied_to(adjustment), model, tuple(changes), decisions, _has_guard(policy, trials))


def _has_guard(policy: str, trials: Trials) -> bool:
    """Whether a new observation that lies far from its forecast becomes an outlier at once."""
    if policy == "current":
        return True
    is_asked = policy == "guarded" or bool(trials.spec.nights.guard)
    return is_asked and trials.reaches_new_data and not _searches_new_data(policy, trials.spec)


def _searches_new_data(policy: str, spec: Spec) -> bool:
    return policy in SEARCHING_NEW_DATA and bool(spec.outliers.enabled)


def _idle_guard(policy: str, trials: Trials) -> list[str]:
    guard = trials.spec.nights.guard
    if guard is None or guard == _has_guard(policy, trials):
        return []
    reason = "ESTLAST or INT2 keeps the new observations from being tested"
    if not guard:
        reason = f"the policy {policy} takes every new observation as an outlier"
    elif _searches_new_data(policy, trials.spec):
        reason = f"under the policy {policy}, the outlier search judges the new observations"
    return [f"GUARD={guard} had no effect: {reason}."]


def _blaming_only_the_user(adjustment: Adjustment, spec: Spec, plan: _Plan) -> Adjustment:
    """A stored outlier or coefficient that had to be left out is no instruction of the user's."""
    if plan.carried is None or not unheeded(adjustment.warnings):
        return adjustment
    stored_coefficients = plan.carried.regression.keys() - fixed_coefficients(plan.carried.frequency, spec)
    beginnings = (*map(str, plan.carried.outliers), *[f"BETA fixes {name}," for name in stored_coefficients])
    warnings = tuple(str(text) if text.startswith(beginnings) else text for text in adjustment.warnings)
    return replace(adjustment, record=adjustment.record._replace(warnings=warnings))


def _as_estimated(stored: StoredModel) -> StoredModel:
    """Drop the provisional outliers that came after the last estimation, since the policy sets them anew."""
    beyond = [one for one in stored.outliers if one.provisional and one.date > stored.estimated_through]
    return with_outliers(stored, dropped=beyond) if beyond else stored


def _plan(policy: str, trials: Trials, spec: Spec, stored: StoredModel | None, edit: Edit | None) -> _Plan:
    if stored is None:
        return _Plan(spec, None, "there is no stored model", is_afresh=True)
    if reason := _reason_to_start_anew(trials.sample, stored, edit):
        return _Plan(spec, None, reason, is_afresh=True)
    journal = Journal()
    if reason := _reason_to_identify(policy, trials, stored, journal):
        plan = _identify(trials, spec, stored, reason, journal)
    else:
        try:
            model = _edited(policy, trials, stored, edit, journal)
        except (ModelError, SpecError):
            reason = f"{edit or 'MODEL gives other orders'}, and the rest of the stored model does not go with it"
            return _Plan(spec, None, reason, is_afresh=True)
        plan = _carry(policy, trials, spec, model, journal)
    return plan._replace(steps=tuple(journal.decisions))


def _reason_to_start_anew(sample: Series, stored: StoredModel, edit: Edit | None) -> str | None:
    """Say why nothing of the stored model can stay, under any policy."""
    if stored.frequency != sample.frequency:
        return "the frequency changed"
    if edit and edit.is_total:
        return str(edit)
    if edit and edit.names & {"LASTOBS", "NBACK"} and stored.identified_through > sample.date(len(sample) - 1):
        return f"{edit}, and leaves out data that the model was chosen on"
    return None


def _reason_to_identify(policy: str, trials: Trials, stored: StoredModel, journal: Journal) -> str | None:
    sample, latest = trials.sample, trials.sample.date(len(trials.sample) - 1)
    if policy == "concurrent":
        return "the policy is concurrent"
    if policy == "annual" and is_review_due(trials.spec, stored, latest):
        event = "a year of new data" if trials.spec.nights.review is None else "the period of the yearly review"
        journal.decide(YEARLY_REVIEW, f"the model is identified afresh in {latest.label()}", "the policy is annual")
        return f"{event} has come since {stored.identified_through.label()}"
    if policy != "guarded" and stored.log and (sample.values <= 0).any():
        return "the stored model is in logs, and not every value is positive now"
    return None


def _identify(trials: Trials, spec: Spec, stored: StoredModel, reason: str, journal: Journal) -> _Plan:
    """The guard's outliers stay if the spec has no search that could find them again."""
    if spec.outliers.enabled or not spec.nights.guard:
        return _Plan(spec, None, reason, is_afresh=True)
    sample, end = trials.sample, trials.sample.date(len(trials.sample) - 1)
    model = Guard(trials, journal).test_new_observations(overruled(trials, stored, None, journal))
    kept = [outlier for outlier in model.outliers if sample.start <= outlier.date <= end]
    with_kept = spec.replace(OUTLIERS=with_own_outliers(spec, kept, sample.frequency))
    return _Plan(with_kept, model.model_copy(update={"identified_through": end}), reason, is_afresh=True)


def _edited(policy: str, trials: Trials, stored: StoredModel, edit: Edit | None, journal: Journal) -> StoredModel:
    """Bring the stored model into line with the spec, before the policy takes the new data."""
    model = overruled(trials, stored, edit and edit.before, journal)
    edit = with_given_orders(edit, trials, model)
    if edit is None or not (edit.names or edit.reopened):
        return model
    reopened = ", ".join(choice for choice in Choice if choice in edit.reopened)
    journal.decide("edited spec", f"{reopened} chosen anew" if reopened else "no choice is reopened", str(edit))
    return revise(trials, model, edit, policy in KEEPING_COEFFICIENTS)


def _carry(policy: str, trials: Trials, spec: Spec, stored: StoredModel, journal: Journal) -> _Plan:
    sample, n = trials.sample, len(trials.sample)
    reason = f"policy {policy}, with the model identified on the data up to {stored.identified_through.label()}"
    if _searches_new_data(policy, spec):
        first = 0 if policy == "outliers" else max(n - sample.frequency, 0)
        kept = with_outliers(stored, dropped=[one for one in stored.outliers if one.date >= sample.date(first)])
        fixed = fix_model(spec, kept, sample.start).replace(IATIP=1, INT2=spec.outliers.last)
        return _Plan(fixed.replace(INT1=sample.date(first)) if first else fixed, kept, reason)
    model = stored
    if policy == "guarded":
        model = Guard(trials, journal).advance(stored)
        reason = f"policy guarded, with the model last reviewed on the data up to {model.identified_through.label()}"
    elif policy == "current":
        model = with_outliers(stored, added=_each_new_observation(trials, stored))
    elif spec.nights.guard:
        model = Guard(trials, journal).test_new_observations(stored)
    fixed = fix_model(spec, model, sample.start, sample.date(n - 1))
    if policy == "current" and spec.sample.model_last:
        stored = _with_new_sizes(trials.series, fixed, stored, _each_new_observation(trials, stored))
    if policy in KEEPING_COEFFICIENTS:
        return _Plan(fix_coefficients(fixed, stored), model, reason, is_estimated=False)
    return _Plan(fixed, model, reason)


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


def _each_new_observation(trials: Trials, stored: StoredModel) -> list[KeptOutlier]:
    sample = trials.sample
    since = max(sample.position(stored.estimated_through) + 1, 0)
    new = [at for at in range(since, len(sample)) if not (math.isnan(sample.values[at]) or trials.bars("AO", at))]
    return [KeptOutlier(type="AO", date=sample.date(at), provisional=True) for at in new]
