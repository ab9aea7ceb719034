"""What a run shows: rich on a terminal, plain text anywhere else."""

from __future__ import annotations

import contextlib
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import printable
from ..journal import unheeded
from .common import say

if TYPE_CHECKING:
    from ..batch.commands.night import Night
    from ..running.terminal_summary import TerminalSummary

MOST_LINES = 20
GRADE_STYLES = {"Good": "green", "Uncertain": "yellow", "Bad": "red", "Severe": "bold red", "Failed": "bold red"}


@contextlib.contextmanager
def progress(total: int | None, is_shown: bool) -> Iterator[Callable[[], None]]:
    """Gives the function to call after each series."""
    if not (is_shown and sys.stderr.isatty() and total != 1):
        yield lambda: None
        return
    import time

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    # Drawn from here and not from a thread of rich's, which would be running when the workers are forked.
    columns = "Adjusting", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task, drawn = bar.add_task("", total=total), 0.0

        def advance() -> None:
            nonlocal drawn
            bar.advance(task)
            if time.monotonic() - drawn > 0.1:
                bar.refresh()
                drawn = time.monotonic()

        yield advance


def show_table(title: str, header: Sequence[str] | None, rows: Sequence[Sequence[str]]) -> None:
    """Every cell is shown as the text that it is, never as markup."""
    cells = [[printable(cell) for cell in row] for row in rows]
    if not sys.stdout.isatty():
        lines = [list(header), *cells] if header else cells
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        click.echo(
            "\n".join([printable(title), *["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in lines]])
        )
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_header=bool(header), show_edge=False)
    for index, name in enumerate(header or [""] * len(cells[0])):
        table.add_column(Text(printable(name)), style="" if index or header else "dim", overflow="fold")
    for row in cells:
        table.add_row(*[Text(cell, GRADE_STYLES.get(cell.partition(":")[0], "")) for cell in row])
    console = Console()
    console.print(Text(printable(title), "bold"))
    console.print(table)


def show_messages(summaries: list[TerminalSummary], quiet: bool) -> None:
    warnings = [f"warning: {summary.title}: {warning}" for summary in summaries for warning in summary.warnings]
    if len(warnings) > MOST_LINES:
        first = _unheeded_lines(summaries)[:MOST_LINES] or warnings[:5]
        warnings = [f"{len(warnings)} warnings are in the report; among them:", *first]
    for line in [] if quiet else warnings:
        say(line)
    for summary in summaries:
        if summary.error:
            say(f"error: {summary.title}: {summary.error}")


def _unheeded_lines(summaries: list[TerminalSummary]) -> list[str]:
    """Give each instruction that was not followed one line, however many series it was for."""
    titles: dict[str, list[str]] = {}
    for summary in summaries:
        for message in unheeded(summary.warnings):
            titles.setdefault(message, []).append(summary.title)
    return [
        f"warning: {first} and {len(others)} more: {message}" if others else f"warning: {first}: {message}"
        for message, (first, *others) in titles.items()
    ]


def show_run(summaries: list[TerminalSummary], paths: list[Path], quiet: bool) -> None:
    show_messages(summaries, quiet)
    if quiet:
        return
    if summaries[0].facts:
        show_table(summaries[0].title, None, summaries[0].facts)
    elif len(summaries) > 1:
        counts, order = Counter(summary.grade for summary in summaries), list(GRADE_STYLES)
        title = f"{len(summaries)} series: " + ", ".join(f"{counts[grade]} {grade}" for grade in order if counts[grade])
        shown = summaries
        if len(summaries) > MOST_LINES:
            title, shown = (
                f"{title}. The ten worst:",
                sorted(summaries, key=lambda summary: -order.index(summary.grade))[:10],
            )
        rows = [
            (d.title, d.model, "" if d.outliers is None else str(d.outliers), ": ".join([d.grade, *d.reasons[:1]]))
            for d in shown
        ]
        show_table(title, ("Series", "Model", "Outliers", "Quality"), rows)
    _show_advice(summaries)
    show_written(paths)


def _show_advice(summaries: list[TerminalSummary]) -> None:
    advised = [summary for summary in summaries if summary.advice]
    advised.sort(key=lambda summary: summary.grade != "Severe")
    rest = f" for {MOST_LINES} of {len(advised)} series; the report has it all" if len(advised) > MOST_LINES else ""
    if advised:
        click.echo(f"Advice{rest}:")
    for summary in advised[:MOST_LINES]:  # no table, since that would break a line that is to be pasted
        words, *how_to_apply = summary.advice
        for line in (f"  {summary.title}, {summary.grade}: {words}", *[f"    {text}" for text in how_to_apply]):
            click.echo(printable(line))


def show_night(night: Night, output: Path, quiet: bool) -> None:
    from ..batch.outputs.summary import count_computed, tally, troubles

    _warn_if_adopted(night)
    morning, rows = night.morning, night.morning.rows
    found = [trouble for trouble in troubles(rows) if trouble.reason != str(night.error)]
    show_some([f"{'held' if one.is_held else 'error'}: {one}" for one in found], f"are in {morning.written[-1]}")
    if any(row.state.is_held for row in rows):
        say(f"a held series keeps its last figures; mend its input, or let it through: tsadj accept {output} SERIES")
    instructions = morning.newly_unheeded if quiet else morning.unheeded
    for instruction in instructions[:MOST_LINES]:
        say(f"warning: {instruction}")
    if len(instructions) > MOST_LINES:
        say(f"warning: {len(instructions) - MOST_LINES} more instructions were not followed; see {morning.written[0]}")
    if quiet:
        return
    for warning in night.warnings:
        say(f"warning: {warning}")
    computed = count_computed(rows)
    grades = ", ".join(f"{count} {grade}" for grade, count in tally(rows))
    to_look_at = sum(bool(row.flags) for row in rows)
    news = sum(row.group == "new" for row in rows)
    flagged = f"{to_look_at} to look at" + f", {news} of them new or worse" * bool(to_look_at)
    release = f" This is release {night.release}." if night.release else ""
    click.echo(f"{len(rows)} series, {computed} computed: {grades}. {flagged}.{release}")
    show_written(morning.written)


def show_digest(night: Night, is_dry_run: bool) -> None:
    from ..batch.outputs.digest import digest_text

    _warn_if_adopted(night)
    click.echo(digest_text(night.morning, night.release, is_dry_run), nl=False)


def _warn_if_adopted(night: Night) -> None:
    """This is said even under --quiet, since the history may have been lost by accident."""
    from ..batch.commands.night import ADOPTED

    if night.is_adopted:
        say(f"warning: {ADOPTED}")


def show_some(messages: Sequence[str], what_the_rest_are: str) -> None:
    for message in messages[:MOST_LINES]:
        say(message)
    if rest := messages[MOST_LINES:]:
        say(f"{len(rest):,} more {what_the_rest_are}")


def show_written(paths: Sequence[Path]) -> None:
    names = ", ".join(map(str, paths)) if len(paths) <= 5 else f"{len(paths)} files in {paths[0].parent}"
    click.echo(printable(f"Wrote {names}"))
