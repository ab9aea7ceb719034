"""A result against the previous run's: how far published figures moved, and which new observations look wrong."""

from __future__ import annotations

import numpy as np

from ..adjustment import Adjustment
from ..series import Array
from .state import Movement, Published

SUSPECT_Z = 4.0  # forecast standard errors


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


def suspects(before: Published, adjustment: Adjustment) -> list[str]:
    """The new observations that lie far from what the previous run forecast for them."""
    series, found = adjustment.series, []
    start = before.first + before.length - series.start.ordinal(series.frequency)
    forecasts = zip(
        np.frombuffer(before.forecasts, "<f8").tolist(), np.frombuffer(before.errors, "<f8").tolist(), strict=True
    )
    for at, (forecast, error) in enumerate(forecasts if before.frequency == series.frequency else (), start):
        if not 0 <= at < len(series) or np.isnan(value := series.values[at]):
            continue
        z = ((np.log(value) if value > 0 else -np.inf) - forecast if before.log else value - forecast) / error
        if abs(z) > SUSPECT_Z:
            expected, distance = (
                np.exp(forecast) if before.log else forecast,
                f"{abs(z):.1f}" if abs(z) < 1000 else "over 1000",
            )
            found.append(
                f"possible data error: {series.label(at)} is {value:.6g}, "
                f"{distance} standard errors from its forecast of {expected:.6g}"
            )
    return found
