"""The options of a batch."""

from __future__ import annotations

from dataclasses import dataclass

from ..reports.cruncher import Style
from ..reports.wide_tables import Table


@dataclass(frozen=True)
class Options:
    policy: str | None = None  # None leaves it to each spec
    plots: str = "needed"
    studies: tuple[str, ...] = ()
    overrides: tuple[str, ...] = ()
    strict: bool = False
    processes: int | None = None
    scheduler: str | None = None
    time_limit: float | None = None
    tables: tuple[Table, ...] = ()
    cruncher: Style | None = None
    drops_tables: bool = False  # those that only earlier runs asked for
    hold_above: float | None = None  # percent
    hold_jumps: float | None = None  # standard errors
    note: str = ""
    recomputes: bool = False  # the unchanged series too
    is_dry_run: bool = False
