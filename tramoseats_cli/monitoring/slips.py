"""Values that are too far off to be published unseen: slipped decimals, and jumps beyond a limit."""

from __future__ import annotations

import numpy as np

from ..series import Series
from .suspect_values import Deviation, Expectation, new_values, revised_values

SLIP_Z = 10.0  # standard errors from the expected value
MENDED_Z = 3.0  # standard errors from it, once the decimal mark is put back
MOST_PLACES = 9  # that it may have slipped, as when units are given for billions


def slipped_decimal(before: Expectation, series: Series) -> str | None:
    """Describe the first new or revised value that a power of ten would bring close to what was expected."""
    for deviation in (*new_values(before, series), *revised_values(before, series)):
        if abs(deviation.z) > SLIP_Z and not _is_correction(before, series, deviation):
            candidates = [deviation.value * 10.0**places for places in range(-MOST_PLACES, MOST_PLACES + 1)]
            distances = np.abs(before.forecast.distance(np.array(candidates), np.array(deviation.expected)))
            if distances.min() <= MENDED_Z * deviation.error:
                mended = candidates[int(distances.argmin())]
                return f"a decimal mark seems to have slipped: {deviation.words(series)}, and {mended:.10g} would fit"
    return None


def jump_beyond(limit: float, before: Expectation, series: Series) -> str | None:
    """Describe the first new value that lies more than `limit` standard errors from its forecast."""
    far = [deviation for deviation in new_values(before, series) if abs(deviation.z) > limit]
    return f"{far[0].words(series)}, which is beyond the limit of {limit:g}" if far else None


def _is_correction(before: Expectation, series: Series, deviation: Deviation) -> bool:
    """Whether a revision brings the value nearer to those of the years around it.

    The published trend cannot tell, since it follows a slipped value where the spec searches no outliers.
    """
    if deviation.is_new:
        return False
    published = before.figures.sample("interpolated")
    at = published.position(series.date(deviation.at))
    around = np.sort(published.values[max(at - 2 * series.frequency, 0) : at + 2 * series.frequency + 1])
    usual = before.factor * around[len(around) // 2]
    now, then = np.abs(before.forecast.distance(np.array([deviation.value, deviation.expected]), usual))
    return bool(now < then)
