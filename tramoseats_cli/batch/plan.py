"""What has to be done for one data file of a batch."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ..inputs.job import Job
from ..inputs.overrides import Pattern
from ..spec import Spec
from .history.store import Entry, Hold
from .paths import Paths
from .series_task import Digests
from .settings import Options
from .standing import Standing
from .state import StoredModel
from .tree import DataFile


class Item(NamedTuple):
    """A series: failed if its job has an error, to be computed if it is due, and otherwise unchanged."""

    job: Job
    digests: Digests | None = None
    policy: str = ""
    origin: Entry | None = None  # as what it was last published
    stored: StoredModel | None = None
    notes: tuple[str, ...] = ()
    is_due: bool = False


@dataclass
class Plan:
    file: DataFile
    standing: Standing
    options: Options
    holds: dict[str, Hold]
    models: dict[str, StoredModel] = field(default_factory=dict)
    items: list[Item] = field(default_factory=list)
    specs: dict[str, Spec] = field(default_factory=dict)  # one for each definition's digest
    patterns: dict[Pattern, bool] = field(default_factory=dict)
    error: str | None = None  # the file as a whole is unusable
    is_unchanged: bool = False
    uses_default: bool = False

    @property
    def paths(self) -> Paths:
        return self.standing.paths

    def is_accepted(self, item: Item) -> bool:
        """Whether what was delivered tonight was held, and then let through."""
        hold = self.holds.get(item.job.title)
        return bool(hold and item.digests and hold.is_accepted and hold.delivery == item.digests.delivery)

    @property
    def has_aggregates(self) -> bool:
        return any(item.job.aggregate for item in self.items)

    @property
    def due(self) -> int:
        return sum(item.is_due for item in self.items)
