"""The night's news as plain text, for cron's mail."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import printable
from ...monitoring.assessment import REBASED
from ...revision.policies import REVIEW_MADE
from .morning import Morning
from .summary import SummaryRow, briefly, by_urgency, troubles

MOST_LINES = 20  # under each heading


def digest_text(morning: Morning, release: int | None, is_dry_run: bool) -> str:
    """The text is empty if there is no news. A hold or a failure is news for as long as it lasts."""
    rows = by_urgency(morning.rows)
    flagged = [(row, flags) for row in rows if (flags := [flag for flag in row.new_flags if flag is not row.late])]
    sections = {
        "Held": [str(one) for one in troubles(rows) if one.is_held],
        "Failed": [str(one) for one in troubles(rows) if not one.is_held],
        "Instructions that were not followed": list(map(str, morning.newly_unheeded)),
        "Common jump": morning.common_jumps,
        "New or worse": [_line(row, "; ".join(briefly(flags))) for row, flags in flagged],
        "Late": [_line(row, row.late.finding) for row in rows if row.late and row.late in row.new_flags],
        "Rebased": [_line(row, text) for row in rows for text in row.findings.changes if text.startswith(REBASED)],
        "New series": [_line(row, row.findings.model) for row in rows if row.findings.is_first],
        "Yearly reviews": [_line(row, _review(row)) for row in _by_change(rows) if row.findings.review],
    }
    paragraphs = [_paragraph(heading, lines) for heading, lines in sections.items() if lines]
    if not paragraphs:
        return ""
    outcome = f"This is release {release}." if release else "No figure changed."
    opening = f"{'This is a dry run.' if is_dry_run else outcome} The morning page is {morning.written[0]}"
    return "\n".join([printable(opening) + "\n", *paragraphs])


def _line(row: SummaryRow, text: str) -> str:
    return f"{row.file}: {row.title}: {text}"


def _review(row: SummaryRow) -> str:
    return "; ".join([row.findings.review, *[change for change in row.findings.changes if change != REVIEW_MADE]])


def _by_change(rows: Sequence[SummaryRow]) -> list[SummaryRow]:
    return sorted(rows, key=lambda row: not row.findings.changes)


def _paragraph(heading: str, lines: list[str]) -> str:
    shown = [f"  {printable(line)}\n" for line in lines[:MOST_LINES]]
    if rest := lines[MOST_LINES:]:
        shown.append(f"  {len(rest):,} more are in summary.csv.\n")
    return "".join([f"{heading}:\n", *shown])
