"""The commands that look at a spec or a model, and adjust nothing: `check`, `decompose` and `parameters`."""

from __future__ import annotations

from pathlib import Path

import click

from ..errors import InputError, SpecError, TsadjError, printable
from .common import PATH, examples, input_arguments, load, say, settings_option, strict_option


@click.command(epilog=examples("tsadj check testdata/airline.dat specs/italy.nml"))
@input_arguments
def check(series: Path, spec: Path | None, settings: tuple[str, ...], strict: bool) -> None:
    """Validate an input without running it.

    Prints how each table was read, and each series' spec as it is understood, with RSA expanded.
    """
    from ..journal import Journal
    from ..reports.aggregate_sections import formula
    from ..spec.writer import to_namelist
    from ..tramo.regarima import set_up

    failed, shown = False, None
    source = load(series, spec, settings, strict)
    for reading in source.readings:
        click.echo(f"! {printable(reading)}")
    for job in source.jobs:
        journal, error = Journal(warnings=list(job.warnings)), None if job.error is None else str(job.error)
        if job.series is not None and job.spec is not None:
            data = job.series
            click.echo(f"! {job.title}: {len(data)} values from {data.label(0)} to {data.label(len(data) - 1)}")
            if job.aggregate:
                click.echo(f"!   {job.aggregate.approach}: {printable(formula(job.aggregate))}")
            text = to_namelist(job.spec) + "".join(f"! {name} has no effect\n" for name in job.spec.without_effect)
            click.echo("!   the same spec" if text == shown else "\n".join(map(printable, text.splitlines())))
            shown = text
            try:
                set_up(data, job.spec, journal).review_regressors(journal)
            except TsadjError as problem:
                error = job.explain(problem)
        for warning in journal.warnings:
            say(f"warning: {job.title}: {warning}")
        if error:
            say(f"error: {job.title}: {error}")
            failed = True
    raise SystemExit(int(failed))


@click.command(epilog=examples('tsadj decompose --set "MQ=4 TH=-.4 BTH=-.6"'))
@click.argument("spec", type=PATH, required=False)
@settings_option
@strict_option
@click.option(
    "--sigma",
    type=click.FloatRange(1e-100, 1e100),
    default=1.0,
    metavar="SD",
    help="The innovations' standard deviation.  [default: 1]",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the tables.")
def decompose(spec: Path | None, settings: tuple[str, ...], strict: bool, sigma: float, as_json: bool) -> None:
    """Analyse a model alone, without data.

    The model is given by MQ (12 by default), the orders and the coefficients, in SPEC or with --set.
    ARROOT(i) allocates an AR root, and NOISETREND and NOISESEAS move noise from the irregular.
    """
    from ..inputs.layers import Context, merge
    from ..inputs.overrides import read_overrides
    from ..inputs.regressor_files import RegressorFiles
    from ..journal import Journal
    from ..pipeline import analyse_spec
    from ..reports import record
    from ..reports.document import to_text
    from ..reports.seats_sections import analysis_sections

    layers = read_overrides(spec, settings, Context(RegressorFiles(), strict)).general[0]
    if not layers:
        raise InputError('give a model in SPEC or with --set, as in --set "TH=-.4 BTH=-.6"')
    journal = Journal(warnings=[warning for layer in layers for warning in layer.warnings])
    analysis = analyse_spec(merge(layers)[0], sigma, journal)
    for warning in journal.warnings:
        say(f"warning: {warning}")
    click.echo(
        record.dumps(record.analysis_record(analysis), 1)
        if as_json
        else to_text(analysis_sections(analysis)).lstrip("\n")
    )


@click.command(epilog=examples("tsadj parameters RSA VA"))
@click.argument("names", nargs=-1)
@click.option("--markdown", is_flag=True, help="Print the whole reference as Markdown.")
def parameters(names: tuple[str, ...], markdown: bool) -> None:
    """Describe the namelist parameters, or those named."""
    from ..reports import parameters as reference
    from ..reports.document import to_text
    from ..spec.catalogue import INPUT_PARAMETERS, REG_PARAMETERS, unknown_name

    wanted, known = frozenset(name.upper() for name in names), INPUT_PARAMETERS | REG_PARAMETERS
    if wanted - known:
        raise SpecError(unknown_name(min(wanted - known), known))
    click.echo(reference.markdown() if markdown else to_text(reference.reference(wanted)).lstrip("\n"), nl=False)
