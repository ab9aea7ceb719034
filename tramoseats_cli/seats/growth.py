"""The recent growth of the trend and of the SA series, with its standard errors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..diagnostics.distributions import NORMAL_95
from ..series import Array, Series
from .analysis import Analysis


class Growth(NamedTuple):
    """For the last year and one period; NaN where the series does not reach. Under logs, 100 times the log's change."""

    dates: tuple[str, ...]
    rates: Array
    errors: Array

    @property
    def margins(self) -> Array:
        """Half the width of the 95% interval."""
        return NORMAL_95 * self.errors


def recent_growth(analysis: Analysis, sample: Series, finals: dict[str, Array]) -> dict[str, dict[str, Growth]]:
    """By measure and component. `finals` are the published series, with their forecasts."""
    n, count = len(sample), min(sample.frequency + 1, len(sample))
    reach = sample.frequency + 2  # of any measure, back or ahead
    first, stop = n - count - reach, n + reach
    window = np.full((len(finals), stop - first), np.nan)
    for row, values in zip(window, finals.values(), strict=True):
        row[max(-first, 0) : len(values) - first] = values[max(first, 0) : stop]
    rows = dict(zip(finals, 100 * np.log(window) if analysis.log else window, strict=True))
    dates = sample.labels(len(finals["original"]))[n - count : n]
    return {
        name: {
            part: Growth(
                dates,
                rows[part][reach + ahead : reach + ahead + count] - rows[part][reach - back : reach - back + count],
                np.array(errors.by_revisions[count - 1 :: -1]),
            )
            for part, errors in by_part.items()
        }
        for (name, ahead, back), by_part in analysis.growth_errors.items()
    }
