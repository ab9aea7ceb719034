"""A series' pieces of the standard files, and its page."""

from __future__ import annotations

from dataclasses import replace

from ..reports.formats import STANDARD
from ..reports.outcome import Outcome
from ..reports.pages.series_page import Shown, single_page
from ..running.files import encode
from ..series import Series
from .findings import Row

SHARED_JUMPS = "The page of all series says whether many others jumped at that date too."


def flagged(outcome: Outcome, row: Row) -> Outcome:
    return replace(outcome, warnings=[*row.data_flags, *outcome.warnings])


def pieces_of(outcome: Outcome) -> list[bytes]:
    return [encode(one.piece(outcome)) for one in STANDARD.values()]


def page_of(outcome: Outcome, row: Row, plots: str, previous: Series | None) -> bytes:
    """`previous` is the SA series of the release before."""
    assert row.page is not None
    shown: Shown = "main"
    if plots == "none":
        shown = "none"
    elif plots == "all" or row.needs_a_look:
        shown = "all"
    index = "../" * row.page.count("/") + "index.html"
    return encode(single_page(outcome, _notes(row, has_advice=outcome.advice is not None), shown, index, previous))


def _notes(row: Row, has_advice: bool) -> list[tuple[str, str]]:
    notes = [("Note", SHARED_JUMPS)] if row.jumps else []
    notes += [("Still in doubt", doubt.message) for doubt in row.doubts if doubt.message not in row.data_flags]
    if row.latest_changes:
        notes.append(("Model changes", "; ".join(row.latest_changes)))
    if moved := row.latest_movement:
        levels = f"{moved.subject} by up to {moved.sa:+z.2f}% ({moved.sa_date})"
        notes.append(("Moved", f"{levels}, growth by up to {moved.growth:+z.2f} points ({moved.growth_date})"))
    if row.hint and not has_advice:
        notes.append(("Earlier advice", row.hint.dated(row.end)))
    return notes
