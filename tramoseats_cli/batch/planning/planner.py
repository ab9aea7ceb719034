"""Reading a data file, and finding each series' past and whether it is due. Content decides that, not a file's date."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

from ...aggregates.structure import systems
from ...errors import InputError, Place, TsadjError
from ...inputs.job import Job
from ...inputs.jobs import Input, read_input
from ...inputs.spec_cache import SpecCache
from ...inputs.tree import DataFile
from ...regressors.digest import calendar_digest
from ...revision.definition import digest
from ...revision.stored_model import ModelEntry
from ...running.attempt import internal_error
from ..options import Options
from ..outputs.current import CurrentOutputs
from ..state import SeriesState, States, VintageInfo
from ..store.hashes import Hashes, delivery_hash, fingerprint, model_hash, spec_hashes
from ..store.models_file import read_models
from .identity import Identities
from .plan import Item, Plan


class Reader:
    """Reads the data files of one night, which share their parsed specs."""

    def __init__(self, options: Options) -> None:
        self._options, self.specs = options, SpecCache()

    def read(self, file: DataFile) -> Input:
        options = self._options
        if file.has_twin:
            message = "another file has the same name, but for the way in which its accents are encoded; remove one"
            raise InputError(message, Place(str(file.path)))
        return read_input(file.path, file.spec, options.overrides, options.strict, file.further_specs, self.specs)

    def jobs(self, file: DataFile) -> list[Job] | None:
        """Return None for a file that cannot be read. Its own plan reports the reason."""
        try:
            return self.read(file).jobs
        except Exception:
            return None


class Planner:
    def __init__(
        self,
        root: Path,
        options_of: Callable[[VintageInfo | None], Options],
        reader: Reader,
        identities: Identities,
        edited: Callable[[str], States],
    ) -> None:
        """`options_of` gives the options for a series, from its last vintage.

        `edited` gives the states of any output, with the edits of its models file.
        """
        self._edited = edited
        self._root, self._options_of, self._reader, self._identities = root, options_of, reader, identities

    def plan(self, file: DataFile, outputs: CurrentOutputs, states: States) -> Plan:
        plan = Plan(file, outputs, states)
        try:
            plan.states = outputs.with_model_edits(states)
            source = self._reader.read(file)
            seeds = read_models(file.models) if file.models else {}
        except Exception as error:  # whatever one file does, the others go on
            plan.error = str(error) if isinstance(error, TsadjError) else f"{file.path}: {internal_error(error)}"
            return plan
        plan.uses_default = source.uses_default
        titles = {job.title for job in source.jobs}
        hashes_by_spec: dict[int, tuple[str, str]] = {}
        for job in source.jobs:
            state = plan.states.get(job.title) or SeriesState(output=outputs.paths.name, title=job.title)
            item = Item(job, state)
            if job.series is not None and job.spec is not None:
                if id(job.spec) not in hashes_by_spec:
                    hashes_by_spec[id(job.spec)] = spec_hashes(job.spec)
                spec_hash, definition = hashes_by_spec[id(job.spec)]
                plan.specs[definition] = job.spec
                item = item._replace(origin=self._identities.origin(job, state, plan.states, titles))
                item = self._judged(self._with_model(item, plan, titles, seeds), spec_hash, definition)
            plan.items.append(item)
        if source.aggregates:
            plan.items = with_due_aggregates(plan.items)
        return plan

    def _with_model(self, item: Item, plan: Plan, titles: set[str], seeds: dict[str, ModelEntry]) -> Item:
        """Add the model to start from, and a note if it comes from anywhere but the usual place."""
        job, state, origin, paths = item.job, item.state, item.origin, plan.outputs.paths
        former_input = self._identities.inputs.get(paths.name, paths.source)
        notes = [f"the input was {former_input}"] if former_input != paths.source else []
        own_entry = state.model if state.series is None else None
        former = plan.states.get(job.former_title or "") if job.former_title not in titles else None
        if origin is state:
            model, file_name = state.model, Path(paths.models).name
            if item.last and item.last.model != model_hash(model):
                how = f"edited in {file_name}" if model else f"taken out of {file_name}, so it is identified afresh"
                notes.append(f"its model was {how}")
            elif model and plan.outputs.checksum(paths.models) is None:
                notes.append(f"its model was missing from {file_name}, and came back from the history")
        elif origin:
            is_elsewhere = origin.is_live and origin.output != paths.name
            model = own_entry or (self._edited(origin.output)[origin.title] if is_elsewhere else origin).model
            notes.append(f"recognised by its data as {self._identities.described(origin)}; its model is carried over")
        elif own_entry:
            model = own_entry
        elif former and former.model and former.series is None:
            model = former.model
            notes.append(f"its model is the one stored for {former.title}")
        elif model := seeds.get(job.title):
            notes.append("it starts from the model beside its input")
        return item._replace(model=model, notes=tuple(notes))

    def _judged(self, item: Item, spec_hash: str, definition: str) -> Item:
        """Add the policy, the hashes and whether the series is due."""
        job, options, last = item.job, self._options_of(item.last), item.last
        assert job.series is not None and job.spec is not None
        if job.aggregate or job.totals:
            spec_hash = digest(spec_hash, job.aggregate and tuple(job.aggregate), job.totals)
        delivery = delivery_hash(job.series, spec_hash)
        same_delivery = last if last and last.delivery == delivery else None
        # Without --policy an unchanged series keeps its last policy, so that one given once is not undone.
        policy = options.policy or (same_delivery and same_delivery.policy) or job.spec.nights.policy
        warnings = [warning.replace(f"{self._root}{os.sep}", "") for warning in job.warnings]
        calendar = calendar_digest(job.spec, job.series)
        if same_delivery and same_delivery.calendar not in ("", calendar):
            item = item._replace(notes=(*item.notes, "the holidays package gives other dates than before"))
        whole = fingerprint(job.series, policy, options, spec_hash, warnings, calendar)
        is_unchanged = (
            last is not None
            and item.origin is item.state
            and (last.fingerprint, last.model) == (whole, model_hash(item.model))
            and last.policy in ("", policy)
        )
        hashes = Hashes(spec_hash, definition, delivery, calendar, whole)
        is_due = options.recomputes or not is_unchanged
        return item._replace(hashes=hashes, policy=policy, options=options, is_due=is_due)


def with_due_aggregates(items: list[Item]) -> list[Item]:
    """An aggregate is due while it is stale, with any of its parts, and with any series that it is reconciled with."""
    aggregates = {item.job.title: item.job.aggregate for item in items if item.job.aggregate}
    changed = {item.job.title for item in items if item.is_due or item.job.error or _is_outdated(item)}
    groups, count = systems(aggregates), None
    while count != len(changed):
        count = len(changed)
        changed.update([title for title, one in aggregates.items() if not changed.isdisjoint(one.parts)])
        changed.update(*[group for group in groups if not changed.isdisjoint(group)])
    return [
        item._replace(is_due=True) if item.job.aggregate and item.hashes and item.job.title in changed else item
        for item in items
    ]


def _is_outdated(item: Item) -> bool:
    """Whether the figures may no longer fit those of other series, although the series' own input is unchanged."""
    vintage = item.state.vintage
    return vintage is not None and (vintage.awaits_reconciliation or bool(item.job.aggregate and item.state.is_marked))
