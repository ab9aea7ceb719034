"""What the terminal says of a series, small enough to keep for all of an input."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..reports.outcome import Outcome
from ..reports.summary import summary_rows


class TerminalSummary(NamedTuple):
    title: str
    error: str | None
    warnings: Sequence[str]
    model: str = ""
    outliers: int | None = None  # if it has a model
    grade: str = "Failed"
    reasons: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()  # only for a series that is alone in its input
    advice: tuple[str, ...] = ()  # what helps, and then how to apply it


def terminal_summary(outcome: Outcome, has_summary: bool) -> TerminalSummary:
    adjustment = outcome.adjustment
    if adjustment is None:
        return TerminalSummary(outcome.title, outcome.error, outcome.warnings)
    quality = adjustment.quality
    facts = summary_rows(adjustment) if has_summary else ()
    return TerminalSummary(
        outcome.title,
        None,
        outcome.warnings,
        adjustment.model_label,
        adjustment.outlier_count,
        str(quality.grade),
        quality.reasons,
        facts,
        _advice(outcome),
    )


def _advice(outcome: Outcome) -> tuple[str, ...]:
    advice = outcome.advice
    if advice is None or not advice.is_needed:
        return ()
    from ..reports.advice_sections import advice_in_words, how_to_apply

    best = [how_to_apply(outcome.title, one.changes, advice.spec_file) for one in advice.suggestions[:1]]
    return advice_in_words(advice), *best
