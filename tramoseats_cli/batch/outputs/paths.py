"""Where the files of one input are in the output folder."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from ...reports.formats import STANDARD
from ...revision.definition import digest

DRY_RUN_FOLDER = "dry-run"
REVIEW_FOLDER = "review"
REVIEW_SHEET = f"{REVIEW_FOLDER}/review"  # without its suffix, as the name of an output is
PUBLICATIONS_FOLDER = "publications"
MANIFEST = "manifest.json"  # of a publication
PAGES_SUFFIX = ".pages"


class Paths(NamedTuple):
    """The names that these methods return are paths from the output folder."""

    folder: Path
    name: str  # of the outputs, from the folder and without a suffix
    source: str  # the input, from the top of its tree

    @property
    def standard(self) -> list[str]:
        """The report, the CSV file and the JSON file."""
        return [one.filename.replace("{}", self.name) for one in STANDARD.values()]

    @property
    def models(self) -> str:
        return f"{self.name}.models"

    @property
    def stale_mark(self) -> str:
        return f"{self.name}.stale"

    def page(self, title: str) -> str:
        """Whatever the title holds, the page's name is short, plain and unique."""
        return f"{self.name}{PAGES_SUFFIX}/{re.sub(r'[^A-Za-z0-9]+', '_', title)[:60]}-{digest(title)[:8]}.html"
