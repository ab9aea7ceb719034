"""The command line. Commands import their work only when they run, so that `--help` and start-up stay quick."""

from __future__ import annotations

import click

from .batch import batch
from .common import Commands, examples, show_version
from .diff import diff
from .freeze import freeze
from .history import accept, acknowledge, history, prune, restore
from .models import check, decompose, parameters
from .publish import publish
from .replay import replay
from .review import review
from .run import run
from .studies import compare, inertia, sara
from .workspaces import import_


@click.group(
    cls=Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("tsadj run testdata/airline.dat --html", "tsadj batch testdata -o adjusted", "tsadj batch --help"),
)
@click.option(
    "--version", is_flag=True, is_eager=True, expose_value=False, callback=show_version, help="Show the version."
)
def main() -> None:
    """Seasonal adjustment by TRAMO-SEATS, from the original programs' input files.

    `run` adjusts one file and remembers nothing. `batch` adjusts a folder, and keeps the stored models in its output
    folder, as NAME.models. Each command's --help has examples; testdata and specs are folders of tsadj's source.

    Exit status: 0 all series adjusted; 1 some failed or are held, and the others were written; 2 the call or an
    input is unusable; 130 it was interrupted.
    """


for command in (run, batch, accept, acknowledge, review, publish, history, restore, prune, import_, diff):
    main.add_command(command)
for command in (replay, check, freeze, compare, inertia, decompose, sara, parameters):
    main.add_command(command)
