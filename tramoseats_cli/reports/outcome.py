"""What became of one series of an input: the thing that every report renders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..adjustment import Adjustment

if TYPE_CHECKING:
    from ..aggregates.aggregation import Aggregation
    from ..studies.advice import Advice
    from ..studies.stability import Stability


@dataclass(frozen=True, eq=False)
class Outcome:
    """Either `adjustment` or `error` is set."""

    title: str
    adjustment: Adjustment | None = None
    error: str | None = None
    warnings: Sequence[str] = ()
    number: int = 1  # in its input, counted from 1
    stability: Stability | None = None
    aggregation: Aggregation | None = None
    advice: Advice | None = None  # if it was asked for

    @classmethod
    def of(cls, adjustment: Adjustment) -> Outcome:
        return cls(adjustment.series.title, adjustment, warnings=adjustment.warnings)
