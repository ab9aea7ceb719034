"""A series as a data file gives it, before any spec from elsewhere is applied."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from ..errors import Place, TsadjError
from ..series import Series
from .layer import Layer

LONGEST_TITLE = 200


@dataclass
class Entry:
    """Either `series` or `error` is set. `locate` gives the place of an observation."""

    title: str
    place: Place
    series: Series | None = None
    error: TsadjError | None = None
    layers: list[Layer] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    locate: Callable[[int], Place] | None = None
    former_title: str | None = None  # its title in earlier releases, which may be the same
    sdmx_rows: bytes | None = None  # packed, if the file is SDMX-CSV


@dataclass
class Contents:
    """The series of a data file, and for each of its tables a line on how it was read."""

    entries: list[Entry]
    readings: list[str] = field(default_factory=list)
