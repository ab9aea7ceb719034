"""When many series jump at the same date, that is one piece of news, and not a data error in each.

The verdict rests on the series' findings alone, and not on which night computed which series.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath
from statistics import median
from typing import NamedTuple

from ..dates import Period
from .findings import Findings, Jump, SuspectValue

FEWEST_SERIES, SMALLEST_SHARE = 5, 0.1  # of those in a file or a folder whose data reach the date
OUT_OF_LINE = 10  # a jump of so many times the usual one among them is still a possible data error
SMALLEST_MINORITY = 0.25  # and so is one in a direction that a smaller share of them takes
FILES_NAMED = 3


class CommonJump(NamedTuple):
    date: str
    sizes: dict[int, float]  # in standard errors, by the number of each series that shares the jump
    among: int  # series
    files: tuple[str, ...]
    is_recent: bool  # it came with the last delivery of several of its series
    is_news: bool

    def __str__(self) -> str:
        below = sum(z < 0 for z in self.sizes.values())
        counts = {"below": below, "above": len(self.sizes) - below}
        sides = " and ".join(f"{count:,} {side} the forecast" for side, count in counts.items() if count)
        where = f" They are all in {', '.join(self.files)}." if len(self.files) <= FILES_NAMED else ""
        return (
            f"{len(self.sizes):,} of {self.among:,} series jumped together in {self.date}: {sides}, "
            f"by a median of {median(map(abs, self.sizes.values())):.1f} standard errors. "
            f"That points to a common shock, or to a fault in the whole delivery.{where}"
        )


class _Jumper(NamedTuple):
    number: int
    file: str
    z: float
    is_recent: bool
    is_news: bool


def common_jumps(files: Sequence[str], every: Sequence[Findings]) -> list[CommonJump]:
    """Take the input file and the findings of each series. The series are numbered from 0, in that order."""
    by_date = defaultdict(list)
    for number, (file, findings) in enumerate(zip(files, every, strict=True)):
        for message, jump in findings.uncorrected_jumps.items():
            is_recent = message in findings.jump_messages or jump.date == findings.end
            by_date[jump.date].append(_Jumper(number, file, jump.z, is_recent, message in findings.new))
    ends = Counter((file, findings.end) for file, findings in zip(files, every, strict=True) if findings.end)
    candidates = sorted(date for date, jumpers in by_date.items() if len(jumpers) >= FEWEST_SERIES)
    return [found for date in candidates if (found := _common_jump(date, by_date[date], ends))]


def _common_jump(date: str, jumpers: list[_Jumper], ends: Counter[tuple[str, str]]) -> CommonJump | None:
    delivered = Counter[str]()
    for (file, end), count in ends.items():
        delivered[file] += count if _reaches(end, date) else 0
    groups = _groups_that_jump(jumpers, delivered)
    hit = {file for file in delivered if not groups.isdisjoint(_groups_of(file))}
    members = _in_line([jumper for jumper in jumpers if jumper.file in hit])
    if not members:
        return None
    return CommonJump(
        date=date,
        sizes={member.number: member.z for member in members},
        among=sum(delivered[file] for file in hit),
        files=tuple(sorted({member.file for member in members})),
        is_recent=sum(member.is_recent for member in members) >= min(FEWEST_SERIES, len(members)),
        is_news=any(member.is_news for member in members),
    )


def _reaches(end: str, date: str) -> bool:
    last, wanted = Period.from_label(end), Period.from_label(date)
    return last.frequency == wanted.frequency and last >= wanted


def _groups_of(file: str) -> list[str]:
    return [file, *map(str, PurePosixPath(file).parents)]


def _groups_that_jump(jumpers: list[_Jumper], delivered: Counter[str]) -> set[str]:
    """Return the files and the folders in which many series jump."""
    totals = Counter[str]()
    for file, count in delivered.items():
        totals.update(dict.fromkeys(_groups_of(file), count))
    counts = Counter(group for jumper in jumpers for group in _groups_of(jumper.file))
    return {group for group, count in counts.items() if _are_many(count, totals[group])}


def _in_line(jumpers: list[_Jumper]) -> list[_Jumper]:
    """Leave out the jumps that are far larger than the others, or that go against them."""
    if not jumpers:
        return []
    largest = OUT_OF_LINE * median(abs(jumper.z) for jumper in jumpers)
    alike = Counter(jumper.z > 0 for jumper in jumpers)
    return [one for one in jumpers if abs(one.z) <= largest and alike[one.z > 0] >= SMALLEST_MINORITY * len(jumpers)]


def common_revisions(every: Sequence[Findings]) -> set[tuple[str, bool]]:
    """Return the dates at which many series were revised wildly, each with whether their values were raised."""
    values = [value for findings in every for value in findings.suspect_values if value.z is None]
    counts = Counter((value.date, value.percent > 0) for value in values)
    return {key for key, count in counts.items() if _are_many(count, len(every))}


def _are_many(count: int, total: int) -> bool:
    return count >= max(FEWEST_SERIES, SMALLEST_SHARE * total)


def without_shared_values(findings: Findings, shared: Sequence[Jump], revisions: set[tuple[str, bool]]) -> Findings:
    """Return the findings with only the series' own possible data errors.

    A wild revision that many series share is flagged with its delivery, and is forgotten with the next.
    """
    if not (findings.jumps or findings.suspect_values):
        return findings
    explained = {message for message, jump in findings.uncorrected_jumps.items() if jump in shared}

    def is_own(value: SuspectValue) -> bool:
        if value.z is not None or value.message in findings.data_flags:
            return value.message not in explained
        return (value.date, value.percent > 0) not in revisions

    latest = zip(findings.jump_messages, findings.jumps, strict=True)
    own = {message: jump for message, jump in latest if message not in explained}
    values = tuple(filter(is_own, findings.suspect_values))
    return findings.replace(jump_messages=tuple(own), jumps=tuple(own.values()), suspect_values=values)
