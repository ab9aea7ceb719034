"""The parameters of the calendar: trading days, Easter, and national and moving holidays."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from ..errors import quote
from .base import Frozen, Upper, as_words

MovingHoliday: TypeAlias = Literal[
    "CHINESE_NEW_YEAR", "RAMADAN", "EID_AL_FITR", "EID_AL_ADHA", "DIWALI", "ORTHODOX_EASTER"
]

DAY_NAMES = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
LONGEST_WEEKEND = 3


def _holiday_names(value: Any) -> tuple[str, ...]:
    return tuple("_".join(word.upper().replace("-", " ").split()) for word in as_words(value))


def _weekend(value: Any) -> tuple[str, ...]:
    """The days' full names, in the order of the week."""
    found = set()
    for word in " ".join(as_words(value)).upper().split():
        matches = {name for name in DAY_NAMES if word in (name, name[:3])}
        if not matches:
            raise ValueError(f"{quote(word)} is not a day of the week; write them as in 'FRI, SAT'")
        found |= matches
    if len(found) > LONGEST_WEEKEND:
        raise ValueError(f"a weekend has {LONGEST_WEEKEND} days at most; name the days that are not worked")
    return tuple(name for name in DAY_NAMES if name in found)


def _single_days(value: Any) -> tuple[str, ...]:
    """In order, and each once, as 2024-12-24."""
    days = set()
    for word in " ".join(as_words(value)).split():
        try:
            days.add(date.fromisoformat(word).isoformat())
        except ValueError:
            raise ValueError(f"{quote(word)} is not a day; write year, month and day, as in '2024-12-24'") from None
    return tuple(sorted(days))


class Calendar(Frozen):
    """The calendar"""

    trading_days: Literal[0, 1, 2, 6, 7, -1, -2, -6, -7, -8] = Field(
        0,
        alias="ITRAD",
        description="1 weekdays against the weekend, 6 day contrasts, 2 and 7 those with leap year. Negative: pretest. "
        "-8 (new): F tests choose among none, 1 and 6, and the leap year is pretested.",
    )
    f_test_level: float = Field(0.01, alias="PFTD", gt=0, lt=1, description="Level of the F tests of ITRAD=-8.")
    leap_year: Literal[-1, 0, 1, None] = Field(
        None,
        alias="ILEAP",
        description="New. The leap year, with trading days or without: 1 yes, 0 no, -1 pretest. By default ITRAD's.",
    )
    easter: int = Field(
        0,
        alias="IEAST",
        ge=-3,
        le=3,
        description="The window ends on Easter Sunday (1), Monday (2) or Saturday (3). Negative: pretest.",
    )
    easter_days: int = Field(6, alias="IDUR", ge=1, le=21, description="Length of the Easter window.")
    holidays: Annotated[str | None, Upper] = Field(
        None,
        alias="HOLIDAYS",
        description="New. A country ('IT') or region ('DE-BY'), whose weekend, public holidays and make-up working "
        "days enter ITRAD's variables.",
    )
    weekend: Annotated[tuple[str, ...], BeforeValidator(_weekend)] = Field(
        (),
        alias="WEEKEND",
        description="New. The weekend in every year, as in 'FRI, SAT'. By default that of HOLIDAYS, or 'SAT, SUN'.",
    )
    days_off: Annotated[tuple[str, ...], BeforeValidator(_single_days)] = Field(
        (), alias="DAYSOFF", description="New. Single days that count as holidays: '2024-12-24, 2025-05-02'."
    )
    work_days: Annotated[tuple[str, ...], BeforeValidator(_single_days)] = Field(
        (), alias="WORKDAYS", description="New. Single days that are worked, though holidays or in the weekend."
    )
    moving_holidays: Annotated[tuple[MovingHoliday, ...], BeforeValidator(_holiday_names)] = Field(
        (),
        alias="MOVHOL",
        description="New. Any of CHINESE_NEW_YEAR, RAMADAN, EID_AL_FITR, EID_AL_ADHA, DIWALI, ORTHODOX_EASTER.",
    )
    days_before: int = Field(
        6, alias="MOVBEFORE", ge=0, le=60, description="New. Days of the window before the moving holiday."
    )
    days_after: int = Field(
        0, alias="MOVAFTER", ge=0, le=60, description="New. Days after it. Ramadan's window is always its own 30 days."
    )

    @field_validator("work_days")
    @classmethod
    def _check_not_off(cls, days: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if both := sorted({*days} & {*info.data.get("days_off", ())}):
            raise ValueError(f"{both[0]} is in DAYSOFF too")
        return days

    @property
    def is_national(self) -> bool:
        """Whether the trading days are more than a plain count of the weekdays."""
        return bool(self.holidays or self.weekend or self.days_off or self.work_days)

    @property
    def weekend_days(self) -> tuple[int, ...]:
        """WEEKEND's, from 0 for Monday."""
        return tuple(map(DAY_NAMES.index, self.weekend))

    @property
    def has_contrasts(self) -> bool:
        return abs(self.trading_days) >= 6

    @property
    def chooses_by_f_tests(self) -> bool:
        return self.trading_days == -8

    @property
    def leap_year_choice(self) -> int:
        """As ILEAP, whether that or ITRAD says it."""
        if self.leap_year is not None:
            return self.leap_year
        return {2: 1, 7: 1, -2: -1, -7: -1, -8: -1}.get(self.trading_days, 0)
