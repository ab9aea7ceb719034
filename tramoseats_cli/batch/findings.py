"""What a night has found of a series, as the cache and the history keep it. A new field needs a default."""

from __future__ import annotations

from pydantic import BaseModel, ConfigDict

NOTICEABLE = 0.005  # percent; a smaller movement shows as zero
WORSENING = 2  # a flag of the same grade is worse at so many times its size


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="constants", protected_namespaces=())


class Movement(Record):
    """The largest changes to figures already published, in percent and in percentage points."""

    sa: float
    sa_date: str
    growth: float
    growth_date: str
    column: str = "sa"  # or benchmarked, if that moved more

    @property
    def subject(self) -> str:
        return "SA" if self.column == "sa" else self.column

    def beyond(self, limit: float) -> str:
        return f"would move by {self.sa:+.3g}% in {self.sa_date}, beyond {limit:g}%"

    @property
    def is_noticeable(self) -> bool:
        return abs(self.sa) >= NOTICEABLE


class Jump(Record):
    """A new observation far from the previous run's forecast."""

    date: str
    z: float  # in standard errors


class Doubt(Record):
    """A possible data error, which is remembered for as long as the value stays."""

    message: str
    date: str
    expected: float  # the forecast, or the value before a revision
    percent: float  # of the series, by which the value was off; negative if it fell short
    since: str  # the series' last date when it was found


class Flag(Record):
    """Something wrong with a series, at the grade and the size that it had when it was last news."""

    topic: str
    grade: int
    size: float = 0.0  # in percent of the series; 0 if it has none
    finding: str = ""  # as it is now; empty while it is only Uncertain
    since: str = ""  # the series' last date then

    def is_worse_than(self, other: Flag) -> bool:
        return self.grade > other.grade or (other.size > 0 and self.size > WORSENING * other.size)


class Hint(Record):
    """The best of the advice."""

    words: str
    changes: str = ""  # the parameters to paste, if anything helped
    moves: float = 0.0  # the SA series on average, in percent
    end: str  # the last date of the data that it was tried on

    def dated(self, end: str) -> str:
        """For a series that now ends there."""
        return self.words + f", on the data up to {self.end}" * (self.end != end)


class Row(Record):
    """A series as the morning page shows it."""

    title: str
    error: str | None = None
    is_stale: bool = False  # it failed or is held, and the outputs hold its last good result
    is_held: bool = False  # `error` then says why
    model: str = ""
    outliers: int | None = None
    end: str = ""
    grade: str = ""
    reasons: tuple[str, ...] = ()
    revised: tuple[str, ...] = ()  # possible data errors among the values published before
    suspects: tuple[str, ...] = ()  # and among the new ones
    jumps: tuple[Jump, ...] = ()  # one for each of the latter
    common_jumps: tuple[Jump, ...] = ()  # those that it shares with many other series, once the night knows
    doubts: tuple[Doubt, ...] = ()  # those of its last release, and of the year before
    warnings: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()  # of its quality checks
    hint: Hint | None = None
    # The news of the night that computed it:
    new: tuple[str, ...] = ()  # the topics of its flags that are new or worse, and its new data flags
    changes: tuple[str, ...] = ()
    movement: Movement | None = None
    # What came with its figures on an earlier night:
    earlier_changes: tuple[str, ...] = ()
    earlier_movement: Movement | None = None
    page: str | None = None  # from the output folder
    awaits_reconciliation: bool = False  # its `benchmarked` is older than its other columns
    parts: dict[str, float] = {}  # of an aggregate, with their weights

    @property
    def data_flags(self) -> tuple[str, ...]:
        return self.revised + self.suspects

    @property
    def data_messages(self) -> tuple[str, ...]:
        """Its data flags, and the earlier ones that are still in doubt."""
        return tuple(dict.fromkeys([*self.data_flags, *[doubt.message for doubt in self.doubts]]))

    @property
    def needs_a_look(self) -> bool:
        return self.grade in ("Bad", "Severe") or bool(self.data_flags)

    @property
    def is_last_delivery_in_doubt(self) -> bool:
        return bool(self.data_flags) or any(doubt.since == self.end for doubt in self.doubts)

    @property
    def latest_changes(self) -> tuple[str, ...]:
        return self.changes or self.earlier_changes

    @property
    def latest_movement(self) -> Movement | None:
        return self.movement if self.movement and self.movement.is_noticeable else self.earlier_movement

    def as_stale(self, reason: str, is_held: bool = False) -> Row:
        return self.with_news(error=reason, is_stale=True, is_held=is_held)

    def with_news(self, **news: object) -> Row:
        """The same result, without what was news on the night that computed it."""
        usual = {"error": None, "is_stale": False, "is_held": False, "new": (), "changes": (), "movement": None}
        earlier = {"earlier_changes": self.latest_changes, "earlier_movement": self.latest_movement}
        return self.model_copy(update=usual | earlier | news)
