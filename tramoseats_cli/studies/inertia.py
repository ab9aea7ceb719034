"""The inertia of a series over successive forecast origins (Espasa and Peña 1990, section 5)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..dates import Edge, Period
from ..errors import ModelError
from ..methods.inertia import forecast_function_at
from ..series import Array
from ..tramo.result import RegArima

SETTLING_YEARS = 3  # before the first origin, by default


class InertiaPath(NamedTuple):
    first: int  # the position of the first origin; the others follow to the end of the sample
    slopes: Array  # per period
    annual_rates: Array  # in percent under logs
    lower: Array  # the ends of their 95% intervals
    upper: Array


def inertia_path(regarima: RegArima, since: Period | None = None) -> InertiaPath:
    """As in the paper, the model is that of the whole sample, and the series is net of interventions."""
    series, earliest = regarima.series, len(regarima.model.differences)
    if since is None:
        first = min(max(SETTLING_YEARS * series.frequency - 1, earliest), len(series) - 1)
    else:
        first = series.position(since, "--from", Edge.FIRST)
    if not earliest <= first < len(series):
        raise ModelError(f"the first origin must lie from {series.label(earliest)} to {series.label(len(series) - 1)}")
    functions = [forecast_function_at(regarima, origin + 1) for origin in range(first, len(series))]
    slopes, lower, upper = np.array([(one.slope, *one.slope_interval) for one in functions]).T
    a_year = series.frequency * (100 if regarima.log else 1)
    return InertiaPath(first, slopes, slopes * a_year, lower * a_year, upper * a_year)
