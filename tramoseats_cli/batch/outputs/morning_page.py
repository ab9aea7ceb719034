"""index.html: what is held or failed, then what is new, and the rest folded away."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from ...reports.pages.markup import render
from ...spec.writer import literal
from .summary import GRADES, SummaryRow, count_computed, tally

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
    changes: int = 0  # as the history counts them, so that an older history is noticed


class _Section(NamedTuple):
    key: str  # its filter in the table, and its layout in the template
    title: str
    rows: list[SummaryRow]
    shown: int = SHOWN
    is_folded: bool = False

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

    jumped = sorted([row for row in rows if row.common_jumps], key=lambda row: -_largest_jump(row))
    changed = sorted([row for row in rows if row.findings.latest_changes], key=lambda row: -row.state.run)
    moved = sorted([row for row in rows if row.findings.latest_revision], key=lambda row: -abs(_moved(row)[0] or 0))
    sections = [
        _Section("held", "Held", group("held")),
        _Section("failed", "Failures", group("failed")),
        _Section("jumped", "Jumped together", jumped, MOST_JUMPS),
        _Section("new", "New or worse", group("new"), MOST_NEWS),
        _Section("doubtful", "Data still in doubt", group("doubtful")),
        _Section("standing", "Standing flags", group("standing"), is_folded=True),
        _Section("acknowledged", "Acknowledged", group("acknowledged"), is_folded=True),
        _Section("changed", "Model changes", changed),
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
        literal=literal,
        rows=list(map(_table_row, rows)),
    )


def _commonest(values: Iterable[str]) -> str:
    counts = Counter(filter(None, values)).most_common()
    if len(counts) == 1:
        return counts[0][0]
    others = sum(count for _, count in counts[MOST_KINDS:])
    return ", ".join(
        [f"{value} ({count:,})" for value, count in counts[:MOST_KINDS]] + [f"others ({others:,})"] * bool(others)
    )


def _largest_jump(row: SummaryRow) -> float:
    return max(abs(jump.z) for jump in row.common_jumps)


def _moved(row: SummaryRow) -> tuple[float | None, float | None]:
    """Return the revisions of the level and of the growth that came with the series' last release."""
    moved = row.findings.latest_revision
    return (round(moved.sa, 4), round(moved.growth, 4)) if moved else (None, None)


def _table_row(row: SummaryRow) -> dict[str, object]:
    """Return the row as the page's script takes it."""
    findings, (sa, growth) = row.findings, _moved(row)
    jumped = [f"{jump.z:+.1f} standard errors in {jump.date}" for jump in row.common_jumps]
    advice = f"advice: {row.advice}" if findings.advice and row.flags else ""
    acknowledged = row.notes and f"acknowledged: {row.notes}"
    groups = {
        row.group: row.group,
        "changed": findings.latest_changes,
        "moved": findings.latest_revision,
        "jumped": jumped,
    }
    return {
        "series": row.title,
        "file": row.file,
        "href": row.href,
        "grade": row.grade,
        "rank": GRADES.index(row.grade),
        "end": findings.end,
        "policy": row.policy,
        "model": findings.model,
        "outliers": findings.outliers,
        "sa": sa,
        "growth": growth,
        "notes": "; ".join(filter(None, [row.why, advice, acknowledged, *jumped, *findings.latest_changes])),
        "in": [key for key, belongs in groups.items() if belongs],
    }
