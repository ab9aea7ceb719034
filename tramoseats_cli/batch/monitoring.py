"""A result against the previous run's: how far published figures moved, and which new observations look wrong."""

from __future__ import annotations

import math

import numpy as np

from ..adjustment import Adjustment
from ..components import bounded_exp
from ..series import Array
from .state import Jump, Movement, Published

SUSPECT_Z = 4.0  # forecast standard errors
LARGEST_Z = 1000.0


def publish(adjustment: Adjustment) -> Published:
    series, regarima = adjustment.series, adjustment.regarima
    return Published(
        frequency=series.frequency,
        first=series.start.ordinal(series.frequency),
        log=adjustment.log,
        sa=_packed(adjustment.sa) if adjustment.decomposition else b"",
        length=len(series),
        forecasts=_packed(regarima.extended[len(series) :]),
        errors=_packed(regarima.forecast_errors),
    )


def _packed(values: Array) -> bytes:
    return values.astype("<f8").tobytes()


def movement(before: Published, adjustment: Adjustment) -> Movement | None:
    """Over the dates that both runs have. Percentages are of the mean size if the series is not positive throughout."""
    series, old = adjustment.series, np.frombuffer(before.sa, "<f8")
    shift = before.first - series.start.ordinal(series.frequency)
    first, stop = max(shift, 0), min(shift + len(old), len(series))
    if before.frequency != series.frequency or adjustment.decomposition is None or stop - first < 2:
        return None
    old, new = old[first - shift : stop - shift], adjustment.sa[first:stop]
    if min(old.min(), new.min()) > 0:
        levels, growth = new / old - 1, new[1:] / new[:-1] - old[1:] / old[:-1]
    else:
        levels = (new - old) / (np.abs(old).mean() or 1.0)
        growth = np.diff(levels)
    at, growth_at = int(np.abs(levels).argmax()), int(np.abs(growth).argmax())
    return Movement(
        sa=100 * levels[at],
        sa_date=series.label(first + at),
        growth=100 * growth[growth_at],
        growth_date=series.label(first + 1 + growth_at),
    )


def jumps(before: Published, adjustment: Adjustment) -> dict[str, Jump]:
    """The new observations that lie far from what the previous run forecast for them, each under its message."""
    series, found = adjustment.series, {}
    if before.frequency != series.frequency:
        return {}
    start = before.first + before.length - series.start.ordinal()
    forecasts, errors = (np.frombuffer(packed, "<f8").tolist() for packed in (before.forecasts, before.errors))
    for at, (forecast, error) in enumerate(zip(forecasts, errors, strict=True), start):
        if not 0 <= at < len(series) or np.isnan(value := float(series.values[at])):
            continue
        if before.log:
            z, expected = (
                ((math.log(value) if value > 0 else -math.inf) - forecast) / error,
                float(bounded_exp(np.array(forecast))),
            )
        else:
            z, expected = (value - forecast) / error, forecast
        if abs(z) > SUSPECT_Z:
            message = (
                f"possible data error: {series.label(at)} is {value:.6g}, "
                f"{distance_in_words(z)} from its forecast of {expected:.6g}"
            )
            found[message] = Jump(date=series.label(at), z=min(max(z, -LARGEST_Z), LARGEST_Z))
    return found


def distance_in_words(z: float) -> str:
    size = f"{abs(z):.1f}" if abs(z) < LARGEST_Z else f"over {LARGEST_Z:g}"
    return f"{size} standard errors"
