"""`tsadj replay`."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import InputError, TsadjError
from .batch import POLICIES
from .common import date_option, examples, input_arguments, load, one_job, output_option, say


@click.command(epilog=examples("tsadj replay testdata/equipment.csv --from 2015-05 --policy guarded,annual"))
@input_arguments
@click.option("--from", "since", metavar="DATE", required=True, help="The last observation of the first release.")
@click.option("--policy", "policies", metavar="NAME", multiple=True, help="Once for each, or a list.  [default: all]")
@click.option("--series", "title", metavar="TITLE", help="The series to use.  [default: all]")
@output_option
def replay(
    series: Path,
    spec: Path | None,
    settings: tuple[str, ...],
    strict: bool,
    since: str,
    policies: tuple[str, ...],
    title: str | None,
    output: Path,
) -> None:
    """Show what each revision policy would have published.

    The first release identifies the model, and each later one has one observation more. For NAME.dat it writes the
    errors and revisions in NAME.replay.csv, every release in NAME.vintages.csv, and the page NAME.replay.html.
    """
    from ..reports.replay_report import policy_table, releases_csv, replay_page, vintages_csv
    from ..revision import replay as replaying
    from ..running.files import write_files
    from .display import progress, show_table, show_written

    first, chosen = date_option("--from", since), _policies(policies)
    source = load(series, spec, settings, strict)
    jobs = source.jobs if title is None else [one_job(source, title)]
    replays, notes, failures = [], [], []
    with progress(len(jobs), is_shown=True) as advance:
        for job in jobs:
            try:
                if job.series is None or job.spec is None:
                    raise job.error or InputError("the series cannot be read")
                replays.append(replaying.replay(job.series, job.spec, first, chosen))
            except TsadjError as error:
                failures.append((job.title, job.explain(error)))
            else:
                notes += [(job.title, warning) for warning in (*job.warnings, *replays[-1].warnings)]
            advance()
    for name, warning in notes:
        say(f"warning: {name}: {warning}")
    for name, failure in failures:
        say(f"error: {name}: {failure}")
    if not replays:
        raise SystemExit(2)
    files = {
        output / f"{series.stem}.replay.html": replay_page(series.name, replays, failures + notes),
        output / f"{series.stem}.replay.csv": releases_csv(replays),
        output / f"{series.stem}.vintages.csv": vintages_csv(replays),
    }
    write_files(files, source.files)
    subject = replays[0].hindsight.series.title if len(replays) == 1 else f"Means over {len(replays)} series"
    table = policy_table(replays)
    show_table(f"{subject}, replayed from {first.label()}", table.header, table.rows)
    show_written(list(files))
    raise SystemExit(int(bool(failures)))


def _policies(options: tuple[str, ...]) -> list[str]:
    names = " ".join(options).lower().replace(",", " ").split()
    if unknown := [name for name in names if name not in POLICIES]:
        raise InputError(f"--policy takes any of {', '.join(POLICIES)}, not {unknown[0]}")
    return list(dict.fromkeys(names or POLICIES))
