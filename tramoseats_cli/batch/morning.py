"""The end of a night: summary.csv, and the morning page."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from ..reports.table import csv_line
from ..running.files import staged
from .common_jumps import common_jumps, earlier_shocks, without_common_jumps
from .folder import Folder
from .history.acknowledgements import acknowledgements
from .lines import Line, by_urgency
from .morning_page import Run, index_page
from .paths import DRY_RUN_FOLDER

CSV_COLUMNS = (
    "file,series,status,stale,updated,grade,look,reasons,data_flags,model,outliers,last_date,model_changes,"
    "sa_revision,sa_revision_date,growth_revision,growth_revision_date,warnings,error,page,common_jumps,"
    "news,effect,advice,acknowledged,policy,last_model_changes,last_sa_revision\n"
)


class Morning(NamedTuple):
    lines: list[Line]  # as the page has them, with their acknowledgements and common jumps
    written: list[Path]
    common_jumps: list[str]  # of tonight


def write_morning(folder: Folder, lines: list[Line], name: str, warnings: list[str]) -> Morning:
    history, place = folder.history, folder.path
    common = common_jumps([(line.night, line.file, line.row) for line in lines])
    known = acknowledgements(history.database)
    shocks = earlier_shocks([line.row for line in lines])
    lines = [
        replace(
            line,
            row=without_common_jumps(line.row, line.night, common, shocks),
            acknowledged=known.get((line.file, line.row.title), {}),
        )
        for line in lines
    ]
    tonight = [str(one) for one in common if one.night >= folder.night]
    for message in (*tonight, *warnings):
        folder.log(message)
    news = [*map(str, common), *warnings]
    release = history.number if history.has_release else history.number - 1
    if folder.is_read_only:
        news.insert(0, "This is a dry run. Nothing was published, and the series' own pages were not written.")
        lines = [replace(line, row=line.row.model_copy(update={"page": None})) for line in lines]
        place, release = place / DRY_RUN_FOLDER, 0
    page, summary, ordered = place / "index.html", place / "summary.csv", by_urgency(lines)
    run = Run(name, folder.started, datetime.now().astimezone(), release, news)
    with staged(durable=True) as staging:
        staging.write(summary, CSV_COLUMNS + "".join(map(_summary_line, ordered)))
        staging.write(page, index_page(ordered, run))
        if not folder.is_read_only:
            staging.write(folder.counter, str(folder.night))
    return Morning(lines, [page, summary], tonight)


def _summary_line(line: Line) -> str:
    row, moved, last = line.row, line.row.movement, line.row.latest_movement
    return csv_line(
        [
            *(line.file, row.title, line.status, int(row.is_stale), int(line.is_computed and not row.error)),
            *(row.grade, int(bool(line.flags)), "; ".join(row.reasons), "; ".join(row.data_flags)),
            *(row.model, row.outliers, row.end, "; ".join(row.changes)),
            *((moved.sa, moved.sa_date, moved.growth, moved.growth_date) if moved else [None] * 4),
            *(" ".join(row.warnings), f"held: {row.error}" if row.is_held else row.error, row.page),
            "; ".join(jump.date for jump in row.common_jumps),
            *(int(line.group == "new"), line.effect if line.flags or line.new_flags else None, line.advice),
            *(line.notes, line.policy, "; ".join(row.latest_changes), last.sa if last else None),
        ]
    )
