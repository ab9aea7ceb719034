"""What is wrong with a series, and which of it is news."""

from __future__ import annotations

import math

import numpy as np

from ..dates import Period
from ..diagnostics.quality import DAYS_LEFT, SEASONALITY_LEFT, Check, Grade, Quality
from ..revision.measures import Revision
from ..series import Series
from .findings import Findings, Flag

# Checks that look for the same fault are one flag.
TOPICS = dict.fromkeys(DAYS_LEFT, "trading days") | dict.fromkeys(SEASONALITY_LEFT, "seasonality")
LARGE_REVISION = 5.0  # percent
LARGE_OVER_USUAL_CHANGE = 2  # so that a series which is noisy, or near zero, does not have one every month
ADVICE_MONTHS = 6  # of new data, after which advice is tried again
UNKNOWN_TOPIC = "quality"  # of findings from a version that kept only the grade


def quality_flags(quality: Quality, end: str, before: Findings | None) -> tuple[tuple[Flag, ...], tuple[str, ...]]:
    """Return the flags of the quality checks, and the topics of those that are new or worse.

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
            flags.append(earlier.replace(finding=flag.finding))
        elif earlier and is_open:
            flags.append(flag.replace(since=earlier.since))
    return tuple(flags), tuple(new)


def _worst_checks(quality: Quality) -> dict[str, Check]:
    """Return the worst check of each topic that is not Good, the worst topic first."""
    worst: dict[str, Check] = {}
    for check in sorted(quality.checks, key=lambda check: -check.grade):
        if check.grade:
            worst.setdefault(TOPICS.get(check.name, check.name), check)
    return worst


def open_flags(findings: Findings) -> list[Flag]:
    """List the flags on the data, on the revision and on the quality. A suspect value has its message as its topic."""
    on_data = dict.fromkeys(findings.data_flags, (0.0, findings.end))
    on_data |= {value.message: (abs(value.percent), value.since) for value in findings.suspect_values}
    flags = [
        Flag(topic=message, grade=Grade.BAD, size=size, finding=message, since=since)
        for message, (size, since) in on_data.items()
    ]
    return [*flags, *filter(None, [findings.large_revision]), *open_quality_flags(findings)]


def open_quality_flags(findings: Findings) -> list[Flag]:
    return [flag for flag in _quality_flags_of(findings) if flag.finding]


def revision_flag(revision: Revision, sa: Series) -> Flag | None:
    """Return the flag for a revision that is large for this series. It stays open until the series' next figures."""
    usual_change = 100 * np.nanmean(np.abs(np.diff(sa.values))) / (np.nanmean(np.abs(sa.values)) or 1.0)
    if not abs(revision.sa) >= max(LARGE_REVISION, LARGE_OVER_USUAL_CHANGE * usual_change):
        return None
    finding = f"its published {revision.subject} series moved by {revision.sa:+.3g}% in {revision.sa_date}"
    topic = f"revision: {finding}"
    return Flag(topic=topic, grade=Grade.BAD, size=abs(revision.sa), finding=finding, since=sa.label(len(sa) - 1))


def is_advice_due(quality: Quality, end: str, before: Findings | None) -> bool:
    """Advice is tried for a flag that is news, and for a standing flag whose advice has grown old."""
    flags, new = quality_flags(quality, end, before)
    if new or not (before and any(flag.finding for flag in flags)):
        return bool(new)
    return before.advice is None or months(end) - months(before.advice.end) >= ADVICE_MONTHS


def months(label: str) -> int:
    """Count the months from year 0 to the end of the period."""
    date = Period.from_label(label)
    return (date.ordinal() + 1) * 12 // (date.frequency or 12)


def _quality_flags_of(findings: Findings) -> tuple[Flag, ...]:
    if findings.flags or findings.grade not in ("Bad", "Severe"):
        return findings.flags
    finding = "; ".join(findings.reasons) or findings.grade
    return (Flag(topic=UNKNOWN_TOPIC, grade=Grade[findings.grade.upper()], finding=finding, since=findings.end),)
