"""A series' own parts of the output files, which depend on its vintage alone."""

from __future__ import annotations

import zlib
from dataclasses import replace
from typing import NamedTuple

from ...monitoring.findings import Findings
from ...reports.formats import STANDARD
from ...reports.outcome import Outcome
from ...reports.pages.series_page import Shown, single_page
from ...reports.table import widened
from ...running.files import encode
from ...series import Series
from ..store.vintage import unpack_outputs

SHARED_JUMPS = "The page of all series says whether many others jumped at that date too."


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
        """Add an empty cell for each column of the CSV file that has come since the rows were written."""
        return self._replace(rows=widened(self.rows, title)) if self.rows else self

    @property
    def checksums(self) -> tuple[int, ...]:
        return tuple(map(zlib.crc32, self))


def fragments_of(outcome: Outcome, findings: Findings, page: str, plots: str, previous: Series | None) -> Fragments:
    """`page` is the page's path from the output folder, and `previous` is the SA series of the release before."""
    outcome = replace(outcome, warnings=[*findings.data_flags, *outcome.warnings])
    shown: Shown = "main"
    if plots == "none":
        shown = "none"
    elif plots == "all" or findings.needs_a_look:
        shown = "all"
    index = "../" * page.count("/") + "index.html"
    notes = _notes(findings, has_advice=outcome.advice is not None)
    return without_page(outcome)._replace(page=encode(single_page(outcome, notes, shown, index, previous)))


def without_page(outcome: Outcome) -> Fragments:
    return Fragments(*[encode(one.fragment(outcome)) for one in STANDARD.values()])


def _notes(findings: Findings, has_advice: bool) -> list[tuple[str, str]]:
    notes = [("Note", SHARED_JUMPS)] if findings.jumps else []
    notes += [("Still in doubt", message) for message in findings.data_messages if message not in findings.data_flags]
    if findings.latest_changes:
        notes.append(("Model changes", "; ".join(findings.latest_changes)))
    if revision := findings.latest_revision:
        level = f"{revision.subject} by up to {revision.sa:+z.2f}% ({revision.sa_date})"
        growth = f"growth by up to {revision.growth:+z.2f} points ({revision.growth_date})"
        notes.append(("Moved", f"{level}, {growth}"))
    if findings.advice and not has_advice:
        notes.append(("Earlier advice", findings.advice.dated(findings.end)))
    return notes
