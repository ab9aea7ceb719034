"""`tsadj import`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import click

from ..errors import printable
from .common import PATH, examples, output_option, say


@click.command("import", epilog=examples("tsadj import production.xml -o series --keep-models"))
@click.argument("workspace", metavar="WORKSPACE.xml", type=PATH)
@output_option
@click.option("--keep-models", is_flag=True, help="Start the first batch from each item's last result.")
@click.option("--overwrite", is_flag=True, help="Replace or remove the files of an earlier import.")
def import_(workspace: Path, output: Path, keep_models: bool, overwrite: bool) -> None:
    """Convert a JDemetra+ workspace to a tree for `tsadj batch`.

    Each processing becomes a table of its data and a namelist with a block for each series, from the spec that
    JDemetra+ runs on opening. DIR/import.csv says of each item whether it is converted, approximate or skipped, and
    why. The exit status is 1 if any is skipped.
    """
    from ..workspaces.importing import REPORT, import_workspace
    from .display import progress, show_table

    with progress(None, True) as advance:
        conversions, warnings = import_workspace(workspace, output, keep_models, overwrite, advance)
    rows = [
        (one.processing, str(one.position or ""), one.title or one.name, one.status, "; ".join(one.notes))
        for one in conversions
    ]
    show_table(f"The items of {workspace.name}", ("Processing", "No.", "Series", "Status", "Notes"), rows)
    for warning in warnings:
        say(f"warning: {warning}")
    counts = Counter(one.status for one in conversions)
    tally = ", ".join(f"{counts[status]} {status}" for status in ("converted", "approximate", "skipped"))
    click.echo(printable(f"{len(conversions)} items: {tally}. Wrote {output / REPORT}."))
    if counts["skipped"] < len(conversions):
        named = output if output.name not in ("", "..") else output.resolve()
        click.echo(printable(f"Next: tsadj batch {output} -o {named}-adjusted"))
    raise SystemExit(int(bool(counts["skipped"])))
