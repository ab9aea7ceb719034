"""`tsadj review`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import InputError
from .common import PATH, examples, jobs_option, note_option, output_option, say, settings_option

if TYPE_CHECKING:
    from ..batch.commands.review import Review
    from ..batch.commands.signing import Signing

TIME_LIMIT = 300  # seconds for one series


@click.command(
    epilog=examples(
        "tsadj review testdata -o adjusted",
        "tsadj review testdata -o adjusted --apply adjusted/review/review.csv",
    )
)
@click.argument("input_dir", type=PATH)
@output_option
@click.option(
    "--apply", "sheet", type=PATH, metavar="FILE", help="Carry out the decisions of this sheet, as a release."
)
@note_option
@settings_option
@jobs_option
def review(
    input_dir: Path, output: Path, sheet: Path | None, note: str, settings: tuple[str, ...], jobs: int | None
) -> None:
    """Review a batch's models, and sign the decisions.

    INPUT_DIR, DIR and any --set are those of the batch. Each series' current model is set beside one that is
    identified afresh from its spec, in DIR/review/index.html and review.csv. Nothing else changes.

    In the sheet, set each `decision` to keep or adopt, and give your reasons under `note`. Then --apply it.
    A row whose data, spec or model have changed since the review is refused, with exit status 1.
    """
    from ..batch.commands.folder import check_is_output
    from ..batch.options import Options
    from ..inputs.jobs import check_settings
    from .display import progress

    if note and not sheet:
        raise InputError("--note is kept with a release, so it needs --apply")
    check_is_output(output)
    check_settings(settings, strict=False)
    options = Options(overrides=settings, processes=jobs, time_limit=TIME_LIMIT, note=note)
    if sheet:
        from ..batch.commands.signing import sign

        with progress(None, True) as advance:
            signing = sign(input_dir, output, sheet, options, advance)
        raise SystemExit(_show_signing(signing))
    from ..batch.commands.review import review as review_models

    with progress(None, True) as advance:
        done = review_models(input_dir, output, options, advance)
    _show_review(done)


def _show_review(done: Review) -> None:
    from .display import show_written

    if done.saved_sheet:
        say(f"warning: the earlier sheet had been edited, and is now {done.saved_sheet}")
    if done.outdated:
        advice = "run `tsadj batch` first, or give the --set that it has"
        say(f"warning: {done.outdated} series have changed since the last batch, and were not reviewed; {advice}")
    reviews = [row.review for row in done.rows if row.review]
    to_adopt = sum(review.adopts for review in reviews)
    counts = f"{len(reviews)} of {len(done.rows)} series reviewed"
    click.echo(f"{counts}. Recommended: adopt {to_adopt}, keep {len(reviews) - to_adopt}. Nothing was changed.")
    show_written(done.written)


def _show_signing(signing: Signing) -> int:
    """Return the exit status."""
    from ..batch.review.sheet import ADOPT
    from .display import show_some, show_written

    faults = [f"refused: {refusal}" for refusal in signing.refusals]
    faults += [f"error: {fault}" for fault in signing.errors or signing.troubles]
    show_some(faults, "rows were not carried out")
    if signing.passed_over:
        say(f"{signing.passed_over} series had not been reviewed, so their rows decide nothing")
    if signing.document is None:
        click.echo("No decision could be carried out, so nothing was changed.")
        return 1
    adopted = sum(one.decision == ADOPT for one in signing.signed)
    click.echo(f"{adopted} adopted and {len(signing.signed) - adopted} kept. This is release {signing.release}.")
    show_written([signing.document])
    return 2 if signing.errors else int(bool(faults))
