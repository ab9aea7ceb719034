"""Which namelists apply to each series of a data file, and to each aggregate of them."""

from __future__ import annotations

from dataclasses import replace

from ..errors import InputError, Place, TsadjError, printable
from ..journal import Unheeded
from ..series import Series
from ..spec import Spec
from ..spec.catalogue import GROUP_OF
from ..spec.tramo import ORDER_PARAMETERS
from .aggregates import Hierarchy, Part, summed_series
from .entry import LONGEST_TITLE, Entry
from .job import Job
from .layer import NOT_OF_THE_MODEL, Layer
from .layers import WrittenAggregate, merge
from .overrides import Overrides

DEFAULT_LAYER = Layer(Place("the default"), {"RSA": 4})
OWN_MODEL = frozenset({*ORDER_PARAMETERS, "MODEL", "INIT", "PHI", "TH", "BPHI", "BTH", "INIC", "IDIF"})
OVERRULINGS = ("OUTLIERS", "NOOUTLIERS", "MODEL")
LOST_DEFAULT = (
    "--set without a namelist starts from RSA=0, so every automatic choice that it does not ask for is off "
    "(logs, calendar, ARIMA model, outliers); add --set RSA=4 to have them, or --set RSA=0 if you mean it"
)
SOME_LOST_DEFAULT = f"{LOST_DEFAULT}. That acts on every series; to spare others, write RSA in a namelist for these"


class JobMaker:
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
        series = summed_series(title, spec, parts, aggregate.weights, title in hierarchy.constraints)
        entry = Entry(title, hierarchy.written[title].place)
        warnings = hierarchy.warnings(title)
        if aggregate.approach == "INDIRECT":
            warnings += _idle_overrulings(spec, [part.spec for part in parts.values()])
        job = self._job(entry, series, layers, "", warnings)
        if aggregate.approach == "INDIRECT" and spec.transformation.choice == 0 and (series.values <= 0).any():
            return replace(job, spec=spec.replace(LAM=1))  # its direct adjustment only serves the comparison
        return job

    def _jobs_of(self, entry: Entry, overrides: list[list[Layer]]) -> list[Job]:
        warnings, own = list(entry.warnings), entry.layers
        if self.iteration == 2:
            if own and own[:1] != self.first_model:
                reason = "under ITER=2 the first series' model serves all"
                warnings.append(Unheeded(f"{own[0].place}: {reason}; this namelist is ignored."))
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
        warnings += [*self._idle_reading_settings(layers), *_bare_overrulings(layers)]
        warnings += [Unheeded(f"{name} is not a column; it is ignored.") for name in spec.output.unknown_columns()]
        if title != series.title:
            series = Series(series.values, series.start, series.frequency, title)
        former_title = entry.former_title and entry.former_title + suffix
        job = Job(title, entry.place, series, spec, None, tuple(warnings), places, entry.locate, former_title)
        return replace(job, has_lost_default=_loses_default(layers), sdmx_rows=entry.sdmx_rows)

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
        rule = "works only in a spec file or --set, and for a whole file"
        return [
            Unheeded(f"{layer.places[name]}: {name} {rule}; it is ignored.")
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


def _bare_overrulings(layers: list[Layer]) -> list[str]:
    """Warn of a namelist that only overrules a choice, since it also turns the automatic choices off."""
    names = {name for layer in layers for name in layer.parameters if GROUP_OF.get(name) not in NOT_OF_THE_MODEL}
    if not (names and names.issubset(OVERRULINGS)) or _loses_default(layers):
        return []
    place = next(layer.place for layer in layers if not layer.is_overlay)
    remedy = "add RSA=4 to keep the automatic choices, or RSA=0 if you mean it"
    return [Unheeded(f"{place}: a namelist with only {', '.join(sorted(names))} starts from RSA=0; {remedy}.")]


def _idle_overrulings(aggregate: Spec, parts: list[Spec]) -> list[str]:
    """Warn of an overruling that an indirect aggregate has, and none of its parts."""
    shared = [pair for part in parts for pair in part.written]
    remedy = "give it to the parts, or write APPROACH='DIRECT'"
    return [
        Unheeded(f"{name} had no effect: an indirect aggregate is the sum of its adjusted parts; {remedy}.")
        for name, value in aggregate.written
        if name in OVERRULINGS and value and (name, value) not in shared
    ]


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
