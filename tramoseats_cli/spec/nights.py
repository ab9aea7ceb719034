"""The parameters that only a batch reads."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from .base import Frozen

Policy: TypeAlias = Literal[
    "guarded", "annual", "concurrent", "outliers", "lastoutliers", "parameters", "fixed", "current"
]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


class Nights(Frozen):
    """Revisions, in `tsadj batch` and `tsadj replay`"""

    policy: Annotated[Policy, BeforeValidator(_lower)] = Field(
        "guarded", alias="POLICY", description="New. What of a stored model stays when new data come. `--policy` wins."
    )
    review: int | None = Field(
        None,
        alias="REVIEW",
        ge=1,
        le=12,
        description="New. The period of the year whose observation brings the yearly review of the guarded and "
        "annual policies. By default it comes a year of data after the last. A number beyond the series' periods is "
        "a month.",
    )
