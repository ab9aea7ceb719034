"""NAME.models, which is an export of the stored models that the user may edit."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Literal

from pydantic import ValidationError

from ...errors import InputError, Place
from ...revision.stored_model import ModelEntry, StoredModel
from ...stored import Stored

# Format 2 adds an outlier's `provisional`, and a model's `latest`, `data_checksum` and `lone_leap_year`.
# Their defaults are right for format 1.
# Format 3 adds these fields. A file without them is still written as format 2, which older releases read.
FORMAT_3_FIELDS = ("user_days", "leap_year_adjustment")
MODELS_FORMAT, FORMATS_READ = 3, (1, 2, 3)


class ModelsFile(Stored):
    format: Literal[1, 2, 3] = 2
    series: dict[str, ModelEntry]


def read_models(path: Path) -> dict[str, ModelEntry]:
    """A file that cannot be read is an error, since identifying afresh would move published figures in silence."""
    try:
        content = path.read_bytes()
        version = json.loads(content).get("format")
        if version not in FORMATS_READ:
            raise InputError(
                f"the stored models have format {version}, and this tsadj reads up to {MODELS_FORMAT}; upgrade it",
                Place(str(path)),
            )
        return ModelsFile.model_validate_json(content).series
    except FileNotFoundError:
        return {}
    except ValidationError as error:
        first = error.errors()[0]
        reason = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    except (OSError, ValueError, AttributeError) as error:
        reason = str(error)
    raise InputError(
        f"the stored models cannot be read ({reason}); mend the file, or delete it to take them from the history",
        Place(str(path)),
    )


def models_text(models: dict[str, ModelEntry]) -> str:
    """Write JSON with each field on a line of its own, so that it is easy to edit."""

    def entry(title: str, stored: ModelEntry) -> str:
        fields = ",\n".join(
            f"    {json.dumps(k)}: {json.dumps(v)}"
            for k, v in stored.model.model_dump(mode="json", exclude_defaults=True).items()
        )
        return f'  {json.dumps(title, ensure_ascii=False)}: {{"spec": "{stored.spec}", "model": {{\n{fields}\n  }}}}'

    entries = ",\n".join(entry(title, stored) for title, stored in models.items())
    version = max(map(_format_needed, models.values()), default=2)
    return f'{{"format": {version}, "series": {{\n{entries}\n}}}}\n'


def _format_needed(stored: ModelEntry) -> int:
    uses_new_field = any(
        getattr(stored.model, name) != StoredModel.model_fields[name].default for name in FORMAT_3_FIELDS
    )
    return 3 if uses_new_field else 2
