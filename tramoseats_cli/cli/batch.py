"""`tsadj batch` and `tsadj freeze`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import click

from ..errors import InputError, ModelError, printable
from .common import (
    PATH,
    input_arguments,
    jobs_option,
    load,
    one_job,
    output_option,
    quiet_option,
    say,
    series_option,
    settings_option,
    strict_option,
    study_options,
    warn_if_slow,
)

POLICIES = ("guarded", "annual", "concurrent", "outliers", "lastoutliers", "parameters", "fixed", "current")
MOST_FAILURES_SHOWN = 20


@click.command()
@click.argument("input_dir", type=PATH)
@output_option
@click.option(
    "--policy",
    type=click.Choice(POLICIES),
    help="What of a stored model stays.  [default: a spec's POLICY, or guarded]",
)
@click.option(
    "--plots",
    type=click.Choice(("needed", "all", "none")),
    default="needed",
    show_default=True,
    help="Which series get figures.",
)
@study_options
@settings_option
@strict_option
@jobs_option
@click.option(
    "--time-limit",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=300,
    show_default=True,
    metavar="SECONDS",
    help="For one series.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@quiet_option
def batch(
    input_dir: Path,
    output: Path,
    policy: str | None,
    plots: str,
    studies: tuple[str, ...],
    settings: tuple[str, ...],
    strict: bool,
    jobs: int | None,
    time_limit: float,
    scheduler: str | None,
    quiet: bool,
) -> None:
    """Adjust what has changed in a directory tree.

    Each data file takes NAME.nml beside it, or else the nearest default.nml above it. The output mirrors the tree,
    and has index.html and summary.csv at its top.

    \b
    Policies:
      guarded       re-estimate the coefficients; a surprise is a provisional outlier; review once a year
      annual        re-estimate the coefficients; identify afresh after a year of new data
      concurrent    everything afresh
      outliers      search all outliers again
      lastoutliers  search the last year's outliers again
      parameters    re-estimate the coefficients only
      fixed         the coefficients stay too
      current       fixed, and each new observation is an outlier
    """
    from ..batch.morning import GRADES
    from ..batch.night import Options, run_night
    from ..batch.series_task import Settings
    from ..inputs.jobs import check_settings
    from .display import progress, show_written

    check_settings(settings, strict)
    if not quiet:
        warn_if_slow()
    options = Options(Settings(policy, plots, studies), settings, strict, jobs, scheduler, time_limit)
    with progress(None, not quiet) as advance:
        lines = run_night(input_dir, output, options, advance)
    failures = Counter(line.row.error for line in lines if line.row.error)
    titles = {line.row.error: line.row.title for line in lines}
    for error, count in list(failures.items())[:MOST_FAILURES_SHOWN]:
        say(f"error: {titles[error] if count == 1 else f'{count} series'}: {error}")
    if len(failures) > MOST_FAILURES_SHOWN:
        say(f"{len(failures) - MOST_FAILURES_SHOWN} more errors are in {output / 'tsadj.log'}")
    if not quiet:
        grades, computed = (
            Counter(line.grade for line in lines),
            sum(line.is_news and line.status == "ok" for line in lines),
        )
        tally = ", ".join(f"{grades[grade]} {grade}" for grade in GRADES if grade and grades[grade])
        click.echo(
            f"{len(lines)} series, {computed} computed: {tally}. {sum(line.needs_a_look for line in lines)} to look at."
        )
        show_written([output / "index.html", output / "summary.csv"])
    raise SystemExit(int(bool(failures)))


@click.command()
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

    For a file of several series it writes a whole input file, with each series followed by its namelist.
    The result is run once more, to prove that it gives the same figures.
    """
    from ..batch.state import read_models
    from ..running.files import write_files
    from ..studies.freeze import frozen_spec, input_file, namelist_in

    source = load(series, spec, settings, strict)
    jobs = source.jobs if title is None else [one_job(source, title)]
    stored = read_models(models).series if models else {}
    pairs = []
    for job in jobs:
        if job.series is None or job.spec is None:
            raise job.error or InputError("the series cannot be read", job.place)
        if models and job.title not in stored:
            raise ModelError(f"{models} has no model for {job.title}")
        with job.located():
            pairs.append(
                (
                    job.series,
                    frozen_spec(job.series, job.spec, stored[job.title].model if models else None, coefficients),
                )
            )
    folder = (output or series).parent
    text = (
        input_file(pairs, folder)
        if len(pairs) > 1
        else f"! The model of {printable(jobs[0].title)}\n{namelist_in(pairs[0][1], folder)}"
    )
    if output is None:
        click.echo(text, nl=False)
    else:
        write_files({output: text}, source.files)
        say(f"wrote {output}")
