"""A series' current model beside one that is identified afresh, and which of the two is to be recommended."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..diagnostics.quality import Grade
from ..final import Figures
from ..pipeline import adjust
from ..regressors.variable import Kind
from ..revision.changes import describe_changes, outlier_names
from ..revision.measures import NOTICEABLE, revisions
from ..revision.policies import KEEPING_COEFFICIENTS, refresh
from ..revision.stored_model import StoredModel, stored_model_of
from ..revision.yearly_review import CLEARLY_LOWER_BIC
from ..series import Array, Series
from ..spec import Spec
from .advice import bic_change, negative_values

ROUNDING = 5e-5  # percent; a smaller revision is none, and has no date
NOT_OF_THE_CALENDAR = (Kind.MEAN, Kind.OUTLIER, Kind.RAMP, Kind.USER)


class Candidate(NamedTuple):
    """One of the two models."""

    model: str
    calendar: str
    outliers: str
    bic: float
    grade: Grade
    sa: Series  # benchmarked, if the spec asks for that


class Extreme(NamedTuple):
    value: float = 0.0
    date: str = ""


class ModelReview(NamedTuple):
    current: Candidate
    fresh: Candidate
    changes: tuple[str, ...]
    bic_change: float | None  # negative if the fresh model is better, and comparable between logs and levels
    level_revision: Extreme  # the largest, in percent
    growth_revision: Extreme  # the largest of the last year, in percentage points
    adopts: bool = False  # as the recommendation
    reason: str = ""


def review_model(
    series: Series, spec: Spec, policy: str, stored: StoredModel, published: Figures, grade: Grade, column: str
) -> ModelReview:
    """Compare the two models by this column of the figures. `published` and `grade` are those of the current model.

    Its BIC is that of its coefficients estimated today.
    """
    estimated, afresh = refresh("parameters", series, spec, stored).adjustment, adjust(series, spec)
    current = _candidate(estimated, column)._replace(sa=published.sample(column), grade=grade)
    if unestimated := [outlier for outlier in stored.outliers if outlier.date > stored.estimated_through]:
        current = current._replace(outliers=f"{current.outliers}; provisional {', '.join(outlier_names(unestimated))}")
    fresh = _candidate(afresh, column)
    percent, growth, _ = revisions(current.sa, fresh.sa)
    # To be confirmed is no change that a person has to decide on.
    settled = tuple(outlier.model_copy(update={"provisional": False}) for outlier in stored.outliers)
    review = ModelReview(
        current=current,
        fresh=fresh,
        changes=tuple(describe_changes(stored.model_copy(update={"outliers": settled}), stored_model_of(afresh))),
        bic_change=bic_change(estimated, afresh)[0],
        level_revision=_extreme(percent, fresh.sa),
        growth_revision=_extreme(growth[-series.frequency :], fresh.sa),
    )
    adopts, reason = _recommendation(review, policy, stored, is_balance=negative_values(series.values) > 0)
    return review._replace(adopts=adopts, reason=reason)


def _candidate(adjustment: Adjustment, column: str) -> Candidate:
    regarima, sample = adjustment.regarima, adjustment.series
    calendar = [term.variable.name for term in regarima.terms if term.variable.kind not in NOT_OF_THE_CALENDAR]
    return Candidate(
        model=adjustment.model_label,
        calendar=", ".join(calendar) or "none",
        outliers=", ".join(term.variable.name for term in regarima.outliers) or "none",
        bic=regarima.fit.bic,
        grade=adjustment.quality.grade,
        sa=Series(adjustment.final.column(column)[: len(sample)], sample.start, sample.frequency),
    )


def _extreme(values: Array, sample: Series) -> Extreme:
    """The values end with the sample."""
    if not (np.abs(values) > ROUNDING).any():
        return Extreme()
    at = int(np.nanargmax(np.abs(values)))
    return Extreme(float(values[at]), sample.label(len(sample) - len(values) + at))


def _recommendation(review: ModelReview, policy: str, stored: StoredModel, is_balance: bool) -> tuple[bool, str]:
    """A change of model revises published figures, so the fresh model must be clearly better."""
    current, fresh, gain = review.current, review.fresh, -(review.bic_change or 0.0)
    grades = f"its grade is {fresh.grade}" + (" too" if fresh.grade == current.grade else f", against {current.grade}")
    if not review.changes and abs(review.level_revision.value) < NOTICEABLE:
        return False, "A fresh identification gives the same model."
    if fresh.grade > current.grade:
        return False, f"The fresh model is worse: {grades}."
    if not is_balance and negative_values(fresh.sa.values) > negative_values(current.sa.values):
        return False, "The fresh model makes more SA values negative."
    if gain < -CLEARLY_LOWER_BIC:
        return False, f"The fresh model fits clearly worse: its BIC is higher by {-gain:.3f}."
    if fresh.grade < current.grade and current.grade >= Grade.BAD:
        return True, f"The fresh model is better: {grades}."
    if gain > CLEARLY_LOWER_BIC:
        return True, f"The fresh model fits clearly better: its BIC is lower by {gain:.3f}."
    if policy in KEEPING_COEFFICIENTS and stored.estimated_through < fresh.sa.date(len(fresh.sa) - 1):
        return (
            True,
            f"The policy {policy} has kept the coefficients as they were in {stored.estimated_through.label()}.",
        )
    return False, f"The fresh model is not clearly better: its BIC differs by {-gain:+z.3f}, and {grades}."
