"""What the guarded policy reconsiders: the outliers when data are revised, and once a year the model itself."""

from __future__ import annotations

from collections.abc import Callable

from ..dates import Period
from ..journal import Journal
from ..spec import Spec
from ..tramo.regarima import fit_regarima
from ..tramo.result import Term
from .changes import describe_changes
from .stored_model import KeptOutlier, StoredModel, stored_model_in, with_own_outliers
from .trials import Trials, guarded_kinds, with_outliers

YEARLY_REVIEW = "yearly review"  # the step of its decisions
CONFIRMED = "confirmed"  # the last word of the decision on the provisional outliers
SIGNIFICANT_T = 2.5  # an outlier below it is let go
NOTABLE_SHRINKAGE = 0.5  # standard errors by which revised data lower an outlier's size
CLEARLY_LOWER_BIC = 0.03
GROSS_T = 6.0  # no smaller outlier is added in the past, since it revises what was published


def is_review_due(spec: Spec, model: StoredModel, latest: Period) -> bool:
    """With REVIEW, once that period of the year has come since the last review; otherwise after a year of data."""
    wait: int = model.frequency
    period = spec.nights.review
    if period == 0:
        return False
    if period is not None:
        if period > model.frequency:  # a month, in a namelist that serves several frequencies
            period = Period(latest.year, period, 12).at_frequency(model.frequency).period
        wait = (period - model.identified_through.period - 1) % model.frequency + 1
    return latest.ordinal() - model.identified_through.ordinal() >= wait


def as_reviewed(model: StoredModel, date: Period) -> StoredModel:
    """A person's review counts as the yearly one, so that the next is not due before its time."""
    is_later = date.frequency == model.frequency and date > model.identified_through
    return model.model_copy(update={"identified_through": date}) if is_later else model


def review(trials: Trials, model: StoredModel, last: int, journal: Journal) -> StoredModel:
    """Weed the outliers and confirm the rest. Then identify afresh, and take that model if it is clearly better."""
    date = trials.sample.date(last)
    still_open = _open_run(trials, model, last)
    model = weed(trials, model, last, lambda outlier, *_: outlier not in still_open, "at the review", journal)
    confirmed = [one for one in model.outliers if one.provisional and one not in still_open]
    if confirmed:
        names = ", ".join(map(str, confirmed))
        journal.decide(YEARLY_REVIEW, f"{names} {CONFIRMED}", f"|t| of {SIGNIFICANT_T} or more")
        model = with_outliers(model, added=[one.model_copy(update={"provisional": False}) for one in confirmed])
    model = model.model_copy(update={"identified_through": date})

    spec = _keeping_outliers(trials, model, last).replace(LAM=0 if model.log else 1, VA=_gross_t(trials.spec))
    fixed, fresh = trials.fit(model, last), trials.fit_spec(spec, last)
    if fixed is None or fresh is None:
        journal.decide(YEARLY_REVIEW, f"the model stays in {date.label()}", "no other could be identified")
        return model
    rival = stored_model_in(fresh, spec, model)
    changes = "; ".join(describe_changes(model, rival))
    scores = f"BIC {fresh.fit.bic:.4f} against {fixed.fit.bic:.4f}, which had to fall by {CLEARLY_LOWER_BIC}"
    if fixed.fit.bic - fresh.fit.bic > CLEARLY_LOWER_BIC:
        journal.decide(YEARLY_REVIEW, f"a new model in {date.label()}", f"{changes}; {scores}")
        return rival
    evidence = f"a fresh one has {changes}; {scores}" if changes else "a fresh identification gives the same"
    journal.decide(YEARLY_REVIEW, f"the model stays in {date.label()}", evidence)
    return model


def identify_in_levels(trials: Trials, model: StoredModel, last: int, journal: Journal) -> StoredModel:
    """A model in logs cannot take a value that is not positive. Its outliers stay."""
    journal.decide("transformation", "identified afresh, in levels", "not every value is positive now")
    return _identify(trials, model, last)


def identify_without_zeros(trials: Trials, model: StoredModel, last: int, journal: Journal) -> StoredModel:
    """The outliers that a search found under the forced levels do not stay."""
    journal.decide("transformation", "identified afresh", "the values that ruled out logs were revised")
    return _identify(trials, with_outliers(model, dropped=[o for o in model.outliers if not o.provisional]), last)


def _identify(trials: Trials, model: StoredModel, last: int) -> StoredModel:
    spec = trials.up_to(_keeping_outliers(trials, model, last), last)
    fresh = stored_model_in(fit_regarima(trials.series, spec, Journal()), spec, model)
    return fresh.model_copy(update={"identified_through": trials.sample.date(last)})


def with_gross_outliers(trials: Trials, model: StoredModel, last: int, journal: Journal) -> StoredModel:
    """Add the gross outliers that revised data brought at any date, such as a typing error."""
    spec = trials.fixed(model, last).replace(IATIP=1, VA=_gross_t(trials.spec))
    regarima = trials.fit_spec(spec, last) if guarded_kinds(trials.spec) else None
    added = []
    for term in regarima.terms if regarima else ():
        if term.is_found and term.outlier:
            date = trials.sample.date(term.outlier.position)
            added.append(KeptOutlier(type=term.outlier.kind, date=date, provisional=True))  # type: ignore[arg-type]
            journal.decide("revised data", f"{added[-1]} has t {term.t:.1f}", "a provisional outlier")
    return with_outliers(model, added=added)


def _gross_t(spec: Spec) -> float:
    return max(spec.outliers.critical_value or 0, GROSS_T)


def without_needless(trials: Trials, stored: StoredModel, last: int, journal: Journal) -> StoredModel:
    """On unrevised data every outlier has its stored coefficient, so one that has shrunk was revised.

    A provisional outlier that followed it had a lower bar for its sake, and may go too.
    """
    ordinals = {outlier.date.ordinal() for outlier in stored.outliers}

    def may_go(outlier: KeptOutlier, term: Term, left: StoredModel) -> bool:
        gone = ordinals - {one.date.ordinal() for one in left.outliers}
        if outlier.provisional and outlier.date.ordinal() - 1 in gone:
            return True
        before = stored.regression.get(str(outlier), 0.0)  # one just added has not shrunk
        has_changed_sign = before * term.coefficient < 0
        return has_changed_sign or abs(before) - abs(term.coefficient) > NOTABLE_SHRINKAGE * term.se

    return weed(trials, stored, last, may_go, "on the revised data", journal)


def weed(
    trials: Trials,
    model: StoredModel,
    last: int,
    may_go: Callable[[KeptOutlier, Term, StoredModel], bool],
    when: str,
    journal: Journal,
) -> StoredModel:
    """Let go of the weakest outlier that may go, and fit again, until those left are significant."""
    while model.outliers and (regarima := trials.fit(model, last)):
        terms = {term.variable.name: term for term in regarima.terms}
        weak = [
            (abs(term.t), outlier)
            for outlier in model.outliers
            if (term := terms.get(str(outlier))) and abs(term.t) < SIGNIFICANT_T and may_go(outlier, term, model)
        ]
        if not weak:
            break
        t, weakest = min(weak, key=lambda pair: pair[0])
        journal.decide("outlier let go", str(weakest), f"|t| {t:.1f} {when}, against {SIGNIFICANT_T}")
        model = with_outliers(model, dropped=[weakest])
    return model


def _open_run(trials: Trials, model: StoredModel, last: int) -> list[KeptOutlier]:
    """The provisional outliers that reach to the end of the sample: nothing after them says yet what they are."""
    by_date = {outlier.date: outlier for outlier in model.outliers if outlier.provisional}
    run: list[KeptOutlier] = []
    while outlier := by_date.get(trials.sample.date(last - len(run))):
        run.append(outlier)
    return run


def _keeping_outliers(trials: Trials, model: StoredModel, last: int) -> Spec:
    """The user's spec, with the outliers found so far as given ones, which must not sway the differences."""
    first, end = trials.sample.start, trials.sample.date(last)
    kept = [outlier for outlier in model.outliers if first <= outlier.date <= end]
    return trials.spec.replace(OUTLIERS=with_own_outliers(trials.spec, kept, model.frequency), DIFREG=None)
