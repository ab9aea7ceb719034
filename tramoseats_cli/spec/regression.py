"""The parameters of the regression: fixed outliers and ramps, and the user's `$REG` variables."""

from __future__ import annotations

from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from .. import limits
from ..dates import Period, read_date
from ..errors import quote
from .base import Date, Frozen, PositionOrDate, Upper, Words, as_tuple, as_words

OutlierType: TypeAlias = Literal["AO", "TC", "LS", "IO", "SO"]
OUTLIER_TYPES = ("AO", "TC", "LS", "IO", "SO")
SEASONAL_EFFECT, CALENDAR_EFFECT = 2, 6  # as REGEFF


class DatedOutlier(NamedTuple):
    kind: OutlierType
    date: Date

    def __str__(self) -> str:
        return f"{self.kind} {self.date}"


class Ramp(NamedTuple):
    first: Date
    last: Date

    def __str__(self) -> str:
        return f"{self.first} {self.last}"


class Bar(NamedTuple):
    """An item of NOOUTLIERS: the dates at which no search may put an outlier of this type, or of any type."""

    kind: OutlierType | None
    first: Date
    last: Date

    def __str__(self) -> str:
        dates = str(self.first) if self.first == self.last else f"{self.first} {self.last}"
        return f"{self.kind} {dates}" if self.kind else dates


class FixedEffect(NamedTuple):
    name: str
    coefficient: float

    def __str__(self) -> str:
        return f"{self.name}={self.coefficient!r}"


def _outliers(value: Any) -> tuple[tuple[str, Period], ...]:
    found = []
    for item in as_words(value):
        words = item.upper().split()
        kinds = [word for word in words if word in OUTLIER_TYPES]
        if len(words) < 2 or len(kinds) != 1:
            raise ValueError(f"{quote(item)} is not a type ({', '.join(OUTLIER_TYPES)}) and a date, as in 'AO 2020-03'")
        found.append((kinds[0], Period.parse(" ".join([word for word in words if word not in kinds]))))
    return tuple(found)


def _ramps(value: Any) -> tuple[Ramp, ...]:
    found = []
    for item in as_words(value):
        dates = _dates(item.split())
        if len(dates) != 2 or dates[0] == dates[1] or dates[0].is_after(dates[1]):
            raise ValueError(f"{quote(item)} is not two dates in order, as in '2020-02 2020-06'")
        found.append(Ramp(*dates))
    return tuple(found)


def _bars(value: Any) -> tuple[tuple[str | None, Period, Period], ...]:
    found = []
    for item in as_words(value):
        kinds = [word for word in item.upper().split() if word in OUTLIER_TYPES]
        words = [word for word in item.split() if word.upper() not in kinds]
        dates = [Period.parse(" ".join(words))] if read_date(" ".join(words)) else _dates(words)
        if len(kinds) > 1 or len(dates) not in (1, 2) or dates[0].is_after(dates[-1]):
            examples = "'2020-03', 'LS 2021-01' or '2022-01 2022-06'"
            raise ValueError(f"{quote(item)} is not a date, a type and a date, or two dates in order, as in {examples}")
        found.append((kinds[0] if kinds else None, dates[0], dates[-1]))
    return tuple(found)


def _dates(words: list[str]) -> list[Period]:
    if len(words) == 4:  # as in Jan 2020 Jun 2020
        words = [" ".join(words[:2]), " ".join(words[2:])]
    return list(map(Period.parse, words))


def _fixed_effects(value: Any) -> tuple[tuple[str, str], ...]:
    pairs = [item.rpartition("=") for item in as_words(value)]
    if not all(name for name, _, _ in pairs):
        raise ValueError("each item is a variable's name, = and its coefficient, as in 'Easter=0.02'")
    return tuple((name.strip(), number) for name, _, number in pairs)


def _headings(value: Any) -> tuple[str, ...]:
    """A heading may hold commas, so each has quotes of its own."""
    return tuple(str(item).strip() for item in as_tuple(value))


class Regression(Frozen):
    """Other regression variables"""

    count: int = Field(
        0, alias="IREG", ge=0, le=limits.MAX_REGRESSORS, description="Number of variables in the `$REG` namelists."
    )
    outliers: Annotated[tuple[DatedOutlier, ...], BeforeValidator(_outliers)] = Field(
        (),
        alias="OUTLIERS",
        max_length=limits.MAX_REGRESSORS,
        description="New. Fixed outliers by date: 'AO 2020-03, LS 2020-04'. Types AO, TC, LS, IO, SO. No search or "
        "policy puts another at such a date.",
    )
    bars: Annotated[tuple[Bar, ...], BeforeValidator(_bars)] = Field(
        (),
        alias="NOOUTLIERS",
        description="New. Where no search or policy may put an outlier: a date, one type at a date, or a span, as in "
        "'2020-03, LS 2021-01, 2022-01 2022-06'.",
    )
    ramps: Annotated[tuple[Ramp, ...], BeforeValidator(_ramps)] = Field(
        (),
        alias="RAMPS",
        max_length=limits.MAX_REGRESSORS,
        description="New. Ramps in the trend, from 0 at one date to 1 at another: '2008-09 2009-03, ...'.",
    )
    fixed: Annotated[tuple[FixedEffect, ...], BeforeValidator(_fixed_effects)] = Field(
        (),
        alias="BETA",
        description="New. Fixed regression coefficients, by the names in the report: 'Easter=0.02, AO 2020-03=-0.2'.",
    )


class UserVariables(Frozen):
    """A `$REG` namelist"""

    form: Literal[0, 1, 2, -1, -2] = Field(
        0,
        alias="IUSER",
        description="What follows. 0: ISEQ pairs `start length` of runs of ones. 1†: ILONG lines of NSER values. "
        "-1: the name of a file with NSER columns. 2: NSER pairs `position type`. -2†: a file of holiday counts. "
        "A date may stand for a position.",
    )
    count: int = Field(1, alias="NSER", ge=1, le=limits.MAX_REGRESSORS, description="Number of variables.")
    headings: Annotated[tuple[str, ...], BeforeValidator(_headings)] = Field(
        (),
        alias="COLUMNS",
        max_length=limits.MAX_REGRESSORS,
        description="New. The file is a CSV file or workbook with dates, and these of its columns are the variables, "
        "aligned by date. They imply IUSER=-1 and NSER.",
    )
    length: int | None = Field(
        None,
        alias="ILONG",
        ge=0,
        le=limits.MAX_OBSERVATIONS + limits.MAX_HORIZON,
        description="Number of rows. They must cover the series and its forecasts.",
    )
    runs_count: int = Field(1, alias="ISEQ", ge=0, le=limits.MAX_OBSERVATIONS, description="Number of runs of ones.")
    decay: float = Field(
        0, alias="DELTA", ge=-1, le=1, description="Filter the runs by 1 / (1 - DELTA B); 1 gives a ramp."
    )
    seasonal_decay: float = Field(
        0, alias="DELTAS", ge=-1, le=1, description="†Filter the runs by 1 / (1 - DELTAS B^s)."
    )
    integrated: Literal[0, 1] = Field(0, alias="ID1DS", description="1†: filter the runs by 1 / ((1 - B)(1 - B^s)).")
    effect: int = Field(
        0,
        alias="REGEFF",
        ge=0,
        le=8,
        description="Where the effect goes: 0 its own component outside the SA series, 1 and 7 trend, 2 seasonal, "
        "3 irregular, 4 its own component inside the SA series, 5 transitory, 6 calendar. "
        "8 (new): it is estimated, but left in the series that is decomposed.",
    )
    centre: Literal[0, 1] = Field(
        1,
        alias="CENTRE",
        description="New. 1 moves the mean effect of REGEFF=2 or 6 to the trend. 0 takes the effect as it is.",
    )
    lag: int = Field(
        0,
        alias="LAG",
        ge=-limits.MAX_HORIZON,
        le=limits.MAX_HORIZON,
        description="New. k takes x(t - k), and adds ` lag k` to the name. Negative for a lead.",
    )
    pad: Literal[0, 1, 2] = Field(
        0,
        alias="PAD",
        description="New. 1: outside its data a variable counts as 0, with a warning. 2: the same, but it must reach "
        "the last observation.",
    )
    test: Annotated[Literal["T", "F", None], Upper] = Field(
        None,
        alias="TEST",
        description="New. With REGEFF=6: these are trading-day variables, pretested by their t values ('T') or by "
        "one F test ('F'). Those of all such namelists stay or go together.",
    )
    # The data that follow the namelist. Positions count from 1 at the series' first period, before any FIRSTOBS.
    runs: tuple[tuple[PositionOrDate, int], ...] = ()
    outliers: tuple[tuple[PositionOrDate, OutlierType], ...] = ()
    columns: tuple[tuple[float, ...], ...] = ()
    names: Annotated[tuple[str, ...], Words] = ()
    start: Date | None = None  # of the columns, if they have dates of their own
    file: str | None = None  # as written
    path: str | None = None  # as found

    @model_validator(mode="before")
    @classmethod
    def _follow_headings(cls, parameters: Any) -> Any:
        headings = parameters.get("COLUMNS") if isinstance(parameters, dict) else None
        return {"IUSER": -1, "NSER": len(_headings(headings)), **parameters} if headings else parameters

    @model_validator(mode="after")
    def _check_count(self) -> UserVariables:
        if self.headings and self.form >= 0:
            raise ValueError(f"COLUMNS are those of a file, but IUSER={self.form} reads none")
        if self.headings and len(self.headings) != self.count:
            raise ValueError(f"NSER={self.count}, but COLUMNS names {len(self.headings)}")
        if self.form in (0, -2) and self.count != 1:
            raise ValueError(f"IUSER={self.form} defines one variable, but NSER={self.count}")
        return self

    @model_validator(mode="after")
    def _check_options(self) -> UserVariables:
        if self.form in (2, -2) and (self.lag or self.test):
            given = "outliers" if self.form == 2 else "holiday counts"
            raise ValueError(f"IUSER={self.form} gives {given}, which take neither LAG nor TEST")
        if self.test and self.effect != CALENDAR_EFFECT:
            raise ValueError(f"TEST pretests trading-day variables, so it needs REGEFF={CALENDAR_EFFECT}")
        return self

    @property
    def is_centred(self) -> bool:
        return bool(self.centre) and self.effect in (SEASONAL_EFFECT, CALENDAR_EFFECT)
