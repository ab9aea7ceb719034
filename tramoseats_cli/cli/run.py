"""`tsadj run`."""

from __future__ import annotations

from pathlib import Path

import click

from .common import (
    examples,
    input_arguments,
    jobs_option,
    load,
    output_option,
    quiet_option,
    say,
    study_options,
    table_options,
    tables_asked,
)


@click.command(
    epilog=examples(
        "tsadj run testdata/airline.dat --html",
        "tsadj run testdata/airline.dat specs/airline.nml --advise",
        "tsadj run testdata/airline.dat --set \"RSA=4 METHOD='X11'\"",
        "tsadj run testdata/equipment.csv --set \"RSA=5 HOLIDAYS='DE'\" --table sa",
    )
)
@input_arguments
@output_option
@jobs_option
@click.option("--html", is_flag=True, help="Also write a page with the figures.")
@click.option(
    "--legacy-tables", is_flag=True, help="Also write the original programs' tables (table-s.out and others)."
)
@click.option("--advise", is_flag=True, help="Try remedies on each Bad or Severe series, and report those that help.")
@table_options
@study_options
@quiet_option
def run(
    series: Path,
    spec: Path | None,
    settings: tuple[str, ...],
    strict: bool,
    output: Path,
    jobs: int | None,
    html: bool,
    legacy_tables: bool,
    advise: bool,
    table_columns: tuple[str, ...],
    table_format: str,
    forecasts: bool,
    studies: tuple[str, ...],
    quiet: bool,
) -> None:
    """Adjust the series of a data file.

    SERIES is a TRAMO input file, a CSV file or a workbook, with one series or many. SPEC is a file with a namelist.
    For NAME.dat it writes the report NAME.out, the series in NAME.csv and the results in NAME.json.
    It stores no model: `tsadj batch` does.

    Later wins: the defaults, the namelists in SERIES, SPEC, --set. With no namelist at all, RSA=4 applies: logs,
    calendar effects, the ARIMA model and outliers are chosen automatically. A --set counts as a namelist, so write
    RSA=4 in it to keep that. `tsadj parameters` describes the parameters.
    """
    from ..running.run import Request, left_behind, run_input
    from .display import progress, show_run

    tables = tables_asked(table_columns, table_format, forecasts)
    source = load(series, spec, settings, strict, quiet)
    groups = ("standard",) + ("html",) * html + ("tramo", "seats") * legacy_tables
    request = Request(groups, studies, tables)
    if advise:
        from ..studies.remedies import nearby_calendars

        nearby = nearby_calendars(job.spec for job in source.jobs if job.spec)
        spec_file = str(spec) if spec else f"{series.with_suffix('.nml')} (give it as SPEC)"
        request = request._replace(advises=True, nearby=nearby, spec_file=spec_file)
    with progress(len(source.jobs), not quiet) as advance:
        summaries, paths, warnings = run_input(source, series.stem, output, request, jobs, advance)
    for warning in warnings:
        say(f"warning: {warning}")
    for path in [] if quiet else left_behind(output, series.stem, paths):
        say(f"warning: {path} is from an earlier run, and may have other figures; write it again or delete it")
    show_run(summaries, paths, quiet)
    raise SystemExit(int(any(summary.error for summary in summaries)))
