"""From a data file, a spec file and `--set` to the jobs: each series with the spec that applies to it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from ..aggregates.structure import Aggregate
from ..errors import InputError, ModelError, Place, SpecError, TsadjError, kind_of, printable
from ..series import Series
from ..spec import Spec
from ..spec.catalogue import GROUP_OF
from ..spec.reading import Reading
from ..spec.totals import AggregateDefinition
from .aggregates import Hierarchy, Part, summed_series
from .data_file import read_data_file
from .entry import LONGEST_TITLE, Entry
from .layers import Context, Layer, WrittenAggregate, merge
from .overrides import Overrides, Pattern, read_overrides
from .regressor_files import RegressorFiles

DEFAULT_LAYER = Layer(Place("the default"), {"RSA": 4})
OWN_MODEL = frozenset({"P", "D", "Q", "BP", "BD", "BQ", "INIT", "PHI", "TH", "BPHI", "BTH", "INIC", "IDIF"})
LOST_DEFAULT = (
    "--set without a namelist starts from RSA=0, so every automatic choice that it does not ask for is off "
    "(logs, calendar, ARIMA model, outliers); add --set RSA=4 to have them, or --set RSA=0 if you mean it"
)
SOME_LOST_DEFAULT = f"{LOST_DEFAULT}. That acts on every series; to spare others, write RSA in a namelist for these"


@dataclass(frozen=True, eq=False)
class Job:
    """One series with its spec, or the error that kept them from being read. Titles are unique within a file."""

    title: str
    place: Place
    series: Series | None = None
    spec: Spec | None = None
    error: TsadjError | None = None
    warnings: tuple[str, ...] = ()
    parameter_places: dict[str, Place] = field(default_factory=dict)
    locate: Callable[[int], Place] | None = None
    former_title: str | None = None  # the one under which an earlier release may have stored its model
    aggregate: Aggregate | None = None  # if it is one; `series` is then the sum of the originals
    totals: tuple[str, ...] = ()  # the aggregates with which it is reconciled
    has_lost_default: bool = False  # to `--set`; not among the warnings, since those are in a batch's fingerprint

    @property
    def is_indirect(self) -> bool:
        return self.aggregate is not None and self.aggregate.approach == "INDIRECT"

    @property
    def is_reconciled(self) -> bool:
        return bool(self.totals) or (self.aggregate is not None and self.aggregate.approach == "RECONCILED")

    def explain(self, error: TsadjError) -> str:
        """The error's message, with the place in the input that it is about."""
        place = error.place
        if isinstance(error, SpecError) and place is None:
            place = self.parameter_places.get(error.parameter or "")
        if isinstance(error, ModelError) and error.position is not None and self.locate:
            place = self.locate(error.position)
        return f"{place or self.place}: {error.message}"

    @contextmanager
    def located(self) -> Iterator[None]:
        """Gives an error raised inside its place in the input."""
        try:
            yield
        except TsadjError as error:
            raise TsadjError(self.explain(error)) from None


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
) -> Input:
    """Raises if the input is unusable as a whole. A series that alone is unusable becomes a job with an error."""
    context = Context(RegressorFiles([path.parent]), strict)
    overrides = read_overrides(spec_path, settings, context, further_specs)
    general = overrides.general[0]
    contents = read_data_file(path, context, _reading(general))
    entries = contents.entries
    if not entries:
        raise InputError("the file holds no series", Place(str(path)))
    iteration = [layer.parameters["ITER"] for layer in entries[0].layers[:1] + general if "ITER" in layer.parameters]
    maker = _JobMaker(overrides, iteration[-1] if iteration else 0, entries[0].layers[:1])
    jobs = maker.jobs(entries, [one.definition.title for one in context.aggregates])
    if all(job.error for job in jobs):
        raise jobs[0].error or InputError("no series can be read", Place(str(path)))
    if context.aggregates:
        jobs = maker.with_aggregates(jobs, context.aggregates)
    files = [path, *([spec_path] if spec_path else []), *context.files.used]
    definitions = [one.definition for one in context.aggregates]
    return Input(jobs, files, maker.used_default, overrides.patterns, contents.readings, definitions)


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


class _JobMaker:
    def __init__(self, overrides: Overrides, iteration: object, first_model: list[Layer]) -> None:
        self.overrides, self.iteration, self.first_model = overrides, iteration, first_model
        self.used_default = False
        self._titles: dict[str, int] = {}
        self._special: dict[str, list[list[Layer]]] = {}  # the models of the series that have SERIES blocks
        self._specs: dict[tuple[int, ...], tuple[Spec, dict[str, Place]]] = {}

    def jobs(self, entries: list[Entry], aggregates: list[str]) -> list[Job]:
        """SERIES blocks go by the series' titles as they stand without the number of a model."""
        taken: dict[str, int] = {}
        titles = [_unique(entry.title[:LONGEST_TITLE], taken, []) for entry in entries]
        self._special = self.overrides.select(taken | dict.fromkeys(aggregates, 1))
        formerly: dict[str, int] = {}
        for entry, title in zip(entries, titles, strict=True):
            former = _unique((entry.former_title or entry.title)[:LONGEST_TITLE], formerly, [])
            entry.former_title = None if former == title else former
        return [
            job
            for entry, title in zip(entries, titles, strict=True)
            for job in self._jobs_of(entry, self._special.get(title, self.overrides.general))
        ]

    def with_aggregates(self, series: list[Job], written: list[WrittenAggregate]) -> list[Job]:
        if self.iteration == 1:
            raise InputError("under ITER=1 a series has several models, so it cannot be a part", written[0].place)
        jobs = {job.title: job for job in series}
        hierarchy = Hierarchy(written, jobs.keys())
        made = dict(jobs)
        for title in dict.fromkeys([*hierarchy.order, *hierarchy.written]):
            try:
                job = self._aggregate_job(title, hierarchy, made)
            except TsadjError as error:
                place = hierarchy.written[title].place
                job = Job(title, place, error=InputError(error.message, error.place or place))
            made[title] = replace(job, aggregate=hierarchy.aggregates[title])
        totals = hierarchy.totals()
        return [replace(made[title], totals=totals.get(title, ())) for title in (*jobs, *hierarchy.written)]

    def _aggregate_job(self, title: str, hierarchy: Hierarchy, jobs: dict[str, Job]) -> Job:
        if title in hierarchy.errors:
            raise InputError(hierarchy.errors[title])
        aggregate, parts = hierarchy.aggregates[title], {}
        for name in aggregate.parts:
            series, spec = jobs[name].series, jobs[name].spec
            if series is None or spec is None:
                raise InputError(f"its part {name} failed")
            parts[name] = Part(series, spec)
        (overrides,) = self._special.get(title, self.overrides.general)
        layers = self._with_default([*(self.first_model if self.iteration == 2 else ()), *overrides])
        spec, _ = self._merged(layers)
        series = summed_series(title, spec, parts, aggregate.weights, title in hierarchy.ties)
        entry = Entry(title, hierarchy.written[title].place)
        job = self._job(entry, series, layers, "", hierarchy.warnings(title))
        if aggregate.approach == "INDIRECT" and spec.transformation.choice == 0 and (series.values <= 0).any():
            return replace(job, spec=spec.replace(LAM=1))  # its direct adjustment only serves the comparison
        return job

    def _jobs_of(self, entry: Entry, overrides: list[list[Layer]]) -> list[Job]:
        warnings, own = list(entry.warnings), entry.layers
        if self.iteration == 2:
            if own and own[:1] != self.first_model:
                warnings.append(
                    f"{own[0].place}: under ITER=2 the first series' model serves all; this namelist is ignored."
                )
            own = self.first_model
        if entry.series is not None and len(own) > 1 and self.iteration != 1:
            entry.series, entry.error = (
                None,
                InputError("a second $INPUT namelist for one series needs ITER=1", own[1].place),
            )
        if entry.series is None:
            return [Job(_unique(entry.title, self._titles, warnings), entry.place, error=entry.error)]
        models = [[*mine, *theirs] for mine in [[layer] for layer in own] or [[]] for theirs in overrides]
        suffixes = [f" (model {number})" for number in range(1, len(models) + 1)] if len(models) > 1 else [""]
        return [
            self._job(entry, entry.series, layers, suffix, list(warnings))
            for layers, suffix in zip(models, suffixes, strict=True)
        ]

    def _job(self, entry: Entry, series: Series, layers: list[Layer], suffix: str, warnings: list[str]) -> Job:
        title = _unique(entry.title[:LONGEST_TITLE] + suffix, self._titles, warnings)
        layers = self._with_default(layers)
        try:
            spec, places = self._merged(layers)
        except TsadjError as error:
            return Job(title, entry.place, error=error)
        warnings += [warning for layer in layers for warning in layer.warnings]
        warnings += self._idle_reading_settings(layers)
        warnings += [f"{column} is not a column; it is ignored." for column in spec.output.unknown_columns()]
        if title != series.title:
            series = Series(series.values, series.start, series.frequency, title)
        former_title = entry.former_title and entry.former_title + suffix
        job = Job(title, entry.place, series, spec, None, tuple(warnings), places, entry.locate, former_title)
        return replace(job, has_lost_default=True) if _loses_default(layers) else job

    def _with_default(self, layers: list[Layer]) -> list[Layer]:
        if not all(layer.is_overlay for layer in layers):
            return layers
        self.used_default = True
        return [DEFAULT_LAYER, *layers]

    def _merged(self, layers: list[Layer]) -> tuple[Spec, dict[str, Place]]:
        key = tuple(map(id, layers))
        if key not in self._specs:
            self._specs[key] = merge(layers)
        return self._specs[key]

    def _idle_reading_settings(self, layers: list[Layer]) -> list[str]:
        """A file is read before its own namelists, or its series' titles, are known. DECIMAL has always been let by."""
        general = {id(layer) for model in self.overrides.general for layer in model}
        return [
            f"{layer.places[name]}: {name} works only in a spec file or --set, and for a whole file; it is ignored."
            for layer in layers
            for name in layer.parameters
            if id(layer) not in general and GROUP_OF.get(name) == "reading" and name != "DECIMAL"
        ]


def _loses_default(layers: list[Layer]) -> bool:
    """Whether only `--set` keeps RSA=4 from applying, and gives neither a preset nor a model in its place."""
    if any("RSA" in layer.parameters for layer in layers):
        return False
    bases = [layer for layer in layers if not layer.is_overlay]
    return all(layer.place.source == "--set" and OWN_MODEL.isdisjoint(layer.parameters) for layer in bases)


def _unique(title: str, taken: dict[str, int], warnings: list[str]) -> str:
    """`taken` counts the uses of each title so far."""
    base = title = printable(title[: LONGEST_TITLE + 20]).strip() or "untitled"
    while title in taken:
        taken[base] += 1
        title = f"{base} ({taken[base]})"
    if title != base:
        warnings.append(f"The title {base} is used more than once; this series is called {title}.")
    taken[title] = 1
    return title
