"""index.html: what is held or failed, then what is new, and the rest folded away."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from ..reports.pages.markup import render
from ..spec.writer import literal
from .lines import GRADES, Line, count_computed, tally

SHOWN = 15  # lines in each section above the table
MOST_NEWS = 50  # of that section
MOST_JUMPS = 5
MOST_KINDS = 4  # of policies and of last dates, in the head


class Run(NamedTuple):
    name: str
    started: datetime
    ended: datetime
    release: int = 0
    notices: Sequence[str] = ()


class _Section(NamedTuple):
    key: str  # its filter in the table, and its layout in the template
    title: str
    lines: list[Line]
    shown: int = SHOWN
    is_folded: bool = False

    @property
    def entries(self) -> list[tuple[Line, int]]:
        """The lines to show, each with how many it stands for: those of a file that have one error are one."""
        alike: dict[object, list[Line]] = {}
        for at, line in enumerate(self.lines):
            alike.setdefault((line.file, line.row.error) if self.key in ("held", "failed") else at, []).append(line)
        return [(lines[0], len(lines)) for lines in alike.values()][: self.shown]


def index_page(lines: list[Line], run: Run) -> str:
    """The lines come by urgency."""

    def group(key: str) -> list[Line]:
        return [line for line in lines if line.group == key]

    jumped = sorted([line for line in lines if line.row.common_jumps], key=lambda line: -_largest_jump(line))
    changed = sorted([line for line in lines if line.row.latest_changes], key=lambda line: -line.night)
    moved = sorted([line for line in lines if line.row.latest_movement], key=lambda line: -abs(_moved(line)[0] or 0))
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
        run=run,
        seconds=(run.ended - run.started).total_seconds(),
        computed=count_computed(lines),
        tally=tally(lines),
        policies=_commonest(line.policy for line in lines),
        ends=_commonest(line.row.end for line in lines),
        sections=sections,
        literal=literal,
        rows=list(map(_table_row, lines)),
    )


def _commonest(values: Iterable[str]) -> str:
    counts = Counter(filter(None, values)).most_common()
    if len(counts) == 1:
        return counts[0][0]
    others = sum(count for _, count in counts[MOST_KINDS:])
    return ", ".join(
        [f"{value} ({count:,})" for value, count in counts[:MOST_KINDS]] + [f"others ({others:,})"] * bool(others)
    )


def _largest_jump(line: Line) -> float:
    return max(abs(jump.z) for jump in line.row.common_jumps)


def _moved(line: Line) -> tuple[float | None, float | None]:
    """The SA series and its growth, with its last release."""
    moved = line.row.latest_movement
    return (round(moved.sa, 4), round(moved.growth, 4)) if moved else (None, None)


def _table_row(line: Line) -> dict[str, object]:
    """As the page's script takes it."""
    row, (sa, growth) = line.row, _moved(line)
    jumped = [f"{jump.z:+.1f} standard errors in {jump.date}" for jump in row.common_jumps]
    advice = f"advice: {line.advice}" if row.hint and line.flags else ""
    acknowledged = line.notes and f"acknowledged: {line.notes}"
    groups = {line.group: line.group, "changed": row.latest_changes, "moved": row.latest_movement, "jumped": jumped}
    return {
        "series": row.title,
        "file": line.file,
        "href": line.href,
        "grade": line.grade,
        "rank": GRADES.index(line.grade),
        "end": row.end,
        "policy": line.policy,
        "model": row.model,
        "outliers": row.outliers,
        "sa": sa,
        "growth": growth,
        "notes": "; ".join(filter(None, [line.why, advice, acknowledged, *jumped, *row.latest_changes])),
        "in": [key for key, belongs in groups.items() if belongs],
    }
