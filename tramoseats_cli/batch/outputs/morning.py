"""The files at the top of the output folder: summary.csv and the morning page."""

from __future__ import annotations

import csv
import io
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ...reports.table import as_text, csv_line
from ...running.files import content_of, staged
from .morning_page import PageHead, index_page
from .overview import UnheededInstruction
from .summary import SummaryRow, by_urgency

CSV_COLUMNS = (
    "file,series,status,stale,updated,grade,look,reasons,data_flags,model,outliers,last_date,model_changes,"
    "sa_revision,sa_revision_date,growth_revision,growth_revision_date,warnings,error,page,common_jumps,"
    "news,effect,advice,acknowledged,policy,last_model_changes,last_sa_revision,growth,late,guard,review,new_series,"
    "publication_revision\n"
)


class Morning(NamedTuple):
    rows: list[SummaryRow]
    written: list[Path]
    common_jumps: list[str]  # of tonight
    unheeded: list[UnheededInstruction]
    newly_unheeded: list[UnheededInstruction]


def write_morning(folder: Path, rows: list[SummaryRow], head: PageHead) -> list[Path]:
    page, summary, ordered = folder / "index.html", folder / "summary.csv", by_urgency(rows)
    with staged(durable=True) as staging:
        staging.write(summary, CSV_COLUMNS + "".join(_summary_line(row, head) for row in ordered))
        staging.write(page, index_page(ordered, head))
    return [page, summary]


def failed_inputs(folder: Path, known: Collection[str]) -> list[str]:
    """Return the errors that the last summary has for other inputs than the `known` ones."""
    rows = csv.DictReader(io.StringIO(content_of(folder / "summary.csv").decode("utf-8", "replace")))
    files = set(map(as_text, known))
    return [row["error"] for row in rows if row.get("status") == "failed" and row.get("file") not in files]


def _summary_line(row: SummaryRow, head: PageHead) -> str:
    findings, revision, last = row.findings, row.findings.revision, row.findings.latest_revision
    return csv_line(
        [
            *(row.file, row.title, row.status, int(row.is_stale), int(row.is_computed)),
            "Stale" if row.is_stale and not row.state.is_held else row.grade,
            *(int(bool(row.flags)), "; ".join(findings.reasons), "; ".join(findings.data_flags)),
            *(findings.model, findings.outliers, findings.end, "; ".join(findings.changes)),
            *((revision.sa, revision.sa_date, revision.growth, revision.growth_date) if revision else [None] * 4),
            *(" ".join(findings.warnings), f"held: {row.error}" if row.state.is_held else row.error, row.page),
            "; ".join(jump.date for jump in row.common_jumps),
            *(int(row.group == "new"), row.effect if row.flags else None, row.advice_with_line),
            *(row.notes, row.policy, "; ".join(findings.latest_changes), last.sa if last else None),
            *(findings.growth, int(row.late is not None), findings.has_guard, findings.review, int(findings.is_first)),
            since.sa if (since := row.revision_since(head.publication)) else None,
        ]
    )
