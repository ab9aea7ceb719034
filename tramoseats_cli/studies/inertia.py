"""The inertia of a series over successive forecast origins (Espasa and Peña 1990, section 5)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import ModelError
from ..methods.inertia import forecast_function
from ..series import Array, Period
from ..tramo.result import RegArima

SETTLING_YEARS = 3  # before the first origin, by default


class InertiaPath(NamedTuple):
    first: int  # the position of the first origin; the others follow to the end of the sample
    slopes: Array  # per period
    annual_rates: Array  # in percent under logs


def inertia_path(regarima: RegArima, since: Period | None = None) -> InertiaPath:
    """As in the paper, the model is that of the whole sample, and the series is net of interventions."""
    series, model = regarima.series, regarima.model
    earliest = len(model.differences)
    first = (
        min(max(SETTLING_YEARS * series.frequency - 1, earliest), len(series) - 1)
        if since is None
        else series.position(since)
    )
    if not earliest <= first < len(series):
        raise ModelError(f"the first origin must lie from {series.label(earliest)} to {series.label(len(series) - 1)}")
    slopes = np.array(
        [forecast_function(model, regarima.linearised[: t + 1], regarima.mean).slope for t in range(first, len(series))]
    )
    return InertiaPath(first, slopes, slopes * series.frequency * (100 if regarima.log else 1))
