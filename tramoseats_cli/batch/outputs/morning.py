"""The files at the top of the output folder: summary.csv and the morning page."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...monitoring.common_jumps import CommonJump, common_jumps, earlier_shocks, split_off_common_jumps
from ...reports.table import csv_line
from ...running.files import staged
from .morning_page import PageHead, index_page
from .summary import SummaryRow, by_urgency

CSV_COLUMNS = (
    "file,series,status,stale,updated,grade,look,reasons,data_flags,model,outliers,last_date,model_changes,"
    "sa_revision,sa_revision_date,growth_revision,growth_revision_date,warnings,error,page,common_jumps,"
    "news,effect,advice,acknowledged,policy,last_model_changes,last_sa_revision\n"
)


def with_common_jumps(rows: list[SummaryRow]) -> tuple[list[SummaryRow], list[CommonJump]]:
    """Find the jumps that many series share, which are then no possible data errors of any single series."""
    common = common_jumps([(row.state.run, row.file, row.findings) for row in rows if row.status == "ok"])
    shocks = earlier_shocks([row.findings for row in rows])
    found = []
    for row in rows:
        of_its_run = [one for one in common if one.run == row.state.run]
        findings, jumps = split_off_common_jumps(row.findings, of_its_run, shocks)
        found.append(replace(row, findings=findings, common_jumps=jumps))
    return found, common


def write_morning(folder: Path, rows: list[SummaryRow], head: PageHead) -> list[Path]:
    page, summary, ordered = folder / "index.html", folder / "summary.csv", by_urgency(rows)
    with staged(durable=True) as staging:
        staging.write(summary, CSV_COLUMNS + "".join(map(_summary_line, ordered)))
        staging.write(page, index_page(ordered, head))
    return [page, summary]


def _summary_line(row: SummaryRow) -> str:
    findings, revision, last = row.findings, row.findings.revision, row.findings.latest_revision
    return csv_line(
        [
            *(row.file, row.title, row.status, int(row.is_stale), int(row.is_computed)),
            *(findings.grade, int(bool(row.flags)), "; ".join(findings.reasons), "; ".join(findings.data_flags)),
            *(findings.model, findings.outliers, findings.end, "; ".join(findings.changes)),
            *((revision.sa, revision.sa_date, revision.growth, revision.growth_date) if revision else [None] * 4),
            *(" ".join(findings.warnings), f"held: {row.error}" if row.state.is_held else row.error, row.page),
            "; ".join(jump.date for jump in row.common_jumps),
            *(int(row.group == "new"), row.effect if row.flags or row.new_flags else None, row.advice),
            *(row.notes, row.policy, "; ".join(findings.latest_changes), last.sa if last else None),
        ]
    )
