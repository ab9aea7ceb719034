"""What has to be done for one data file of a batch."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ...inputs.job import Job
from ...inputs.tree import DataFile
from ...revision.stored_model import ModelEntry
from ...spec import Spec
from ..options import Options
from ..outputs.current import CurrentOutputs
from ..state import Hold, SeriesState, States, VintageInfo
from ..store.hashes import Hashes


class Item(NamedTuple):
    """A delivered series. It has failed if its job has an error, is computed if it is due, and else is unchanged."""

    job: Job
    state: SeriesState  # of its title in this output
    origin: SeriesState | None = None  # where its last figures are: `state` itself, unless it was renamed or is new
    model: ModelEntry | None = None  # to start from
    hashes: Hashes | None = None
    policy: str = ""
    notes: tuple[str, ...] = ()
    is_due: bool = False
    is_adopted: bool = False  # a review has chosen a model that is identified afresh
    options: Options = Options()

    @property
    def last(self) -> VintageInfo | None:
        """The series' last vintage, under whatever title."""
        return self.origin.vintage if self.origin else None

    @property
    def series(self) -> int | None:
        """The series' number, if it has been published before."""
        return self.origin.series if self.origin else None

    @property
    def holds(self) -> list[Hold]:
        """The holds that the series has, under this title and under the one before."""
        return [state.hold for state in (self.state, self.origin) if state and state.hold]

    @property
    def is_accepted(self) -> bool:
        """Whether tonight's delivery was held, and then let through."""
        return self.hashes is not None and self.state.accepts(self.hashes.delivery)


@dataclass
class Plan:
    file: DataFile
    outputs: CurrentOutputs
    states: States  # with any edits of the models file
    items: list[Item] = field(default_factory=list)
    specs: dict[str, Spec] = field(default_factory=dict)  # one for each definition, by its hash
    error: str | None = None  # why the file as a whole is unusable
    uses_default: bool = False

    @property
    def due(self) -> list[Item]:
        return [item for item in self.items if item.is_due]

    @property
    def undelivered(self) -> list[SeriesState]:
        titles = {item.job.title for item in self.items}
        return [state for title, state in self.states.items() if title not in titles]
