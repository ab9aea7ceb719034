"""BIAS=-1: under logs, give the SA series and the trend the annual means of the linearised series."""

from __future__ import annotations

import numpy as np

from ..components import Components
from ..series import Array

MONTH = np.arange(1, 13)
TREND_SMOOTHING = 5


def match_annual_means(components: Components, first_month: int) -> Components | None:
    """Monthly components, at least two calendar years of them. None if the correction would make a value negative."""
    adjusted = components.trend * components.transitory * components.irregular
    linearised = adjusted * components.seasonal
    adjusted = adjusted + _correction(linearised - adjusted, first_month)
    trend = components.trend + _correction(linearised - components.trend, first_month)
    reach = TREND_SMOOTHING // 2
    trend[reach:-reach] = np.convolve(trend, np.ones(TREND_SMOOTHING) / TREND_SMOOTHING, "valid")
    if min(adjusted.min(), trend.min()) <= 0:
        return None
    return Components(trend, linearised / adjusted, components.transitory, adjusted / trend / components.transitory)


def _correction(gaps: Array, first_month: int) -> Array:
    """Each whole year's mean gap, spread over its months so that it leads on to the next year's."""
    head = -(first_month - 1) % 12
    years = (len(gaps) - head) // 12
    gap = gaps[head : head + 12 * years].reshape(years, 12).mean(axis=1)[:, None]
    step = gap - np.vstack([gap[1:], gap[-1:]])
    goes_on = np.vstack([[[True]], np.sign(step[1:]) * np.sign(step[:-1]) > 0])
    sloped = gap + step / 2 - MONTH * step / 13
    peaked = gap - step / 2 + np.minimum(MONTH, 13 - MONTH) * step / 7
    whole = np.where(goes_on, sloped, peaked).ravel()
    return np.pad(whole, (head, len(gaps) - head - len(whole)), mode="edge")
