"""How missing values enter a fit: each as a pulse regressor, or skipped in the filter. The likelihood is the same."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..series import Array
from .polynomial import difference, differences

# Pulses cost the square of their number. Up to here they are the quicker way, and they give TRAMO's own residuals.
MOST_PULSES = 40


class Skipped(NamedTuple):
    """The missing values that the filter skips, by their positions in the differenced series."""

    differences: Array
    positions: list[int]


class Gaps(NamedTuple):
    """In order of date: first the missing values that have a pulse, then those skipped."""

    pulses: list[Array]  # differenced
    skipped: Skipped | None


def treat_gaps(missing: list[int], length: int, d: int, bd: int, period: int) -> Gaps:
    """A value among those that the differences use up has no forecast, so it always gets a pulse."""
    lost = d + bd * period
    skipped = [at - lost for at in missing if at >= lost] if len(missing) > MOST_PULSES else []
    pulses = [difference(pulse(at, length), d, bd, period) for at in missing[: len(missing) - len(skipped)]]
    return Gaps(pulses, Skipped(differences(d, bd, period), skipped) if skipped else None)


def pulse(position: int, length: int) -> Array:
    return np.eye(1, length, position)[0]
