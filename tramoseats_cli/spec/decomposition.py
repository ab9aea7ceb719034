"""The parameters of the decompositions and of the output."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field, field_validator, model_validator

from .. import limits
from ..errors import quote
from .base import Frozen, Repeated, Upper, as_words

RootComponent: TypeAlias = Annotated[Literal["TREND", "SEASONAL", "TRANSITORY", None], Upper]
SeasonalFilter: TypeAlias = Literal["3x3", "3x5", "3x9", "stable", "x11default", "model"]

SEATS_COLUMNS = ("xo", "p", "n", "ca", "s", "cal", "u", "c", "pa", "cy", "ltp", "er", "rg0", "rgsa", "stp", "stn")
TRAMO_COLUMNS = ("xo", "xi", "xl", "re", "me", "td", "ee", "to", "ao", "tc", "ls", "reg")


def _lower_words(value: Any) -> tuple[str, ...]:
    return tuple(word.lower() for word in as_words(value))


class Method(Frozen):
    """The decomposition"""

    name: Annotated[Literal["SEATS", "X11", "BSM", "CLASSICAL"], Upper] = Field(
        "SEATS", alias="METHOD", description="New. SEATS, X11, BSM (the structural model) or CLASSICAL."
    )
    enabled: Literal[0, 1, 2] = Field(
        2, alias="SEATS", description="0: TRAMO alone, under any METHOD. 1 and 2 decompose."
    )
    cycle_source: Literal[-1, 0, 1, 2, 3] = Field(
        -1,
        alias="HPCYCLE",
        description="Hodrick-Prescott cycle of the trend (1), the SA series (2) or the original (3). "
        "0 none. -1: 1, given ten years of monthly data or twelve of other data.",
    )
    cycle_period: float | None = Field(
        None,
        alias="HPPER",
        gt=2,
        le=2400,
        description="Length in periods of the cycle at which the Hodrick-Prescott filter's gain is a half; ten years "
        "by default.",
    )
    cycle_smoothing: float | None = Field(
        None, alias="HPLAN", gt=0, le=1e11, description="The Hodrick-Prescott filter's lambda, instead of HPPER."
    )


class Seats(Frozen):
    """SEATS"""

    approximate: Literal[0, 1] = Field(
        1, alias="NOADMISS", description="1 replaces a model that has no decomposition; 0 reports it as a failure."
    )
    trend_boundary: float = Field(
        0.5,
        alias="RMOD",
        ge=0,
        le=1,
        description="Smallest modulus from which a positive real AR root, or a complex pair with a period above two "
        "years, goes to the trend.",
    )
    seasonal_boundary: float | None = Field(
        None,
        alias="SMOD",
        ge=0,
        le=1,
        description="Modulus from which a negative real AR root is seasonal; by default any above RMOD. "
        "In a model without a seasonal AR part or difference it must also be above 0.8.",
    )
    seasonal_tolerance: float = Field(
        2,
        alias="EPSPHI",
        ge=0,
        le=15,
        description="Degrees from a seasonal frequency within which a complex AR root is seasonal.",
    )
    largest_ma_root: float = Field(
        0.95, alias="XL", ge=0.5, le=1, description="MA roots beyond it, or beyond 0.999, are pulled in to that."
    )
    bias: Literal[-1, 0, 1] = Field(
        1,
        alias="BIAS",
        description="Under logs, 1 corrects the overall level, -1 each year's (monthly data only), 0 neither.",
    )
    allocation: Annotated[tuple[RootComponent, ...], Repeated] = Field(
        (),
        alias="ARROOT",
        max_length=16,
        description="New. ARROOT(i)='TREND', 'SEASONAL' or 'TRANSITORY' allocates the i-th AR root of the report.",
    )
    trend_noise: float = Field(
        0, alias="NOISETREND", ge=0, le=1, description="New. Share of the irregular's variance moved to the trend."
    )
    seasonal_noise: float = Field(
        0, alias="NOISESEAS", ge=0, le=1, description="New. Share of the irregular's variance moved to the seasonal."
    )

    @model_validator(mode="after")
    def _check_shares(self) -> Seats:
        if self.trend_noise + self.seasonal_noise > 1 + 1e-12:
            raise ValueError("NOISETREND and NOISESEAS add up to more than 1")
        return self


class X11(Frozen):
    """X-11 (`METHOD='X11'`)"""

    sigma_limits: Annotated[tuple[float, ...], Repeated] = Field(
        (1.5, 2.5),
        alias="SIGMALIM",
        description="New. Weights of extreme values fall from 1 to 0 between these limits.",
    )
    trend_filter: int | Literal["MODEL"] | None = Field(
        None,
        alias="TRENDMA",
        description=(
            "New. Odd length of the Henderson trend, or 'MODEL' to choose from TH; by default from the I/C ratio."
        ),
    )
    seasonal_filters: Annotated[tuple[SeasonalFilter, ...], BeforeValidator(_lower_words)] = Field(
        (),
        alias="SEASONALMA",
        description="New. '3x3', '3x5', '3x9' or 'stable' for every stage, 'X11DEFAULT' for 3x3 and then 3x5, or "
        "'MODEL' to choose from BTH; once, or for each period of the year. "
        "By default from the moving seasonality ratio.",
    )
    backcasts: int = Field(
        0, alias="NBACKCAST", ge=0, le=limits.MAX_HORIZON, description="New. Backcasts that extend the series."
    )

    @field_validator("sigma_limits")
    @classmethod
    def _check_limits(cls, value: tuple[float, ...]) -> tuple[float, ...]:
        if len(value) != 2 or not 0 < value[0] < value[1]:
            raise ValueError("it must be two positive numbers, the smaller first")
        return value

    @field_validator("trend_filter", mode="before")
    @classmethod
    def _check_length(cls, value: Any) -> Any:
        if str(value).upper() == "MODEL":
            return "MODEL"
        if value is not None and value not in range(3, 102, 2):
            raise ValueError("it must be an odd number from 3 to 101, or 'MODEL'")
        return value


class Structural(Frozen):
    """The structural model (`METHOD='BSM'`)"""

    rho: float | None = Field(
        None, alias="RHO", gt=-1, lt=1, description="New. The seasonal's AR coefficient; estimated by default."
    )
    variances: Annotated[tuple[Annotated[float, Field(ge=0)], ...], Repeated] = Field(
        (),
        alias="BSMVAR",
        description="New. Fixed variances of level, slope, seasonal and irregular; estimated by default.",
    )

    @field_validator("variances")
    @classmethod
    def _check_variances(cls, value: tuple[float, ...]) -> tuple[float, ...]:
        if len(value) != 4 or not any(value):
            raise ValueError("it must be four variances, not all zero")
        return value


class Output(Frozen):
    """The report"""

    detail: Literal[0, 1, 2, 3] = Field(
        0, alias="OUT", description="0 full report, 1 without the tables of series, 2 the summary, 3 none."
    )
    autocorrelations: int = Field(36, alias="M", ge=0, le=600, description="Residual autocorrelations shown.")
    ljung_box_lags: int | None = Field(
        None, alias="IQM", ge=1, le=600, description="Lags of the reported Ljung-Box test: 24, or 4 MQ if not monthly."
    )
    seats_columns: Annotated[tuple[str, ...], BeforeValidator(_lower_words)] = Field(
        ("all",), alias="TABTABLES", description=f"Columns of table-s.out: all, or any of {' '.join(SEATS_COLUMNS)}."
    )
    tramo_columns: Annotated[tuple[str, ...], BeforeValidator(_lower_words)] = Field(
        ("all",), alias="TABTABLET", description=f"Columns of table-t.out: all, or any of {' '.join(TRAMO_COLUMNS)}."
    )

    def unknown_columns(self) -> list[str]:
        asked = (("TABTABLES", self.seats_columns, SEATS_COLUMNS), ("TABTABLET", self.tramo_columns, TRAMO_COLUMNS))
        return [
            f"{quote(code)} in {name}" for name, codes, known in asked for code in codes if code not in (*known, "all")
        ]
