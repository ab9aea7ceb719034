"""What a night has found out about a series' result."""

from __future__ import annotations

from typing import Self

from ..diagnostics.distributions import distance_in_words
from ..revision.measures import Revision
from ..stored import Stored, formerly

WORSENING = 2  # a flag of the same grade is worse at so many times its size


class Jump(Stored):
    """A new observation that lies far from the previous run's forecast."""

    date: str
    z: float  # in standard errors

    def __str__(self) -> str:
        return f"{self.date} lies {distance_in_words(self.z)} {'above' if self.z > 0 else 'below'} the forecast"


class Arrival(Stored):
    """The last period that a series has a value for, and the run that it came with."""

    end: str
    run: int


class SuspectValue(Stored):
    """A possible data error, which is remembered for as long as the value stays."""

    message: str
    date: str
    expected: float  # the forecast, or the value before a revision
    percent: float  # of the series, by which the value was off; negative if it fell short
    since: str  # the series' last date when the value was found
    z: float | None = None  # if it was a new value, its distance from the forecast in standard errors


class Flag(Stored):
    """Something wrong with a series, at the grade and the size that it had when it was last news."""

    topic: str
    grade: int
    size: float = 0.0  # in percent of the series; 0 if it has none
    finding: str = ""  # as it is now; empty while it is only Uncertain
    since: str = ""  # the series' last date when the flag was news

    def is_worse_than(self, other: Flag) -> bool:
        return self.grade > other.grade or (other.size > 0 and self.size > WORSENING * other.size)


class AdviceSummary(Stored):
    """The best of the remedies that were tried on a series."""

    words: str
    changes: str = ""  # the parameters to paste, if anything helped
    moves: float = 0.0  # how far the remedy would move the SA series on average, in percent
    end: str  # the last date of the data that it was tried on
    spec_file: str = ""

    def dated(self, end: str) -> str:
        """Return the advice, with the date of its data if the series now has another end."""
        words = self.words.replace(f" ({self.changes})", "")  # up to version 1.2.0 the words held the parameters
        return words if self.end == end else f"{words}, on the data up to {self.end}"


class SincePublication(Stored):
    """How far a series has been revised since the publication of this label."""

    label: str
    revision: Revision


class Findings(Stored):
    """A series that has no result has nothing here but warnings."""

    model: str = ""
    outliers: int | None = None
    end: str = ""
    grade: str = ""
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()  # of its quality checks
    advice: AdviceSummary | None = formerly("hint", "advice", None)
    parts: dict[str, float] = {}  # noqa: RUF012  (an aggregate's, with their weights)
    unheeded: tuple[str, ...] = ()  # those of the warnings that say that an instruction was not followed
    has_guard: bool | None = None  # None for an indirect aggregate, and for a result of version 1.2.0 or earlier
    growth: float | None = None  # of the last SA value, in percent; None unless all SA values are positive
    arrival: Arrival | None = None
    large_revision: Flag | None = None  # that came with these figures
    since_publication: SincePublication | None = None

    # The possible data errors of the last delivery, in words: among the values published before, and the new ones.
    revision_messages: tuple[str, ...] = formerly("revised", "revision_messages", ())
    jump_messages: tuple[str, ...] = formerly("suspects", "jump_messages", ())
    jumps: tuple[Jump, ...] = ()  # one for each of the jump messages
    suspect_values: tuple[SuspectValue, ...] = formerly("doubts", "suspect_values", ())  # of the last year

    # The news of the night that computed the result.
    new: tuple[str, ...] = ()  # the topics of the flags that are new or worse
    changes: tuple[str, ...] = ()
    revision: Revision | None = formerly("movement", "revision", None)
    review: str = ""  # the outcome of the automatic yearly review
    is_first: bool = False  # the series had no result before

    # The news that came with the same figures on an earlier night.
    earlier_changes: tuple[str, ...] = ()
    earlier_revision: Revision | None = formerly("earlier_movement", "earlier_revision", None)

    @property
    def data_flags(self) -> tuple[str, ...]:
        return self.revision_messages + self.jump_messages

    @property
    def data_messages(self) -> tuple[str, ...]:
        """The data flags of the last delivery, and those of earlier deliveries whose values are still there."""
        return tuple(dict.fromkeys([*self.data_flags, *[value.message for value in self.suspect_values]]))

    @property
    def uncorrected_jumps(self) -> dict[str, Jump]:
        """The jumps of the last delivery and of the year before it, by their messages."""
        jumps = {one.message: Jump(date=one.date, z=one.z) for one in self.suspect_values if one.z is not None}
        return jumps | dict(zip(self.jump_messages, self.jumps, strict=True))

    @property
    def needs_all_charts(self) -> bool:
        return self.grade in ("Bad", "Severe") or bool(self.data_flags)

    @property
    def is_last_delivery_suspect(self) -> bool:
        return bool(self.data_flags) or any(value.since == self.end for value in self.suspect_values)

    @property
    def latest_changes(self) -> tuple[str, ...]:
        return self.changes or self.earlier_changes

    @property
    def latest_revision(self) -> Revision | None:
        return self.revision if self.revision and self.revision.is_noticeable else self.earlier_revision

    def on_a_later_night(self, changes: tuple[str, ...] = ()) -> Self:
        """Return the same findings, with these changes as their only news."""
        earlier = self.replace(earlier_changes=self.latest_changes, earlier_revision=self.latest_revision)
        return earlier.replace(new=(), changes=changes, revision=None, review="", is_first=False)

    def without_suspect_values(self) -> Self:
        return self.replace(revision_messages=(), jump_messages=(), jumps=(), suspect_values=())
