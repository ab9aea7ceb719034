"""The options of a batch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ..reports.cruncher import Style
from ..reports.wide_tables import Publication, Table


class Settings(NamedTuple):
    """Those that change a series' outputs."""

    policy: str | None = None  # None leaves it to each spec
    plots: str = "needed"
    studies: tuple[str, ...] = ()


@dataclass(frozen=True)
class Options:
    settings: Settings
    overrides: tuple[str, ...] = ()
    strict: bool = False
    processes: int | None = None
    scheduler: str | None = None
    time_limit: float | None = None
    tables: tuple[Table, ...] = ()
    cruncher: Style | None = None
    hold_above: float | None = None  # percent
    is_dry_run: bool = False

    @property
    def publications(self) -> list[Publication]:
        return [*self.tables, *(self.cruncher.files() if self.cruncher else ())]
