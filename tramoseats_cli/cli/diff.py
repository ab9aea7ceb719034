"""`tsadj diff`."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import InputError, printable, quote
from .common import PATH, examples, say

SETTINGS = '"NAME=value ..."'


@click.command(
    epilog=examples(
        "tsadj diff old/table-s.out output/airline.csv",
        "tsadj diff old/airline.csv output/airline.csv --tolerance 5 -o parallel",
    )
)
@click.argument("old", type=PATH)
@click.argument("new", type=PATH)
@click.option(
    "--column",
    default="sa",
    show_default=True,
    help="Of tsadj's NAME.csv, of table-s.out, or of a publication's workbook.",
)
@click.option(
    "--tolerance", type=click.FloatRange(0), metavar="PERCENT", help="Exit with status 1 if a level differs by more."
)
@click.option("-o", "--output", type=PATH, metavar="DIR", help="Write diff.csv and the charts of diff.html there.")
@click.option("--set-old", multiple=True, metavar=SETTINGS, help="Settings for reading OLD, such as SHEET.")
@click.option("--set-new", multiple=True, metavar=SETTINGS, help="Settings for reading NEW.")
def diff(
    old: Path,
    new: Path,
    column: str,
    tolerance: float | None,
    output: Path | None,
    set_old: tuple[str, ...],
    set_new: tuple[str, ...],
) -> None:
    """Compare two files of results, as in a parallel run.

    OLD and NEW are each any table that tsadj reads, tsadj's NAME.csv, the series_sa.csv of JDemetra+'s cruncher, or
    the original programs' table-s.out. Series are matched by title and date. The largest gap in level comes first.
    """
    from ..inputs.results import read_results
    from ..reports import parallel_report as report
    from ..running.files import write_files
    from ..studies.parallel_run import compare_results
    from .display import show_some, show_table, show_written

    if tolerance != tolerance:
        raise click.BadParameter("nan is not a percentage", param_hint="--tolerance")
    sides = read_results(old, column.lower(), set_old), read_results(new, column.lower(), set_new)
    errors = [f"error: {error}" for side in sides for error in side.errors]
    show_some(errors, "series cannot be read")
    run = compare_results(sides[0].series, sides[1].series)
    if not run.pairs:
        reason = next((f"for {quote(title)}, {text}" for title, text in run.incomparable.items()), None)
        first = " and ".join(quote(side.series[0].title) if side.series else "none" for side in sides)
        raise InputError(f"no series of the two files can be compared: {reason or f'their first titles are {first}'}")
    show_table(f"{len(run.pairs):,} series of {new} against {old}", report.HEADER, report.table_rows(run))
    for remark in report.remarks(run):
        click.echo(printable(remark))
    if output:
        files = {output / "diff.csv": report.csv_text(run), output / "diff.html": report.page(run, str(old), str(new))}
        write_files(files, inputs=(old, new))
        show_written(list(files))
    beyond = [pair for pair in run.pairs if tolerance is not None and abs(pair.level.largest) > tolerance]
    if beyond:
        say(f"{len(beyond):,} of {len(run.pairs):,} series differ by more than {tolerance:g}%")
    unproven = run.incomparable if tolerance is not None else {}
    raise SystemExit(int(bool(beyond or errors or unproven)))
