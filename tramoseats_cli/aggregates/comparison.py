"""The direct against the indirect adjustment of an aggregate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..diagnostics.quality import Check
from ..methods.benchmarking import has_one_sign
from ..series import Array

RECENT_YEARS = 3
NO_GROWTH = 1e-7  # percent; a change of the size of the rounding has no sign


class Discrepancy(NamedTuple):
    """Direct less indirect."""

    mean: float  # of its size
    largest: float
    date: str


class Both(NamedTuple):
    direct: float
    indirect: float


class Measures(NamedTuple):
    """Over a span. Percentages are of the direct series, or of its mean size if either touches or crosses zero."""

    first: str
    last: str
    level_gap: Discrepancy  # percent
    growth_gap: Discrepancy  # percentage points, on the period before
    opposite_signs: float  # the percentage of periods in which one grows and the other falls
    roughness: Both  # the root mean square of the growth rates, which is the R1 of Dagum (1979)


class Comparison(NamedTuple):
    direct: Array  # the SA series, over the sample
    indirect: Array
    gaps: Array  # in percent
    spans: tuple[Measures, ...]  # the whole sample, and its last years
    checks: tuple[tuple[Check, Check], ...]  # of the direct and the indirect figures


def compare(direct: Adjustment, indirect: Adjustment) -> Comparison:
    series, both = direct.series, np.array([direct.sa, indirect.sa])
    labels, recent = series.labels(len(series)), RECENT_YEARS * series.frequency
    sizes = np.abs(both) if has_one_sign(both) else np.full(both.shape, np.abs(both[0]).mean() or 1.0)
    gaps, growth = 100 * (both[0] - both[1]) / sizes[0], 100 * np.diff(both) / sizes[:, :-1]
    spans = [_measures(labels, gaps, growth)]
    if len(series) > recent:
        spans.append(_measures(labels[-recent:], gaps[-recent:], growth[:, -recent:]))
    own = {check.name: check for check in direct.quality.checks}
    checks = tuple((own[check.name], check) for check in indirect.quality.checks if check.name in own)
    return Comparison(both[0], both[1], gaps, tuple(spans), checks)


def _measures(labels: tuple[str, ...], gaps: Array, growth: Array) -> Measures:
    signs = np.sign(growth) * (np.abs(growth) > NO_GROWTH)
    return Measures(
        first=labels[0],
        last=labels[-1],
        level_gap=_gap(gaps, labels),
        growth_gap=_gap(growth[0] - growth[1], labels[-growth.shape[1] :]),
        opposite_signs=100 * float((signs[0] * signs[1] < 0).mean()),
        roughness=Both(*np.sqrt((growth**2).mean(axis=1)).tolist()),
    )


def _gap(values: Array, labels: tuple[str, ...]) -> Discrepancy:
    at = int(np.abs(values).argmax())
    return Discrepancy(float(np.abs(values).mean()), float(values[at]), labels[at])
