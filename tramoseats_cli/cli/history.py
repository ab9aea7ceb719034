"""The commands on a batch's output folder: `accept`, `acknowledge`, `history`, `restore` and `prune`."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import InputError, printable, quote
from .common import PATH, examples, folder_argument, jobs_option, say

RELEASE_FACTS = ("Release", "Time", "By", "Version", "Policy", "Series changed", "Login", "Notes")
PUBLICATION_FACTS = ("Publication", "Release", "Time", "Login", "Options", "Note")


@click.command(epilog=examples("tsadj accept adjusted EQUIPMENT", "tsadj accept adjusted --all"))
@folder_argument
@click.argument("names", metavar="[SERIES]...", nargs=-1)
@click.option("--all", "every", is_flag=True, help="Every series that is held.")
def accept(folder: Path, names: tuple[str, ...], every: bool) -> None:
    """Let held series through at the next batch.

    DIR is the batch's output folder. SERIES is a title, FILE:TITLE or an input file, with * for any text.
    What is accepted is the delivery that was held: if the data or the spec change again, they are checked again.
    """
    from ..batch.commands import upkeep
    from ..batch.commands.folder import check_is_output

    check_is_output(folder)
    accepted = upkeep.accept(folder, names, every)
    for one in accepted:
        click.echo(printable(f"{one}: {one.reason}"))
    click.echo(f"{len(accepted)} series accepted, for the next batch." if accepted else "No series is held.")


@click.command(
    epilog=examples(
        'tsadj acknowledge adjusted EQUIPMENT --flag data --note "a real fall"',
        "tsadj acknowledge adjusted EQUIPMENT --undo",
    )
)
@folder_argument
@click.argument("names", metavar="SERIES...", nargs=-1, required=True)
@click.option("--note", metavar="TEXT", help="Why the flags can stay. The morning page shows it.")
@click.option("--flag", "word", default="", metavar="WORD", help="Only the flags on this, such as data or late.")
@click.option("--undo", is_flag=True, help="Take acknowledgements back.")
def acknowledge(folder: Path, names: tuple[str, ...], note: str | None, word: str, undo: bool) -> None:
    """Keep a series' flags quiet until they get worse.

    DIR is the batch's output folder. SERIES is a title, FILE:TITLE or an input file, with * for any text.
    The next batch's morning page has them among the acknowledged, with the note. No figure or grade changes.
    """
    from ..batch.commands import upkeep
    from ..batch.commands.folder import check_is_output

    note = printable(note or "").strip() or None
    if undo == (note is not None):
        raise InputError("give either a --note that says why the flags can stay, or --undo")
    check_is_output(folder)
    flags = upkeep.acknowledge(folder, names, word, note)
    for one in flags:
        click.echo(printable(f"{one}: {one.reason}"))
    click.echo(f"{len(flags)} flag{'s' * (len(flags) > 1)} {'no longer ' * undo}acknowledged, from the next batch on.")


@click.command(
    epilog=examples("tsadj history adjusted", "tsadj history adjusted EQUIPMENT --column trend -o vintages.csv")
)
@folder_argument
@click.argument("series", required=False)
@click.option("--column", default="sa", show_default=True, help="Of the CSV file, for the triangle.")
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Write the triangle there, without the comments.")
@click.option("--publications", is_flag=True, help="List the publications alone, with the figures as they went out.")
def history(folder: Path, series: str | None, column: str, output: Path | None, publications: bool) -> None:
    """List a batch's releases, or one series' vintages.

    DIR is the batch's output folder. With SERIES, a title or FILE:TITLE, it prints the changes to the model, the
    notes and the decisions as comments, and then a CSV triangle with the dates down and the releases across.
    """
    from ..batch.commands import listing
    from ..batch.commands.folder import check_is_output, reading
    from ..batch.store.logbook import clock
    from ..batch.store.publications import PUBLICATION_COLUMNS
    from ..running.files import write_files
    from .display import show_table

    check_is_output(folder)
    columns = PUBLICATION_COLUMNS if publications else listing.RELEASE_COLUMNS
    if column.lower() not in columns:
        raise InputError(f"--column: the history has no {quote(column)}; it has {', '.join(columns)}")
    if output and series is None:
        raise InputError("-o writes the triangle of a series; name one")
    if output and output.exists() and output.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"-o would replace {output}, which belongs to the batch; choose another place")
    with reading(folder) as opened:
        if series is None and publications:
            show_table(f"Publications in {folder}", PUBLICATION_FACTS, listing.publications(opened))
            return
        if series is None:
            rows = [list(map(str, one._replace(time=clock(one.time)))) for one in listing.releases(opened)]
            show_table(f"Releases in {folder}", RELEASE_FACTS, rows)
            return
        number = listing.find_series(opened, series)
        comments, vintages = (listing.published_vintages if publications else listing.released_vintages)(opened, number)
    click.echo("\n".join(comments))
    if output:
        write_files({output: listing.triangle(vintages, column.lower())})
        say(f"wrote {output}")
    else:
        click.echo(listing.triangle(vintages, column.lower()), nl=False)


@click.command(epilog=examples("tsadj restore adjusted 1"))
@folder_argument
@click.argument("release", type=int)
@jobs_option
def restore(folder: Path, release: int, jobs: int | None) -> None:
    """Bring back a release's figures and models, as a new release.

    DIR is the batch's output folder. For as long as a series' data are among those that this takes back, a batch
    holds it, so that the next night does not undo it.
    """
    from ..batch.commands import restore as restoring
    from ..batch.commands.folder import check_is_output
    from .display import progress

    check_is_output(folder)
    with progress(None, True) as advance:
        done = restoring.restore(folder, release, jobs, advance)
    if done.partial:
        say(
            f"warning: {len(done.partial)} series, first {done.partial[0]}, have their figures and models back, but "
            "no standard errors or diagnostics: this installation does not compute those figures"
        )
    if done.later:
        say(f"warning: the outputs of {', '.join(done.later[:8])} came after release {release}, and were removed")
    for error in done.errors:
        say(f"error: {error}")
    if done.errors:
        say(f"error: release {release} is restored in the history, but those files are outdated and marked as stale")
        say("mend that, and give the command again or let the next batch write them")
        raise SystemExit(2)
    verb = "was" if done.restored == 1 else "were"
    click.echo(f"Release {done.release} brings back release {release}: {done.restored} series {verb} written again.")


@click.command(epilog=examples("tsadj prune adjusted --keep 36"))
@folder_argument
@click.option("--keep", type=click.IntRange(1, 10**9), required=True, metavar="N", help="The last releases to keep.")
def prune(folder: Path, keep: int) -> None:
    """Forget a batch's older releases, and free their space.

    DIR is the batch's output folder. The releases that are kept keep their numbers, and can be restored whole.
    The release of a publication is always kept.
    """
    from ..batch.commands import upkeep
    from ..batch.commands.folder import check_is_output

    check_is_output(folder)
    count = upkeep.prune(folder, keep)
    click.echo(f"{count} {'release' if count == 1 else 'releases'} forgotten.")
