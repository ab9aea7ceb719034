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
    advice: str = ""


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
        _advice_line(outcome),
    )


def _advice_line(outcome: Outcome) -> str:
    if outcome.advice is None:
        return ""
    from ..reports.advice_sections import advice_line

    return advice_line(outcome.advice)
