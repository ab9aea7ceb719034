"""`tsadj publish`: the current release is marked as a publication, and its files are written from the history."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from ... import __version__
from ...errors import InputError, Place, some_of
from ...reports.diagnostics_table import diagnostics_csv
from ...reports.table import Printed
from ...reports.wide_tables import is_empty
from ..outputs.current import CurrentOutputs
from ..outputs.morning import failed_inputs
from ..outputs.overview import Overview
from ..outputs.paths import Paths
from ..outputs.summary import SummaryRow, briefly, by_urgency, troubles
from ..publishing.facts import DIAGNOSTICS_COLUMNS, NO_CALENDAR, FactFinder, SeriesFacts
from ..publishing.figures import SOURCES, Horizon, InputFigures, Member
from ..publishing.folder import PublicationFolder, check_label, finish_interrupted, unknown_labels
from ..publishing.quality_report import Domain, quality_report, revision_summary
from ..publishing.sdmx import SdmxFile, SdmxSeries
from ..publishing.tables import files_of, tables_of
from ..state import Status
from ..store.logbook import Kind, Logbook, Remark, login_name
from ..store.publications import Publication, Publications, PublishedSeries
from ..store.releases import Releases
from ..store.sdmx_rows import LATEST, sdmx_rows
from .folder import Folder, writing


class Caveat(StrEnum):
    """The warnings on series, the gravest first. The titles follow each."""

    CONFIDENTIAL = "only the SDMX files have flags, and the other files show the confidential values of these series"
    UNKNOWN_FLAGS = "the SDMX files lack these series, which failed, so that their latest flags are not known"
    BROKEN_SUMS = "the figures that the horizon has kept do not add up for these aggregates"
    UNSCALED = "these series are not scaled, since they touch zero or lack a part of the base year"
    UNADJUSTED = "these series have no SA series, because of SEATS=0"
    DIFFERENCES = "the growth is in differences, and not in percent, for the series that touch zero"
    NO_DIMENSIONS = "the SDMX files lack these series, which have no dimensions"


class Request(NamedTuple):
    label: str
    note: str = ""
    table_format: str = "csv"
    horizon: int | None = None  # years
    base_year: int | None = None
    is_forced: bool = False


class Outcome(NamedTuple):
    late: list[str]
    flagged: list[str]
    stale: list[str]  # held, failed or stale
    publication: Publication | None = None  # None if it was refused
    path: Path | None = None
    series: int = 0
    warnings: Sequence[str] = ()


def publish(output: Path, request: Request) -> Outcome:
    with writing(output) as folder:
        publications = Publications(folder.history)
        finish_interrupted(output, publications.labels)
        check_label(output, request.label, publications.labels)
        _check_horizon(output, request, publications)
        overview = Overview.of(folder.states, folder.history.inputs(), folder.history)
        rows = list(overview.rows.values())
        outcome = Outcome(list(_late(rows)), list(_flagged(rows)), list(_stale(output, rows)))
        if outcome.stale and not request.is_forced:
            return outcome
        return _Publisher(folder, request, publications, overview).publish(outcome)


def _check_horizon(output: Path, request: Request, publications: Publications) -> None:
    """Old figures must not be kept from the wrong publication, nor be joined to figures on another base."""
    if request.horizon is None:
        return
    if unknown := unknown_labels(output, publications.labels):
        remedy = "put back a newer copy of the history, or move their folders away"
        raise InputError(f"--horizon: the history lacks the publications {some_of(unknown)}; {remedy}")
    if (last := publications.last) and last.base_year != request.base_year:
        base = f"--base-year {last.base_year}" if last.base_year else "no --base-year"
        raise InputError(
            f"--horizon: publication {last.label} had {base}; give the same, or publish once without --horizon"
        )


def _late(rows: Sequence[SummaryRow]) -> Iterator[str]:
    return (f"{row.file}: {row.title}: {row.late.finding}" for row in rows if row.late)


def _flagged(rows: Sequence[SummaryRow]) -> Iterator[str]:
    for row in by_urgency(rows):
        if flags := [flag for flag in row.flags if flag is not row.late]:
            yield f"{row.file}: {row.title}: {'; '.join(briefly(flags))}"


def _stale(output: Path, rows: Sequence[SummaryRow]) -> Iterator[str]:
    """An input that failed before it ever had a series has no state, so only the last summary knows of it."""
    yield from (f"{'held' if one.is_held else 'failed'}: {one}" for one in troubles(rows))
    yield from (f"failed: {error}" for error in failed_inputs(output, {row.file for row in rows}))
    for row in rows:
        if row.state.stale_reason and not row.error:
            yield f"stale: {row.file}: {row.title}: {row.state.stale_reason}"


class _Publisher:
    def __init__(self, folder: Folder, request: Request, publications: Publications, overview: Overview) -> None:
        self._folder, self._request, self._publications = folder, request, publications
        self._rows, self._common_jumps = list(overview.rows.values()), list(map(str, overview.common_jumps))
        self._history, self._finder = folder.history, FactFinder(folder.history)
        self._target = PublicationFolder(folder.path, request.label)
        self._facts: list[SeriesFacts] = []
        self._horizons: dict[str, Horizon] = {}
        self._titles: dict[Caveat, list[str]] = {caveat: [] for caveat in Caveat}
        self._warnings: list[str] = []

    def publish(self, outcome: Outcome) -> Outcome:
        """The history is committed when all files are written, and only then do they take their name."""
        database = self._history.database
        try:
            publication = self._write(outcome.stale)
            self._publications.add(publication)
            database.commit()
        except BaseException:
            self._target.discard()
            raise
        self._target.reveal()
        self._folder.log(f"release {publication.release} was published as {publication.label}")
        path, count = self._target.path, len(self._facts)
        return outcome._replace(publication=publication, path=path, series=count, warnings=self._warnings)

    def _write(self, stale: list[str]) -> Publication:
        request, started, by_output = self._request, datetime.now().astimezone(), defaultdict(list)
        for row in self._rows:
            if row.state.is_live:
                by_output[row.state.output].append(row)
        if not by_output:
            raise InputError("no series has figures to publish; run `tsadj batch` first", Place(str(self._folder.path)))
        for name, source in self._history.inputs().items():
            if name in by_output:
                outputs = CurrentOutputs(Paths(self._folder.path, name, source), self._history)
                self._write_input(outputs, by_output[name])
        self._check_base_year()
        self._gather_warnings()
        publication = Publication(
            **request._replace(is_forced=bool(stale))._asdict(),
            release=Releases(self._history).last,
            time=started.isoformat(timespec="seconds"),
            login=login_name(),
            revisions=revision_summary(self._facts),
        )
        self._write_reports(publication, stale)
        text = f"{request.label}: {request.note}" if request.note else request.label
        Logbook(self._history.database).add(None, Remark(Kind.PUBLICATION, text), started)
        return publication

    def _write_input(self, outputs: CurrentOutputs, rows: list[SummaryRow]) -> None:
        request, name, members, records = self._request, outputs.paths.name, [], []
        for row in rows:
            fragments = outputs.fragments(row.state)
            printed = Printed(row.title, fragments.rows, fragments.record, SOURCES)
            assert printed.figures is not None
            last = self._publications.series(row.state.series)
            members.append(Member.of(row.title, printed.figures, row.findings.parts, last))
            records.append(printed.record)
        figures = InputFigures(members)
        if request.base_year is not None:
            self._titles[Caveat.UNSCALED] += figures.scale_to(request.base_year)
        if request.horizon is not None and (horizon := figures.freeze(request.horizon)):
            self._horizons[rows[0].file] = horizon
        tables = tables_of(figures)
        for file, content in files_of(name, tables, request.table_format):
            self._target.write(file, content)
        self._titles[Caveat.BROKEN_SUMS] += figures.broken_sums
        self._titles[Caveat.DIFFERENCES] += [column.title for column in tables["sa_growth"] if column.has_differences]
        self._titles[Caveat.UNADJUSTED] += [column.title for column in tables["sa"] if is_empty([column])]
        facts = list(map(self._finder.facts, rows, records, members))
        self._facts += facts
        self._write_sdmx(name, facts, members)
        for row, member in zip(rows, members, strict=True):
            assert row.state.series is not None and row.state.vintage is not None
            self._publications.add_series(
                row.state.series, PublishedSeries(row.title, row.state.vintage.id, member.figures)
            )

    def _write_sdmx(self, name: str, facts: list[SeriesFacts], members: list[Member]) -> None:
        database, series, without_rows = self._history.database, [], []
        for one, member in zip(facts, members, strict=True):
            state = one.row.state
            if not (state.vintage and (own := sdmx_rows(database, state.series, state.vintage.id))):
                without_rows.append(state.title)
            elif state.status is Status.FAILED:
                self._titles[Caveat.UNKNOWN_FLAGS].append(state.title)
            else:
                latest = sdmx_rows(database, state.series, LATEST)
                series.append(SdmxSeries(state.title, own, latest, member.figures, one.calendar != NO_CALENDAR))
        if not series:
            return
        sdmx = SdmxFile(series)
        if content := sdmx.content:
            self._target.write(f"{name}.sdmx.csv", content)
        self._titles[Caveat.CONFIDENTIAL] += sdmx.confidential
        self._titles[Caveat.NO_DIMENSIONS] += without_rows
        self._warnings += [f"{facts[0].row.file}: {warning}" for warning in sdmx.warnings]

    def _check_base_year(self) -> None:
        """Refuse a base year to which no series could be scaled."""
        if set(self._titles[Caveat.UNSCALED]) >= {one.row.title for one in self._facts if not one.row.findings.parts}:
            raise InputError(f"--base-year: all series touch zero or lack a part of {self._request.base_year}")

    def _gather_warnings(self) -> None:
        """Put one warning for each caveat before those on the SDMX files. It names the series of all inputs."""
        self._warnings[:0] = [f"{caveat}: {some_of(titles)}" for caveat, titles in self._titles.items() if titles]
        if unknown := unknown_labels(self._folder.path, self._publications.labels):
            self._warnings.append(f"no revision is measured against {some_of(unknown)}, which the history lacks")

    def _write_reports(self, publication: Publication, stale: list[str]) -> None:
        earlier, published = self._publications.every, {one.row.state.series for one in self._facts}
        domain = Domain(
            publications=[*earlier, publication],
            series=self._facts,
            stale=stale,
            common_jumps=self._common_jumps,
            flagged=[row for row in by_urgency(self._rows) if row.flags or row.quiet_flags],
            horizons=self._horizons,
            gone=[title for series, title in self._publications.titles().items() if series not in published],
            notes=list(self._notes()),
            warnings=self._warnings,
        )
        self._target.write("quality.html", quality_report(domain))
        cells = [one.cells for one in self._facts]
        self._target.write("diagnostics.csv", b"".join(diagnostics_csv(cells, DIAGNOSTICS_COLUMNS)))
        versions = self._history.database.value("SELECT versions FROM release WHERE number = ?", publication.release)
        self._target.write_manifest(
            publication.model_dump(exclude={"revisions"})
            | {"previous": earlier[-1].label if earlier else None, "series": len(cells), "warnings": self._warnings}
            | {"tsadj": __version__, "versions": json.loads(versions)}
        )

    def _notes(self) -> Iterator[tuple[str, str, str]]:
        """Yield the logbook's entries since the last publication, the latest first. One that many share comes once."""
        titles, shared = {row.state.series: row.title for row in self._rows}, defaultdict(list)
        for entry in reversed(Logbook(self._history.database).entries()):
            if entry.kind == Kind.PUBLICATION:
                break
            shared[entry.signature, entry.words].append(titles.get(entry.series))
        for (signature, text), names in shared.items():
            yield signature, some_of([name for name in reversed(names) if name]), text
