"""The tasks of a plan: for each series that is due, the model that it starts from and what may hold it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator

from ..aggregates.structure import Aggregate
from ..series import Series
from ..spec import Spec
from . import deliveries
from .advising import Neighbourhood
from .digests import delivery_digest, model_digest
from .edits import Edit, edit_between, guess_definition
from .history.store import Entry
from .history.vintage import Previous, Vintage
from .holds import WITHDRAWN, Checks, Ending
from .plan import Item, Plan
from .renames import Recogniser, is_same_series
from .series_task import Task
from .state import StoredModel


class Tasks:
    """They are made one at a time, since each carries its series' past."""

    def __init__(self, plan: Plan, recogniser: Recogniser, neighbourhood: Neighbourhood) -> None:
        self._plan, self._history, self._recogniser = plan, plan.standing.history, recogniser
        self._edits: dict[tuple[str, str], Edit] = {}
        self._items = {item.job.title: item for item in plan.items}
        self._nearby = neighbourhood.calendars(plan.file.path, plan.specs.values())
        self._ending = Ending.of(plan.file.path)

    def __iter__(self) -> Iterator[Task]:
        for item in self._plan.items:
            if item.is_due and item.job.series is not None and item.job.spec is not None:
                yield self._task(item, item.job.series, item.job.spec)

    def _task(self, item: Item, series: Series, spec: Spec) -> Task:
        assert item.digests is not None
        stored, notes, known = item.stored, item.notes, self._plan.standing.known.get(series.title)
        past = item.origin and self._history.vintage(item.origin.vintage)
        as_left = known.stored_model if known else past and model_digest(past.stored_model)
        is_model_edited = model_digest(stored) != as_left
        old = past and past.series(series.title)
        if past and old and not is_model_edited:
            reason = self._reason_to_start_over(item, series, spec, past, old)
            if reason and (basis := past.unpacked_details().basis):
                stored, notes = basis, (*notes, f"{reason}, from the model as it stood before these data came")
        aggregate = item.job.aggregate
        parts = past.unpacked_details().row.parts if aggregate and past else {}
        renamed = self._renamed(parts)
        is_redefined = bool(aggregate and parts and aggregate.weighted_parts != renamed)
        if is_redefined and not is_model_edited:
            stored, notes = None, (*notes, "identified afresh, because its parts or weights changed")
        edit = self._edit(stored, spec, item.digests.definition)
        checks = None if self._is_let_through(item, old) else self._checks(item, series, old, edit)
        if aggregate and (lost := self._lost_part(aggregate, parts, renamed)) and not self._plan.is_accepted(item):
            checks = Checks(None, lost, is_withdrawn=False)
        return Task(
            job=item.job,
            settings=self._plan.options.settings._replace(policy=item.policy),
            digests=item.digests,
            page=self._plan.paths.page(series.title),
            stored=stored,
            is_model_edited=is_model_edited,
            edit=edit,
            is_redefined=is_redefined,
            past=Previous(item.origin.vintage, past) if item.origin and past else None,
            before_past=self._history.before(past) if past and old and deliveries.are_same(old, series) else None,
            checks=checks,
            ending=self._ending,
            notes=notes,
            nearby=self._nearby,
        )

    def _reason_to_start_over(self, item: Item, series: Series, spec: Spec, past: Vintage, old: Series) -> str | None:
        """The same data come under another policy, or flagged data come again for the same periods.

        Leaving out an earlier run's `--policy` asks for no other.
        """
        known = self._plan.standing.known.get(series.title)
        if not deliveries.are_same(old, series):
            has_same_end = old.date(len(old) - 1) == series.date(len(series) - 1)
            return "delivered again" if has_same_end and past.unpacked_details().row.is_last_delivery_in_doubt else None
        if past.parameters is None or item.policy == ((known and known.policy) or past.policy):
            return None
        was_written = str(json.loads(past.parameters).get("POLICY", "guarded")).strip().lower()
        is_asked = self._plan.options.settings.policy is not None or spec.nights.policy != was_written
        return f"run again under {item.policy}" if is_asked else None

    def _edit(self, stored: StoredModel | None, spec: Spec, definition: str) -> Edit | None:
        if stored is None or stored.spec == definition:
            return None
        if (stored.spec, definition) not in self._edits:
            old = self._history.definition(stored.spec) or guess_definition(stored.spec, spec)
            self._edits[stored.spec, definition] = edit_between(old, spec)
        return self._edits[stored.spec, definition]

    def _is_let_through(self, item: Item, old: Series | None) -> bool:
        """An aggregate is with a part, since what held the one shows in the other; but no edit of its own is."""
        if self._plan.is_accepted(item):
            return True
        if not (item.job.aggregate and item.origin and item.digests and old):
            return False
        is_unedited = delivery_digest(old, item.digests.spec) == item.origin.delivery
        return is_unedited and self._has_accepted_part(item)

    def _has_accepted_part(self, item: Item) -> bool:
        parts = [self._items[part] for part in item.job.aggregate.parts] if item.job.aggregate else []
        return any(self._plan.is_accepted(part) or self._has_accepted_part(part) for part in parts)

    def _renamed(self, parts: dict[str, float]) -> dict[str, float]:
        """Under the titles that they have tonight."""
        gone = [part for part in parts if part not in self._items]
        titles = {item.origin.series: title for title, item in self._items.items() if gone and item.origin}
        entries = {part: self._history.last_under(self._plan.paths.name, part) for part in gone}
        renames = {part: titles.get(entry.series, part) for part, entry in entries.items() if entry}
        return {renames.get(part, part): weight for part, weight in parts.items()}

    def _lost_part(self, aggregate: Aggregate, before: Iterable[str], renamed: Iterable[str]) -> str | None:
        """A pattern would match one series fewer without a word. One that is still there was left out on purpose."""
        for part, title in zip(before, renamed, strict=False):
            hold = self._plan.holds.get(part)
            has_left = hold is not None and hold.is_accepted and not hold.delivery
            if not (part in self._items or title in aggregate.parts or has_left):
                return f"its part {part} is no longer in the input under that title"
        return None

    def _checks(self, item: Item, series: Series, old: Series | None, edit: Edit | None) -> Checks:
        origin, reason, is_withdrawn = item.origin, None, False
        if origin and old:
            reason = None if item.job.aggregate else self._mix_up(series, old, origin)
            if (origin.output, origin.title) != (self._plan.paths.name, series.title) and edit and edit.names:
                differences = ", ".join(sorted(edit.names))
                reason = f"it was {self._history.described(origin)}, whose spec had another {differences}"
            is_withdrawn = self._is_withdrawn(item, series, old, origin)
            if is_withdrawn and not origin.is_current:
                reason = WITHDRAWN
        return Checks(self._plan.options.hold_above, reason, is_withdrawn)

    def _mix_up(self, series: Series, old: Series, origin: Entry) -> str | None:
        """As when columns are swapped, or one file is put in another's place."""
        if _only_grew(old, series) or is_same_series(old, series):
            return None
        other = next((one for one in self._recogniser.matches(series, origin.output) if one.is_current), None)
        if other is None or other.series == origin.series or deliveries.rebasing(old, series) != 1:
            return None
        if self._recogniser.were_twins(old, other):
            return None
        return f"its data are those that were published as {self._history.described(other)}"

    def _is_withdrawn(self, item: Item, series: Series, old: Series, origin: Entry) -> bool:
        """Other data than those restored are known by themselves, and the same ones by their spec too."""
        assert item.digests is not None
        for vintage in map(self._history.vintage, self._history.withdrawn(origin)):
            is_restored_data = origin.is_current and deliveries.are_same(old, series)
            if self._plan.options.settings.policy not in (None, vintage.policy):
                continue
            if vintage.delivery == item.digests.delivery:
                return True
            if not is_restored_data and deliveries.are_same(vintage.series(series.title), series):
                return True
        return False


def _only_grew(old: Series, new: Series) -> bool:
    return old.start == new.start and new.values.tobytes().startswith(old.values.tobytes())
