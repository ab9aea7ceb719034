"""`tsadj batch`."""

from __future__ import annotations

from pathlib import Path

import click

from .common import (
    PATH,
    examples,
    jobs_option,
    note_option,
    output_option,
    quiet_option,
    settings_option,
    strict_option,
    study_options,
    table_options,
    tables_asked,
    warn_if_slow,
)

POLICIES = ("guarded", "annual", "concurrent", "outliers", "lastoutliers", "parameters", "fixed", "current")


@click.command(
    epilog=examples(
        "tsadj batch testdata -o adjusted --table sa", "tsadj batch testdata -o adjusted --policy concurrent --dry-run"
    )
)
@click.argument("input_dir", type=PATH)
@output_option
@click.option(
    "--policy",
    type=click.Choice(POLICIES),
    help="What of a stored model stays.  [default: a spec's POLICY, or guarded]",
)
@click.option(
    "--hold-above",
    type=click.FloatRange(0),
    metavar="PERCENT",
    help="Also hold a series whose published SA figures would move by more.",
)
@click.option(
    "--hold-jumps",
    type=click.FloatRange(0, min_open=True),
    metavar="N",
    help="Also hold a series whose new value lies more than N standard errors from its forecast.",
)
@note_option
@click.option("--digest", is_flag=True, help="Print the night's news for cron's mail, and nothing if there is none.")
@click.option("--dry-run", is_flag=True, help="Write only the morning page and its summary, into DIR/dry-run.")
@click.option("--recompute", is_flag=True, help="Compute the unchanged series again too, under their stored models.")
@table_options
@click.option("--drop-tables", is_flag=True, help="Delete the tables that only earlier runs asked for.")
@click.option(
    "--cruncher-csv",
    type=click.Choice(("vtable", "htable", "list")),
    is_flag=False,
    flag_value="vtable",
    help="Also write NAME/series_sa.csv and the other files of JDemetra+'s cruncher.  [layout by default: vtable]",
)
@click.option(
    "--cruncher-decimal",
    type=click.Choice((",", ".")),
    default=",",
    help="Their decimal mark. With a comma, the default, semicolons separate the cells.",
)
@click.option(
    "--cruncher-day",
    type=click.Choice(("first", "last")),
    default="first",
    help="The day that dates a period: the first, as in version 3 and by default, or the last, as in version 2.",
)
@click.option(
    "--plots",
    type=click.Choice(("needed", "all", "none")),
    default="needed",
    show_default=True,
    help="needed: the main figures for every series, and all for a flagged one.",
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
    hold_above: float | None,
    hold_jumps: float | None,
    note: str,
    digest: bool,
    dry_run: bool,
    recompute: bool,
    table_columns: tuple[str, ...],
    table_format: str,
    forecasts: bool,
    drop_tables: bool,
    cruncher_csv: str | None,
    cruncher_decimal: str,
    cruncher_day: str,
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
    and has index.html and summary.csv at its top. A run that changes a figure is a release in its history.sqlite.
    A series that has lost data, or whose new value looks like a slipped decimal, is held: it keeps its last figures
    until `tsadj accept` lets it through.

    Every output is written from DIR/history.sqlite, so back DIR up. The stored models of NAME.csv or NAME.dat are
    also written to DIR/NAME.models, which is JSON and may be edited.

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
    from ..batch.commands.night import run_night
    from ..batch.options import Options
    from ..inputs.jobs import check_settings
    from ..reports.cruncher import Style
    from .display import progress, show_digest, show_night

    check_settings(settings, strict)
    if hold_above != hold_above:
        raise click.BadParameter("nan is not a percentage", param_hint="--hold-above")
    if hold_jumps != hold_jumps:
        raise click.BadParameter("nan is not a number of standard errors", param_hint="--hold-jumps")
    quiet = quiet or digest
    if not quiet:
        warn_if_slow()
    options = Options(
        policy=policy,
        plots=plots,
        studies=studies,
        overrides=settings,
        strict=strict,
        processes=jobs,
        scheduler=scheduler,
        time_limit=time_limit,
        tables=tables_asked(table_columns, table_format, forecasts),
        cruncher=Style(cruncher_csv, cruncher_decimal, cruncher_day) if cruncher_csv else None,
        drops_tables=drop_tables,
        hold_above=hold_above,
        hold_jumps=hold_jumps,
        note=note,
        recomputes=recompute,
        is_dry_run=dry_run,
    )
    with progress(None, not quiet) as advance:
        night = run_night(input_dir, output, options, advance)
    if digest:
        show_digest(night, dry_run)
    else:
        show_night(night, output, quiet)
    if night.error:
        raise night.error
    raise SystemExit(int(any(row.error for row in night.morning.rows)))
