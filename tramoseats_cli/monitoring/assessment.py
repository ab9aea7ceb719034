"""The findings on a new result, alone and against the result that was published before."""

from __future__ import annotations

from typing import NamedTuple

from ..adjustment import Adjustment
from ..final import Figures
from ..revision.measures import Revision, larger
from ..series import Series
from . import suspect_values
from .deliveries import are_same
from .findings import Findings, Jump
from .flags import quality_flags, revision_flag
from .suspect_values import Expectation, Forecast

GROWTH_DECIMALS = 6
REBASED = "rebased"  # the first word of that change
REDEFINED = "its data are those of other parts or weights than before"


class Baseline(NamedTuple):
    """The last published result of a series."""

    series: Series
    figures: Figures
    forecast: Forecast
    findings: Findings

    def expectation(self, factor: float) -> Expectation:
        return Expectation(self.figures, self.forecast, factor)


def findings_on(adjustment: Adjustment, before: Findings | None) -> Findings:
    """Return the findings that need no earlier figures."""
    end = adjustment.series.label(len(adjustment.series) - 1)
    flags, new = quality_flags(adjustment.quality, end, before)
    return Findings(
        model=adjustment.model_label,
        outliers=adjustment.outlier_count,
        end=end,
        grade=str(adjustment.quality.grade),
        reasons=tuple(adjustment.quality.reasons),
        flags=flags,
        new=new,
        growth=_latest_growth(adjustment),
        is_first=before is None,
    )


def _latest_growth(adjustment: Adjustment) -> float | None:
    sa = adjustment.sa
    return round(100 * float(sa[-1] / sa[-2] - 1), GROWTH_DECIMALS) if (sa > 0).all() else None


def changes_of_parts(before: dict[str, float], now: dict[str, float]) -> list[str]:
    groups = {
        "new": [part for part in now if part not in before],
        "no longer": [part for part in before if part not in now],
    }
    return [f"{word} among its parts: {', '.join(titles)}" for word, titles in groups.items() if titles]


def with_revision(findings: Findings, revision: Revision | None, figures: Figures, is_rebased: bool) -> Findings:
    """Keep the larger of this revision and any found before. A large one is news, unless a rebasing explains it."""
    findings = findings.replace(revision=larger(findings.revision, revision))
    flag = revision_flag(revision, figures.sample(revision.column)) if revision and not is_rebased else None
    if flag and not (findings.large_revision and findings.large_revision.size >= flag.size):
        return findings.replace(large_revision=flag, new=(*findings.new, flag.topic))
    return findings


def with_data_flags(
    findings: Findings, series: Series, sample: Series, baseline: Baseline, factor: float, is_redefined: bool
) -> Findings:
    """Add the possible data errors, which stay for as long as the data do.

    `sample` is the part of the series that was adjusted, and `factor` is that of any rebasing.
    """
    before = baseline.findings
    if are_same(baseline.series, series):
        names = ("revision_messages", "jump_messages", "jumps", "suspect_values")
        return findings.replace(**{name: getattr(before, name) for name in names})
    if is_redefined:
        return findings.replace(revision_messages=(REDEFINED,), new=(*findings.new, REDEFINED))
    expectation = baseline.expectation(factor)
    revised = suspect_values.wild_revisions(expectation, sample)
    jumps = suspect_values.jumps(expectation, sample)
    found = [*revised[: suspect_values.REVISIONS_NAMED], *jumps]
    dates = {value.date for value in found}
    earlier = suspect_values.uncorrected(before.suspect_values, expectation, sample)
    findings = findings.replace(
        revision_messages=suspect_values.revision_messages(revised),
        jump_messages=tuple(value.message for value in jumps),
        jumps=tuple(Jump(date=value.date, z=value.z) for value in jumps if value.z is not None),
        suspect_values=(*found, *[value for value in earlier if value.date not in dates]),
    )
    new = [message for message in findings.data_flags if message not in before.data_flags]
    return findings.replace(new=(*findings.new, *new))


def is_repeat(findings: Findings, series: Series, baseline: Baseline) -> bool:
    """Whether the same data gave much the same figures again, as they do under other options."""
    has_moved = findings.revision is not None and findings.revision.is_noticeable
    return are_same(baseline.series, series) and not has_moved
