"""The parameters that only a batch reads."""

from __future__ import annotations

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from ..errors import printable
from .base import Frozen

Policy: TypeAlias = Literal[
    "guarded", "annual", "concurrent", "outliers", "lastoutliers", "parameters", "fixed", "current"
]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _one_line(value: Any) -> str:
    return printable(str(value)).strip()


class Nights(Frozen):
    """Revisions, in `tsadj batch` and `tsadj replay`"""

    policy: Annotated[Policy, BeforeValidator(_lower)] = Field(
        "guarded", alias="POLICY", description="New. What of a stored model stays when new data come. `--policy` wins."
    )
    review: int | None = Field(
        None,
        alias="REVIEW",
        ge=0,
        le=12,
        description="New. The period of the year whose observation brings the yearly review of the guarded and "
        "annual policies. By default it comes a year of data after the last. A number beyond the series' periods is "
        "a month. 0: there is no automatic review.",
    )
    guard: Literal[0, 1, None] = Field(
        None,
        alias="GUARD",
        description="New. 1: a surprising new observation becomes a provisional outlier, even if the spec searches no "
        "outliers, and under any policy. 0: it never does. By default the guarded policy does so if IATIP=1.",
    )
    note: Annotated[str, BeforeValidator(_one_line)] = Field(
        "",
        alias="NOTE",
        description="New. Why the spec is as it is. A batch records each new text with the time and the login name.",
    )
