"""The parameters of figures that add up: to their annual totals, and to an aggregate."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from ..errors import printable
from .base import Frozen, Repeated, Upper
from .reading import Names


class Benchmarking(Frozen):
    """Annual totals"""

    target: Annotated[Literal["NONE", "ORIGINAL", "CALENDAR"], Upper] = Field(
        "NONE",
        alias="BENCHMARK",
        description="New. The column `benchmarked` is the SA series with each whole year's sum made that of the "
        "ORIGINAL series, or of the CALENDAR-adjusted one.",
    )
    rho: float = Field(
        1.0,
        alias="BENCHRHO",
        ge=0,
        le=1,
        description="New. Autocorrelation of the corrections from period to period. 1 is Denton's method.",
    )
    exponent: float = Field(
        1.0,
        alias="BENCHLAMBDA",
        ge=0,
        le=1,
        description="New. Corrections go by the SA value to this power: 1 is proportional and 0 additive. Unless it "
        "is written, a series that touches or crosses zero is corrected additively.",
    )
    uses_forecasts: Literal[0, 1] = Field(
        0, alias="BENCHFORECAST", description="New. 1 also binds the year that a year of forecasts completes."
    )

    @property
    def is_asked(self) -> bool:
        return self.target != "NONE"


def _as_title(value: Any) -> str:
    return printable(str(value)).strip()


class AggregateDefinition(Frozen):
    """`$AGGREGATE`"""

    title: Annotated[str, BeforeValidator(_as_title)] = Field(
        "", alias="TITLE", max_length=200, description="New. The title of the series that it adds to the input."
    )
    of: Annotated[tuple[str, ...], Names] = Field(
        (), alias="OF", description="New. Its parts: titles of series or of other aggregates, with `*` for any text."
    )
    weights: Annotated[tuple[float, ...], Repeated] = Field(
        (), alias="WEIGHTS", description="New. One for each item of OF; 1 by default. A negative one gives a balance."
    )
    approach: Annotated[Literal["INDIRECT", "DIRECT", "RECONCILED"], Upper] = Field(
        "INDIRECT",
        alias="APPROACH",
        description="New. INDIRECT sums the adjusted parts, and DIRECT adjusts their sum. RECONCILED does that too, "
        "and makes the parts' `benchmarked` columns add up to its own.",
    )

    @model_validator(mode="after")
    def _check(self) -> AggregateDefinition:
        if not (self.title and self.of):
            raise ValueError("an aggregate needs a title and parts, as in $AGGREGATE TITLE='TOTAL' OF='A','B' $")
        if self.weights and len(self.weights) != len(self.of):
            raise ValueError(f"OF has {len(self.of)} items, but WEIGHTS has {len(self.weights)}; give one for each")
        if 0 in self.weights:
            raise ValueError("a weight is 0; leave that part out of OF, and write decimals with a point")
        return self
