"""summary.csv and index.html: what happened in the night, worst first."""

from __future__ import annotations

import base64
import hashlib
import json
from collections import Counter
from collections.abc import Callable
from html import escape
from typing import NamedTuple
from urllib.parse import quote

from ..reports.document import Table
from ..reports.pages.markup import TAIL, Html, asset, grade_badge, link, page_head, to_html
from ..reports.table import csv_line
from .state import Row

SHOWN = 15  # lines in each section above the table
GRADES = ("Failed", "Stale", "Severe", "Bad", "Uncertain", "Good", "")
NOTICEABLE = 0.005  # percent; a smaller movement shows as zero
CSV_COLUMNS = (
    "file,series,status,stale,updated,grade,look,reasons,data_flags,model,outliers,last_date,model_changes,"
    "sa_revision,sa_revision_date,growth_revision,growth_revision_date,warnings,error,page\n"
)


class Line(NamedTuple):
    file: str
    row: Row
    is_news: bool  # computed since the last page was written

    @classmethod
    def of(cls, file: str, row: Row, is_news: bool) -> Line:
        """Changes and movements are those since the previous run, so an unchanged series has none."""
        return cls(file, row if is_news else row.model_copy(update={"changes": (), "movement": None}), is_news)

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
        ]

    return CSV_COLUMNS + "".join(csv_line(cells(line)) for line in by_urgency(lines))


class _Section(NamedTuple):
    key: str  # its filter in the table
    title: str
    lines: list[Line]
    header: tuple[str, ...]
    cells: Callable[[Line], tuple[str, ...]]


def index_page(lines: list[Line], name: str) -> str:
    lines = by_urgency(lines)
    moved = sorted((line for line in lines if line.moved >= NOTICEABLE), key=lambda line: -line.moved)
    sections = [
        _Section(
            "failed",
            "Failures",
            [x for x in lines if x.row.error],
            ("Status", "Why"),
            lambda x: (grade_badge(x.grade), x.why),
        ),
        _Section(
            "look",
            "To look at",
            [x for x in lines if x.needs_a_look],
            ("Grade", "Why"),
            lambda x: (grade_badge(x.grade), x.why),
        ),
        _Section(
            "changed",
            "Model changes",
            [x for x in lines if x.row.changes],
            ("Change",),
            lambda x: ("; ".join(x.row.changes),),
        ),
        _Section(
            "moved",
            "Published figures that moved",
            moved,
            ("SA series, at most", "Growth rate, at most"),
            _movement_cells,
        ),
    ]
    script = asset("morning.js")
    grades, news = Counter(line.grade for line in lines), sum(line.is_news and line.status == "ok" for line in lines)
    tally = " ".join(f"{grade_badge(grade)} {grades[grade]:,}" for grade in GRADES if grade and grades[grade])
    counts = "".join(f'<a href="#{s.key}"><b>{len(s.lines):,}</b>{s.title}</a>' for s in sections)
    options = "".join(f'<option value="{s.key}">{s.title}</option>' for s in sections)
    return "".join(
        [
            page_head(
                f"Seasonal adjustment of {name}",
                f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'",
            ),
            f'<p>{len(lines):,} series, {news:,} computed in this run<span id="written"></span>. {tally}</p>\n',
            f'<div class="counts">{counts}<a href="#all"><b>{len(lines):,}</b>All series</a></div>\n',
            *map(_section, sections),
            asset("morning.html").replace("<!-- sections -->", options),
            f'<script type="application/json" id="data">{_data(lines)}</script>\n<script>{script}</script>\n{TAIL}',
        ]
    )


def _movement_cells(line: Line) -> tuple[str, ...]:
    moved = line.row.movement
    assert moved is not None
    return f"{moved.sa:+z.2f}% in {moved.sa_date}", f"{moved.growth:+z.2f} points in {moved.growth_date}"


def _section(section: _Section) -> str:
    heading = f'<h2 id="{section.key}">{escape(section.title)}</h2>\n'
    if not section.lines:
        return heading + '<p class="soft">None.</p>\n'
    rows = [
        (link(x.row.title, x.href) if x.href else x.row.title, x.file, *section.cells(x)) for x in section.lines[:SHOWN]
    ]
    more = Html(f'<p><a href="#all" data-show="{section.key}">All {len(section.lines):,} of them</a></p>\n')
    return (
        heading
        + to_html([Table(("Series", "File", *section.header), rows, left=4)])
        + more * (len(section.lines) > SHOWN)
    )


def _data(lines: list[Line]) -> str:
    """JSON in which no text can end the script element."""
    rows = [
        {
            "series": x.row.title,
            "file": x.file,
            "href": x.href,
            "grade": x.grade,
            "rank": GRADES.index(x.grade),
            "model": x.row.model,
            "outliers": x.row.outliers,
            "sa": x.row.movement and round(x.row.movement.sa, 4),
            "growth": x.row.movement and round(x.row.movement.growth, 4),
            "notes": "; ".join(filter(None, [x.why, *x.row.changes])),
            "in": ["failed"] * bool(x.row.error)
            + ["look"] * x.needs_a_look
            + ["changed"] * bool(x.row.changes)
            + ["moved"] * (x.moved >= NOTICEABLE),
        }
        for x in lines
    ]
    return json.dumps(rows, separators=(",", ":")).replace("<", "\\u003c")
