"""The state of a series, the events that can happen to it, and the one function that changes it.

docs/development.md has the transitions as a table.
"""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple, TypeAlias, assert_never

from ..monitoring.deliveries import DatedValue
from ..monitoring.findings import Findings
from ..revision.stored_model import ModelEntry
from ..stored import Stored

GONE_SERIES = "it is no longer in the input"
GONE_INPUT = "its input is no longer there"
NOT_RECONCILED = "it could not be reconciled, so `benchmarked` is as it was last published"


class Status(StrEnum):
    PUBLISHED = "published"  # its figures are those of the present input
    FAILED = "failed"  # it could not be read or adjusted
    HELD = "held"  # its input looks wrong, and waits to be mended or accepted
    MISSING = "missing"  # it is no longer delivered, and that has not been accepted
    MOVED = "moved"  # it goes on under another title or in another file
    REMOVED = "removed"  # it is no longer delivered, and that has been accepted


class Cause(StrEnum):
    """Why a series is held."""

    LOSS = "loss"
    CUT_UPLOAD = "cut upload"
    MIX_UP = "mix-up"
    OTHER_SPEC = "other spec"
    REVISION = "revision"
    SLIP = "slipped decimal"
    JUMP = "jump"
    RESTORE = "restore"
    PART = "part"
    GONE = "gone"
    INHERITED = "inherited"  # from a history that was lost


class MixUp(Stored):
    """A series was delivered with another's data."""

    reason: str
    probes: tuple[DatedValue, ...] = ()  # a few of those data


class Hold(Stored):
    """A hold lasts until the series is published again, whatever else befalls the series meanwhile."""

    cause: Cause
    reason: str
    delivery: str = ""  # the hash of the data and the spec that are held; empty for a series that is gone
    is_accepted: bool = False
    # Later deliveries are judged by these as well, even if the option or the evidence is no longer there.
    limit: float | None = None  # that of --hold-above
    jump_limit: float | None = None  # that of --hold-jumps
    mix_up: MixUp | None = None
    inherited: str | None = None  # the reason of a hold that only an acceptance can end


class Withdrawal(Stored):
    """An input whose figures a restore took back."""

    data: str  # a hash, like the next
    delivery: str
    policy: str
    length: int = 0  # of the data, if they looked wrong; further periods after them then mend nothing


class FirstRelease(Stored):
    """The release in which some figures first appeared."""

    number: int
    date: str
    source: str  # the input that gave them
    vintage: int
    is_on_page: bool = True  # the pages of versions before 1.2.0 do not name their release


class VintageInfo(Stored):
    """What is known of a vintage without unpacking it."""

    id: int
    version: str  # of tsadj
    checksum: int  # of its rows in NAME.csv
    release: FirstRelease
    policy: str = ""
    # The hashes of what it was computed from, and of the model that came out.
    delivery: str = ""
    fingerprint: str = ""
    calendar: str = ""
    model: str = ""
    awaits_reconciliation: bool = False  # its column `benchmarked` is older than its other columns


class SeriesState(Stored):
    """All that a batch knows about one title in one output."""

    output: str
    title: str
    series: int | None = None  # given at the first publication, kept through renames, and never used again
    vintage: VintageInfo | None = None  # the figures that stand in the output
    status: Status = Status.REMOVED
    reason: str = ""  # for any status but PUBLISHED
    # MOVED or REMOVED once `series` has left. It stays while other data wait, held or failed, under the same title.
    departure: Status | None = None
    hold: Hold | None = None
    withdrawn: tuple[Withdrawal, ...] = ()
    model: ModelEntry | None = None
    findings: Findings = Findings()
    run: int = 0  # the run whose news the findings are
    is_marked: bool = False  # as stale, in NAME.out and NAME.json; trouble with a whole input leaves those files alone
    reviewed_through: str = ""  # the last date of the data on which a person reviewed the model and kept it

    @property
    def place(self) -> tuple[str, str]:
        return self.output, self.title

    @property
    def is_live(self) -> bool:
        """Whether `series` is published here, and nowhere else."""
        return self.vintage is not None and self.departure is None

    @property
    def is_held(self) -> bool:
        return self.status in (Status.HELD, Status.MISSING)

    @property
    def has_trouble(self) -> bool:
        return self.is_held or self.status is Status.FAILED

    @property
    def is_listed(self) -> bool:
        """Whether the output's files have the title, with figures or with the reason why there are none."""
        return self.vintage is not None or self.has_trouble

    @property
    def stale_reason(self) -> str:
        """Why the figures are not those of the present input. The text is empty if they are."""
        awaits_reconciliation = self.vintage is not None and self.vintage.awaits_reconciliation
        return self.reason or (NOT_RECONCILED if awaits_reconciliation else "")

    def accepts(self, delivery: str) -> bool:
        return self.hold is not None and self.hold.is_accepted and self.hold.delivery == delivery


States: TypeAlias = dict[str, SeriesState]  # those of one output, by title and in the order of its files


def live_states(states: dict[str, States]) -> dict[int | None, SeriesState]:
    """Return the state of each series that is published in any output, by the number of the series."""
    return {state.series: state for of_output in states.values() for state in of_output.values() if state.is_live}


def last_run(states: dict[str, States]) -> int:
    return max((state.run for of_output in states.values() for state in of_output.values()), default=0)


class Computed(NamedTuple):
    series: int
    vintage: VintageInfo
    model: ModelEntry | None
    findings: Findings
    withdrawn: tuple[Withdrawal, ...]
    run: int


class Unchanged(NamedTuple):
    """The input is the one that the standing figures were computed from."""

    notes: tuple[str, ...]
    run: int


class Failed(NamedTuple):
    reason: str
    warnings: tuple[str, ...] = ()
    accepted: Hold | None = None  # an acceptance that the failure kept from taking effect


class InputFailed(NamedTuple):
    """The whole input cannot be read, or its outputs cannot be written."""

    reason: str


class Held(NamedTuple):
    hold: Hold


class NotDelivered(NamedTuple):
    run: int
    new_input: str | None = None  # the input that has the series now, if any
    is_input_gone: bool = False
    read_error: str | None = None  # if a part of the input cannot be read, the series may be in that part


class OutputsDeleted(NamedTuple):
    """The input is gone, and the user has deleted its outputs too."""


class ModelEdited(NamedTuple):
    model: ModelEntry | None


class Accepted(NamedTuple):
    """The user lets the held delivery through, or agrees that the series is gone."""


class Kept(NamedTuple):
    """The user has reviewed the model, and keeps it."""


class Restored(NamedTuple):
    state: SeriesState | None  # as it was in the release, if the title was there
    withdrawn: tuple[Withdrawal, ...]


Event: TypeAlias = (
    Computed
    | Unchanged
    | Failed
    | InputFailed
    | Held
    | NotDelivered
    | OutputsDeleted
    | ModelEdited
    | Accepted
    | Kept
    | Restored
)


def transition(before: SeriesState, event: Event) -> SeriesState:
    """Return the state after the event. A title that is new starts as `SeriesState(output=..., title=...)`."""
    match event:
        case Computed():
            after = SeriesState(output=before.output, title=before.title, status=Status.PUBLISHED, **event._asdict())
            return after.replace(reviewed_through=before.reviewed_through) if before.series == event.series else after
        case Unchanged():
            after = before.replace(status=Status.PUBLISHED, reason="", departure=None, hold=None, is_marked=False)
            if event.notes:
                return after.replace(findings=before.findings.on_a_later_night(event.notes), run=event.run)
            return after
        case Failed():
            after = _stale(before, Status.FAILED, event.reason, event.warnings)
            return after.replace(hold=_succeeding(before.hold, event.accepted))
        case InputFailed() if before.is_listed:
            return before.replace(status=Status.FAILED, reason=event.reason)
        case InputFailed():
            return before
        case Held():
            return _held(before, event.hold)
        case NotDelivered():
            return _not_delivered(before, event)
        case OutputsDeleted():
            return _without_figures(before)
        case ModelEdited() if before.is_listed:
            return before.replace(model=event.model)
        case ModelEdited():  # the entry is meant for the next series that comes under this title
            return before.replace(model=event.model, series=None, departure=None)
        case Accepted():
            return before.replace(hold=before.hold and before.hold.replace(is_accepted=True))
        case Kept():
            return before.replace(reviewed_through=before.findings.end)
        case Restored():
            return _restored(before, event)
        case _:
            assert_never(event)


def _stale(before: SeriesState, status: Status, reason: str, warnings: tuple[str, ...] = ()) -> SeriesState:
    findings = before.findings if before.vintage else Findings(warnings=warnings)
    return before.replace(status=status, reason=reason, findings=findings, is_marked=True)


def _held(before: SeriesState, hold: Hold) -> SeriesState:
    """The same delivery keeps its reason, although what else was published meanwhile may suggest other words."""
    earlier = before.hold
    is_same_delivery = earlier is not None and earlier.delivery == hold.delivery and not earlier.is_accepted
    if earlier and is_same_delivery and hold.cause in (earlier.cause, Cause.MIX_UP):
        hold = hold.replace(cause=earlier.cause, reason=earlier.reason)
    return _stale(before, Status.HELD, hold.reason).replace(hold=_succeeding(earlier, hold))


def _succeeding(earlier: Hold | None, hold: Hold | None) -> Hold | None:
    """Return the new hold, with what the one that it replaces has to remember."""
    if earlier is None or hold is None:
        return hold or earlier
    limit = earlier.limit if hold.limit is None else hold.limit
    return hold.replace(
        limit=limit,
        jump_limit=hold.jump_limit or earlier.jump_limit,
        mix_up=hold.mix_up or earlier.mix_up,
        inherited=hold.inherited or earlier.inherited,
    )


def _not_delivered(before: SeriesState, event: NotDelivered) -> SeriesState:
    if before.vintage is None:
        return _without_figures(before)
    if event.new_input:
        after = _departed(before, Status.MOVED, f"it is now in {event.new_input}")
    elif before.departure is before.status:
        after = before
    elif before.departure:
        after = _departed(before, before.departure, GONE_INPUT)
    elif before.accepts(""):
        after = _departed(before, Status.REMOVED, GONE_INPUT).replace(run=event.run)
    elif event.read_error and not (before.hold and before.hold.cause is Cause.GONE):
        return _stale(before, Status.FAILED, event.read_error)
    else:
        reason = GONE_INPUT if event.is_input_gone else GONE_SERIES
        hold = _succeeding(before.hold, Hold(cause=Cause.GONE, reason=reason))
        is_marked = before.is_marked or not event.is_input_gone
        return before.replace(status=Status.MISSING, reason=reason, hold=hold, is_marked=is_marked)
    # The outputs of an input that is gone stay as they are, until the user deletes them.
    return after if event.is_input_gone else _without_figures(after)


def _departed(before: SeriesState, departure: Status, reason: str) -> SeriesState:
    return before.replace(status=departure, departure=departure, reason=reason, hold=None)


def _without_figures(before: SeriesState) -> SeriesState:
    """The title leaves the files. Its state stays, for the sake of its aggregates and of what a restore took back."""
    after = _departed(before, before.departure or Status.REMOVED, "")
    return after.replace(vintage=None, findings=Findings(), is_marked=False)


def _restored(before: SeriesState, event: Restored) -> SeriesState:
    """A restore ends no hold, and it cancels any acceptance."""
    after = event.state or _without_figures(before)
    hold = _succeeding(before.hold, after.hold)
    return after.replace(hold=hold and hold.replace(is_accepted=False), withdrawn=event.withdrawn)
