"""`tsadj batch`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import click

from .common import (
    PATH,
    jobs_option,
    output_option,
    quiet_option,
    say,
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
