"""The publications of a history. Each marks a release, and keeps the figures exactly as they went out."""

from __future__ import annotations

import zlib
from typing import NamedTuple

import numpy as np

from ...dates import Period
from ...final import Figures
from ...lazy import lazy
from ...monitoring.findings import Findings, SincePublication
from ...revision.measures import largest_revision
from ...stored import Stored
from .database import decompressed, seal
from .history import History
from .vintage import PackedVintage, PublishedIn

# The columns that a publication keeps. Its `sa` is the CSV file's `benchmarked`, if the series has that.
PUBLICATION_COLUMNS = ("original", "calendar_adjusted", "sa", "trend")


class RevisionSummary(Stored):
    """How far a publication revised the SA series of the one before. A series that touches zero is not counted."""

    series: int
    median: float  # of the series' largest revisions of a level, in percent
    largest: float
    mean_growth: float  # of the revisions of the growth rate that had been the latest, in percentage points
    mean_absolute_growth: float


class Publication(Stored):
    label: str
    release: int
    time: str
    login: str
    note: str = ""
    horizon: int | None = None
    base_year: int | None = None
    is_forced: bool = False  # past a series that was held, failed or stale
    revisions: RevisionSummary | None = None


class PublishedSeries(NamedTuple):
    title: str
    vintage: int
    figures: Figures  # without forecasts


class Publications:
    def __init__(self, history: History) -> None:
        self._history, self._database = history, history.database

    @lazy
    def every(self) -> list[Publication]:
        """The oldest first. A publication's number is its place in this list, from 1."""
        try:
            texts = self._database.rows("SELECT facts FROM publication ORDER BY number")
            return [Publication.model_validate_json(text) for (text,) in texts]
        except ValueError:
            raise self._database.damage("a publication cannot be read") from None

    @property
    def labels(self) -> list[str]:
        return [one.label for one in self.every]

    @property
    def last(self) -> Publication | None:
        return self.every[-1] if self.every else None

    def add(self, publication: Publication) -> None:
        """Add the publication that `add_series` has filled. `every` stays as it was."""
        number = len(self.every) + 1
        self._database.insert("publication", number, publication.label, publication.release, publication.to_json())

    def add_series(self, series: int, published: PublishedSeries) -> None:
        """Add a series to the next publication."""
        start, _, columns = published.figures
        packed = zlib.compress(np.array([columns[name] for name in PUBLICATION_COLUMNS], "<f8").tobytes(), 1)
        values = series, published.title, published.vintage, start.frequency, start.ordinal(), packed
        self._database.insert("publication_series", len(self.every) + 1, *values, seal(*values))

    def titles(self) -> dict[int, str]:
        """Return the title of each series of the last publication."""
        sql = "SELECT series, title FROM publication_series WHERE publication = ?"
        return dict(self._database.rows(sql, len(self.every)))

    def series(self, series: int | None, number: int | None = None) -> PublishedSeries | None:
        """Return a series as a publication had it, by default the last one."""
        sql = "SELECT * FROM publication_series WHERE publication = ? AND series = ?"
        for _, *values, stored_seal in self._database.rows(sql, number or len(self.every), series):
            if seal(*values) != stored_seal:
                raise self._database.damage("the figures of a publication have changed")
            _, title, vintage, frequency, first, packed = values
            rows = np.frombuffer(decompressed(packed), "<f8").reshape(len(PUBLICATION_COLUMNS), -1)
            columns = dict(zip(PUBLICATION_COLUMNS, rows, strict=True))
            return PublishedSeries(
                title, vintage, Figures(Period.from_ordinal(first, frequency), len(rows[0]), columns)
            )
        return None

    def published_in(self, series: int | None) -> PublishedIn | None:
        """Return the last publication with the series' vintage in it, unless it lacks the series."""
        sql = "SELECT vintage FROM publication_series WHERE publication = ? AND series = ?"
        vintage = self.last and self._database.value(sql, len(self.every), series)
        return PublishedIn(self.last.label, vintage) if self.last and vintage else None

    def with_revision(self, findings: Findings, series: int | None, now: PackedVintage) -> Findings:
        """Add to the findings how far a vintage lies from the series' vintage in the last publication."""
        if (then := self.published_in(series)) is None:
            return findings
        old, new = (one.unpacked(last_column="sa").figures for one in (self._history.vintage(then.vintage), now))
        revision = largest_revision(old, new)
        return findings.replace(since_publication=revision and SincePublication(label=then.label, revision=revision))
