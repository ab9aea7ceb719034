"""What a batch run keeps for the next: the stored models, which are the user's, and the state, which is a cache."""

from __future__ import annotations

import json
import zlib
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from ..errors import InputError, Place
from ..reports.cruncher import Style
from ..studies.choices import Choices

# Format 2 adds an outlier's `provisional`, and a model's `latest`, `data_checksum` and `lone_leap_year`.
# Their defaults are right for format 1.
# Format 3 adds these fields. A file without them is still written as format 2, which older releases read.
FORMAT_3_FIELDS = ("user_days", "leap_year_adjustment")
MODELS_FORMAT, FORMATS_READ = 3, (1, 2, 3)
NOTICEABLE = 0.005  # percent; a smaller movement shows as zero
WORSENING = 2  # a flag of the same grade is worse at so many times its size


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="constants", protected_namespaces=())


class StoredModel(Record):
    spec: str  # a digest of the spec under which the model was chosen
    model: Choices


class StoredModels(Record):
    format: Literal[1, 2, 3] = 2
    series: dict[str, StoredModel]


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
    parts: dict[str, float] = {}  # of an aggregate, with their weights

    @property
    def data_flags(self) -> tuple[str, ...]:
        return self.revised + self.suspects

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


class SeriesState(Record):
    row: Row
    night: int  # the run whose news the row is
    fingerprint: str = ""  # of all that its last good result depends on
    policy: str = ""  # of that result
    calendar: str = ""  # the digest of its holidays
    stored_model: str = ""  # a digest
    pieces: tuple[int, ...] = ()  # checksums of its part of each output file, without a stale mark


class FileState(Record):
    format: Literal[1] = 1
    series: list[SeriesState] = []
    outputs: tuple[int, ...] = ()  # checksums
    spans: dict[str, tuple[tuple[int, int], ...]] = {}  # each title's offset and length in each output file
    cruncher: Style | None = None  # of the cruncher's files, if they were written


def read_models(path: Path) -> StoredModels:
    """A file that cannot be read is an error, since identifying afresh would move published figures in silence."""
    try:
        content = path.read_bytes()
        version = json.loads(content).get("format")
        if version not in FORMATS_READ:
            raise InputError(
                f"the stored models have format {version}, and this tsadj reads up to {MODELS_FORMAT}; upgrade it",
                Place(str(path)),
            )
        return StoredModels.model_validate_json(content)
    except FileNotFoundError:
        return StoredModels(series={})
    except ValidationError as error:
        first = error.errors()[0]
        reason = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    except (OSError, ValueError, AttributeError) as error:
        reason = str(error)
    raise InputError(
        f"the stored models cannot be read ({reason}); mend the file, or delete it to take them from the history",
        Place(str(path)),
    )


def models_text(models: dict[str, StoredModel]) -> str:
    """Each field on a line of its own."""

    def entry(title: str, stored: StoredModel) -> str:
        fields = ",\n".join(
            f"    {json.dumps(k)}: {json.dumps(v)}"
            for k, v in stored.model.model_dump(mode="json", exclude_defaults=True).items()
        )
        return f'  {json.dumps(title, ensure_ascii=False)}: {{"spec": "{stored.spec}", "model": {{\n{fields}\n  }}}}'

    entries = ",\n".join(entry(title, stored) for title, stored in models.items())
    version = max(map(_format_needed, models.values()), default=2)
    return f'{{"format": {version}, "series": {{\n{entries}\n}}}}\n'


def _format_needed(stored: StoredModel) -> int:
    uses_new_field = any(getattr(stored.model, name) != Choices.model_fields[name].default for name in FORMAT_3_FIELDS)
    return 3 if uses_new_field else 2


def read_state(path: Path) -> FileState:
    """Losing it costs only a recomputation."""
    try:
        return FileState.model_validate_json(path.read_bytes())
    except (OSError, ValueError):
        return FileState()


def checksum(path: Path) -> int:
    """-1 for a file that cannot be read."""
    total = 0
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                total = zlib.crc32(block, total)
    except OSError:
        return -1
    return total
