"""A series as the morning finds it: its row, and what that means tonight."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from urllib.parse import quote

from ..lazy import lazy
from .absent import GONE_FILE
from .findings import Flag, Row
from .flags import REVISION, months, open_flags, revision_flags
from .history.acknowledgements import Acknowledgement
from .state import SeriesState

GRADES = ("Held", "Failed", "Stale", "Severe", "Bad", "Uncertain", "Good", "")


@dataclass(frozen=True)
class Line:
    file: str
    row: Row
    is_computed: bool  # since the last page was written
    night: int = 0  # that computed it
    policy: str = ""
    acknowledged: Mapping[str, Acknowledgement] = field(default_factory=dict)  # by topic

    @classmethod
    def of(cls, file: str, state: SeriesState, tonight: int) -> Line:
        row, is_computed = state.row, state.night >= tonight
        if row.error:
            row = row.model_copy(update={"revised": (), "suspects": (), "jumps": (), "doubts": ()})
        elif not is_computed:
            row = row.with_news()
        return cls(file, row, is_computed, state.night, state.policy)

    @property
    def status(self) -> str:
        if self.row.is_held:
            return "removed" if self.row.error == GONE_FILE else "held"
        if self.row.error:
            return "failed"
        return "ok" if self.row.grade else "removed"

    @property
    def grade(self) -> str:
        if self.row.error:
            return "Held" if self.row.is_held else "Stale" if self.row.is_stale else "Failed"
        return self.row.grade

    @lazy
    def flags(self) -> list[Flag]:
        """Those that nobody has acknowledged, or that have got worse since."""
        return [flag for flag in self._open_flags if not self._is_quiet(flag)]

    @property
    def new_flags(self) -> list[Flag]:
        return [flag for flag in self.flags if flag.topic in self.row.new] + revision_flags(self.row)

    @property
    def notes(self) -> str:
        """Those of the operator on the flags that are quiet."""
        notes = [str(self.acknowledged[flag.topic]) for flag in self._open_flags if self._is_quiet(flag)]
        return "; ".join(dict.fromkeys(notes))

    @lazy
    def _open_flags(self) -> list[Flag]:
        return [] if self.row.error else open_flags(self.row)

    def _is_quiet(self, flag: Flag) -> bool:
        return flag.topic in self.acknowledged and not flag.is_worse_than(self.acknowledged[flag.topic].flag)

    @lazy
    def group(self) -> str:
        """Where the page has it, if it is in any trouble."""
        if self.row.error:
            return "held" if self.row.is_held else "failed"
        if self.new_flags:
            return "new"
        if self.flags:
            latest = [flag for flag in self.flags if flag.since == self.row.end]
            return "doubtful" if self.on_data(latest) else "standing"
        return "acknowledged" if self._open_flags else ""

    @property
    def effect(self) -> float:
        """On the published figures, in percent: the most of tonight's revision, its flags' sizes and the advice."""
        row, flags = self.row, self.new_flags or self.flags
        sizes = [flag.size for flag in flags]
        if row.movement:
            sizes.append(abs(row.movement.sa))
        if row.hint and self.on_quality(flags):
            sizes.append(row.hint.moves)
        return max(sizes, default=0.0)

    def on_data(self, flags: Sequence[Flag]) -> bool:
        messages = self.row.data_messages
        return any(flag.topic in messages for flag in flags)

    def on_quality(self, flags: Sequence[Flag]) -> bool:
        return any(flag.topic != REVISION and not self.on_data([flag]) for flag in flags)

    @property
    def advice(self) -> str:
        return self.row.hint.dated(self.row.end) if self.row.hint else ""

    @property
    def spec_file(self) -> str:
        """Its input's own, which may not exist yet."""
        return str(PurePosixPath(self.file).with_suffix(".nml"))

    @property
    def why(self) -> str:
        return self.row.error or "; ".join([*self.row.data_messages, *self.row.reasons])

    @property
    def href(self) -> str | None:
        return self.row.page and "./" + quote(self.row.page)


def by_urgency(lines: Sequence[Line]) -> list[Line]:
    """What is held or failed, the news by its effect, the standing flags from the latest, and then the others."""

    def key(line: Line) -> tuple[float, ...]:
        if line.row.error:
            return 0, GRADES.index(line.grade)
        if line.group in ("new", "doubtful"):
            return 1, line.group == "doubtful", -line.effect
        if line.group == "standing":
            return 2, -max(months(flag.since) for flag in line.flags), -line.effect
        return 3, not line.row.changes, GRADES.index(line.grade), -line.effect

    return sorted(lines, key=key)


def count_computed(lines: Sequence[Line]) -> int:
    return sum(line.is_computed and line.status == "ok" for line in lines)


def tally(lines: Sequence[Line]) -> list[tuple[str, int]]:
    """How many have each grade, the worst first."""
    grades = Counter(line.grade for line in lines)
    return [(grade, grades[grade]) for grade in GRADES if grade and grades[grade]]
