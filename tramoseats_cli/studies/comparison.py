"""Several adjustments of one series, measured alike."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..diagnostics.distributions import Test
from ..diagnostics.quality import RECENT_YEARS
from ..diagnostics.seasonality import lagged_f_test, qs_test, seasonal_dummies
from ..errors import SpecError
from ..journal import Journal
from ..pipeline import adjust
from ..series import Array, Series
from ..spec import Spec
from .stability import RevisionHistory, revision_history

REVISION_YEARS = 2
LOWEST_POWER = 1e-5  # of the mean, so that a periodogram's zeros have decibels


class Entrant(NamedTuple):
    label: str
    adjustment: Adjustment
    changes: Array  # of the SA series on the period before, in percent
    qs: Test
    seasonal_f: Test
    history: RevisionHistory | None
    warnings: list[str]

    @property
    def roughness(self) -> float:
        """The standard deviation of the changes: the smaller, the smoother."""
        return float(self.changes.std())


def enter(label: str, series: Series, spec: Spec) -> Entrant:
    if not spec.method.enabled:
        raise SpecError("SEATS=0 gives no SA series to compare", parameter="SEATS")
    adjustment, s = adjust(series, spec), series.frequency
    changes = percent_changes(adjustment.sa, adjustment.final.interpolated[: len(adjustment.sa)])
    centred = changes - changes.mean()
    recent = centred[-RECENT_YEARS * s :]
    f_test = lagged_f_test(recent, seasonal_dummies(len(recent), s), 1e-9)
    journal = Journal(warnings=adjustment.warnings)
    history = revision_history(series, adjustment, REVISION_YEARS, journal)
    return Entrant(label, adjustment, changes, qs_test(centred, s), f_test, history, journal.warnings)


def percent_changes(values: Array, original: Array) -> Array:
    """Of the value if all are positive, and otherwise of the original's mean size: the same under logs and levels."""
    if min(values.min(), original.min()) > 0:
        return 100 * np.diff(np.log(values))
    return 100 * np.diff(values) / (np.abs(original).mean() or 1.0)


def periodogram(changes: Array, frequency: int) -> tuple[Array, Array]:
    """Cycles a year and decibels, over the last whole years so that the seasonal frequencies are among them."""
    x = changes[len(changes) % frequency :]
    power = np.abs(np.fft.rfft(x - x.mean())[1:]) ** 2 / (2 * math.pi * len(x))
    cycles = np.arange(1.0, len(power) + 1) * frequency / len(x)
    floor = LOWEST_POWER * power.mean() + np.finfo(float).tiny
    return cycles, 10 * np.log10(np.maximum(power, floor))
