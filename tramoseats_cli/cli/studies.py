"""`tsadj inertia`, `tsadj compare` and `tsadj sara`."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import InputError, TsadjError
from .common import (
    PATH,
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


@click.command()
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
    from ..batch.files import write_files
    from ..pipeline import adjust
    from ..reports.study_reports import inertia_csv, inertia_page
    from ..series import Period
    from ..studies.inertia import inertia_path
    from .display import show_table, show_written

    try:
        first = None if since is None else Period.parse(since)
    except ValueError as error:
        raise InputError(f"--from: {error}") from None
    source = load(series, spec, settings, strict)
    job = one_job(source, title)
    with job.located():
        adjustment = adjust(job.series, job.spec)
        path = inertia_path(adjustment.regarima, first)
    function, warnings = adjustment.forecast_function, [*job.warnings, *adjustment.warnings]
    if sum(function.integration) < 2:
        warnings.append("The model's forecasts tend to a constant level, so its inertia is zero.")
    for warning in warnings:
        say(f"warning: {job.title}: {warning}")
    files = {
        output / f"{series.stem}.inertia.csv": inertia_csv(adjustment, path),
        output / f"{series.stem}.inertia.html": inertia_page(adjustment, path),
    }
    write_files(files, source.files)
    rows = [(adjustment.series.label(at), f"{rate:z.4g}") for at, rate in enumerate(path.annual_rates, path.first)]
    show_table(f"Inertia of {job.title}", ("Origin", "% a year" if adjustment.log else "A year"), rows[-6:])
    show_written(list(files))


@click.command()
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
    from ..batch.files import write_files
    from ..reports.study_reports import comparison_csv, comparison_page, comparison_table
    from ..studies.comparison import enter
    from .display import show_table, show_written

    chosen = methods.upper().replace(",", " ").split() if methods else [""] if len(specs) > 1 else METHODS
    if not chosen or (methods and not set(chosen) <= set(METHODS)):
        raise InputError(f"--methods takes any of {', '.join(METHODS)}, not {methods}")
    entrants, notes, inputs, failures = [], [], [], []
    for spec in specs or [None]:
        source = load(series, spec, settings, strict)
        job, name = (
            one_job(source, title),
            ""
            if spec is None or len(specs) == 1
            else spec.stem
            if len({s.stem for s in specs}) == len(specs)
            else str(spec),
        )
        inputs += source.files
        assert job.series is not None and job.spec is not None
        for method in chosen:
            label = f"{name} {method}".strip()
            try:
                entrants.append(enter(label, job.series, job.spec.replace(None, METHOD=method) if method else job.spec))
                notes += [(label, warning) for warning in (*job.warnings, *entrants[-1].adjustment.warnings)]
            except TsadjError as error:
                failures.append((label, job.explain(error)))
    for kind, pairs in (("warning", notes), ("error", failures)):
        for label, message in pairs:
            say(f"{kind}: {label}: {message}")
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


@click.command()
@click.option("--data", type=PATH, metavar="DIR", help="Real series, as IPI.dat and so on. The others are simulated.")
@output_option
def sara(data: Path | None, output: Path) -> None:
    """Reproduce Maravall's SARA report of 1999.

    Writes sara.out and sara.html, with the printed and the computed figures side by side, and the inputs used.
    """
    from ..batch.files import write_files
    from ..reports.sara import agreement_rows, sara_page, sara_text
    from ..studies.sara.reproduction import reproduce
    from .display import show_table, show_written

    warn_if_slow()
    study = reproduce(data)
    reports = {output / "sara.out": sara_text(study), output / "sara.html": sara_page(study)}
    write_files(
        reports | {output / "sara-inputs" / name: text for name, text in study.inputs.items()}, study.files_read
    )
    show_table("The SARA report", None, agreement_rows(study))
    show_written([*reports, output / "sara-inputs"])
