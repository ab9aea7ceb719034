"""What has to be done for one data file of a batch, judged by content."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..errors import TsadjError
from ..inputs.jobs import Input, Job, read_input
from ..inputs.overrides import Pattern
from ..regressors.digest import calendar_digest
from ..running.attempt import internal_error
from ..spec import Spec
from . import deliveries
from .digests import delivery_digest, fingerprint, model_digest, spec_digests
from .edits import Edit, edit_between, guess_definition
from .history.store import Entry, History, Hold
from .history.vintage import Vintage
from .paths import Paths
from .renames import Recogniser
from .series_task import Checks, Digests, Task
from .settings import Options
from .standing import Standing
from .state import StoredModel, read_models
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
    has_line_end: bool = False
    _edits: dict[tuple[str, str], Edit] = field(default_factory=dict)

    @property
    def paths(self) -> Paths:
        return self.standing.paths

    @property
    def due(self) -> int:
        return sum(item.is_due for item in self.items)

    def tasks(self) -> Iterator[Task]:
        """One at a time, since each carries its series' past."""
        return (self._task(item) for item in self.items if item.is_due)

    def _task(self, item: Item) -> Task:
        job, stored, notes = item.job, item.stored, item.notes
        assert item.digests is not None
        past = item.origin and self.standing.history.vintage(item.origin.vintage)
        known = self.standing.known.get(job.title)
        as_left = known.stored_model if known else past and model_digest(past.stored_model)
        is_model_edited = model_digest(stored) != as_left
        if past and not is_model_edited and (basis := self._basis_of_rerun(item, past)):
            stored = basis
            notes += (f"run again under {item.policy}, from the model as it stood before these data came",)
        settings = self.options.settings._replace(policy=item.policy)
        edit, checks = self._edit(item, stored), self._checks(item)
        return Task(
            job, settings, item.digests, self.paths.page(job.title), stored, is_model_edited, edit, past, checks, notes
        )

    def _basis_of_rerun(self, item: Item, past: Vintage) -> StoredModel | None:
        """If the same data come under another policy. Leaving out an earlier run's `--policy` asks for no other."""
        job, known = item.job, self.standing.known.get(item.job.title)
        assert job.series is not None and job.spec is not None
        if item.policy == ((known and known.policy) or past.policy) or past.parameters is None:
            return None
        was_written = str(json.loads(past.parameters).get("POLICY", "guarded")).strip().lower()
        if self.options.settings.policy is None and job.spec.nights.policy == was_written:
            return None
        opened = past.opened(job.title)
        return opened.details.basis if deliveries.are_same(opened.series, job.series) else None

    def _edit(self, item: Item, stored: StoredModel | None) -> Edit | None:
        assert item.digests is not None and item.job.spec is not None
        if stored is None or stored.spec == item.digests.definition:
            return None
        key, spec = (stored.spec, item.digests.definition), item.job.spec
        if key not in self._edits:
            old = self.standing.history.definition(stored.spec) or guess_definition(stored.spec, spec)
            self._edits[key] = edit_between(old, spec)
        return self._edits[key]

    def _checks(self, item: Item) -> Checks | None:
        assert item.digests is not None
        hold, is_withdrawn = self.holds.get(item.job.title), False
        if hold and hold.is_accepted and hold.delivery == item.digests.delivery:
            return None
        if item.origin and item.origin.withdrawn:
            withdrawn = self.standing.history.vintage(item.origin.withdrawn)
            is_same_call = self.options.settings.policy in (None, withdrawn.policy)
            is_withdrawn = is_same_call and withdrawn.delivery == item.digests.delivery
        return Checks(self.options.hold_above, is_withdrawn, self.standing.state.has_line_end and not self.has_line_end)


class Planner:
    def __init__(self, root: Path, history: History, options: Options, recogniser: Recogniser) -> None:
        self._root, self._history, self._options, self._recogniser = root, history, options, recogniser

    def plan(self, file: DataFile, paths: Paths, former_source: str | None) -> Plan:
        """`former_source` is the name that the file had, if it has changed its suffix."""
        plan = Plan(file, Standing(paths, self._history), self._options, self._history.holds(paths.name))
        try:
            source = read_source(file, self._options)
            plan.models = dict(read_models(paths.models).series)
            seeds = read_models(file.path.with_suffix(".models")).series
        except Exception as error:  # whatever one file does, the others go on
            plan.error = str(error) if isinstance(error, TsadjError) else f"{file.path}: {internal_error(error)}"
            return plan
        plan.uses_default, plan.patterns, plan.has_line_end = source.uses_default, source.patterns, _has_line_end(file)
        titles, digests = {job.title for job in source.jobs}, dict[int, tuple[str, str]]()
        notes = (f"the input was {former_source}",) if former_source else ()
        has_models = paths.models.exists()
        for job in source.jobs:
            if job.series is None or job.spec is None:
                plan.items.append(Item(job))
                continue
            whole, definition = digests[id(job.spec)] = digests.get(id(job.spec)) or spec_digests(job.spec)
            plan.specs[definition] = job.spec
            item = self._with_past(plan, Item(job, notes=notes), titles, has_models)
            if item.origin is None and item.stored is None and job.title in seeds:
                item = item._replace(stored=seeds[job.title], notes=("it starts from the model beside its input",))
            plan.items.append(self._judged(plan, item, whole, definition))
        plan.is_unchanged = _is_unchanged(plan)
        if plan.is_unchanged:
            plan.items, plan.models = [], {}
        return plan

    def _with_past(self, plan: Plan, item: Item, titles: set[str], has_models: bool) -> Item:
        """With what it was last published as, and the model that goes with that."""
        job, name = item.job, plan.paths.name
        assert job.series is not None
        entry, stored = plan.standing.entries.get(job.title), plan.models.get(job.title)
        hold = plan.holds.get(job.title)
        origin = self._history.latest(entry.series) if entry and hold and not hold.delivery else entry
        former = None if job.former_title in titles else job.former_title
        origin = origin or self._history.last_under(name, job.title) or _adopted_as(former, plan)
        origin = origin or self._recogniser.claim(job.series, name, titles)
        if origin is None and stored is None and former in plan.models and former not in plan.standing.entries:
            return item._replace(stored=plan.models[former], notes=(f"its model is the one stored for {former}",))
        if origin is None:
            return item._replace(stored=stored)
        notes = item.notes
        if (origin.output, origin.title) != (name, job.title):
            notes += (
                f"recognised by its data as {_described(origin, name, self._history)}; its model is carried over",
            )
            own = plan.models.get(origin.title) if origin.output == name else None
            stored = own or (None if entry else stored) or self._history.vintage(origin.vintage).stored_model
        elif stored is None and entry and has_models:
            notes += (f"its model was taken out of {plan.paths.models.name}, so it is identified afresh",)
        elif stored is None and (stored := self._history.vintage(origin.vintage).stored_model):
            notes += (f"its model was missing from {plan.paths.models.name}, and came back from the history",)
        return item._replace(origin=origin, stored=stored, notes=notes)

    def _judged(self, plan: Plan, item: Item, spec_digest: str, definition: str) -> Item:
        """With its policy, and whether it is due. Without `--policy`, an unchanged series keeps its last run's."""
        job, origin, known = item.job, item.origin, plan.standing.known.get(item.job.title)
        assert job.series is not None and job.spec is not None
        delivery = delivery_digest(job.series, spec_digest)
        last_policy = (known and known.policy) or (origin.policy if origin else "")
        kept_policy = last_policy if origin and origin.delivery == delivery else ""
        policy = self._options.settings.policy or kept_policy or job.spec.nights.policy
        warnings = [warning.replace(f"{self._root}{os.sep}", "") for warning in job.warnings]
        calendar = calendar_digest(job.spec, job.series)
        mark = fingerprint(job.series, self._options.settings._replace(policy=policy), spec_digest, warnings, calendar)
        if known and known.calendar not in ("", calendar) and origin and origin.delivery == delivery:
            item = item._replace(notes=(*item.notes, "the holidays package gives other dates than before"))
        stands = (
            known is not None
            and (known.fingerprint, known.stored_model) == (mark, model_digest(item.stored))
            and last_policy in ("", policy)
            and origin == plan.standing.entries[job.title]
            and (plan.paths.folder / plan.paths.page(job.title)).is_file()
            and (plan.standing.is_intact or plan.standing.whole_pieces(job.title) is not None)
        )
        return item._replace(digests=Digests(mark, delivery, definition, calendar), policy=policy, is_due=not stands)


def read_source(file: DataFile, options: Options) -> Input:
    return read_input(file.path, file.spec, options.overrides, options.strict, file.further_specs)


def _adopted_as(former_title: str | None, plan: Plan) -> Entry | None:
    """What an earlier tsadj, which made titles in another way, published of a series."""
    entry = plan.standing.entries.get(former_title or "")
    return entry if entry and not entry.delivery else None


def _described(origin: Entry, output: str, history: History) -> str:
    return origin.title if origin.output == output else f"{origin.title} of {history.owner(origin.output)}"


def _is_unchanged(plan: Plan) -> bool:
    standing, titles = plan.standing, [item.job.title for item in plan.items]
    return (
        standing.is_intact
        and titles == [one.row.title for one in standing.state.series]
        and len(titles) == len(standing.entries)
        and all(item.digests and not (item.is_due or item.notes) for item in plan.items)
        and not any(one.row.error for one in standing.state.series)
        and all(plan.paths.table(table).is_file() for table in plan.options.publications)
        and plan.options.cruncher in (None, standing.state.cruncher)
    )


def _has_line_end(file: DataFile) -> bool:
    with contextlib.suppress(OSError), file.path.open("rb") as content:
        content.seek(-2, os.SEEK_END)
        return content.read().rstrip(b"\0").endswith((b"\n", b"\r"))
    return False
