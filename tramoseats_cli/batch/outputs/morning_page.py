"""index.html: what is held or failed, then what is new, and the rest folded away."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from ...monitoring.common_jumps import CommonJump
from ...reports.document import counted
from ...reports.pages.markup import render
from ..store.logbook import clock
from ..store.publications import Publication
from .overview import UnheededInstruction
from .summary import GRADES, SummaryRow, briefly, count_computed, tally

SHOWN = 15  # rows in each section above the table
MOST_NEWS = 50  # of that section
MOST_JUMPS = 5
MOST_KINDS = 4  # of policies and of last dates, in the head


class PageHead(NamedTuple):
    name: str
    started: datetime
    ended: datetime
    release: int = 0
    notices: Sequence[str] = ()
    common_jumps: Sequence[CommonJump] = ()
    unheeded: Sequence[UnheededInstruction] = ()
    changes: int = 0  # as the history counts them, so that an older history is noticed
    publication: Publication | None = None  # the last one


class _Section(NamedTuple):
    key: str  # its filter in the table; up to any hyphen it is also its layout in the template
    title: str
    rows: list[SummaryRow]
    shown: int = SHOWN
    is_folded: bool = False
    opening: str = ""

    @property
    def entries(self) -> list[tuple[SummaryRow, int]]:
        """The rows to show, each with the number that it stands for. One error of a whole file takes one row."""
        alike: dict[object, list[SummaryRow]] = {}
        for at, row in enumerate(self.rows):
            alike.setdefault((row.file, row.error) if self.key in ("held", "failed") else at, []).append(row)
        return [(rows[0], len(rows)) for rows in alike.values()][: self.shown]


def index_page(rows: list[SummaryRow], head: PageHead) -> str:
    """The rows must be sorted by urgency."""

    def group(key: str) -> list[SummaryRow]:
        return [row for row in rows if row.group == key]

    changed = sorted([row for row in rows if row.findings.latest_changes], key=lambda row: -row.state.run)
    moved = sorted([row for row in rows if row.findings.latest_revision], key=lambda row: -abs(_moved(row)[0] or 0))
    has_doubts = any(row.is_delivery_in_doubt for row in group("standing"))
    sections = [
        _Section("held", "Held", group("held")),
        _Section("failed", "Failed", group("failed")),
        *[_jump_section(common, rows) for common in reversed(head.common_jumps)],
        _Section("new", "To look at: new or worse", group("new"), MOST_NEWS),
        _Section("standing", "To look at: known before", group("standing"), is_folded=not has_doubts),
        _Section("acknowledged", "Acknowledged", group("acknowledged"), is_folded=True),
        _Section("changed", "Model changes", changed),
        *([_publication_section(head.publication, rows)] if head.publication else []),
        _Section("moved", "Published figures that moved", moved),
    ]
    return render(
        "morning.html",
        run=head,
        seconds=(head.ended - head.started).total_seconds(),
        computed=count_computed(rows),
        tally=tally(rows),
        policies=_commonest(row.policy for row in rows),
        ends=_commonest(row.findings.end for row in rows),
        sections=sections,
        unguarded=sum(row.findings.has_guard is False for row in rows),
        most_unheeded=SHOWN,
        briefly=briefly,
        clock=clock,
        rows=[_table_row(row, head.publication) for row in rows],
    )


def _commonest(values: Iterable[str]) -> str:
    known = list(filter(None, values))
    return known[0] if len(set(known)) == 1 else counted(known, MOST_KINDS)


def _jump_section(common: CommonJump, rows: list[SummaryRow]) -> _Section:
    sizes = [(abs(jump.z), row) for row in rows for jump in row.common_jumps if jump.date == common.date]
    largest_first = [row for _, row in sorted(sizes, key=lambda pair: -pair[0])]
    title = f"Common jump in {common.date}"
    return _Section(f"jumped-{common.date}", title, largest_first, MOST_JUMPS, opening=str(common))


def _publication_section(publication: Publication, rows: list[SummaryRow]) -> _Section:
    sizes = [(abs(revision.sa), row) for row in rows if (revision := row.revision_since(publication))]
    largest_first = [row for _, row in sorted(sizes, key=lambda pair: -pair[0])]
    return _Section("revised", f"Revised since publication {publication.label}", largest_first)


def _moved(row: SummaryRow) -> tuple[float | None, float | None]:
    """Return the revisions of the level and of the growth that came with the series' last release."""
    moved = row.findings.latest_revision
    return (round(moved.sa, 4), round(moved.growth, 4)) if moved else (None, None)


def _table_row(row: SummaryRow, publication: Publication | None) -> dict[str, object]:
    """Return the row as the page's script takes it."""
    findings, (sa, growth) = row.findings, _moved(row)
    jumped = [f"common jump: {jump}" for jump in row.common_jumps]
    advice = f"advice: {row.advice_with_line}" if findings.advice and row.flags else ""
    acknowledged = row.notes and f"acknowledged: {row.notes}"
    groups = {
        row.group: row.group,
        "changed": findings.latest_changes,
        "moved": findings.latest_revision,
        "revised": row.revision_since(publication),
        "unguarded": findings.has_guard is False,
        "unheeded": findings.unheeded,
    } | {f"jumped-{jump.date}": True for jump in row.common_jumps}
    notes = [row.why, *findings.unheeded, acknowledged, *jumped, *findings.latest_changes, advice]
    return {
        "series": row.title,
        "file": row.file,
        "href": row.href,
        "verdict": row.verdict,
        "grade": findings.grade,
        "rank": GRADES.index(findings.grade),
        "latest": findings.growth,
        "end": findings.end,
        "policy": row.policy,
        "model": findings.model,
        "outliers": findings.outliers,
        "sa": sa,
        "growth": growth,
        "notes": "; ".join(filter(None, notes)),
        "in": [key for key, belongs in groups.items() if belongs],
    }
