"""The head of a series' page, which says what the morning page says of the series.

It depends on the other series and on the logbook, so it is put on the pages after all else has been staged.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...reports.pages.markup import render
from ...revision.definition import digest
from ...running.files import Staging, content_of, encode
from ..state import FirstRelease, SeriesState
from ..store.history import Rendering
from ..store.logbook import LogbookEntry
from .paths import Paths
from .summary import SummaryRow

LATEST_ENTRIES = 20  # of the logbook
_HEADING_END = b"</h1>\n"
_STATUS = re.compile(rb'</h1>\n<div id="status">.*?</div>\n', re.DOTALL)
# The pages of version 1.1.0 end in the first words, which are wrong for a stale series.
_ALL_IS_WELL, _NEUTRAL = b">Nothing here needs a look, so these are only the main", b">These are just the main"


class PageStatus(NamedTuple):
    """It holds nothing that is true for one night only, so that a night without news leaves the page alone."""

    release: FirstRelease
    verdict: str  # empty for a series that has left
    stale_reason: str
    flags: list[str]
    acknowledged: list[str]
    common_jumps: list[str]
    logbook: list[str]
    earlier_entries: int

    @classmethod
    def of(cls, state: SeriesState, row: SummaryRow | None, logbook: Sequence[LogbookEntry]) -> PageStatus:
        assert state.vintage is not None
        return cls(
            release=state.vintage.release,
            verdict=row.verdict if row else "",
            stale_reason=state.stale_reason,
            flags=[flag.finding for flag in row.flags] if row else [],
            acknowledged=[f"{flag.finding}: {note}" for flag, note in row.quiet_flags] if row else [],
            common_jumps=list(map(str, row.common_jumps)) if row else [],
            logbook=[f"Release {entry.release}, {entry}" for entry in logbook[-LATEST_ENTRIES:]],
            earlier_entries=len(logbook[:-LATEST_ENTRIES]),
        )


def stage_statuses(staging: Staging, paths: Paths, rendering: Rendering, wanted: Mapping[str, PageStatus]) -> Rendering:
    """Put each status on its page, which is among the staged files or else on disk. Return the record of the files."""
    files, statuses = dict(rendering.files), dict(rendering.statuses)
    for title, status in wanted.items():
        if statuses.get(title) == digest(status):
            continue
        name = paths.page(title)
        path = paths.folder / name
        on_disk = content_of(path)
        page = staging.content(path) or on_disk
        if zlib.crc32(page) == files.get(name):  # the next batch writes a missing or edited page again
            page = with_status(without_status(page), status)
            staging.withdraw(path)
            if page != on_disk:
                staging.write(path, page, durable=False)
            files[name], statuses[title] = zlib.crc32(page), digest(status)
    return rendering.replace(files=files, statuses=statuses)


def with_status(page: bytes, status: PageStatus) -> bytes:
    """A page of a version before 1.2.0 stays as it is, unless there is something to add to what it says."""
    if not (status.release.is_on_page or status.stale_reason or status.logbook):
        return page
    page = page.replace(_HEADING_END, _HEADING_END + encode(render("page_status.html", status=status)), 1)
    return page.replace(_ALL_IS_WELL, _NEUTRAL) if status.stale_reason else page


def without_status(page: bytes) -> bytes:
    return _STATUS.sub(_HEADING_END, page, 1).replace(_NEUTRAL, _ALL_IS_WELL)
