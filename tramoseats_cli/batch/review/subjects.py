"""The series of a tree as a review sees them. Only those that are published from their present input take part."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...errors import printable
from ...inputs.tree import survey
from ...revision.definition import digest
from ..commands.folder import Folder
from ..options import Options
from ..outputs.current import CurrentOutputs
from ..outputs.paths import Paths
from ..planning.identity import Identities
from ..planning.plan import Item, Plan
from ..planning.planner import Planner, Reader
from ..state import SeriesState, Status, VintageInfo
from ..store.hashes import model_hash

CHANGED = "its data, its spec or its stored model have changed since the last batch"
INDIRECT = "it is the sum of its adjusted parts, and has no model of its own"


class Subject(NamedTuple):
    plan: Plan
    state: SeriesState
    item: Item | None  # None if the series is not delivered

    @property
    def file(self) -> str:
        return printable(self.plan.file.source)

    @property
    def title(self) -> str:
        return self.state.title

    @property
    def is_indirect(self) -> bool:
        return self.item is not None and self.item.job.is_indirect

    @property
    def obstacle(self) -> str:
        """Why the series' published figures are not those of its present input. The text is empty if they are."""
        state, item = self.state, self.item
        if state.stale_reason:
            return f"it is {'held' if state.is_held else 'stale'}: {state.stale_reason}"
        if item is None or item.hashes is None or state.vintage is None:
            return self.plan.error or (str(item.job.error) if item else "it is no longer in the input")
        info, hashes = state.vintage, item.hashes
        is_same = (info.delivery, info.model) == (hashes.delivery, model_hash(state.model))
        return CHANGED if item.is_due and not (is_same and info.calendar in ("", hashes.calendar)) else ""

    @property
    def fingerprint(self) -> str:
        """A hash of the data, the spec and the model. Its first letter keeps a spreadsheet from reading a number."""
        hashes = self.item.hashes if self.item else None
        inputs = hashes and (hashes.delivery, hashes.calendar)
        return "r" + digest(self.state.place, inputs, model_hash(self.state.model))


class Subjects:
    def __init__(self, root: Path, folder: Folder, options: Options) -> None:
        self._root, self._folder, self._options = root, folder, options
        self.identities = Identities(folder.history, folder.states, titles_in=lambda _: None)

    def by_input(self) -> Iterator[list[Subject]]:
        """Yield the series of each input that has been published and is still in the tree."""
        folder, names = self._folder, {source: name for name, source in self.identities.inputs.items()}
        reader = Reader(self._options)
        planner = Planner(self._root, self._options_of, reader, self.identities, folder.states.__getitem__)
        for file in survey(self._root, folder.path).inputs(names):
            if name := names.get(file.source):
                outputs = CurrentOutputs(Paths(folder.path, name, file.source), folder.history)
                plan = planner.plan(file, outputs, folder.states[name])
                items = {item.job.title: item for item in plan.items}
                listed = [
                    state for state in plan.states.values() if state.status is Status.PUBLISHED or state.has_trouble
                ]
                yield [Subject(plan, state, items.get(state.title)) for state in listed]

    def _options_of(self, last: VintageInfo | None) -> Options:
        """A series keeps the charts and the studies of its nightly command, so that the next night leaves it alone."""
        recipe = self._folder.history.vintage(last.id).unpacked_details().recipe if last else None
        return replace(self._options, plots=recipe.plots, studies=recipe.studies) if recipe else self._options
