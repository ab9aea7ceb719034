"""Rates of growth as a press release gives them: true percentages, and differences for a series that touches zero."""

from __future__ import annotations

import numpy as np

from ..series import Array


def touches_zero(values: Array) -> bool:
    """Whether some value is zero or negative, so that a percentage of it has no meaning."""
    return bool((values <= 0).any())


def growth_rates(values: Array, lag: int, as_differences: bool) -> Array:
    """Return each value's growth on the one `lag` periods before. It is NaN where there is none."""
    return contributions(values, values, lag, as_differences)


def contributions(part: Array, total: Array, lag: int, as_differences: bool) -> Array:
    """Return what a weighted part adds to the growth of a total, in percentage points. Both have the same dates."""
    changes = part - _lagged(part, lag)
    if as_differences:
        return changes
    before = _lagged(total, lag)
    return 100 * changes / np.where(before > 0, before, np.nan)


def _lagged(values: Array, lag: int) -> Array:
    return np.concatenate([np.full(lag, np.nan), values])[: len(values)]
