"""A vintage's fragments, made again from the history."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...adjustment import COLUMNS
from ...errors import Place
from ...final import with_calendar_adjusted
from ...inputs.job import Job
from ...pipeline import adjust
from ...reports import record, text
from ...reports.document import Facts, to_text
from ...reports.outcome import Outcome
from ...reports.pages.main_charts import Earlier
from ...reports.table import rows_checksum, rows_of
from ...running.attempt import outcome_of, with_studies
from ...running.files import encode
from ...series import Array
from ...spec import Spec
from ...spec.regression import UserVariables
from ..state import SeriesState, VintageInfo
from ..store.history import History
from ..store.vintage import PackedVintage, Recipe, Vintage, unpack_regressors
from .fragments import Fragments, fragments_of
from .paths import Paths

NEAR = 1e-6  # of the series' size; another processor or library gives last digits of its own


class Archive(NamedTuple):
    """All that the history has on a vintage, so that a worker can rebuild it."""

    title: str
    page: str
    info: VintageInfo
    vintage: PackedVintage
    regressors: list[UserVariables]
    earlier: Earlier

    @classmethod
    def of(cls, state: SeriesState, paths: Paths, history: History) -> Archive:
        assert state.vintage is not None
        vintage = history.vintage(state.vintage.id)
        regressors = unpack_regressors(history.regressors(state.vintage.id))
        previous, published_in = history.previous(vintage), vintage.unpacked_details().published_in
        earlier = Earlier(previous and previous.sa())
        if published_in:
            earlier = Earlier(earlier.previous, published_in.label, history.vintage(published_in.vintage).sa())
        return cls(state.title, paths.page(state.title), state.vintage, vintage, regressors, earlier)


class Rebuilt(NamedTuple):
    fragments: Fragments
    is_whole: bool = True  # or else only the figures and the model are there


def rebuild(archive: Archive) -> Rebuilt:
    """The figures are always the stored ones. The rest is computed again, and used if it gives those figures."""
    if archive.vintage.outputs is not None:
        return Rebuilt(Fragments.kept(archive.vintage.outputs, archive.title))
    vintage = archive.vintage.unpacked(archive.title)
    recipe = vintage.details.recipe
    outcome = recipe and _run_again(archive, vintage, recipe)
    if not (recipe and outcome and outcome.adjustment):
        return Rebuilt(_figures_alone(archive, vintage), is_whole=False)
    fragments = fragments_of(outcome, vintage.details.findings, archive.page, recipe.plots, archive.earlier)
    if rows_checksum(fragments.rows) != archive.info.checksum:
        fragments = fragments._replace(rows=_stored_rows(archive.title, vintage, outcome.adjustment.columns()))
    return Rebuilt(fragments)


def _run_again(archive: Archive, vintage: Vintage, recipe: Recipe) -> Outcome | None:
    """Return None unless this installation gives the stored figures."""
    title, series = archive.title, vintage.series
    try:
        spec = Spec([archive.regressors[number] for number in recipe.regressors], **recipe.parameters)
        adjustment = recipe.policy_decisions.applied_to(adjust(series, spec))
        job = Job(title, Place(title), series, spec, warnings=recipe.warnings, totals=recipe.totals)
        outcome = with_studies(outcome_of(adjustment, job), job, recipe.studies)
    except Exception:  # another version may refuse the spec; the figures do not depend on that
        return None
    stored, again = vintage.figures.columns, adjustment.columns()
    tolerance = NEAR * np.nanmax(np.abs(stored["original"]))
    for name in ("original", "sa", "trend"):
        if len(stored[name]) != len(again[name]):
            return None
        if not np.allclose(stored[name], again[name], rtol=0, atol=tolerance, equal_nan=True):
            return None
    return replace(outcome, advice=recipe.advice)


def _stored_rows(title: str, vintage: Vintage, other_columns: dict[str, Array]) -> bytes:
    return rows_of(
        title, vintage.figures.sample("original"), other_columns | with_calendar_adjusted(vintage.figures.columns)
    )


def _figures_alone(archive: Archive, vintage: Vintage) -> Fragments:
    warning = (
        f"These figures are those that tsadj {archive.info.version} published, from the history. This installation "
        "gives others, so the standard errors, the cycle and the diagnostics are left out."
    )
    title, findings, sample = archive.title, vintage.details.findings, vintage.figures.sample("original")
    facts = [("Series", sample.span), ("Model", findings.model), ("Quality", findings.grade), ("Warning", warning)]
    fields = {"title": title, "status": "ok", "error": None, "warnings": [warning, *findings.warnings]}
    span = {"start": sample.label(0), "end": findings.end, "frequency": sample.frequency}
    entry = archive.vintage.model_entry
    names = {"log", "mean", "orders", "phi", "theta", "bphi", "btheta"}
    model = entry.model.model_dump(include=names) if entry else {}
    unknown = np.full(len(vintage.figures.columns["original"]), np.nan)
    return Fragments(
        report=encode(text.title_lines(title) + to_text([Facts(facts)])),
        rows=_stored_rows(title, vintage, dict.fromkeys(COLUMNS, unknown)),
        record=record.dumps({**fields, **span, **model}),
    )
