"""Stored models hold the choices of tested user variables and of the automatic adjustment, also under a model span."""

import json
from calendar import monthrange
from pathlib import Path

import numpy as np
import pytest
from nights import model, night
from support import ROOT, changed, column, dat, simulated, tsadj, write

from tramoseats_cli import Spec, adjust
from tramoseats_cli.batch.store.models_file import models_text, read_models
from tramoseats_cli.regressors.calendar import Span, day_contrasts
from tramoseats_cli.revision.definition import Definition
from tramoseats_cli.revision.edits import Choice, edit_between
from tramoseats_cli.revision.policies import refresh
from tramoseats_cli.studies.freeze import frozen_spec

QUIET = simulated(3, 122, title="x", sd=0.004)
CONTRASTS = day_contrasts(Span(QUIET.start, 12, 160))
DAYS = np.array([monthrange(2000 + at // 12, at % 12 + 1)[1] for at in range(122)])
BUSY = changed(QUIET, [(40, 1.04)], factor=DAYS * np.exp(0.01 * CONTRASTS[0, :122]))
TESTED = {"IUSER": 1, "NSER": 6, "REGEFF": 6, "CENTRE": 0, "TEST": "F", "columns": CONTRASTS.tolist()}
SPAN = {"ESTFIRST": "2001-01", "ESTLAST": "2008-12", "OUTLIERS": "AO 2009-05"}
SPECS = [
    Spec([TESTED], RSA=3),
    Spec(RSA=5, ADJUST="AUTO", DAYGROUPS="Mon, Tue-Sat, Sun", CALENDAR={"NAME": "A", "DAYS": "12-24 weight 0.1"}),
    Spec(RSA="FULL", ADJUST="AUTO", **SPAN),
]


@pytest.mark.parametrize("series", [QUIET, BUSY], ids=["quiet", "busy"])
@pytest.mark.parametrize("spec", SPECS, ids=["tested", "calendar", "span"])
def test_a_held_model_gives_the_same_figures(series, spec):
    first = refresh("concurrent", series, spec, None)
    assert bool(first.model.user_days or first.model.leap_year_adjustment) == (series is BUSY)
    for policy in ("guarded", "parameters", "outliers", "fixed", "current"):
        held = refresh(policy, series, spec, first.model)
        assert held.adjustment.sa == pytest.approx(first.adjustment.sa, rel=1e-6)
        assert not held.changes
    frozen_spec(series, spec, None, fixes_coefficients=True)


@pytest.mark.parametrize("policy", ["guarded", "fixed", "current"])
def test_data_after_the_span_leave_the_estimates_alone(policy):
    stored = refresh(policy, changed(BUSY, stop=120), SPECS[2], None).model
    later = refresh(policy, changed(BUSY, [(121, 0.7)]), SPECS[2], stored).adjustment
    terms = {term.variable.name: term.coefficient for term in later.regarima.terms}
    assert {name: terms[name] for name in stored.regression} == pytest.approx(stored.regression)
    assert terms.get("AO 2009-05", 0) == 0
    assert (terms.get("AO 2010-02", 0) < -0.3) == (policy == "current")


@pytest.mark.parametrize(
    ("edit", "reopened"),
    [
        ({"ADJUST": "AUTO"}, {Choice.TRADING_DAYS}),
        ({"CALENDAR": {"NAME": "A"}}, {Choice.TRADING_DAYS}),
        ({"regressors": [TESTED]}, {Choice.TRADING_DAYS}),
        ({"COMPARE": 1}, {Choice.ORDERS, Choice.MEAN, Choice.COEFFICIENTS}),
        ({"SOFORM": 3}, set()),
    ],
)
def test_an_edit_reopens_its_own_choice(edit, reopened):
    assert edit_between(Definition.of(Spec(RSA=5)), Spec(RSA=5, **edit)).reopened == reopened


def test_another_model_span_reopens_everything():
    assert edit_between(Definition.of(Spec(RSA=5)), Spec(RSA=5, ESTLAST="2008-12")).is_total


def test_a_release_with_a_calendar_is_restored(here):
    namelist = " $INPUT RSA=5 ADJUST='AUTO' CALENDAR='A' $\n $CALENDAR NAME='A' DAYS='12-24 weight 0.1' $\n"
    write("in/a.dat", dat(changed(BUSY, stop=121), namelist=namelist))
    night()
    published = Path("out/a.csv").read_bytes()
    assert column("out/a.csv", "sa") == pytest.approx(
        adjust(changed(BUSY, stop=121), SPECS[1].replace(DAYGROUPS=None)).sa
    )
    write("in/a.dat", dat(BUSY, namelist=namelist))
    night()
    assert model()["leap_year_adjustment"]
    assert json.loads(Path("out/a.models").read_text())["format"] == 3
    assert tsadj("restore", "out", 1).exit_code == 0
    assert Path("out/a.csv").read_bytes() == published


def test_models_of_format_3_open_whole():
    path = ROOT / "tests/batch/format3.models"
    models = read_models(path)
    assert (models["AIRLINE"].model.user_days, models["AIRLINE"].model.leap_year_adjustment) == (False, True)
    assert models_text(models) == path.read_text()
