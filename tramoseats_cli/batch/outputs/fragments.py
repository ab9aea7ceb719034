"""A series' own parts of the output files, which depend on its vintage alone."""

from __future__ import annotations

import zlib
from dataclasses import replace
from typing import NamedTuple

from ...monitoring.findings import Findings
from ...reports.advice_sections import how_to_apply
from ...reports.formats import STANDARD
from ...reports.outcome import Outcome
from ...reports.pages.main_charts import Earlier
from ...reports.pages.series_page import Shown, single_page
from ...reports.table import widened
from ...running.files import encode
from ..store.vintage import unpack_outputs


class Fragments(NamedTuple):
    report: bytes  # of NAME.out
    rows: bytes  # of NAME.csv
    record: bytes  # of NAME.json
    page: bytes = b""

    @classmethod
    def kept(cls, outputs: bytes, title: str) -> Fragments:
        """Unpack the fragments that a vintage keeps whole."""
        return cls(*unpack_outputs(outputs)).widened(title)

    def widened(self, title: str) -> Fragments:
        """Add the columns of the CSV file that have come since the rows were written."""
        return self._replace(rows=widened(self.rows, title)) if self.rows else self

    @property
    def checksums(self) -> tuple[int, ...]:
        return tuple(map(zlib.crc32, self))


def fragments_of(outcome: Outcome, findings: Findings, page: str, plots: str, earlier: Earlier) -> Fragments:
    """`page` is the page's path from the output folder."""
    shown: Shown = "main"
    if plots == "none":
        shown = "none"
    elif plots == "all" or findings.needs_all_charts:
        shown = "all"
    index = "../" * page.count("/") + "index.html"
    content = single_page(outcome, _notes(findings, outcome), shown, index, earlier)
    # The page has the data flags in its status instead, which can tell them from a common jump.
    flagged = replace(outcome, warnings=[*findings.data_flags, *outcome.warnings])
    return without_page(flagged)._replace(page=encode(content))


def without_page(outcome: Outcome) -> Fragments:
    return Fragments(*[encode(one.fragment(outcome)) for one in STANDARD.values()])


def _notes(findings: Findings, outcome: Outcome) -> list[tuple[str, str]]:
    notes = []
    if findings.latest_changes:
        notes.append(("Model changes", "; ".join(findings.latest_changes)))
    if revision := findings.latest_revision:
        level = f"{revision.subject} by up to {revision.sa:+z.2f}% ({revision.sa_date})"
        growth = f"growth by up to {revision.growth:+z.2f} points ({revision.growth_date})"
        notes.append(("Moved", f"{level}, {growth}"))
    if (advice := findings.advice) and outcome.advice is None:
        notes.append(("Earlier advice", advice.dated(findings.end)))
        if advice.changes:
            notes.append(("To apply it", how_to_apply(outcome.title, advice.changes, advice.spec_file)))
    return notes
