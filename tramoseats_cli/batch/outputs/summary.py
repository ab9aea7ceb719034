"""The rows of summary.csv and of the morning page: each series' state, and what it means tonight."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from urllib.parse import quote

from ...lazy import lazy
from ...monitoring.findings import Findings, Flag, Jump
from ...monitoring.flags import REVISION, months, open_flags, revision_flags
from ..state import GONE_INPUT, GONE_SERIES, SeriesState, Status
from ..store.acknowledgements import Acknowledgement

GRADES = ("Held", "Failed", "Stale", "Severe", "Bad", "Uncertain", "Good", "")


@dataclass(frozen=True)
class SummaryRow:
    file: str
    state: SeriesState
    findings: Findings  # as they are shown tonight
    is_computed: bool = False  # since the last morning page was written
    page: str | None = None  # from the output folder
    common_jumps: tuple[Jump, ...] = ()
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
        if self.state.is_held:
            return "Held"
        if self.error:
            return "Stale" if self.is_stale else "Failed"
        return self.findings.grade

    @lazy
    def flags(self) -> list[Flag]:
        """The open flags that nobody has acknowledged, or that have got worse since."""
        return [flag for flag in self._open_flags if not self._is_quiet(flag)]

    @property
    def new_flags(self) -> list[Flag]:
        return [flag for flag in self.flags if flag.topic in self.findings.new] + revision_flags(self.findings)

    @property
    def notes(self) -> str:
        """The operator's notes on the flags that are kept quiet."""
        notes = [str(self.acknowledged[flag.topic]) for flag in self._open_flags if self._is_quiet(flag)]
        return "; ".join(dict.fromkeys(notes))

    @lazy
    def _open_flags(self) -> list[Flag]:
        return [] if self.error else open_flags(self.findings)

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
            latest = [flag for flag in self.flags if flag.since == self.findings.end]
            return "doubtful" if self.on_data(latest) else "standing"
        return "acknowledged" if self._open_flags else ""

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

    def on_data(self, flags: Sequence[Flag]) -> bool:
        messages = self.findings.data_messages
        return any(flag.topic in messages for flag in flags)

    def on_quality(self, flags: Sequence[Flag]) -> bool:
        return any(flag.topic != REVISION and not self.on_data([flag]) for flag in flags)

    @property
    def advice(self) -> str:
        return self.findings.advice.dated(self.findings.end) if self.findings.advice else ""

    @property
    def spec_file(self) -> str:
        """The spec file named after the input, which may not exist yet."""
        return str(PurePosixPath(self.file).with_suffix(".nml"))

    @property
    def why(self) -> str:
        return self.error or "; ".join([*self.findings.data_messages, *self.findings.reasons])

    @property
    def href(self) -> str | None:
        return self.page and "./" + quote(self.page)


def by_urgency(rows: Sequence[SummaryRow]) -> list[SummaryRow]:
    """Put the held and failed series first, then the news by its effect, then the standing flags from the latest."""

    def key(row: SummaryRow) -> tuple[float, ...]:
        if row.error:
            return 0, GRADES.index(row.grade)
        if row.group in ("new", "doubtful"):
            return 1, row.group == "doubtful", -row.effect
        if row.group == "standing":
            return 2, -max(months(flag.since) for flag in row.flags), -row.effect
        return 3, not row.findings.changes, GRADES.index(row.grade), -row.effect

    return sorted(rows, key=key)


def count_computed(rows: Sequence[SummaryRow]) -> int:
    return sum(row.is_computed and row.status == "ok" for row in rows)


def tally(rows: Sequence[SummaryRow]) -> list[tuple[str, int]]:
    """Count the series of each grade, the worst grade first."""
    grades = Counter(row.grade for row in rows)
    return [(grade, grades[grade]) for grade in GRADES if grade and grades[grade]]
