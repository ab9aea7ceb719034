"""What a batch run keeps for the next: the stored models, which are the user's, and the state, which is a cache."""

from __future__ import annotations

import json
import zlib
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from ..errors import InputError, Place
from ..studies.choices import Choices

# Format 2 adds an outlier's `provisional`, and a model's `latest`, `data_checksum` and `lone_leap_year`.
# Their defaults are right for format 1.
MODELS_FORMAT, FORMATS_READ = 2, (1, 2)


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True, defer_build=True, ser_json_bytes="base64", val_json_bytes="base64", protected_namespaces=()
    )


class StoredModel(Record):
    spec: str  # a digest of the spec under which the model was chosen
    model: Choices


class StoredModels(Record):
    format: Literal[1, 2] = 2
    series: dict[str, StoredModel]


class Published(Record):
    """The figures of a run, as little-endian doubles. Forecasts and their errors are transformed."""

    frequency: int
    first: int  # in periods since year 0
    log: bool
    sa: bytes
    length: int
    forecasts: bytes
    errors: bytes


class Movement(Record):
    """The largest changes to figures already published, in percent and in percentage points."""

    sa: float
    sa_date: str
    growth: float
    growth_date: str


class Jump(Record):
    """A new observation far from the previous run's forecast."""

    date: str
    z: float  # in standard errors


class Row(Record):
    """A series as the morning page shows it."""

    title: str
    error: str | None = None
    is_stale: bool = False  # it failed, and the outputs hold its last good result
    model: str = ""
    outliers: int | None = None
    end: str = ""
    grade: str = ""
    reasons: tuple[str, ...] = ()
    suspects: tuple[str, ...] = ()  # possible data errors
    jumps: tuple[Jump, ...] = ()  # one for each of those
    common_jumps: tuple[Jump, ...] = ()  # those that it shares with many other series, once the night knows
    warnings: tuple[str, ...] = ()
    changes: tuple[str, ...] = ()
    movement: Movement | None = None
    page: str | None = None  # from the output folder

    @property
    def needs_a_look(self) -> bool:
        return self.grade in ("Bad", "Severe") or bool(self.suspects)


class SeriesState(Record):
    row: Row
    fingerprint: str  # of all that the result depends on; empty if it must be computed again
    night: int  # the run that computed it
    stored_model: str = ""  # a digest
    pieces: tuple[int, ...] = ()  # checksums of its part of each output file
    published: Published | None = None


class FileState(Record):
    format: Literal[1] = 1
    series: list[SeriesState] = []
    outputs: tuple[int, ...] = ()  # checksums
    models: int = -1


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
        f"the stored models cannot be read ({reason}); mend the file, or delete it to identify afresh", Place(str(path))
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
    return f'{{"format": {MODELS_FORMAT}, "series": {{\n{entries}\n}}}}\n'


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
