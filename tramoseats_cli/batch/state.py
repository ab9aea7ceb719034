"""What a batch run keeps for the next: the stored models, which are the user's, and the state, which is a cache."""

from __future__ import annotations

import json
import zlib
from pathlib import Path
from typing import Literal

from pydantic import Field, ValidationError

from ..errors import InputError, Place
from ..reports.cruncher import Style
from ..studies.choices import Choices
from .findings import Record, Row

# Format 2 adds an outlier's `provisional`, and a model's `latest`, `data_checksum` and `lone_leap_year`.
# Their defaults are right for format 1.
# Format 3 adds these fields. A file without them is still written as format 2, which older releases read.
FORMAT_3_FIELDS = ("user_days", "leap_year_adjustment")
MODELS_FORMAT, FORMATS_READ = 3, (1, 2, 3)


class StoredModel(Record):
    spec: str  # a digest of the spec under which the model was chosen
    model: Choices


class StoredModels(Record):
    format: Literal[1, 2, 3] = 2
    series: dict[str, StoredModel]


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
    series: list[SeriesState] = Field(default_factory=list)
    outputs: tuple[int, ...] = ()  # checksums
    spans: dict[str, tuple[tuple[int, int], ...]] = Field(default_factory=dict)  # offset and length in each file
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
