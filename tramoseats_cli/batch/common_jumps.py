"""When many series of a night jump at the same date, that is one piece of news, and not a data error in each."""

from __future__ import annotations

from collections import Counter, defaultdict
from statistics import median
from typing import NamedTuple

from .state import Row

FEWEST_SERIES, SMALLEST_SHARE = 5, 0.1  # of those that the night computed
OUT_OF_LINE = 10  # a jump of so many times the usual one among them is still a possible data error


class CommonJump(NamedTuple):
    night: int
    date: str
    down: int
    up: int
    computed: int
    usual_size: float  # the median, in standard errors

    def __str__(self) -> str:
        return (
            f"{self.down + self.up:,} of the {self.computed:,} series computed jumped together in {self.date}, "
            f"{self.down:,} down and {self.up:,} up, by a median of {self.usual_size:.1f} standard errors. "
            "That points to a common shock, or to a fault in the whole delivery."
        )


def common_jumps(rows: list[tuple[int, Row]]) -> list[CommonJump]:
    """Each row comes with the night that computed it."""
    computed = Counter(night for night, row in rows if row.grade and not row.error)
    sizes = defaultdict(list)
    for night, row in rows:
        for jump in row.jumps:
            sizes[night, jump.date].append(jump.z)
    return [
        CommonJump(night, date, sum(z < 0 for z in zs), sum(z > 0 for z in zs), computed[night], median(map(abs, zs)))
        for (night, date), zs in sorted(sizes.items())
        if len(zs) >= max(FEWEST_SERIES, SMALLEST_SHARE * computed[night])
    ]


def without_common_jumps(row: Row, night: int, common: list[CommonJump]) -> Row:
    """The row with only the possible data errors that are its own."""
    bounds = {one.date: OUT_OF_LINE * one.usual_size for one in common if one.night == night}
    if not (bounds and row.jumps):
        return row
    pairs = list(zip(row.suspects, row.jumps, strict=True))
    shared = [(message, jump) for message, jump in pairs if abs(jump.z) <= bounds.get(jump.date, 0)]
    messages = {message for message, _ in shared}
    update = {
        "suspects": tuple(message for message in row.suspects if message not in messages),
        "jumps": tuple(jump for message, jump in pairs if message not in messages),
        "common_jumps": tuple(jump for _, jump in shared),
    }
    return row.model_copy(update=update)
