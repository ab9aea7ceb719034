"""`tsadj freeze`."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import InputError, ModelError, printable
from .common import PATH, examples, input_arguments, load, one_job, say, series_option


@click.command(
    epilog=examples(
        "tsadj freeze testdata/airline.dat -o frozen.nml",
        "tsadj freeze testdata/equipment.csv --models adjusted/equipment.models",
    )
)
@input_arguments
@series_option
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Where to write.  [default: standard output]")
@click.option("--coefficients", is_flag=True, help="Fix the coefficients too.")
@click.option(
    "--models", type=PATH, metavar="FILE", help="Take the choices from a batch's NAME.models instead of a fresh run."
)
def freeze(
    series: Path,
    spec: Path | None,
    settings: tuple[str, ...],
    strict: bool,
    title: str | None,
    output: Path | None,
    coefficients: bool,
    models: Path | None,
) -> None:
    """Write a run's automatic choices as an ordinary namelist.

    For a table of several series, or with aggregates, it writes a spec with a SERIES block for each.
    For a series file with several it writes a whole input file, with each series followed by its namelist.
    The result is run once more, to prove that it gives the same figures.
    """
    from ..batch.store.models_file import read_models
    from ..running.files import write_files
    from ..spec.writer import aggregate_namelist
    from ..studies.freeze import frozen_spec, input_file, namelist_in, table_spec

    source = load(series, spec, settings, strict)
    jobs = source.jobs if title is None else [one_job(source, title)]
    stored = read_models(models) if models else {}
    pairs = []
    for job in jobs:
        if job.series is None or job.spec is None:
            raise job.error or InputError("the series cannot be read", job.place)
        if models and job.title not in stored:
            raise ModelError(f"{models} has no model for {job.title}")
        choices = stored[job.title].model if models else None
        with job.located():
            pairs.append((job.series, frozen_spec(job.series, job.spec, choices, coefficients)))
    folder = (output or series).parent
    has_one_model_each = all(job.spec and job.spec.sample.iteration != 1 for job in jobs)
    if len(pairs) == 1:
        text = f"! The model of {printable(jobs[0].title)}\n{namelist_in(pairs[0][1], folder)}"
    elif source.aggregates or (source.is_table and has_one_model_each):
        text = table_spec(pairs, folder) + "".join(map(aggregate_namelist, source.aggregates))
    else:
        text = input_file(pairs, folder)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_files({output: text}, source.files)
        say(f"wrote {output}")
