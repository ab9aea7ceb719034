"""`tramo` and `seats`: the original programs' commands, as thin layers over the same pipeline.

`tramo` leaves each series with its model as an ordinary input file, and `seats` runs that.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .common import PATH, Function, Guarded, examples, load, show_version

if TYPE_CHECKING:
    from ..inputs.jobs import Input
    from ..reports.outcome import Outcome


def _original_options(default_input: str) -> Callable[[Function], Function]:
    options = [
        click.option("-i", "-I", "source", type=PATH, default=default_input, show_default=True, help="The input file."),
        click.option(
            "-o",
            "-O",
            "output",
            type=PATH,
            default="output",
            show_default=True,
            help="The folder of the report and the tables.",
        ),
        click.option(
            "-g", "-G", "graph", type=PATH, default="graph", show_default=True, help="The folder of the series files."
        ),
        click.option("-OF", "name", help="The report's name, without .out."),
        click.option(
            "--version",
            is_flag=True,
            is_eager=True,
            expose_value=False,
            callback=show_version,
            help="Show the version.",
        ),
    ]

    def decorate(command: Function) -> Function:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


@click.command(
    cls=Guarded,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("tramo -i testdata/airline.dat -o output -k seats.itr"),
)
@_original_options("serie")
@click.option(
    "-k", "handover", type=PATH, default="seats.itr", show_default=True, help="The input file to write for seats."
)
def tramo(source: Path, output: Path, graph: Path, name: str | None, handover: Path) -> None:
    """Fit the models, and write TRAMO's tables and the input file for seats."""
    from ..revision.stored_model import fix_model, stored_model_of
    from ..studies.freeze import input_file

    loaded, outcomes = _adjust(source)
    pairs = [
        (job.series, fix_model(outcome.adjustment.spec, stored_model_of(outcome.adjustment)))
        for job, outcome in zip(loaded.jobs, outcomes, strict=True)
        if job.series is not None and outcome.adjustment is not None
    ]
    _finish("tramo", loaded, outcomes, output, graph, name or source.stem, {handover: input_file(pairs, None)})


@click.command(
    cls=Guarded,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("seats -i seats.itr -o output -OF airline"),
)
@_original_options("serie")
def seats(source: Path, output: Path, graph: Path, name: str | None) -> None:
    """Decompose the series that tramo left, and write SEATS's tables."""
    _finish("seats", *_adjust(source), output, graph, name or source.stem, {})


def _adjust(source: Path) -> tuple[Input, list[Outcome]]:
    from ..running.attempt import attempt

    _refuse_original_handover(source)
    loaded = load(source, None, (), strict=False)
    return loaded, [attempt(job, number) for number, job in enumerate(loaded.jobs, 1)]


def _refuse_original_handover(source: Path) -> None:
    """Adjusted as if they were the originals, its series would lose their outliers and calendar effects.

    The namelists are read alone, since the rest of such a file need not be a valid input.
    """
    from ..errors import InputError
    from ..inputs.namelist import Item, opening, read_namelist
    from ..inputs.text import Lines, read_bytes

    data = read_bytes(source) if source.is_file() else b""  # a pipe can be read only once
    if b"TRAMO" not in data.upper():
        return
    text = Lines(str(source), [line.decode("latin-1") for line in data.splitlines()])
    items: list[Item] = []
    for index in [index for index, line in enumerate(text.lines) if opening(line) == "INPUT"]:
        text.index = index
        with suppress(InputError):  # reading the input reports it
            items += read_namelist(text).items
    for item in items:
        if item.name == "TRAMO" and item.values != [0]:
            raise InputError(
                f"TRAMO={item.values[0]} marks the handover file of the original TRAMO, whose series are already "
                "linearised. Run tsadj's own tramo on the original input, and then seats on the file that it writes",
                item.place,
            )


def _finish(
    program: str, loaded: Input, outcomes: list[Outcome], output: Path, graph: Path, name: str, more: dict[Path, str]
) -> None:
    from ..reports.formats import STANDARD, formats
    from ..reports.legacy.tables import graph_files
    from ..running.files import encode, write_files
    from ..running.terminal_summary import terminal_summary
    from .display import show_messages

    name = Path(name).name  # the name of a file, never a way out of the folder
    files: dict[Path, str | bytes] = dict(more)
    for one in (STANDARD["out"], *formats([program])):
        files[output / one.filename.replace("{}", name)] = b"".join(
            map(encode, [one.head(name, []), *map(one.fragment, outcomes)])
        )
    if last := next((outcome.adjustment for outcome in reversed(outcomes) if outcome.adjustment), None):
        files |= {graph / "series" / file: text for file, text in graph_files(last).items()}
    write_files(files, loaded.files)
    show_messages([terminal_summary(outcome, False) for outcome in outcomes], quiet=False)
    raise SystemExit(int(any(outcome.error for outcome in outcomes)))
