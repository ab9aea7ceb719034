"""summary.csv and index.html: what happened in the night, worst first."""

from __future__ import annotations

import base64
import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from ..reports.pages.markup import render
from ..reports.table import csv_line
from ..running.files import staged
from .absent import GONE_FILE
from .common_jumps import common_jumps, without_common_jumps
from .folder import Folder
from .paths import DRY_RUN_FOLDER
from .state import Row, SeriesState

SHOWN = 15  # lines in each section above the table
GRADES = ("Held", "Failed", "Stale", "Severe", "Bad", "Uncertain", "Good", "")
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
    def of(cls, file: str, state: SeriesState, tonight: int) -> Line:
        """Changes and movements are those since the previous run, so an unchanged series has none."""
        row, is_news = state.row, state.night >= tonight
        if row.error:
            row = row.model_copy(update={"revised": (), "suspects": (), "jumps": ()})
        elif not is_news and (row.changes or row.movement):
            row = row.with_news()
        return cls(file, row, is_news, state.night)

    @property
    def status(self) -> str:
        if self.row.is_held:
            return "removed" if self.row.error == GONE_FILE else "held"
        if self.row.error:
            return "failed"
        return "ok" if self.row.grade else "removed"

    @property
    def grade(self) -> str:
        if self.row.error:
            return "Held" if self.row.is_held else "Stale" if self.row.is_stale else "Failed"
        return self.row.grade

    @property
    def needs_a_look(self) -> bool:
        return self.row.needs_a_look and not self.row.error

    @property
    def moved(self) -> float:
        return abs(self.row.movement.sa) if self.row.movement else 0.0

    @property
    def why(self) -> str:
        return self.row.error or "; ".join([*self.row.data_flags, *self.row.reasons])

    @property
    def href(self) -> str | None:
        return self.row.page and "./" + quote(self.row.page)


def write_morning(folder: Folder, lines: list[Line], name: str, warnings: list[str]) -> tuple[list[Line], list[Path]]:
    """Returns the lines, with the jumps that they have in common taken off them, and the files written."""
    common = common_jumps([(line.night, line.row) for line in lines])
    lines = [line._replace(row=without_common_jumps(line.row, line.night, common)) for line in lines]
    for message in (*[one for one in common if one.night >= folder.night], *warnings):
        folder.log(str(message))
    news, history, place = [*map(str, common), *warnings], folder.history, folder.path
    release = history.number if history.has_release else history.number - 1
    if folder.is_read_only:
        news.insert(0, "This is a dry run. Nothing was published, and the series' own pages were not written.")
        lines = [line._replace(row=line.row.model_copy(update={"page": None})) for line in lines]
        place, release = place / DRY_RUN_FOLDER, 0
    page, summary = place / "index.html", place / "summary.csv"
    with staged(durable=True) as staging:
        staging.write(summary, summary_csv(lines))
        staging.write(page, index_page(lines, name, news, release))
        if not folder.is_read_only:
            staging.write(folder.counter, str(folder.night))
    return lines, [page, summary]


def by_urgency(lines: list[Line]) -> list[Line]:
    def key(line: Line) -> tuple[object, ...]:
        return (
            not line.row.error,
            not line.row.revised,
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
                "; ".join(row.data_flags),
                row.model,
                row.outliers,
                row.end,
            ),
            "; ".join(row.changes),
            *((moved.sa, moved.sa_date, moved.growth, moved.growth_date) if moved else [None] * 4),
            *(" ".join(row.warnings), f"held: {row.error}" if row.is_held else row.error, row.page),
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


def index_page(lines: list[Line], name: str, news: Sequence[str] = (), release: int = 0) -> str:
    lines = by_urgency(lines)
    held = [line for line in lines if line.row.is_held]
    failed = [line for line in lines if line.status == "failed"]
    to_look_at = [line for line in lines if line.needs_a_look]
    changed = [line for line in lines if line.row.changes]
    moved = sorted((line for line in lines if line.moved >= NOTICEABLE), key=lambda line: -line.moved)
    movements = ("SA series, at most", "Growth rate, at most")
    sections = [
        _Section("held", "Held", held, ("Why",), lambda line: (line.why,)),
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
        release=release,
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
    groups = {
        "held": row.is_held,
        "failed": line.status == "failed",
        "look": line.needs_a_look,
        "changed": row.changes,
        "moved": line.moved >= NOTICEABLE,
    }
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
