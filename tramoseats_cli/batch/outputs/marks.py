"""What a series' status adds to its fragments, and the file NAME.stale."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence

from ...reports import record, text
from ...running.files import encode
from ..state import GONE_INPUT, SeriesState, Status
from .fragments import Fragments
from .page_status import without_status

INTERRUPTED = "A run is replacing these outputs, or was stopped while it did. They may be of different nights.\n"
_STALE_LINE = re.compile(rb"^ STALE {7}.*\n", re.MULTILINE)
_STALE_KEYS = ("stale", "held")


def marked(fragments: Fragments, state: SeriesState) -> Fragments:
    """Add the series' status to the report and the record of its vintage."""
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


def unmarked(fragments: Fragments) -> Fragments:
    """Undo `marked`, and take the status off the page."""
    fragments = fragments._replace(page=without_status(fragments.page))
    if not fragments.record.endswith(tuple(f'"{key}":true}}'.encode() for key in _STALE_KEYS)):
        return fragments
    try:
        fields = {key: value for key, value in json.loads(fragments.record).items() if key not in _STALE_KEYS}
    except ValueError:  # the file was edited, which its checksum will show
        return fragments
    fields |= {"status": "ok", "error": None}
    return fragments._replace(report=_STALE_LINE.sub(b"", fragments.report), record=record.dumps(fields))


def stale_text(states: Sequence[SeriesState], source: str) -> str:
    """Return the content of NAME.stale for the states that an output lists. It is empty if there is no such file."""
    lines = [
        f"{state.title}: {'held: ' if state.is_held else ''}{reason}\n"
        for state in states
        if (reason := state.stale_reason)
    ]
    if not lines:
        return ""
    if all(state.reason == GONE_INPUT or state.status is Status.MOVED for state in states):
        return "".join([f"{source} is gone from the input, so these outputs are no longer updated.\n", *lines])
    return "".join(["These series failed or are held; the outputs hold their last good results, if any.\n", *lines])
