"""summary.csv and index.html: what happened in the night, worst first."""

from __future__ import annotations

import base64
import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple
from urllib.parse import quote

from ..reports.pages.markup import render
from ..reports.table import csv_line
from .state import Row

SHOWN = 15  # lines in each section above the table
GRADES = ("Failed", "Stale", "Severe", "Bad", "Uncertain", "Good", "")
NOTICEABLE = 0.005  # percent; a smaller movement shows as zero
CSV_COLUMNS = (
    "file,series,status,stale,updated,grade,look,reasons,data_flags,model,outliers,last_date,model_changes,"
    "sa_revision,sa_revision_date,growth_revision,growth_revision_date,warnings,error,page,common_jumps\n"
)


class Line(NamedTuple):
    file: str
    row: Row
    is_news: bool  # computed since the last page was written
    night: int = 0  # that computed it

    @classmethod
    def of(cls, file: str, row: Row, is_news: bool, night: int = 0) -> Line:
        """Changes and movements are those since the previous run, so an unchanged series has none."""
        return cls(file, row if is_news else row.model_copy(update={"changes": (), "movement": None}), is_news, night)

    @property
    def status(self) -> str:
        return "failed" if self.row.error else "ok" if self.row.grade else "removed"

    @property
    def grade(self) -> str:
        return ("Stale" if self.row.is_stale else "Failed") if self.row.error else self.row.grade

    @property
    def needs_a_look(self) -> bool:
        return self.row.needs_a_look and not self.row.error

    @property
    def moved(self) -> float:
        return abs(self.row.movement.sa) if self.row.movement else 0.0

    @property
    def why(self) -> str:
        return self.row.error or "; ".join([*self.row.suspects, *self.row.reasons])

    @property
    def href(self) -> str | None:
        return self.row.page and "./" + quote(self.row.page, errors="surrogateescape")


def by_urgency(lines: list[Line]) -> list[Line]:
    def key(line: Line) -> tuple[object, ...]:
        return (
            not line.row.error,
            not line.row.suspects,
            not line.needs_a_look,
            not line.row.changes,
            GRADES.index(line.grade),
            -line.moved,
        )

    return sorted(lines, key=key)


def summary_csv(lines: list[Line]) -> str:
    def cells(line: Line) -> list[str | float | None]:
        row, moved = line.row, line.row.movement
        return [
            *(line.file, row.title, line.status, int(row.is_stale), int(line.is_news and not row.error), row.grade),
            *(
                int(line.needs_a_look),
                "; ".join(row.reasons),
                "; ".join(row.suspects),
                row.model,
                row.outliers,
                row.end,
            ),
            "; ".join(row.changes),
            *((moved.sa, moved.sa_date, moved.growth, moved.growth_date) if moved else [None] * 4),
            *(" ".join(row.warnings), row.error, row.page),
            "; ".join(jump.date for jump in row.common_jumps),
        ]

    return CSV_COLUMNS + "".join(csv_line(cells(line)) for line in by_urgency(lines))


class _Section(NamedTuple):
    key: str  # its filter in the table
    title: str
    lines: list[Line]
    header: tuple[str, ...]
    cells: Callable[[Line], tuple[str, ...]]
    has_grade: bool = False  # before those cells


def index_page(lines: list[Line], name: str, news: Sequence[str] = ()) -> str:
    lines = by_urgency(lines)
    failed = [line for line in lines if line.row.error]
    to_look_at = [line for line in lines if line.needs_a_look]
    changed = [line for line in lines if line.row.changes]
    moved = sorted((line for line in lines if line.moved >= NOTICEABLE), key=lambda line: -line.moved)
    movements = ("SA series, at most", "Growth rate, at most")
    sections = [
        _Section("failed", "Failures", failed, ("Status", "Why"), lambda line: (line.why,), has_grade=True),
        _Section("look", "To look at", to_look_at, ("Grade", "Why"), lambda line: (line.why,), has_grade=True),
        _Section("changed", "Model changes", changed, ("Change",), lambda line: ("; ".join(line.row.changes),)),
        _Section("moved", "Published figures that moved", moved, movements, _movement_cells),
    ]
    grades = Counter(line.grade for line in lines)
    return render(
        "morning.html",
        name=name,
        news=news,
        computed=sum(line.is_news and line.status == "ok" for line in lines),
        tally=[(grade, grades[grade]) for grade in GRADES if grade and grades[grade]],
        sections=sections,
        shown=SHOWN,
        rows=list(map(_table_row, lines)),
        script_digest=base64.b64encode(hashlib.sha256(render("morning.js").encode()).digest()).decode(),
    )


def _movement_cells(line: Line) -> tuple[str, ...]:
    moved = line.row.movement
    assert moved is not None
    return f"{moved.sa:+z.2f}% in {moved.sa_date}", f"{moved.growth:+z.2f} points in {moved.growth_date}"


def _table_row(line: Line) -> dict[str, object]:
    """As the page's script takes it."""
    row = line.row
    jumped = [f"{jump.z:+.1f} standard errors in {jump.date}" for jump in row.common_jumps]
    groups = {"failed": row.error, "look": line.needs_a_look, "changed": row.changes, "moved": line.moved >= NOTICEABLE}
    return {
        "series": row.title,
        "file": line.file,
        "href": line.href,
        "grade": line.grade,
        "rank": GRADES.index(line.grade),
        "model": row.model,
        "outliers": row.outliers,
        "sa": row.movement and round(row.movement.sa, 4),
        "growth": row.movement and round(row.movement.growth, 4),
        "notes": "; ".join(filter(None, [line.why, *jumped, *row.changes])),
        "in": [key for key, belongs in groups.items() if belongs],
    }
