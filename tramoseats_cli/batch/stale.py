"""The marks on outputs that hold an earlier night's result."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable

from ..reports import record, text
from ..running.files import Staging, encode
from .findings import Row
from .paths import Paths

_STALE_LINE = re.compile(rb"^ STALE {7}.*\n", re.MULTILINE)
_STALE_KEYS = ("stale", "held")
NOT_RECONCILED = "it could not be reconciled, so `benchmarked` is as it was last published"
INTERRUPTED = "A run is replacing these outputs, or was stopped while it did. They may be of different nights.\n"


def marked(pieces: list[bytes], row: Row) -> list[bytes]:
    """A series' last good pieces, with why they were not replaced."""
    report, rows, line = pieces
    head = encode(text.title_lines(row.title))
    what = "The series is held" if row.is_held else "The latest run failed"
    mark = encode(f" STALE       These are the last good results. {what}: {row.error}\n")
    fields = json.loads(line) | {"status": "failed", "error": row.error, "stale": True}
    if row.is_held:
        fields["held"] = True
    return [head + mark + report.removeprefix(head) if report else b"", rows, record.dumps(fields)]


def unmarked(pieces: list[bytes]) -> list[bytes]:
    report, rows, line = pieces
    if not line.endswith(tuple(f'"{key}":true}}'.encode() for key in _STALE_KEYS)):
        return pieces
    fields = {key: value for key, value in json.loads(line).items() if key not in _STALE_KEYS}
    return [_STALE_LINE.sub(b"", report), rows, record.dumps(fields | {"status": "ok", "error": None})]


def mark_text(rows: Iterable[Row]) -> str:
    """Of NAME.stale; empty if there is to be none."""
    lines = [
        f"{row.title}: {'held: ' * row.is_held}{row.error or NOT_RECONCILED}\n"
        for row in rows
        if row.is_stale or row.is_held or row.awaits_reconciliation
    ]
    return "".join(
        ["These series failed or are held; the outputs hold their last good results, if any.\n", *lines] * bool(lines)
    )


def set_mark(staging: Staging, paths: Paths, content: str) -> None:
    if content:
        staging.update(paths.stale_mark, content)
    elif paths.stale_mark.exists():
        staging.remove(paths.stale_mark)
