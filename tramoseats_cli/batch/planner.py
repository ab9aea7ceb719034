"""Reads a data file, and finds each series' past and whether it is due, judged by content."""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path

from ..errors import TsadjError
from ..inputs.jobs import Input, read_input
from ..regressors.digest import calendar_digest
from ..running.attempt import internal_error
from .aggregates import with_due_aggregates
from .digests import delivery_digest, digest, fingerprint, model_digest, spec_digests
from .history.store import Entry, History
from .paths import Paths
from .plan import Item, Plan
from .renames import Recogniser
from .series_task import Digests
from .settings import Options
from .standing import Standing
from .state import read_models
from .tree import DataFile


class Planner:
    def __init__(self, root: Path, history: History, options: Options, recogniser: Recogniser) -> None:
        self._root, self._history, self._options, self._recogniser = root, history, options, recogniser
        self._owners = history.owners()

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
        plan.uses_default, plan.patterns = source.uses_default, source.patterns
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
        if source.aggregates:
            plan.items = with_due_aggregates(plan)
        plan.is_unchanged = _is_unchanged(plan, self._owners)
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
        origin = origin or _adopted_as(former, plan) or self._recogniser.claim(job.series, name, titles)
        if origin is None and stored is None and former in plan.models and former not in plan.standing.entries:
            return item._replace(stored=plan.models[former], notes=(f"its model is the one stored for {former}",))
        if origin is None:
            return item._replace(stored=stored)
        notes = item.notes
        if (origin.output, origin.title) != (name, job.title):
            notes += (f"recognised by its data as {self._history.described(origin)}; its model is carried over",)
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
        if job.aggregate or job.totals:
            spec_digest = digest(spec_digest, job.aggregate and tuple(job.aggregate), job.totals)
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
        return item._replace(
            digests=Digests(mark, delivery, definition, calendar, spec_digest), policy=policy, is_due=not stands
        )


def read_source(file: DataFile, options: Options) -> Input:
    return read_input(file.path, file.spec, options.overrides, options.strict, file.further_specs)


def _adopted_as(former_title: str | None, plan: Plan) -> Entry | None:
    """What an earlier tsadj, which made titles in another way, published of a series."""
    entry = plan.standing.entries.get(former_title or "")
    return entry if entry and not entry.delivery else None


def _is_unchanged(plan: Plan, owners: Collection[str]) -> bool:
    standing, titles = plan.standing, [item.job.title for item in plan.items]
    return (
        standing.is_intact
        and titles == [one.row.title for one in standing.state.series]
        and len(titles) == len(standing.entries)
        and all(item.digests and not (item.is_due or item.notes) for item in plan.items)
        and not any(one.row.error for one in standing.state.series)
        and all(plan.paths.table(table).is_file() for table in plan.options.publications)
        and not any(
            table.filename(plan.paths.name).removesuffix(".csv") in owners for table in plan.options.publications
        )
        and plan.options.cruncher in (None, standing.state.cruncher)
    )
