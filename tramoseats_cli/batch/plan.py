"""What has to be done for one data file of a batch, judged by content."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from .. import __version__
from ..errors import TsadjError
from ..inputs.jobs import Job, read_input
from ..reports.formats import STANDARD
from ..running.attempt import internal_error
from ..series import Series
from ..spec import Spec
from ..spec.catalogue import GROUP_OF
from ..spec.regression import UserVariables
from .previous import PreviousOutputs
from .series_task import Settings, Task
from .state import FileState, SeriesState, StoredModel, checksum, read_models, read_state
from .tree import DataFile

STATE_FOLDER = ".tsadj"
NOT_DEFINING = ("output", "nights")  # groups of parameters that have no bearing on the model


class Paths(NamedTuple):
    """Of one data file's outputs."""

    outputs: list[Path]  # in the order of the standard formats
    models: Path
    stale_mark: Path
    state: Path

    @classmethod
    def of(cls, file: DataFile, output: Path) -> Paths:
        folder = output / file.relative.parent
        outputs = [folder / one.filename.replace("{}", file.name) for one in STANDARD.values()]
        return cls(
            outputs, folder / f"{file.name}.models", folder / f"{file.name}.stale", state_path(output, file.relative)
        )

    @property
    def next_state(self) -> Path:
        return self.state.with_suffix(".next")

    def settle(self) -> None:
        """The state and the models must change as one.

        The new state waits beside the old until its models are in place.
        """
        with contextlib.suppress(OSError):
            if self.next_state.exists() and read_state(self.next_state).models == checksum(self.models):
                self.next_state.replace(self.state)


def state_path(output: Path, relative: PurePosixPath) -> Path:
    return output / STATE_FOLDER / "state" / f"{relative}.json"


class Item(NamedTuple):
    """A series: to be computed if it has a task, failed if its job has an error, and otherwise unchanged."""

    job: Job
    fingerprint: str
    task: Task | None


@dataclass
class Plan:
    file: DataFile
    paths: Paths
    state: FileState
    previous: PreviousOutputs
    models: dict[str, StoredModel] = field(default_factory=dict)
    items: list[Item] = field(default_factory=list)
    error: str | None = None  # the file as a whole is unusable
    is_unchanged: bool = False
    uses_default: bool = False

    @property
    def tasks(self) -> list[Task]:
        return [item.task for item in self.items if item.task]


def make_plan(
    file: DataFile, root: Path, output: Path, settings: Settings, overrides: tuple[str, ...], strict: bool
) -> Plan:
    paths = Paths.of(file, output)
    paths.settle()
    plan = Plan(file, paths, read_state(paths.state), PreviousOutputs(*paths.outputs))
    try:
        source = read_input(file.path, file.spec, overrides, strict, file.further_specs)
        plan.models, plan.uses_default = dict(read_models(paths.models).series), source.uses_default
    except Exception as error:  # whatever one file does, the others go on
        plan.error = str(error) if isinstance(error, TsadjError) else f"{file.path}: {internal_error(error)}"
        return plan
    is_intact = plan.state.outputs == tuple(map(checksum, paths.outputs))
    known = {series.row.title: series for series in plan.state.series}
    digests: dict[int, tuple[str, str]] = {}
    for job in source.jobs:
        if job.series is None or job.spec is None:
            plan.items.append(Item(job, "", None))
            continue
        whole, definition = digests[id(job.spec)] = digests.get(id(job.spec)) or spec_digests(job.spec)
        warnings = [warning.replace(f"{root}{os.sep}", "") for warning in job.warnings]
        fingerprint = _fingerprint(job.series, settings.under(job.spec), whole, warnings)
        before, stored, task = known.get(job.title), plan.models.get(job.title), None
        if not (
            before and before.fingerprint == fingerprint and _still_stands(before, stored, plan, is_intact, output)
        ):
            is_edited = stored is not None and stored.spec != definition
            task = Task(
                job,
                settings,
                _page(file, job.title),
                stored.model if stored else None,
                is_edited,
                before.published if before else None,
            )
        plan.items.append(Item(job, fingerprint, task))
    titles = [item.job.title for item in plan.items]
    plan.is_unchanged = (
        is_intact and titles == list(known) and all(item.fingerprint and not item.task for item in plan.items)
    )
    if plan.is_unchanged:
        plan.items, plan.models = [], {}
    return plan


def _fingerprint(series: Series, settings: Settings, spec_digest: str, warnings: list[str]) -> str:
    """Of all that a result depends on. While it stays, so do the published figures, so its recipe must not change."""
    if settings.policy == "guarded":  # without new data it leaves a model as `annual` does
        settings = settings._replace(policy="annual")
    start = f"Period(year={series.start.year}, period={series.start.period})".encode()
    return digest(__version__, settings, spec_digest, warnings, start, series.frequency, series.values.tobytes())


def _still_stands(before: SeriesState, stored: StoredModel | None, plan: Plan, is_intact: bool, output: Path) -> bool:
    """Whether everything that the earlier result wrote is there as it was left."""
    has_page = before.row.page is not None and (output / before.row.page).is_file()
    if not (has_page and before.stored_model == model_digest(stored)):
        return False
    return is_intact or before.pieces == tuple(map(zlib.crc32, plan.previous.pieces(before.row.title)))


def digest(*parts: object) -> str:
    return hashlib.sha256(
        b"\0".join(part if isinstance(part, bytes) else repr(part).encode() for part in parts)
    ).hexdigest()[:20]


def model_digest(stored: StoredModel | None) -> str:
    return digest(stored and stored.model_dump_json(exclude_defaults=True))


def spec_digests(spec: Spec) -> tuple[str, str]:
    """Of everything, and of what defines the model: longer regressor files and the report's options are no edit of
    that.

    Stored models hold the second, so its recipe must not change between releases.
    """
    written = sorted(spec.written)
    whole = digest(written, [_dump(block) for block in spec.regressors])
    defining = [
        (name, value) for name, value in written if GROUP_OF.get(name, "output") not in NOT_DEFINING and name != "ITER"
    ]
    return whole, digest(defining, list(map(_defining_fields, spec.regressors)))


def _dump(block: UserVariables) -> dict[str, Any]:
    undated = {"headings", "start"} if block.start is None else set()
    return block.model_dump(exclude={"path", *undated})


def _defining_fields(block: UserVariables) -> list[tuple[str, Any]]:
    names = block.model_fields_set - {"path", "columns", "length", "start"}
    return sorted((UserVariables.model_fields[name].alias or name, _as_tuples(getattr(block, name))) for name in names)


def _as_tuples(value: Any) -> Any:
    """A date becomes (year, period), as format 1's digests have it."""
    return tuple(map(_as_tuples, value)) if isinstance(value, tuple) else value


def _page(file: DataFile, title: str) -> str:
    """Whatever the title holds, the name is short, plain and its own."""
    return str(
        file.relative.parent
        / f"{file.name}.pages"
        / f"{re.sub(r'[^A-Za-z0-9]+', '_', title)[:60]}-{digest(title)[:8]}.html"
    )
