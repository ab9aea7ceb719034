"""What is wrong with a series, and which of it is news."""

from __future__ import annotations

import math

import numpy as np

from ..diagnostics.quality import Check, Grade, Quality
from ..reports.table import period_of
from ..series import Array
from ..studies.remedies import DAYS_LEFT, SEASONALITY_LEFT
from .findings import Flag, Movement, Row

# Checks that look for the same fault are one flag.
TOPICS = dict.fromkeys(DAYS_LEFT, "trading days") | dict.fromkeys(SEASONALITY_LEFT, "seasonality")
REVISION = "revision"  # the topic of a large one
LARGE_REVISION = 5.0  # percent
LARGE_OVER_USUAL_CHANGE = 2  # so that a series which is noisy, or near zero, does not have one every month
ADVICE_MONTHS = 6  # of new data, after which it is tried again
UNKNOWN_TOPIC = "quality"  # of a row from a release that kept only the grade


def quality_flags(quality: Quality, end: str, before: Row | None) -> tuple[tuple[Flag, ...], tuple[str, ...]]:
    """With the topics that are new or worse.

    A flag is remembered until its checks are Good, so that a p-value that hovers at a bound is news only once.
    """
    known = {flag.topic: flag for flag in _quality_flags_of(before)} if before else {}
    flags, new = [], []
    for topic, check in _worst_checks(quality).items():
        is_open = check.grade >= Grade.BAD
        size = 0.0 if math.isnan(check.size) else round(check.size, 4)
        flag = Flag(topic=topic, grade=check.grade, size=size, finding=check.finding if is_open else "", since=end)
        earlier = known.get(topic) or known.get(UNKNOWN_TOPIC)
        if is_open and (earlier is None or flag.is_worse_than(earlier)):
            flags.append(flag)
            new.append(topic)
        elif earlier and earlier.topic == topic:
            flags.append(earlier.model_copy(update={"finding": flag.finding}))
        elif earlier and is_open:
            flags.append(flag.model_copy(update={"since": earlier.since}))
    return tuple(flags), tuple(new)


def _worst_checks(quality: Quality) -> dict[str, Check]:
    """Of each topic that is not Good, the worst first."""
    worst: dict[str, Check] = {}
    for check in sorted(quality.checks, key=lambda check: -check.grade):
        if check.grade:
            worst.setdefault(TOPICS.get(check.name, check.name), check)
    return worst


def open_flags(row: Row) -> list[Flag]:
    """Those on its data first. Such a flag's topic is its message, so each doubtful value is one of its own."""
    on_data = dict.fromkeys(row.data_flags, (0.0, row.end))
    on_data |= {doubt.message: (abs(doubt.percent), doubt.since) for doubt in row.doubts}
    flags = [
        Flag(topic=message, grade=Grade.BAD, size=size, finding=message, since=since)
        for message, (size, since) in on_data.items()
    ]
    return flags + [flag for flag in _quality_flags_of(row) if flag.finding]


def is_large(revision: Movement, sa: Array) -> bool:
    usual_change = 100 * np.abs(np.diff(sa)).mean() / (np.abs(sa).mean() or 1.0)
    return bool(abs(revision.sa) >= max(LARGE_REVISION, LARGE_OVER_USUAL_CHANGE * usual_change))


def revision_flags(row: Row) -> list[Flag]:
    """A large revision is news for a night, and leaves nothing open."""
    if not (row.movement and REVISION in row.new):
        return []
    finding = f"its published {row.movement.subject} series moved by {row.movement.sa:+.3g}% in {row.movement.sa_date}"
    return [Flag(topic=REVISION, grade=Grade.BAD, size=abs(row.movement.sa), finding=finding, since=row.end)]


def is_advice_due(quality: Quality, end: str, before: Row | None) -> bool:
    """For a flag that is news, and for a standing one whose advice has grown old."""
    flags, new = quality_flags(quality, end, before)
    if new or not (before and any(flag.finding for flag in flags)):
        return bool(new)
    return before.hint is None or months(end) - months(before.hint.end) >= ADVICE_MONTHS


def months(label: str) -> int:
    """Since year 0, up to the end of the period."""
    date = period_of(label)
    return (date.ordinal() + 1) * 12 // (date.frequency or 12)


def _quality_flags_of(row: Row) -> tuple[Flag, ...]:
    if row.flags or row.grade not in ("Bad", "Severe"):
        return row.flags
    finding = "; ".join(row.reasons) or row.grade
    return (Flag(topic=UNKNOWN_TOPIC, grade=Grade[row.grade.upper()], finding=finding, since=row.end),)
