"""The tasks of a plan: for each series that is due, the model that it starts from and what may hold it."""

from __future__ import annotations

import json
from collections.abc import Iterator

from ...dates import Period
from ...inputs.file_tail import FileTail
from ...monitoring.deliveries import are_same, probes
from ...revision.edits import Edit, edit_between, guess_definition
from ...revision.stored_model import ModelEntry
from ...revision.yearly_review import as_reviewed
from ...series import Series
from ...spec import Spec
from ..options import Options
from ..planning.identity import Identities
from ..planning.plan import Item, Plan
from ..state import Cause, Hold, MixUp, Status
from ..store.hashes import delivery_hash, model_hash
from ..store.history import History
from ..store.publications import Publications
from ..store.vintage import PackedVintage
from .advice import SiblingCalendars
from .holds import Checks
from .mix_ups import mix_ups
from .withdrawals import WITHDRAWN, split_withdrawals
from .work import Task


class Tasks:
    """The tasks are made one at a time, since each carries its series' last vintage."""

    def __init__(self, plan: Plan, options: Options, history: History, identities: Identities) -> None:
        self._plan, self._options, self._history, self._identities = plan, options, history, identities
        self._items = {item.job.title: item for item in plan.items}
        self._titles = {item.origin.series: title for title, item in self._items.items() if item.origin}
        self._publications = Publications(history)
        self._edits: dict[tuple[str, str], Edit] = {}

    def each(self, calendars: SiblingCalendars) -> Iterator[Task]:
        plan = self._plan
        nearby, tail = calendars.calendars(plan.file.path, plan.specs.values()), FileTail.of(plan.file.path)
        mixed_up = mix_ups(plan, self._identities)
        for item in plan.due:
            yield self._task(item, mixed_up.get(item.job.title))._replace(nearby=nearby, tail=tail)

    def limit(self, item: Item) -> float | None:
        """Return the largest revision that passes. A series that was held under a limit stays under it."""
        limits = [self._options.hold_above, *[hold.limit for hold in item.holds]]
        return min((limit for limit in limits if limit is not None), default=None)

    def is_let_through(self, item: Item) -> bool:
        """Accepting a part also accepts its aggregates, unless their own spec changed."""
        if item.is_accepted or item.is_adopted:
            return True
        origin = item.origin
        if not (origin and origin.vintage and item.hashes and self._has_accepted_part(item)):
            return False
        return delivery_hash(self._identities.data(origin), item.hashes.spec) == origin.vintage.delivery

    def _has_accepted_part(self, item: Item) -> bool:
        parts = [self._items[part] for part in item.job.aggregate.parts] if item.job.aggregate else []
        return any(part.is_accepted or self._has_accepted_part(part) for part in parts)

    def _task(self, item: Item, mix_up: str | None) -> Task:
        job, info = item.job, item.last
        assert job.series is not None and job.spec is not None and item.hashes is not None
        last = self._history.vintage(info.id) if info else None
        has_same_data = last is not None and are_same(last.series(), job.series)
        stored, notes = item.model, item.notes
        is_model_edited = model_hash(stored) != (info and info.model)
        if last and not is_model_edited:
            reason = self._reason_to_start_over(item, last, has_same_data)
            if reason and (earlier := last.unpacked_details().model_before_data):
                stored, notes = earlier, (*notes, f"{reason}, from the model as it stood before these data came")
        parts = self._former_parts(item)
        is_redefined = bool(job.aggregate and parts and job.aggregate.weighted_parts != parts)
        if is_redefined and not is_model_edited:
            stored, notes = None, (*notes, "identified afresh, because its parts or weights changed")
        if item.is_adopted:
            stored, notes = None, (*notes, "identified afresh, and adopted at the review")
        elif stored and item.origin and item.origin.reviewed_through:
            stored = stored.replace(model=as_reviewed(stored.model, Period.from_label(item.origin.reviewed_through)))
        edit = self._edit(stored, job.spec, item.hashes.definition)
        published_in = self._publications.published_in(item.series)
        is_another = published_in and info and published_in.vintage != info.id
        return Task(
            job=job,
            policy=item.policy,
            options=item.options,
            run=self._history.run,
            spec_file=str(self._plan.file.own_spec),
            definition=item.hashes.definition,
            page=self._plan.outputs.paths.page(job.title),
            stored=stored,
            is_model_edited=is_model_edited,
            edit=edit,
            is_redefined=is_redefined,
            last=last,
            last_id=info.release.vintage if info else None,
            before_last=self._history.previous(last) if last and has_same_data else None,
            checks=self._checks(item, edit, mix_up),
            notes=notes,
            published_in=published_in,
            published=self._history.vintage(published_in.vintage) if published_in and is_another else None,
        )

    def _reason_to_start_over(self, item: Item, last: PackedVintage, has_same_data: bool) -> str | None:
        """A series starts over if flagged data come again, or the same data under another policy or GUARD."""
        job, origin = item.job, item.origin
        assert job.series is not None and job.spec is not None and origin and origin.vintage
        if not has_same_data:
            has_same_end = _end(last.series()) == _end(job.series)
            return "delivered again" if has_same_end and origin.findings.is_last_delivery_suspect else None
        if last.parameters is None:
            return None
        written = json.loads(last.parameters)
        if item.policy == origin.vintage.policy:
            return "run again under another GUARD" if written.get("GUARD") != job.spec.nights.guard else None
        # Merely leaving out the --policy of an earlier run does not ask for another policy.
        was_written = str(written.get("POLICY", "guarded")).strip().lower()
        is_asked = self._options.policy is not None or job.spec.nights.policy != was_written
        return f"run again under {item.policy}" if is_asked else None

    def _edit(self, stored: ModelEntry | None, spec: Spec, definition: str) -> Edit | None:
        if stored is None or stored.spec == definition:
            return None
        if (stored.spec, definition) not in self._edits:
            old = self._history.definition(stored.spec) or guess_definition(stored.spec, spec)
            self._edits[stored.spec, definition] = edit_between(old, spec)
        return self._edits[stored.spec, definition]

    def _checks(self, item: Item, edit: Edit | None, mix_up: str | None) -> Checks | None:
        """Return None for a series that is let through."""
        origin = item.origin
        if not item.is_accepted and (part := self._lost_part(item)):
            hold = Hold(cause=Cause.PART, reason=f"its part {part} is no longer in the input under that title")
        elif self.is_let_through(item):
            return None
        elif inherited := next((hold.inherited for hold in item.holds if hold.inherited), None):
            hold = Hold(cause=Cause.INHERITED, reason=inherited, inherited=inherited)
        elif origin and origin.place != item.state.place and edit and edit.names:
            differences = ", ".join(sorted(edit.names))
            reason = f"it was {self._identities.described(origin)}, whose spec had another {differences}"
            hold = Hold(cause=Cause.OTHER_SPEC, reason=reason)
        elif mix_up and item.job.series is not None:
            hold = Hold(cause=Cause.MIX_UP, reason=mix_up, mix_up=MixUp(reason=mix_up, probes=probes(item.job.series)))
        elif split_withdrawals(item, self._identities)[0]:
            hold = Hold(cause=Cause.RESTORE, reason=WITHDRAWN)
        else:
            hold = None
        jump_limits = filter(None, [self._options.hold_jumps, *[one.jump_limit for one in item.holds]])
        return Checks(self.limit(item), min(jump_limits, default=None), hold)

    def _former_parts(self, item: Item) -> dict[str, float]:
        """Return the parts that an aggregate was last published with, under the titles that they have tonight."""
        parts = item.origin.findings.parts if item.origin else {}
        return {self._present_title(item, part): weight for part, weight in parts.items()}

    def _present_title(self, item: Item, part: str) -> str:
        assert item.origin is not None
        state = self._identities.states[item.origin.output].get(part)
        return part if part in self._items or state is None else self._titles.get(state.series, part)

    def _lost_part(self, item: Item) -> str | None:
        """Return a part that a pattern has lost without a word. One that is still delivered was left out on purpose."""
        aggregate, origin = item.job.aggregate, item.origin
        if not (aggregate and origin):
            return None
        for part in origin.findings.parts:
            state = self._identities.states[origin.output].get(part)
            is_gone_for_good = state is not None and (state.departure is Status.REMOVED or state.accepts(""))
            if not (part in self._items or is_gone_for_good or self._present_title(item, part) in aggregate.parts):
                return part
        return None


def _end(series: Series) -> tuple[int, int]:
    return series.date(len(series) - 1)
