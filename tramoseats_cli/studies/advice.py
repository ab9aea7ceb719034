"""Advice for a Bad or Severe adjustment: the remedies that suit it are run, and those that helped are reported.

The order is fixed, and the first remedy that mends the series ends it:

1. each remedy alone;
2. after the one that helped most, each remedy for the checks that still fail;
3. a shorter span, with that same remedy if there is one.

Nothing is searched beyond that, since among enough models one would pass the tests by chance. Nor does a remedy
count if it fits much worse: more noise hides a fault from the tests, and does not remove it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..diagnostics.quality import Grade
from ..errors import TsadjError
from ..pipeline import adjust
from ..series import Array, Series
from ..spec import Spec
from ..spec.base import Frozen
from ..spec.catalogue import GROUPS
from ..spec.writer import assignments
from ..tramo.result import RegArima
from .remedies import OUTLIERS, CalendarSetting, Case, Remedy, remedies_for, shorter_spans

LARGEST_LOSS_OF_FIT = 0.05  # by which the residual SD may grow
LARGEST_LOSS_FOR_FEWER_OUTLIERS = 0.10  # those that are no longer corrected must add to it
NOT_ADVISED = ("ITER", "NOTE")  # the one is the file's, and the other the user's


class SaChange(Frozen):
    """Of the SA series, in percent: of its value under logs, and otherwise of its mean absolute value."""

    mean: float  # absolute, over the dates that both adjustments have
    largest: float  # absolute
    largest_at: str
    latest: float  # with its sign


class Suggestion(Frozen):
    """A remedy that was run, and gave a better grade."""

    remedy: str  # in words
    changes: str  # the parameters to lay over the present ones
    namelist: str  # all the parameters of $INPUT
    grade: str
    reasons: tuple[str, ...]  # of that grade
    model: str
    bic_change: float | None  # negative is better; None if the two cannot be compared
    bic_note: str  # why they cannot, or how they were made comparable
    sa_change: SaChange | None  # None under SEATS=0, or if the SA series is zero


class Trial(Frozen):
    """A remedy that was run, whatever came of it."""

    remedy: str
    changes: str
    grade: str  # or "Failed"
    note: str = ""  # the error, or why it does not count


class Advice(Frozen):
    """Plain data, which survives JSON. It is empty for a Good or Uncertain series."""

    suggestions: tuple[Suggestion, ...] = ()  # the best first
    tried: tuple[Trial, ...] = ()  # in their order
    is_needed: bool = False  # the series is Bad or Severe
    spec_file: str = ""  # to which a suggestion's line is to be added


class _Result(NamedTuple):
    remedy: Remedy
    case: Case  # under it

    @property
    def grade(self) -> Grade:
        return self.case.adjustment.quality.grade

    def followed_by(self, remedies: Iterator[Remedy]) -> Iterator[Remedy]:
        """With each of those that would not undo it."""
        own = self.remedy.changes
        for remedy in remedies:
            if all(own.get(name, value) == value for name, value in remedy.changes.items()):
                yield self.remedy.then(remedy)


def advise(
    series: Series,
    adjustment: Adjustment,
    spec: Spec,
    nearby: Sequence[CalendarSetting] = (),
    run: Callable[[Spec], Adjustment] | None = None,
) -> Advice:
    """Try the remedies for an adjustment's Bad and Severe checks. One that fails to run is only recorded.

    `series` is the one that was adjusted, before any cut, and `spec` is as the user wrote it. `nearby` comes from
    `nearby_calendars`. `run` adjusts the series under another spec, by default with `adjust`.

    >>> series = Series([100 + t + 10 * (t % 4 == 3) + t * t % 5 for t in range(40)], (2010, 1), 4)
    >>> spec = Spec(BD=0, BQ=0)
    >>> advise(series, adjust(series, spec), spec).suggestions[0].remedy
    'use the airline model'
    """
    if adjustment.quality.grade < Grade.BAD:
        return Advice()
    case = Case(series, adjustment, spec, nearby)
    trials = _Trials(case, run or partial(adjust, series))
    trials.run_until_mended(remedies_for(case))
    if not trials.is_mended and (first := trials.most_helpful()):
        trials.run_until_mended(first.followed_by(remedies_for(first.case)))
        trials.run_until_mended(first.followed_by(shorter_spans(first.case)))
    else:
        trials.run_until_mended(shorter_spans(case))
    suggestions = [_suggestion(result, adjustment) for result in trials.improvements()]
    return Advice(suggestions=tuple(suggestions), tried=tuple(trials.tried), is_needed=True)


class _Trials:
    def __init__(self, case: Case, run: Callable[[Spec], Adjustment]) -> None:
        self.case, self.run = case, run
        self.tried: list[Trial] = []
        self.results: list[_Result] = []

    @property
    def is_mended(self) -> bool:
        return any(result.grade < Grade.BAD for result in self.results)

    def run_until_mended(self, remedies: Iterator[Remedy]) -> None:
        while not self.is_mended and (remedy := next(remedies, None)):
            self._try(remedy)

    def most_helpful(self) -> _Result | None:
        """The earliest of those that leave the least wrong, if that is less than before."""
        best = min(self.results, key=lambda result: _faults(result.case.adjustment), default=None)
        return best if best and _faults(best.case.adjustment) < _faults(self.case.adjustment) else None

    def improvements(self) -> list[_Result]:
        """The smallest change that reached each better grade, with the best grade first."""
        earliest = {result.grade: result for result in reversed(self.results)}
        return [earliest[grade] for grade in sorted(earliest) if grade < self.case.adjustment.quality.grade]

    def _try(self, remedy: Remedy) -> None:
        changes = " ".join(remedy.changes)  # until the spec proves valid
        try:
            spec = self.case.spec.replace(**remedy.changes)
            changes = _namelist(spec, remedy.changes)
            if any(trial.changes == changes for trial in self.tried):
                return
            result = _Result(remedy, self.case._replace(adjustment=self.run(spec), spec=spec))
        except Exception as error:  # not even a fault of ours may cost the series that is being advised
            reason = error.message if isinstance(error, TsadjError) else f"{type(error).__name__}: {error}"
            self.tried.append(Trial(remedy=remedy.words, changes=changes, grade="Failed", note=reason))
            return
        harm = self._harm(result.case.adjustment)
        if not harm:
            self.results.append(result)
        note = harm and f"it does not count, since {harm}"
        self.tried.append(Trial(remedy=remedy.words, changes=changes, grade=str(result.grade), note=note))

    def _harm(self, after: Adjustment) -> str:
        """Say why a remedy must not be offered, whatever its grade. The text is empty if it may be."""
        before = self.case.adjustment
        loss = _loss_of_fit(before, after)
        if loss > (LARGEST_LOSS_FOR_FEWER_OUTLIERS if self.case.fails(OUTLIERS) else LARGEST_LOSS_OF_FIT):
            return f"the residual SD grows by {loss:.0%}"
        negative, formerly = negative_values(after.sa), negative_values(before.sa[-len(after.sa) :])
        if negative > formerly:
            return f"{negative} SA values would be negative, against {formerly} now"
        return ""


def negative_values(sa: Array) -> int:
    return int((sa < 0).sum())


def _faults(adjustment: Adjustment) -> list[Grade]:
    """The Bad and Severe grades with the worst first, so that the lesser of two lists is the better."""
    return sorted([check.grade for check in adjustment.quality.checks if check.grade >= Grade.BAD], reverse=True)


def _namelist(spec: Spec, names: Iterable[str]) -> str:
    """These parameters of the spec on one line. One that is written empty stays, to undo a namelist below it."""
    names = set(names)
    items = [item for group in GROUPS for item in assignments(getattr(spec, group))]
    items = [item for item in items if item.partition("=")[0].partition("(")[0] in names]
    emptied = [f"{name}=''" for name, value in spec.written if name in names and value in ("", ("",))]
    return " ".join(items + emptied)


def _suggestion(result: _Result, before: Adjustment) -> Suggestion:
    spec, after = result.case.spec, result.case.adjustment
    change, bic_note = bic_change(before, after)
    return Suggestion(
        remedy=result.remedy.words,
        changes=_namelist(spec, result.remedy.changes),
        namelist=_namelist(spec, [name for name, _ in spec.written if name not in NOT_ADVISED]),
        grade=str(result.grade),
        reasons=tuple(after.quality.reasons),
        model=after.model_label,
        bic_change=change,
        bic_note=bic_note,
        sa_change=_sa_change(before, after),
    )


def bic_change(before: Adjustment, after: Adjustment) -> tuple[float | None, str]:
    """With a note. The BIC is per observation, so other differences, which cost a few of them, still compare."""
    old, new = before.regarima, after.regarima
    if not _have_same_span(old, new):
        return None, "the spans differ"
    if old.fit.is_exact or new.fit.is_exact:
        return None, "the fit is exact"
    change, notes = new.fit.bic - old.fit.bic, []
    if old.log != new.log:
        change += 2 * math.log(_unit(new) / _unit(old))  # the BIC is a log variance, plus a penalty
        notes.append("with the Jacobian of the logs")
    if old.fit.observations != new.fit.observations:
        notes.append("approximately, since the differences are not the same")
    return change, ", and ".join(notes)


def _loss_of_fit(before: Adjustment, after: Adjustment) -> float:
    """The relative growth of the residual SD; zero if the two cannot be compared."""
    old, new = before.regarima, after.regarima
    if not _have_same_span(old, new) or old.fit.is_exact:
        return 0.0
    return new.fit.residual_sd * _unit(new) / (old.fit.residual_sd * _unit(old)) - 1


def _have_same_span(old: RegArima, new: RegArima) -> bool:
    return (old.removed, old.model_span) == (new.removed, new.model_span)


def _unit(regarima: RegArima) -> float:
    """What a residual of 1 is in the series' own unit: under logs, the geometric mean of the values fitted."""
    if not regarima.log:
        return 1.0
    values = regarima.series.values[regarima.model_span]
    fitted = values[~np.isnan(values)][-regarima.fit.observations :]
    return math.exp(np.log(fitted).mean())


def _sa_change(before: Adjustment, after: Adjustment) -> SaChange | None:
    new = after.sa
    old = before.sa[-len(new) :]
    with np.errstate(all="ignore"):
        percent = 100 * (new - old) / (old if before.log else np.abs(old).mean())
    if not np.isfinite(percent).all():
        return None
    sizes = np.abs(percent)
    at = int(sizes.argmax())
    return SaChange(
        mean=float(sizes.mean()), largest=float(sizes[at]), largest_at=after.series.label(at), latest=float(percent[-1])
    )
