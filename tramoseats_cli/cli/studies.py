"""`tsadj inertia`, `tsadj compare` and `tsadj sara`."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import InputError, TsadjError
from .common import (
    PATH,
    date_option,
    examples,
    input_arguments,
    load,
    one_job,
    output_option,
    say,
    series_option,
    settings_option,
    strict_option,
    warn_if_slow,
)

METHODS = ("SEATS", "X11", "BSM", "CLASSICAL")
ORIGINS_SHOWN = 6


@click.command(epilog=examples("tsadj inertia testdata/equipment.csv --from 2008-01"))
@input_arguments
@series_option
@click.option("--from", "since", metavar="DATE", help="The first forecast origin.  [default: after three years]")
@output_option
def inertia(
    series: Path,
    spec: Path | None,
    settings: tuple[str, ...],
    strict: bool,
    title: str | None,
    since: str | None,
    output: Path,
) -> None:
    """Trace the trend's expected growth over forecast origins.

    For NAME.dat it writes NAME.inertia.csv and the chart NAME.inertia.html.
    """
    from ..pipeline import adjust
    from ..reports.study_reports import inertia_csv, inertia_page, inertia_table
    from ..running.files import write_files
    from ..studies.inertia import inertia_path
    from .display import show_table, show_written

    first = None if since is None else date_option("--from", since)
    source = load(series, spec, settings, strict)
    job = one_job(source, title)
    with job.located():
        adjustment = adjust(job.series, job.spec)
        path = inertia_path(adjustment.regarima, first)
    function, warnings = adjustment.forecast_function, [*job.warnings, *adjustment.warnings]
    if not function.is_defined:
        warnings.append("The inertia is undefined: an AR root of the model cannot be told from a unit root.")
    elif sum(function.integration) < 2:
        warnings.append("The model's forecasts tend to a constant level, so its inertia is zero.")
    for warning in warnings:
        say(f"warning: {job.title}: {warning}")
    files = {
        output / f"{series.stem}.inertia.csv": inertia_csv(adjustment, path),
        output / f"{series.stem}.inertia.html": inertia_page(adjustment, path),
    }
    write_files(files, source.files)
    table = inertia_table(adjustment, path)
    show_table(f"Inertia of {job.title}", table.header, table.rows[-ORIGINS_SHOWN:])
    show_written(list(files))


@click.command(
    epilog=examples(
        "tsadj compare testdata/airline.dat --methods SEATS,X11",
        "tsadj compare testdata/airline.dat specs/airline.nml specs/automatic.nml",
    )
)
@click.argument("series", type=PATH)
@click.argument("specs", type=PATH, nargs=-1)
@click.option(
    "--methods", metavar="LIST", help=f"Of {','.join(METHODS)}.  [default: all, unless several specs are given]"
)
@settings_option
@strict_option
@series_option
@output_option
def compare(
    series: Path,
    specs: tuple[Path, ...],
    methods: str | None,
    settings: tuple[str, ...],
    strict: bool,
    title: str | None,
    output: Path,
) -> None:
    """Set several methods or specs side by side on one series.

    For NAME.dat it writes the page NAME.compare.html and the SA series in NAME.compare.csv.
    """
    from ..reports.study_reports import comparison_csv, comparison_page, comparison_table
    from ..running.files import write_files
    from ..studies.comparison import enter
    from .display import show_table, show_written

    chosen = _methods(methods, len(specs))
    entrants, notes, inputs, failures = [], [], [], []
    for spec, name in _named(specs):
        source = load(series, spec, settings, strict)
        job = one_job(source, title)
        inputs += source.files
        assert job.series is not None and job.spec is not None
        for method in chosen:
            label = f"{name} {method}".strip()
            try:
                entrant = enter(label, job.series, job.spec.replace(METHOD=method) if method else job.spec)
            except TsadjError as error:
                failures.append((label, job.explain(error)))
                continue
            entrants.append(entrant)
            notes += [(label, warning) for warning in (*job.warnings, *entrant.warnings)]
    for label, warning in notes:
        say(f"warning: {label}: {warning}")
    for label, failure in failures:
        say(f"error: {label}: {failure}")
    if entrants:
        files = {
            output / f"{series.stem}.compare.html": comparison_page(entrants, failures + notes),
            output / f"{series.stem}.compare.csv": comparison_csv(entrants),
        }
        write_files(files, inputs)
        table = comparison_table(entrants)
        show_table(entrants[0].adjustment.series.title, table.header, table.rows)
        show_written(list(files))
    raise SystemExit(int(bool(failures)))


def _methods(option: str | None, spec_count: int) -> list[str]:
    """An empty name stands for each spec's own method."""
    if not option:
        return [""] if spec_count > 1 else list(METHODS)
    chosen = option.upper().replace(",", " ").split()
    if not chosen or not set(chosen) <= set(METHODS):
        raise InputError(f"--methods takes any of {', '.join(METHODS)}, not {option}")
    return chosen


def _named(specs: tuple[Path, ...]) -> list[tuple[Path | None, str]]:
    """Each spec with the shortest name that tells it from the others."""
    if len(specs) < 2:
        return [(specs[0] if specs else None, "")]
    has_distinct_stems = len({spec.stem for spec in specs}) == len(specs)
    return [(spec, spec.stem if has_distinct_stems else str(spec)) for spec in specs]


@click.command(epilog=examples("tsadj sara -o sara"))
@click.option("--data", type=PATH, metavar="DIR", help="Real series, as IPI.dat and so on. The others are simulated.")
@output_option
def sara(data: Path | None, output: Path) -> None:
    """Reproduce Maravall's SARA report of 1999.

    Writes sara.out and sara.html, with the printed and the computed figures side by side, and the inputs used.
    """
    from ..reports.sara import agreement_rows, sara_page, sara_text
    from ..running.files import write_files
    from ..studies.sara.reproduction import reproduce
    from .display import show_table, show_written

    warn_if_slow()
    study = reproduce(data)
    reports = {output / "sara.out": sara_text(study), output / "sara.html": sara_page(study)}
    inputs = {output / "sara-inputs" / name: text for name, text in study.inputs.items()}
    write_files(reports | inputs, study.files_read)
    show_table("The SARA report", None, agreement_rows(study))
    show_written([*reports, output / "sara-inputs"])
