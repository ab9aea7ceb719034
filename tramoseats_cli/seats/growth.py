"""The recent growth of the trend and of the SA series, with its standard errors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..series import Array
from .analysis import Analysis


class Growth(NamedTuple):
    """In percent (100 times the change of the log) under logs."""

    position: int
    rate: float
    se: float


def recent_growth(analysis: Analysis, series: dict[str, Array], n: int) -> dict[str, dict[str, list[Growth]]]:
    """By measure and component, for the last year and one period. `series` holds the final ones, with forecasts."""
    scaled = {name: (100 * np.log(values) if analysis.log else values).tolist() for name, values in series.items()}
    return {
        measure.name: {
            name: [
                Growth(t, scaled[name][t + measure.ahead] - scaled[name][t - measure.back], se)
                for t, se in enumerate(errors.by_revisions[::-1], n - len(errors.by_revisions))
                if measure.back <= t < len(scaled[name]) - measure.ahead
            ]
            for name, errors in by_name.items()
        }
        for measure, by_name in analysis.growth_errors.items()
    }
