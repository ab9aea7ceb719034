"""How far an SA series lies from its previous release, date by date."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..dates import Period
from ..series import Array, Series

PRINTED_PRECISION = 1e-11  # of a value: the previous release is known only to the CSV file's twelve digits
# A change of level is a median ratio that lies this far from 1, and this many times further than the ratios scatter.
SMALLEST_LEVEL_CHANGE = 0.01
LEVEL_CHANGE_OVER_SCATTER = 10


class Revisions(NamedTuple):
    percent: Array  # at each date of the new release; NaN where the previous one has no value
    is_relative: bool  # to each previous value, or else to their mean size, since they are not all positive
    factor: float  # that took the previous release to the new one's level, as after a change of base; usually 1


def revisions(previous: Series, start: Period, sa: Array) -> Revisions:
    """Of the values `sa`, which run from `start`. Releases of different frequencies have no date in common."""
    old = _at_the_dates(previous, start, len(sa))
    common = np.isfinite(old)
    if not common.any():
        return Revisions(old, True, 1.0)
    factor = _change_of_level(old[common], sa[common])
    old *= factor
    moves = np.where(np.abs(sa - old) <= PRINTED_PRECISION * np.abs(sa), 0.0, sa - old)
    is_relative = bool(min(old[common].min(), sa[common].min()) > 0)
    size = old if is_relative else np.abs(old[common]).mean() or 1.0
    return Revisions(100 * moves / size, is_relative, factor)


def _at_the_dates(series: Series, start: Period, length: int) -> Array:
    values = np.full(length, np.nan)
    if series.frequency == start.frequency:
        positions = series.position(start) + np.arange(length)
        inside = (positions >= 0) & (positions < len(series))
        values[inside] = series.values[positions[inside]]
    return values


def _change_of_level(old: Array, new: Array) -> float:
    ratios = new[old != 0] / old[old != 0]
    if not len(ratios):
        return 1.0
    factor = _middle(ratios)
    scatter = _middle(np.abs(ratios - factor))
    is_changed = abs(factor - 1) > max(SMALLEST_LEVEL_CHANGE, LEVEL_CHANGE_OVER_SCATTER * scatter)
    return factor if is_changed and factor > 0 else 1.0


def _middle(values: Array) -> float:
    """The upper median. numpy's own median imports its masked arrays, which cost more than an adjustment."""
    return float(np.sort(values)[len(values) // 2])
