"""What shows only when the series are seen together: common jumps, late series, and instructions that many share."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...errors import printable, some_of
from ...monitoring.common_jumps import CommonJump, common_jumps, common_revisions, without_shared_values
from ...monitoring.findings import Jump
from ...monitoring.lateness import Lateness, lateness
from ...revision.definition import digest
from ..state import States, Status
from ..store.acknowledgements import acknowledgements
from ..store.history import History
from .summary import SummaryRow

TITLES_NAMED = 3
_SAMPLE = re.compile(r"\(\S+ to \S+\)")


class Overview(NamedTuple):
    rows: dict[tuple[str, str], SummaryRow]  # by output and title
    common_jumps: list[CommonJump]  # of the series' last deliveries

    @classmethod
    def of(cls, states: dict[str, States], inputs: dict[str, str], history: History) -> Overview:
        """`inputs` has the input of each output. The history gives the acknowledgements and tonight's run."""
        files = {name: printable(source) for name, source in inputs.items()}
        acknowledged, run = acknowledgements(history.database), history.run
        late = {place: one for of_output in states.values() for place, one in late_series(of_output).items()}
        every = [state for of_output in states.values() for state in of_output.values()]
        live = [state for state in every if state.is_live]
        findings = [state.findings if state.run >= run else state.findings.replace(new=()) for state in live]
        jumps, revisions = common_jumps([files[state.output] for state in live], findings), common_revisions(findings)
        shared = defaultdict(list)
        for jump in jumps:
            for number, z in jump.sizes.items():
                shared[live[number].place].append(Jump(date=jump.date, z=z))
        recent = [jump for jump in jumps if jump.is_recent]
        recent_dates, rows = {jump.date for jump in recent}, {}
        for state in every:
            if row := SummaryRow.of(files[state.output], state, run):
                own = shared.get(state.place, [])
                behind = late.get(state.place)
                rows[state.place] = replace(
                    row,
                    findings=without_shared_values(row.findings, own, revisions),
                    common_jumps=tuple(jump for jump in own if jump.date in recent_dates),
                    late=behind.flag if behind else None,
                    is_newly_late=behind is not None and behind.run >= run,
                    acknowledged=acknowledged.get(state.series, {}),
                )
        return cls(rows, recent)


def late_series(states: States) -> dict[tuple[str, str], Lateness]:
    """Return the late series of one output. An aggregate is left out, since it only follows its parts."""
    delivered = [state for state in states.values() if state.status is Status.PUBLISHED and not state.findings.parts]
    verdicts = lateness([state.findings for state in delivered])
    return {state.place: late for state, late in zip(delivered, verdicts, strict=True) if late}


class UnheededInstruction(NamedTuple):
    """An instruction that was not followed, with the series of one file that it was for."""

    message: str
    file: str = ""
    titles: tuple[str, ...] = ()

    def __str__(self) -> str:
        if not self.titles:
            return self.message
        return f"{self.file}: {some_of(self.titles, TITLES_NAMED)}: {self.message}"

    @property
    def digests(self) -> set[str]:
        """The history keeps these, to tell which instructions are news. A sample that grows makes none new."""
        return {digest(_SAMPLE.sub("", self.message), self.file, title) for title in self.titles or ("",)}


def unheeded_instructions(rows: Sequence[SummaryRow], of_no_series: Iterable[str] = ()) -> list[UnheededInstruction]:
    titles = defaultdict(list)
    for row in rows:
        for message in () if row.error else row.findings.unheeded:
            titles[message, row.file].append(row.title)
    of_series = [UnheededInstruction(message, file, tuple(names)) for (message, file), names in titles.items()]
    return [*map(UnheededInstruction, of_no_series), *of_series]
