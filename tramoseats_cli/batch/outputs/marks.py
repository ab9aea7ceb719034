"""What a series' status adds to its fragments, and the file NAME.stale."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence

from ...reports import record, text
from ...reports.pages.markup import render
from ...running.files import encode
from ..state import GONE_INPUT, SeriesState, Status
from .fragments import Fragments

NOT_RECONCILED = "it could not be reconciled, so `benchmarked` is as it was last published"
INTERRUPTED = "A run is replacing these outputs, or was stopped while it did. They may be of different nights.\n"
_STALE_LINE = re.compile(rb"^ STALE {7}.*\n", re.MULTILINE)
_STALE_KEYS = ("stale", "held")
_HEADING_END = b"</h1>\n"
_PAGE_STATUS = re.compile(rb'(?<=</h1>\n)<div id="status">.*?</div>\n', re.DOTALL)
# The pages of version 1.1.0 end in the first words, which are wrong for a stale series.
_ALL_IS_WELL, _NEUTRAL = b">Nothing here needs a look, so these are only the main", b">These are just the main"


def marked(fragments: Fragments, state: SeriesState) -> Fragments:
    """Add the series' status, its release and its input to the fragments of its vintage."""
    fragments = fragments._replace(page=_marked_page(fragments.page, state))
    if not state.is_marked:
        return fragments
    title = encode(text.title_lines(state.title))
    what = "The series is held" if state.is_held else "The latest run failed"
    line = encode(f" STALE       These are the last good results. {what}: {state.reason}\n")
    fields = json.loads(fragments.record) | {"status": "failed", "error": state.reason, "stale": True}
    if state.is_held:
        fields["held"] = True
    report = fragments.report and title + line + fragments.report.removeprefix(title)
    return fragments._replace(report=report, record=record.dumps(fields))


def _marked_page(page: bytes, state: SeriesState) -> bytes:
    assert state.vintage is not None
    reason, release = stale_reason(state), state.vintage.release
    if not (reason or release.is_on_page):
        return page
    word = "Held" if state.is_held else "Failed" if state.status is Status.FAILED else "Stale"
    status = render("page_status.html", word=word, reason=reason, release=release)
    page = page.replace(_HEADING_END, _HEADING_END + encode(status), 1)
    return page.replace(_ALL_IS_WELL, _NEUTRAL) if reason else page


def unmarked(fragments: Fragments) -> Fragments:
    """Undo `marked`."""
    fragments = fragments._replace(page=_PAGE_STATUS.sub(b"", fragments.page, 1).replace(_NEUTRAL, _ALL_IS_WELL))
    if not fragments.record.endswith(tuple(f'"{key}":true}}'.encode() for key in _STALE_KEYS)):
        return fragments
    try:
        fields = {key: value for key, value in json.loads(fragments.record).items() if key not in _STALE_KEYS}
    except ValueError:  # the file was edited, which its checksum will show
        return fragments
    fields |= {"status": "ok", "error": None}
    return fragments._replace(report=_STALE_LINE.sub(b"", fragments.report), record=record.dumps(fields))


def stale_reason(state: SeriesState) -> str:
    """Say why the figures are not those of the present input. The text is empty if they are."""
    awaits_reconciliation = state.vintage is not None and state.vintage.awaits_reconciliation
    return state.reason or (NOT_RECONCILED if awaits_reconciliation else "")


def stale_text(states: Sequence[SeriesState], source: str) -> str:
    """Return the content of NAME.stale for the states that an output lists. It is empty if there is no such file."""
    lines = [
        f"{state.title}: {'held: ' if state.is_held else ''}{reason}\n"
        for state in states
        if (reason := stale_reason(state))
    ]
    if not lines:
        return ""
    if all(state.reason == GONE_INPUT or state.status is Status.MOVED for state in states):
        return "".join([f"{source} is gone from the input, so these outputs are no longer updated.\n", *lines])
    return "".join(["These series failed or are held; the outputs hold their last good results, if any.\n", *lines])
