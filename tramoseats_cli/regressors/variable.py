"""A regression variable, and the component that its effect belongs to."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from ..series import Array


class Effect(StrEnum):
    TREND = "trend"
    SEASONAL = "seasonal"
    CALENDAR = "calendar"
    TRANSITORY = "transitory"
    IRREGULAR = "irregular"
    SEPARATE = "separate"  # a component of its own, left out of the SA series
    ADJUSTED = "adjusted"  # a component of its own, inside the SA series
    UNDEFINED = "undefined"  # none: it stays in the series that is decomposed


class Kind(StrEnum):
    MEAN = "mean"
    TRADING_DAYS = "trading_days"
    LEAP_YEAR = "leap_year"
    USER_DAYS = "user_trading_days"  # `$REG` variables with TEST
    PRIOR = "prior_adjustment"  # for the leap year or the period's length, with a coefficient of 1
    EASTER = "easter"
    MOVING_HOLIDAY = "moving_holiday"
    RAMP = "ramp"
    USER = "user"
    OUTLIER = "outlier"


@dataclass(frozen=True, eq=False)
class Variable:
    """`values` cover the sample and the forecasts."""

    name: str
    kind: Kind
    effect: Effect
    values: Array
    centred: bool = False  # the effect's mean over whole years goes to the trend

    @property
    def is_plain_calendar(self) -> bool:
        """A calendar variable that is taken as it is: one of the program's own, or the user's under CENTRE=0."""
        return self.effect is Effect.CALENDAR and not self.centred and self.kind is not Kind.PRIOR
