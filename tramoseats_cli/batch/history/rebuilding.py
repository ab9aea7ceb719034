"""A vintage's outputs, made again from the history."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...adjustment import COLUMNS
from ...errors import Place
from ...inputs.job import Job
from ...pipeline import adjust
from ...reports import record, text
from ...reports.document import Facts, to_text
from ...reports.formats import CSV_PIECE
from ...reports.outcome import Outcome
from ...reports.table import rows_checksum, rows_of
from ...running.attempt import outcome_of, with_studies
from ...running.files import encode
from ...series import Array
from ...spec import Spec
from ..digests import model_digest
from ..policies import Preface
from ..series_outputs import flagged, page_of, pieces_of
from ..state import SeriesState, StoredModel
from .store import Entry, History
from .vintage import Past, Previous, Vintage, unpack_outputs, unpack_regressors

NEAR = 1e-6  # of the series' size; another processor or library gives last digits of its own


class Archived(NamedTuple):
    """All that the history has on a vintage."""

    title: str
    vintage: Vintage
    regressors: bytes | None
    previous: Previous | None

    @classmethod
    def of(cls, entry: Entry, history: History) -> Archived:
        vintage = history.vintage(entry.vintage)
        return cls(entry.title, vintage, history.regressors(entry.vintage), history.before(vintage))


class Rebuilt(NamedTuple):
    state: SeriesState
    model: StoredModel | None
    pieces: list[bytes]
    page: bytes
    is_whole: bool = True  # or else only the figures and the model are there


def rebuild(archived: Archived) -> Rebuilt:
    """The figures are always the stored ones. The rest is computed again, and used if it gives those figures."""
    title, vintage, _, previous = archived
    past, model = vintage.opened(title), vintage.stored_model
    row, recipe = past.details.row, past.details.recipe
    state = SeriesState(
        row=row, night=0, fingerprint=past.details.fingerprint, policy=vintage.policy, stored_model=model_digest(model)
    )
    if vintage.outputs is not None:
        return Rebuilt(state, model, *unpack_outputs(vintage.outputs, title))
    outcome = _run_again(archived, past)
    if recipe is None or outcome is None or outcome.adjustment is None:
        return Rebuilt(state, model, _figures_alone(title, vintage, past), b"", is_whole=False)
    pieces = pieces_of(outcome)
    if rows_checksum(pieces[CSV_PIECE]) != vintage.checksum:
        pieces[CSV_PIECE] = _rows(title, past, outcome.adjustment.columns())
    return Rebuilt(state, model, pieces, page_of(outcome, row, recipe.plots, previous and previous.vintage.sa()))


def _run_again(archived: Archived, past: Past) -> Outcome | None:
    recipe = past.details.recipe
    if recipe is None:
        return None
    try:
        blocks = unpack_regressors(archived.regressors)
        spec = Spec([blocks[number] for number in recipe.regressors], **recipe.parameters)
        adjustment = Preface(recipe.decisions, recipe.provisional).applied_to(adjust(past.series, spec))
        job = Job(
            archived.title, Place(archived.title), past.series, spec, warnings=recipe.warnings, totals=recipe.totals
        )
        outcome = with_studies(outcome_of(adjustment, job), job, recipe.studies)
    except Exception:  # another version may refuse the spec; the figures do not depend on that
        return None
    stored, again = past.figures.columns, adjustment.columns()
    tolerance = NEAR * np.nanmax(np.abs(stored["original"]))
    for name in ("original", "sa", "trend"):
        if len(stored[name]) != len(again[name]) or not np.allclose(stored[name], again[name], 0, tolerance, True):
            return None
    return flagged(replace(outcome, advice=recipe.advice), past.details.row)


def _rows(title: str, past: Past, others: dict[str, Array]) -> bytes:
    return rows_of(title, past.figures.sample("original"), others | past.figures.columns)


def _figures_alone(title: str, vintage: Vintage, past: Past) -> list[bytes]:
    warning = (
        f"These figures are those that tsadj {vintage.version} published, from the history. This installation gives "
        "others, so the standard errors, the cycle and the diagnostics are left out."
    )
    row, sample, stored = past.details.row, past.figures.sample("original"), vintage.stored_model
    facts = Facts([("Series", sample.span), ("Model", row.model), ("Quality", row.grade), ("Warning", warning)])
    fields: dict[str, object] = {"title": title, "status": "ok", "error": None, "warnings": [warning, *row.warnings]}
    fields |= {"start": sample.label(0), "end": row.end, "frequency": sample.frequency}
    if stored:
        fields |= stored.model.model_dump(include={"log", "mean", "orders", "phi", "theta", "bphi", "btheta"})
    unknown = np.full(len(past.figures.columns["original"]), np.nan)
    report = text.title_lines(title) + to_text([facts])
    return [encode(report), _rows(title, past, dict.fromkeys(COLUMNS, unknown)), record.dumps(fields)]
