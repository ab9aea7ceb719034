"""Where the files of one input are in the output folder."""

from __future__ import annotations

import re
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..reports.formats import STANDARD
from ..reports.wide_tables import Publication
from .digests import digest

STATE_FOLDER = ".tsadj"
DRY_RUN_FOLDER = "dry-run"


class Paths(NamedTuple):
    folder: Path
    name: str  # of the outputs, from the folder and without a suffix
    source: str  # the input, from the top of its tree

    @property
    def outputs(self) -> list[Path]:
        """In the order of the standard formats."""
        return [self.folder / one.filename.replace("{}", self.name) for one in STANDARD.values()]

    @property
    def models(self) -> Path:
        return self.folder / f"{self.name}.models"

    @property
    def stale_mark(self) -> Path:
        return self.folder / f"{self.name}.stale"

    @property
    def state(self) -> Path:
        return state_path(self.folder, self.source)

    def table(self, table: Publication) -> Path:
        return self.folder / table.filename(self.name)

    def page(self, title: str) -> str:
        """From the folder. Whatever the title holds, the name is short, plain and its own."""
        return f"{self.name}.pages/{re.sub(r'[^A-Za-z0-9]+', '_', title)[:60]}-{digest(title)[:8]}.html"


def state_path(folder: Path, source: PurePosixPath | str) -> Path:
    return folder / STATE_FOLDER / "state" / f"{source}.json"
