"""When many series of a night jump at the same date, that is one piece of news, and not a data error in each."""

from __future__ import annotations

from collections import Counter, defaultdict
from statistics import median
from typing import NamedTuple

from .findings import Findings, Jump, SuspectValue

FEWEST_SERIES, SMALLEST_SHARE = 5, 0.1  # of those that the night computed
OUT_OF_LINE = 10  # a jump of so many times the usual one among them is still a possible data error
SMALLEST_MINORITY = 0.25  # and so is one in a direction that a smaller share of them takes
FILES_NAMED = 3


class CommonJump(NamedTuple):
    run: int
    date: str
    down: int
    up: int
    computed: int
    usual_size: float  # the median, in standard errors
    files: tuple[str, ...]

    def __str__(self) -> str:
        where = f" They are all in {', '.join(self.files)}." if len(self.files) <= FILES_NAMED else ""
        return (
            f"{self.down + self.up:,} of the {self.computed:,} series computed jumped together in {self.date}, "
            f"{self.down:,} down and {self.up:,} up, by a median of {self.usual_size:.1f} standard errors. "
            f"That points to a common shock, or to a fault in the whole delivery.{where}"
        )

    def explains(self, jump: Jump) -> bool:
        alike = self.up if jump.z > 0 else self.down
        is_against = alike < SMALLEST_MINORITY * (self.up + self.down)
        return jump.date == self.date and abs(jump.z) <= OUT_OF_LINE * self.usual_size and not is_against


def common_jumps(results: list[tuple[int, str, Findings]]) -> list[CommonJump]:
    """Each series' findings come with the run that computed them, and with the name of its file."""
    computed = Counter(run for run, _, _ in results)
    sizes, files = defaultdict(list), defaultdict(set)
    for run, file, findings in results:
        for jump in findings.jumps:
            sizes[run, jump.date].append(jump.z)
            files[run, jump.date].add(file)
    found = []
    for (run, date), zs in sorted(sizes.items()):
        if _are_many(len(zs), computed[run]):
            down, up, names = sum(z < 0 for z in zs), sum(z > 0 for z in zs), tuple(sorted(files[run, date]))
            found.append(CommonJump(run, date, down, up, computed[run], median(map(abs, zs)), names))
    return found


def earlier_shocks(every: list[Findings]) -> set[tuple[str, bool]]:
    """Return the dates at which many series have a suspect value, each with whether those values are too high."""
    counts = Counter((value.date, value.percent > 0) for findings in every for value in findings.suspect_values)
    return {key for key, count in counts.items() if _are_many(count, len(every))}


def _are_many(count: int, total: int) -> bool:
    return count >= max(FEWEST_SERIES, SMALLEST_SHARE * total)


def split_off_common_jumps(
    findings: Findings, common: list[CommonJump], shocks: set[tuple[str, bool]]
) -> tuple[Findings, tuple[Jump, ...]]:
    """Return the findings with only the series' own possible data errors, and the jumps that it shares.

    `common` are the common jumps of the run that computed the findings.
    """
    if not (findings.jumps or findings.suspect_values):
        return findings, ()
    jumps = dict(zip(findings.jump_messages, findings.jumps, strict=True))
    shared = {message: jump for message, jump in jumps.items() if any(one.explains(jump) for one in common)}
    own = {message: jump for message, jump in jumps.items() if message not in shared}

    def is_own(value: SuspectValue) -> bool:
        if value.message in findings.data_flags:
            return value.message not in shared
        return (value.date, value.percent > 0) not in shocks

    values = tuple(filter(is_own, findings.suspect_values))
    remaining = findings.replace(jump_messages=tuple(own), jumps=tuple(own.values()), suspect_values=values)
    return remaining, tuple(shared.values())
