"""What the commands share: options, the handling of errors, and the state of the process."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from .. import __version__
from ..errors import InputError, TsadjError, printable, quote
from ..running import ONE_BLAS_THREAD

if TYPE_CHECKING:
    from ..dates import Period
    from ..inputs.job import Job
    from ..inputs.jobs import Input
    from ..reports.wide_tables import Table

Function = TypeVar("Function", bound=Callable[..., Any])

INTERRUPTED = 130  # the shells' exit status after Ctrl-C
UNWRAPPED = "\b"  # click leaves the lines of a paragraph that starts with this as they are

PATH = click.Path(path_type=Path, readable=False)

folder_argument = click.argument("folder", metavar="DIR", type=PATH)
settings_option = click.option(
    "--set", "settings", multiple=True, metavar='"NAME=value ..."', help="Parameters that win over every namelist."
)
strict_option = click.option("--strict", is_flag=True, help="Refuse an unknown parameter, instead of warning.")
output_option = click.option(
    "-o", "--output", type=PATH, default="output", show_default=True, metavar="DIR", help="Where to write."
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Worker processes.  [default: all cores]"
)
quiet_option = click.option("-q", "--quiet", is_flag=True, help="Print only what went wrong.")
note_option = click.option(
    "--note",
    default="",
    metavar="TEXT",
    callback=lambda _, __, text: printable(text).strip(),
    help="Why this is done. The history keeps it with the release, the time and your login name.",
)
table_format_option = click.option(
    "--table-format", type=click.Choice(("csv", "xlsx")), default="csv", show_default=True, help="Of the tables."
)
series_option = click.option("--series", "title", metavar="TITLE", help="The series to use, if the file holds several.")


def examples(*commands: str) -> str:
    """The end of a command's help. Only double quotes may stand outermost, since cmd.exe knows no others."""
    heading = "Examples:" if len(commands) > 1 else "Example:"
    lines = [UNWRAPPED, heading, *(f"  {command}" for command in commands)]
    return "\n".join(lines)


def study_options(command: Function) -> Function:
    """Flags that arrive together, as the tuple `studies`."""

    def collect(ctx: click.Context, parameter: click.Parameter, is_asked: bool) -> None:
        ctx.params["studies"] = tuple(sorted([*ctx.params.get("studies", ()), *[str(parameter.name)] * is_asked]))

    for flag, text in (("--sliding-spans", "Add sliding spans."), ("--revision-history", "Add the revision history.")):
        command = click.option(flag, is_flag=True, expose_value=False, callback=collect, help=text)(command)
    return command


def table_options(command: Function) -> Function:
    """Options that `tables_asked` reads."""
    command = click.option("--forecasts", is_flag=True, help="Add the forecasts to those tables.")(command)
    command = table_format_option(command)
    return click.option(
        "--table",
        "table_columns",
        multiple=True,
        metavar="sa,trend,...",
        help="Also write each of these columns as a table, with the dates down and the series across. "
        "COLUMN_growth and COLUMN_yoy give its growth in percent, and diagnostics a row of tests for each series.",
    )(command)


def tables_asked(columns: tuple[str, ...], suffix: str, has_forecasts: bool) -> tuple[Table, ...]:
    from ..adjustment import COLUMNS, TABLES
    from ..reports.wide_tables import Table

    names = dict.fromkeys(name.strip().lower() for text in columns for name in text.split(","))
    for name in names:
        if name not in TABLES:
            choices = f"{', '.join(COLUMNS)}, each also with _growth or _yoy, and diagnostics"
            raise InputError(f"--table: {quote(name)} is not a column; there are {choices}")
    if has_forecasts and not names:
        raise InputError("--forecasts adds rows to tables, so it needs --table, as in --table seasonal")
    return tuple(Table(name, suffix, has_forecasts) for name in names)


def input_arguments(command: Function) -> Function:
    """SERIES [SPEC] [--set ...] [--strict]."""
    for decorate in (
        strict_option,
        settings_option,
        click.argument("spec", type=PATH, required=False),
        click.argument("series", type=PATH),
    ):
        command = decorate(command)
    return command


class Guarded(click.Command):
    """A command whose users' errors end in one line and exit status 2, and Ctrl-C in one line too."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        """On Windows click would turn a pattern such as "IT.*" into file names, even in quotes."""
        return super().main(*arguments, **{"windows_expand_args": False, **options})

    def invoke(self, ctx: click.Context) -> Any:
        prepare_process()
        try:
            return super().invoke(ctx)
        except TsadjError as error:
            say(f"error: {error}")
            ctx.exit(2)
        except KeyboardInterrupt:
            say("interrupted")
            ctx.exit(INTERRUPTED)


class Commands(Guarded, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


def prepare_process() -> None:
    # Pydantic would look through every installed package for plug-ins.
    os.environ.update(ONE_BLAS_THREAD, PYDANTIC_DISABLE_PLUGINS="__all__")
    # Adjustments make many objects and few cycles; collecting less often saves a tenth of a start-up.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)  # nor is there a reason to search all objects at the exit
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")


def say(message: str) -> None:
    click.echo(f"tsadj: {printable(message)}", err=True)


def show_version(ctx: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        from ..kernels import are_compiled

        click.echo(f"tsadj {__version__} ({'compiled kernels' if are_compiled() else 'uncompiled kernels: slow'})")
        ctx.exit()


def warn_if_slow() -> None:
    from ..kernels import are_compiled

    if not are_compiled():
        say("warning: the kernels are not compiled, so this will be slow; install a wheel, or first a C compiler")


def load(series: Path, spec: Path | None, settings: tuple[str, ...], strict: bool, quiet: bool = False) -> Input:
    from ..inputs.jobs import read_input

    source = read_input(series, spec, settings, strict).with_idle_patterns()
    if not quiet:
        warn_if_slow()
        if source.uses_default:
            say("no namelist was given, so RSA=4 applies (everything automatic)")
        _warn_if_default_is_lost(source.jobs)
    return source


def _warn_if_default_is_lost(jobs: list[Job]) -> None:
    from ..inputs.job_maker import LOST_DEFAULT, SOME_LOST_DEFAULT

    titles = [job.title for job in jobs if job.has_lost_default]
    if len(titles) == len(jobs):
        say(f"warning: {LOST_DEFAULT}")
    elif titles:
        others = f" and {len(titles) - 1} more" if titles[1:] else ""
        say(f"warning: {titles[0]}{others}: {SOME_LOST_DEFAULT}")


def date_option(name: str, text: str) -> Period:
    from ..dates import Period

    try:
        return Period.parse(text)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def one_job(source: Input, title: str | None) -> Job:
    """The series that a command for a single series works on."""
    jobs = [job for job in source.jobs if title in (None, job.title)]
    if len(jobs) != 1:
        titles = ", ".join(job.title for job in source.jobs[:8]) + ", ..." * (len(source.jobs) > 8)
        raise InputError(f"{source.files[0]} holds {len(source.jobs)} series; choose one with --series: {titles}")
    if jobs[0].error:
        raise jobs[0].error
    return jobs[0]
