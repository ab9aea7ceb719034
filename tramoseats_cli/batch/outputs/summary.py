"""The rows of summary.csv and of the morning page: each series' state, and what it means tonight."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import quote

from ...lazy import lazy
from ...monitoring.findings import Findings, Flag, Jump
from ...monitoring.flags import months, open_flags, open_quality_flags
from ...reports.advice_sections import how_to_apply, line_to_paste
from ...revision.measures import Revision
from ..state import GONE_INPUT, GONE_SERIES, SeriesState, Status
from ..store.acknowledgements import Acknowledgement
from ..store.publications import Publication

GRADES = ("Held", "Failed", "Severe", "Bad", "Uncertain", "Good", "")
TITLES_SHOWN = 5
MOST_FLAGS = 3  # that a list of many series names for each


@dataclass(frozen=True)
class SummaryRow:
    file: str
    state: SeriesState
    findings: Findings  # as they are shown tonight
    is_computed: bool = False  # since the last morning page was written
    page: str | None = None  # from the output folder
    common_jumps: tuple[Jump, ...] = ()
    late: Flag | None = None
    is_newly_late: bool = False
    acknowledged: Mapping[str, Acknowledgement] = field(default_factory=dict)  # by topic

    @classmethod
    def of(cls, file: str, state: SeriesState, tonight: int) -> SummaryRow | None:
        """Return None for a series that has left, except on the night when its going was accepted."""
        is_news, findings = state.run >= tonight, state.findings
        if state.has_trouble:
            return cls(file, state, findings.on_a_later_night().without_suspect_values())
        if state.status is Status.PUBLISHED:
            return cls(file, state, findings if is_news else findings.on_a_later_night(), is_news)
        if state.status is Status.REMOVED and is_news:
            return cls(file, state.replace(vintage=None), Findings(changes=(GONE_SERIES,)), is_news)
        return None

    @classmethod
    def of_failure(cls, file: str, title: str, error: str) -> SummaryRow:
        """Make a row for a file or a folder that failed before it had any series."""
        return cls(file, SeriesState(output="", title=title, status=Status.FAILED, reason=error), Findings())

    @property
    def title(self) -> str:
        return self.state.title

    @property
    def error(self) -> str | None:
        """The reason, if the series failed or is held."""
        return self.state.reason if self.state.has_trouble else None

    @property
    def is_stale(self) -> bool:
        return self.state.has_trouble and self.state.vintage is not None

    @property
    def policy(self) -> str:
        return self.state.vintage.policy if self.state.vintage else ""

    @property
    def status(self) -> str:
        """The word in summary.csv."""
        if self.state.status is Status.REMOVED or self.error == GONE_INPUT:
            return "removed"
        if self.state.is_held:
            return "held"
        return "failed" if self.error else "ok"

    @property
    def grade(self) -> str:
        """The grade of its figures, unless it is held or has failed."""
        return self.verdict if self.error else self.findings.grade

    @property
    def verdict(self) -> str:
        """The series is Held, Failed, To look at, Acknowledged or Fine. The text is empty if it has been removed."""
        if self.state.status is Status.REMOVED:
            return ""
        if self.error:
            return "Held" if self.state.is_held else "Failed"
        if self.flags:
            return "To look at"
        return "Acknowledged" if self._open_flags else "Fine"

    @lazy
    def flags(self) -> list[Flag]:
        """The open flags that nobody has acknowledged, or that have got worse since."""
        return [flag for flag in self._open_flags if not self._is_quiet(flag)]

    @property
    def new_flags(self) -> list[Flag]:
        new = self.findings.new
        return [flag for flag in self.flags if (self.is_newly_late if flag is self.late else flag.topic in new)]

    @property
    def quiet_flags(self) -> list[tuple[Flag, Acknowledgement]]:
        return [(flag, self.acknowledged[flag.topic]) for flag in self._open_flags if self._is_quiet(flag)]

    @property
    def notes(self) -> str:
        """The operator's notes on the flags that are kept quiet."""
        return "; ".join(dict.fromkeys(str(note) for _, note in self.quiet_flags))

    @lazy
    def _open_flags(self) -> list[Flag]:
        return [] if self.error else [*filter(None, [self.late]), *open_flags(self.findings)]

    def _is_quiet(self, flag: Flag) -> bool:
        return flag.topic in self.acknowledged and not flag.is_worse_than(self.acknowledged[flag.topic].flag)

    @lazy
    def group(self) -> str:
        """The section of the morning page that has the series. It is empty if nothing is wrong."""
        if self.error:
            return "held" if self.state.is_held else "failed"
        if self.new_flags:
            return "new"
        if self.flags:
            return "standing"
        return "acknowledged" if self._open_flags else ""

    @property
    def is_delivery_in_doubt(self) -> bool:
        """Whether an open flag is on its last delivery, and not on its model or on earlier data."""
        return any(flag.since == self.findings.end and not self.on_quality([flag]) for flag in self.flags)

    @property
    def effect(self) -> float:
        """The largest of tonight's revision, the flags' sizes and the advice's effect, in percent of the series."""
        flags = self.new_flags or self.flags
        sizes = [flag.size for flag in flags]
        if self.findings.revision:
            sizes.append(abs(self.findings.revision.sa))
        if self.findings.advice and self.on_quality(flags):
            sizes.append(self.findings.advice.moves)
        return max(sizes, default=0.0)

    def revision_since(self, publication: Publication | None) -> Revision | None:
        """Return None if the figures have not changed since that publication, or were not in it."""
        since = self.findings.since_publication
        is_of_it = since is not None and publication is not None and since.label == publication.label
        return since.revision if since and is_of_it and since.revision.is_noticeable else None

    def on_data(self, flags: Sequence[Flag]) -> bool:
        messages = self.findings.data_messages
        return any(flag.topic in messages for flag in flags)

    def on_quality(self, flags: Sequence[Flag]) -> bool:
        return any(flag in flags for flag in open_quality_flags(self.findings))

    @property
    def advice(self) -> str:
        return self.findings.advice.dated(self.findings.end) if self.findings.advice else ""

    @property
    def line_to_paste(self) -> str:
        """The text is empty if no advice has helped."""
        advice = self.findings.advice
        return line_to_paste(self.title, advice.changes) if advice and advice.changes else ""

    @property
    def advice_with_line(self) -> str:
        advice = self.findings.advice
        if not (advice and advice.changes):
            return self.advice
        return f"{self.advice}. {how_to_apply(self.title, advice.changes, self.spec_file)}"

    @property
    def spec_file(self) -> str:
        """The spec file named after the input, which may not exist yet."""
        advice = self.findings.advice
        return (advice and advice.spec_file) or str(PurePosixPath(self.file).with_suffix(".nml"))

    @property
    def why(self) -> str:
        flags = [flag for flag in self._open_flags if not self.on_quality([flag])]
        return self.error or "; ".join([*briefly(flags), *self.findings.reasons])

    @property
    def href(self) -> str | None:
        return self.page and "./" + quote(self.page)


def briefly(flags: Sequence[Flag]) -> list[str]:
    """Return the findings of the first flags. A series' own page has them all."""
    rest = [f"and {len(flags) - MOST_FLAGS} more"] if flags[MOST_FLAGS:] else []
    return [*[flag.finding for flag in flags[:MOST_FLAGS]], *rest]


def by_urgency(rows: Sequence[SummaryRow]) -> list[SummaryRow]:
    """Put the held and failed series first, then the news by its effect, then the standing flags from the latest."""

    def key(row: SummaryRow) -> tuple[float, ...]:
        if row.error:
            return 0, GRADES.index(row.grade)
        if row.group == "new" or row.is_delivery_in_doubt:
            return 1, row.group != "new", -row.effect
        if row.group == "standing":
            return 2, -max(months(flag.since) for flag in row.flags), -row.effect
        return 3, not row.findings.changes, GRADES.index(row.grade), -row.effect

    return sorted(rows, key=key)


class Trouble(NamedTuple):
    """A hold or a failure, with the series of one file that share its reason."""

    is_held: bool
    file: str
    reason: str
    titles: list[str]

    def __str__(self) -> str:
        """The reason for a failure names the file itself."""
        others = f" and {len(self.titles) - TITLES_SHOWN} more" if self.titles[TITLES_SHOWN:] else ""
        place = f"{self.file}: " if self.is_held else ""
        return f"{place}{', '.join(self.titles[:TITLES_SHOWN])}{others}: {self.reason}"


def troubles(rows: Sequence[SummaryRow]) -> list[Trouble]:
    titles: dict[tuple[bool, str, str], list[str]] = {}
    for row in rows:
        if row.error:
            file = row.file if row.state.is_held else ""
            titles.setdefault((row.state.is_held, file, row.error), []).append(row.title)
    return [Trouble(*key, names) for key, names in titles.items()]


def count_computed(rows: Sequence[SummaryRow]) -> int:
    return sum(row.is_computed and row.status == "ok" for row in rows)


def tally(rows: Sequence[SummaryRow]) -> list[tuple[str, int]]:
    """Count the series of each grade, the worst grade first."""
    grades = Counter(row.grade for row in rows)
    return [(grade, grades[grade]) for grade in GRADES if grade and grades[grade]]
