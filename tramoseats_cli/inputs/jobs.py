"""From a data file, a spec file and `--set` to the jobs: each series with the spec that applies to it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path

from ..errors import InputError, Place, SpecError, kind_of
from ..series import Series
from ..spec import Spec
from ..spec.catalogue import GROUP_OF
from ..spec.reading import Reading
from ..spec.totals import AggregateDefinition
from .data_file import read_data_file
from .job import Job
from .job_maker import JobMaker
from .layer import Layer
from .layers import Context
from .overrides import Pattern, read_overrides
from .regressor_files import RegressorFiles
from .spec_cache import SpecCache


@dataclass(frozen=True)
class Input:
    jobs: list[Job]
    files: list[Path]  # everything that was read
    uses_default: bool  # some series had no namelist from anywhere, and got RSA=4
    patterns: dict[Pattern, bool] = field(default_factory=dict)  # of the SERIES blocks, with whether each matched
    readings: list[str] = field(default_factory=list)  # how each table was read
    aggregates: list[AggregateDefinition] = field(default_factory=list)  # their jobs come last

    @property
    def is_table(self) -> bool:
        return any(job.place.cell for job in self.jobs)

    def with_idle_patterns(self) -> Input:
        """With a warning on the first series for each pattern that matches none."""
        idle = [pattern.warning for pattern, has_matched in self.patterns.items() if not has_matched]
        first = replace(self.jobs[0], warnings=(*idle, *self.jobs[0].warnings))
        return replace(self, jobs=[first, *self.jobs[1:]])


def read(path: str | PathLike[str], spec: str | PathLike[str] | None = None) -> list[tuple[Series, Spec]]:
    """Read a data file as `tsadj run` does, but without its aggregates and without the warnings about its reading.

    Args:
        path: A series file, a delimited text file or a workbook.
        spec: A file of namelists, which win over those in the data file. With no namelist at all, RSA=4 applies.

    Returns:
        Each series with its spec, in the file's order, ready for `adjust`.

    Raises:
        TsadjError: The first error in either file, even if it concerns only one series.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "sales.csv")
    ...     _ = path.write_text("date,food\\n2024-Q1,116\\n2024-Q2,118\\n2024-Q3,87\\n2024-Q4,91\\n")
    ...     read(path)
    [(<Series 'food': 2024-Q1 to 2024-Q4, 4 quarterly observations>, Spec(RSA=4))]
    """
    for argument in (path,) if spec is None else (path, spec):
        if not isinstance(argument, str | PathLike):
            raise InputError(f"read takes the path of a data file and of a spec file, not {kind_of(argument)}")
    pairs = []
    for job in read_input(Path(path), None if spec is None else Path(spec)).jobs:
        if job.aggregate:
            continue
        if job.series is None or job.spec is None:
            raise job.error or InputError("the series cannot be read", job.place)
        pairs.append((job.series, job.spec))
    return pairs


def check_settings(settings: Iterable[str], strict: bool) -> None:
    """Refuse a `--set` that cannot be read, before any file is."""
    read_overrides(None, settings, Context(RegressorFiles(), strict))


def read_input(
    path: Path,
    spec_path: Path | None = None,
    settings: Iterable[str] = (),
    strict: bool = False,
    further_specs: Sequence[Path] = (),
    specs: SpecCache | None = None,
) -> Input:
    """Raises if the input is unusable as a whole. A series that alone is unusable becomes a job with an error.

    Calls that share `specs` parse a common spec file once. They also share one record of the SERIES patterns.
    """
    specs = specs or SpecCache()
    context = Context(RegressorFiles([path.parent]), strict)
    overrides = read_overrides(spec_path, settings, context, further_specs, partial(specs.read, path))
    general = overrides.general[0]
    contents = read_data_file(path, context, _reading(general))
    entries = contents.entries
    if not entries:
        raise InputError("the file holds no series", Place(str(path)))
    iteration = [layer.parameters["ITER"] for layer in entries[0].layers[:1] + general if "ITER" in layer.parameters]
    maker = JobMaker(overrides, iteration[-1] if iteration else 0, entries[0].layers[:1])
    jobs = maker.jobs(entries, [one.definition.title for one in context.aggregates])
    if all(job.error for job in jobs):
        raise jobs[0].error or InputError("no series can be read", Place(str(path)))
    if context.aggregates:
        jobs = maker.with_aggregates(jobs, context.aggregates)
    files = [path, *([spec_path] if spec_path else []), *context.files.used]
    definitions = [one.definition for one in context.aggregates]
    specs.note_patterns(overrides)
    return Input(jobs, files, maker.used_default, specs.patterns, contents.readings, definitions)


def _reading(layers: list[Layer]) -> Reading:
    """The reading settings alone, since they are needed before there is a series to have a spec."""
    parameters = {
        name: value for layer in layers for name, value in layer.parameters.items() if GROUP_OF.get(name) == "reading"
    }
    try:
        return Reading.build(parameters) if parameters else Reading.model_construct()
    except SpecError as error:
        places = {name: place for layer in layers for name, place in layer.places.items()}
        raise SpecError(error.message, places.get(error.parameter or "")) from None
