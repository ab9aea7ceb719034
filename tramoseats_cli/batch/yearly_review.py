"""What the guarded policy reconsiders: the outliers when data are revised, and once a year the model itself."""

from __future__ import annotations

from collections.abc import Callable

from ..dates import Period
from ..journal import Journal
from ..spec import Spec
from ..studies.choices import Choices, KeptOutlier, choices_in, describe_changes, with_own_outliers
from ..tramo.regarima import fit_regarima
from ..tramo.result import Term
from .trials import Trials, with_outliers

SIGNIFICANT_T = 2.5  # an outlier below it is let go
NOTABLE_SHRINKAGE = 0.5  # standard errors by which revised data lower an outlier's size
CLEARLY_LOWER_BIC = 0.03
GROSS_T = 6.0  # no smaller outlier is added in the past, since it revises what was published


def is_review_due(spec: Spec, choices: Choices, latest: Period) -> bool:
    """With REVIEW, once that period of the year has come since the last review; otherwise after a year of data."""
    wait: int = choices.frequency
    period = spec.nights.review
    if period is not None:
        if period > choices.frequency:  # a month, in a namelist that serves several frequencies
            period = Period(latest.year, period, 12).at_frequency(choices.frequency).period
        wait = (period - choices.identified_through.period - 1) % choices.frequency + 1
    return latest.ordinal() - choices.identified_through.ordinal() >= wait


def review(trials: Trials, choices: Choices, last: int, journal: Journal) -> Choices:
    """Weed the outliers and confirm the rest. Then identify afresh, and take that model if it is clearly better."""
    date = trials.sample.date(last)
    still_open = _open_run(trials, choices, last)
    choices = _weed(trials, choices, last, lambda outlier, *_: outlier not in still_open, "at the review", journal)
    confirmed = [one for one in choices.outliers if one.provisional and one not in still_open]
    if confirmed:
        journal.decide(
            "yearly review", f"{', '.join(map(str, confirmed))} confirmed", f"|t| of {SIGNIFICANT_T} or more"
        )
        choices = with_outliers(choices, added=[one.model_copy(update={"provisional": False}) for one in confirmed])
    choices = choices.model_copy(update={"identified_through": date})

    spec = _keeping_outliers(trials, choices, last).replace(LAM=0 if choices.log else 1, VA=_gross_t(trials.spec))
    held, fresh = trials.fit(choices, last), trials.fit_spec(spec, last)
    if held is None or fresh is None:
        journal.decide("yearly review", f"the model stays in {date.label()}", "no other could be identified")
        return choices
    rival = choices_in(fresh, spec, choices)
    changes = "; ".join(describe_changes(choices, rival))
    scores = f"BIC {fresh.fit.bic:.4f} against {held.fit.bic:.4f}, which had to fall by {CLEARLY_LOWER_BIC}"
    if held.fit.bic - fresh.fit.bic > CLEARLY_LOWER_BIC:
        journal.decide("yearly review", f"a new model in {date.label()}", f"{changes}; {scores}")
        return rival
    evidence = f"a fresh one has {changes}; {scores}" if changes else "a fresh identification gives the same"
    journal.decide("yearly review", f"the model stays in {date.label()}", evidence)
    return choices


def identify_in_levels(trials: Trials, choices: Choices, last: int, journal: Journal) -> Choices:
    """A model in logs cannot take a value that is not positive. Its outliers stay."""
    journal.decide("transformation", "identified afresh, in levels", "not every value is positive now")
    return _identify(trials, choices, last)


def identify_without_zeros(trials: Trials, choices: Choices, last: int, journal: Journal) -> Choices:
    """The outliers that a search found under the forced levels do not stay."""
    journal.decide("transformation", "identified afresh", "the values that ruled out logs were revised")
    return _identify(trials, with_outliers(choices, dropped=[o for o in choices.outliers if not o.provisional]), last)


def _identify(trials: Trials, choices: Choices, last: int) -> Choices:
    spec = trials.up_to(_keeping_outliers(trials, choices, last), last)
    fresh = choices_in(fit_regarima(trials.series, spec, Journal()), spec, choices)
    return fresh.model_copy(update={"identified_through": trials.sample.date(last)})


def with_gross_outliers(trials: Trials, choices: Choices, last: int, journal: Journal) -> Choices:
    """Those that a revision brought at any date, such as a typing error or the step of a new benchmark."""
    spec = trials.held(choices, last).replace(IATIP=1, VA=_gross_t(trials.spec))
    regarima = trials.fit_spec(spec, last) if trials.spec.outliers.enabled else None
    added = []
    for term in regarima.terms if regarima else ():
        if term.is_found and term.outlier:
            date = trials.sample.date(term.outlier.position)
            added.append(KeptOutlier(type=term.outlier.kind, date=date, provisional=True))  # type: ignore[arg-type]
            journal.decide("revised data", f"{added[-1]} has t {term.t:.1f}", "a provisional outlier")
    return with_outliers(choices, added=added)


def _gross_t(spec: Spec) -> float:
    return max(spec.outliers.critical_value or 0, GROSS_T)


def without_needless(trials: Trials, stored: Choices, last: int, journal: Journal) -> Choices:
    """On unrevised data every outlier has its stored coefficient, so one that has shrunk was revised.

    A provisional outlier that followed it had a lower bar for its sake, and may go too.
    """
    ordinals = {outlier.date.ordinal() for outlier in stored.outliers}

    def may_go(outlier: KeptOutlier, term: Term, left: Choices) -> bool:
        gone = ordinals - {one.date.ordinal() for one in left.outliers}
        if outlier.provisional and outlier.date.ordinal() - 1 in gone:
            return True
        before = stored.regression.get(str(outlier), 0.0)  # one just added has not shrunk
        has_changed_sign = before * term.coefficient < 0
        return has_changed_sign or abs(before) - abs(term.coefficient) > NOTABLE_SHRINKAGE * term.se

    return _weed(trials, stored, last, may_go, "on the revised data", journal)


def _weed(
    trials: Trials,
    choices: Choices,
    last: int,
    may_go: Callable[[KeptOutlier, Term, Choices], bool],
    when: str,
    journal: Journal,
) -> Choices:
    """Let go of the weakest outlier that may go, and fit again, until those left are significant."""
    while choices.outliers and (regarima := trials.fit(choices, last)):
        terms = {term.variable.name: term for term in regarima.terms}
        weak = [
            (abs(term.t), outlier)
            for outlier in choices.outliers
            if (term := terms.get(str(outlier))) and abs(term.t) < SIGNIFICANT_T and may_go(outlier, term, choices)
        ]
        if not weak:
            break
        t, weakest = min(weak, key=lambda pair: pair[0])
        journal.decide("outlier let go", str(weakest), f"|t| {t:.1f} {when}, against {SIGNIFICANT_T}")
        choices = with_outliers(choices, dropped=[weakest])
    return choices


def _open_run(trials: Trials, choices: Choices, last: int) -> list[KeptOutlier]:
    """The provisional outliers that reach to the end of the sample: nothing after them says yet what they are."""
    by_date = {outlier.date: outlier for outlier in choices.outliers if outlier.provisional}
    run: list[KeptOutlier] = []
    while outlier := by_date.get(trials.sample.date(last - len(run))):
        run.append(outlier)
    return run


def _keeping_outliers(trials: Trials, choices: Choices, last: int) -> Spec:
    """The user's spec, with the outliers found so far as given ones, which must not sway the differences."""
    first, end = trials.sample.start, trials.sample.date(last)
    kept = [outlier for outlier in choices.outliers if first <= outlier.date <= end]
    return trials.spec.replace(OUTLIERS=with_own_outliers(trials.spec, kept, choices.frequency), DIFREG=None)
