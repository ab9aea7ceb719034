"""The parameters of the calendar: trading days, Easter, and national and moving holidays."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from ..errors import SpecError, quote
from .base import Frozen, Upper, as_words
from .defined_calendars import Definitions
from .holiday_rules import DAY_NAMES, read_day, read_weekday

MovingHoliday: TypeAlias = Literal[
    "CHINESE_NEW_YEAR", "RAMADAN", "EID_AL_FITR", "EID_AL_ADHA", "DIWALI", "ORTHODOX_EASTER"
]

LONGEST_WEEKEND = 3


def _holiday_names(value: Any) -> tuple[str, ...]:
    return tuple("_".join(word.upper().replace("-", " ").split()) for word in as_words(value))


def _weekend(value: Any) -> tuple[str, ...]:
    """The days' full names, in the order of the week."""
    found = {DAY_NAMES[read_weekday(word)] for word in " ".join(as_words(value)).upper().split()}
    if len(found) > LONGEST_WEEKEND:
        raise ValueError(f"a weekend has {LONGEST_WEEKEND} days at most; name the days that are not worked")
    return tuple(name for name in DAY_NAMES if name in found)


def _single_days(value: Any) -> tuple[str, ...]:
    """In order, and each once, as 2024-12-24."""
    return tuple(sorted({read_day(word).isoformat() for word in " ".join(as_words(value)).split()}))


def days_of_group(group: str) -> list[int]:
    """Those of `Mon-Thu` or `Fri`, from 0 for Monday. A group may run over the end of the week, as `Sun-Thu` does."""
    ends = [read_weekday(word.strip()) for word in group.split("-")]
    if len(ends) > 2:
        raise ValueError(f"{quote(group)} is not a day or a run of days, such as 'Mon-Thu'")
    length = (ends[-1] - ends[0]) % len(DAY_NAMES) + 1
    return [(ends[0] + step) % len(DAY_NAMES) for step in range(length)]


def _day_groups(value: Any) -> tuple[str, ...]:
    groups = tuple("".join(group.split()).title() for group in as_words(value))
    days = sorted(day for group in groups for day in days_of_group(group))
    if groups and (len(groups) < 2 or days != list(range(len(DAY_NAMES)))):
        raise ValueError("it must be two groups or more that hold each day once, as in 'Mon-Thu, Fri, Sat, Sun'")
    return groups


def _first_given(parameters: dict[str, Any]) -> str | None:
    return next((name for name, value in parameters.items() if value), None)


class Calendar(Frozen):
    """The calendar"""

    trading_days: Literal[0, 1, 2, 6, 7, -1, -2, -6, -7, -8] = Field(
        0,
        alias="ITRAD",
        description="1 weekdays against the weekend, 6 day contrasts, 2 and 7 those with leap year. Negative: pretest. "
        "-8 (new): F tests choose among none, 1 and 6, and the leap year is pretested.",
    )
    f_test_level: float = Field(0.01, alias="PFTD", gt=0, lt=1, description="Level of the F tests of ITRAD=-8.")
    days_test: Annotated[Literal["T", "F"], Upper] = Field(
        "T", alias="TDTEST", description="New. A negative ITRAD is pretested by the t values, or by one F test at 5%."
    )
    day_groups: Annotated[tuple[str, ...], BeforeValidator(_day_groups)] = Field(
        (),
        alias="DAYGROUPS",
        description="New. In place of ITRAD's six contrasts, these groups against the last: 'Mon-Thu, Fri, Sat, Sun'.",
    )
    stock_day: int = Field(
        0,
        alias="STOCKDAY",
        ge=0,
        le=31,
        description="New. For a stock taken on this day of the period's last month (31: its last day), ITRAD's six "
        "contrasts are of that day's weekday.",
    )
    user_days: Literal[-1, 0, 1] = Field(
        -1, alias="IUSERTD", description="New. The `$REG` variables with TEST: -1 pretest, 1 keep, 0 leave out."
    )
    adjustment: Annotated[Literal["NONE", "LEAPYEAR", "LENGTH", "AUTO"], Upper] = Field(
        "NONE",
        alias="ADJUST",
        description="New. Under logs, rescale beforehand for the leap year ('LEAPYEAR') or the period's length "
        "('LENGTH'). 'AUTO': for the leap year, in place of its variable, if the model would have that.",
    )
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
    definitions: Definitions = Field(
        (),
        alias="CALENDAR",
        description="New. The NAME of a `$CALENDAR`, whose holidays enter ITRAD's variables. '' means none.",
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
        0,
        alias="MOVAFTER",
        ge=0,
        le=60,
        description="New. Days of the window after the moving holiday. Ramadan's window is always its own 30 days.",
    )

    @field_validator("work_days")
    @classmethod
    def _check_not_off(cls, days: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if both := sorted({*days} & {*info.data.get("days_off", ())}):
            raise ValueError(f"{both[0]} is in DAYSOFF too")
        return days

    @model_validator(mode="after")
    def _check_conflicts(self) -> Calendar:
        national = {
            "HOLIDAYS": self.holidays,
            "WEEKEND": self.weekend,
            "DAYSOFF": self.days_off,
            "WORKDAYS": self.work_days,
        }
        if self.definitions and (other := _first_given(national)):
            raise SpecError(f"CALENDAR defines all the holidays, so it does not go with {other}", parameter="CALENDAR")
        counting = national | {"CALENDAR": self.definitions, "DAYGROUPS": self.day_groups}
        if self.stock_day and (other := _first_given(counting)):
            raise SpecError(f"STOCKDAY counts no days, so it does not go with {other}", parameter="STOCKDAY")
        reshaping = _first_given({"DAYGROUPS": self.day_groups, "STOCKDAY": self.stock_day})
        if reshaping and abs(self.trading_days) not in (0, 6, 7):
            raise SpecError(f"{reshaping} needs ITRAD=6, 7, -6 or -7, not {self.trading_days}", parameter=reshaping)
        return self

    @property
    def is_asked(self) -> bool:
        """Whether any calendar effect is to be estimated, or tested for."""
        effects = self.trading_days, self.leap_year, self.easter, self.moving_holidays
        return any(effects) or self.adjustment != "NONE"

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
