"""When many series of a night jump at the same date, that is one piece of news, and not a data error in each."""

from __future__ import annotations

from collections import Counter, defaultdict
from statistics import median
from typing import NamedTuple

from .findings import Doubt, Jump, Row

FEWEST_SERIES, SMALLEST_SHARE = 5, 0.1  # of those that the night computed
OUT_OF_LINE = 10  # a jump of so many times the usual one among them is still a possible data error
SMALLEST_MINORITY = 0.25  # and so is one in a direction that a smaller share of them takes
FILES_NAMED = 3


class CommonJump(NamedTuple):
    night: int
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


def common_jumps(rows: list[tuple[int, str, Row]]) -> list[CommonJump]:
    """Each row comes with the night that computed it, and its file."""
    computed = Counter(night for night, _, row in rows if row.grade and not row.error)
    sizes, files = defaultdict(list), defaultdict(set)
    for night, file, row in rows:
        for jump in row.jumps:
            sizes[night, jump.date].append(jump.z)
            files[night, jump.date].add(file)
    found = []
    for (night, date), zs in sorted(sizes.items()):
        if _are_many(len(zs), computed[night]):
            down, up, names = sum(z < 0 for z in zs), sum(z > 0 for z in zs), tuple(sorted(files[night, date]))
            found.append(CommonJump(night, date, down, up, computed[night], median(map(abs, zs)), names))
    return found


def earlier_shocks(rows: list[Row]) -> set[tuple[str, bool]]:
    """The dates at which many series have a doubtful value, each with whether those are too high."""
    counts = Counter((doubt.date, doubt.percent > 0) for row in rows for doubt in row.doubts)
    return {key for key, count in counts.items() if _are_many(count, len(rows))}


def _are_many(count: int, total: int) -> bool:
    return count >= max(FEWEST_SERIES, SMALLEST_SHARE * total)


def without_common_jumps(row: Row, night: int, common: list[CommonJump], shocks: set[tuple[str, bool]]) -> Row:
    """The row with only the possible data errors that are its own."""
    if not (row.jumps or row.doubts):
        return row
    pairs = dict(zip(row.suspects, row.jumps, strict=True))
    tonight = [one for one in common if one.night == night]
    shared = {message: jump for message, jump in pairs.items() if any(one.explains(jump) for one in tonight)}

    def is_own(doubt: Doubt) -> bool:
        if doubt.message in row.data_flags:
            return doubt.message not in shared
        return (doubt.date, doubt.percent > 0) not in shocks

    update = {
        "suspects": tuple(message for message in pairs if message not in shared),
        "jumps": tuple(jump for message, jump in pairs.items() if message not in shared),
        "common_jumps": tuple(shared.values()),
        "doubts": tuple(filter(is_own, row.doubts)),
    }
    return row.model_copy(update=update)
