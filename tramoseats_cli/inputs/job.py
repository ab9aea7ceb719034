"""One series with its spec: the unit of work."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..aggregates.structure import Aggregate
from ..errors import ModelError, Place, SpecError, TsadjError
from ..series import Series
from ..spec import Spec


@dataclass(frozen=True, eq=False)
class Job:
    """One series with its spec, or the error that kept them from being read. Titles are unique within a file."""

    title: str
    place: Place
    series: Series | None = None
    spec: Spec | None = None
    error: TsadjError | None = None
    warnings: tuple[str, ...] = ()
    parameter_places: dict[str, Place] = field(default_factory=dict)
    locate: Callable[[int], Place] | None = None
    former_title: str | None = None  # the one under which an earlier release may have stored its model
    aggregate: Aggregate | None = None  # if it is one; `series` is then the sum of the originals
    totals: tuple[str, ...] = ()  # the aggregates with which it is reconciled
    has_lost_default: bool = False  # to `--set`; not among the warnings, since those are in a batch's fingerprint
    sdmx_rows: bytes | None = None  # as its entry has them

    @property
    def is_indirect(self) -> bool:
        return self.aggregate is not None and self.aggregate.approach == "INDIRECT"

    @property
    def is_reconciled(self) -> bool:
        return bool(self.totals) or (self.aggregate is not None and self.aggregate.approach == "RECONCILED")

    def explain(self, error: TsadjError) -> str:
        """The error's message, with the place in the input that it is about."""
        place = error.place
        if isinstance(error, SpecError) and place is None:
            place = self.parameter_places.get(error.parameter or "")
        if isinstance(error, ModelError) and error.position is not None and self.locate:
            place = self.locate(error.position)
        return f"{place or self.place}: {error.message}"

    @contextmanager
    def located(self) -> Iterator[None]:
        """Gives an error raised inside its place in the input."""
        try:
            yield
        except TsadjError as error:
            raise TsadjError(self.explain(error)) from None
