"""`tsadj publish`."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import printable
from .common import examples, folder_argument, note_option, say, table_format_option


@click.command(
    epilog=examples(
        'tsadj publish adjusted --label 2020-03 --note "first estimate"',
        "tsadj publish adjusted --label 2020-04 --horizon 4 --table-format xlsx",
    )
)
@folder_argument
@click.option("--label", required=True, metavar="TEXT", help="The publication's name, such as 2020-03.")
@note_option
@table_format_option
@click.option(
    "--horizon",
    type=click.IntRange(0, 9999),
    metavar="YEARS",
    help="Keep the figures as last published, up to so many whole years before the first new or revised observation.",
)
@click.option(
    "--base-year",
    type=click.IntRange(1, 9999),
    metavar="YEAR",
    help="Scale each adjusted index so that this year's mean is the original's.",
)
@click.option("--force", is_flag=True, help="Publish although series are held, failed or stale.")
def publish(
    folder: Path, label: str, note: str, table_format: str, horizon: int | None, base_year: int | None, force: bool
) -> None:
    """Mark a batch's release as published, and write its tables.

    DIR is the batch's output folder. DIR/publications/LABEL gets each input's levels, growth rates and revisions, an
    SDMX file for an SDMX-CSV input, and a quality report. Later revisions are measured against this publication.

    While a series is held, failed or stale, nothing is published, and the exit status is 1.
    """
    from ..batch.commands import publish as publishing
    from ..batch.commands.folder import check_is_output
    from .display import show_some

    check_is_output(folder)
    done = publishing.publish(folder, publishing.Request(label, note, table_format, horizon, base_year, force))
    show_some(done.late, "series are late")
    show_some([f"to look at: {line}" for line in done.flagged], "series are to look at")
    show_some(done.stale, "are held, failed or stale")
    if done.publication is None:
        say("nothing was published; settle those that are held, failed or stale and run the batch, or give --force")
        raise SystemExit(1)
    show_some([f"warning: {text}" for text in done.warnings], "warnings are not shown")
    click.echo(printable(f"Release {done.publication.release} is published as {label}, with {done.series:,} series."))
    click.echo(printable(f"Wrote {done.path}"))
