"""What the spec says wins over a search, a policy and a stored model. The series are simulated."""

import json
from pathlib import Path

import numpy as np
import pytest
from nights import model, night, record, summary
from numpy.testing import assert_allclose
from support import changed, column, dat, records, simulated, tsadj, write

from tramoseats_cli import Spec, adjust
from tramoseats_cli.cli.batch import POLICIES
from tramoseats_cli.errors import SpecError
from tramoseats_cli.revision.definition import Definition
from tramoseats_cli.revision.edits import edit_between
from tramoseats_cli.revision.policies import refresh

pytestmark = pytest.mark.usefixtures("here")
CALM = simulated(11, 140, title="x")  # from 2000-01; position 122 is 2010-03
SHIFTED = changed(CALM, [(slice(122, None), 0.75)])
SPIKY = changed(CALM, [(40, 1.3), (60, 0.7), (63, 1.3), (slice(80, None), 0.8)])
SPIKES = ["AO 2003-05", "AO 2005-01", "AO 2005-04", "LS 2006-09"]
SPEC = Spec(RSA=3, LAM=0)
ISTAT = Spec(LAM=0, IMEAN=0)  # which searches nothing


def outliers(adjustment):
    return [term.variable.name for term in adjustment.regarima.outliers]


def go_on(series, stops, spec, policy, last=None, before=None):
    """Return the last of some releases. `before` is the spec of the release that they start from."""
    for stop in stops:
        edit = edit_between(Definition.of(before), spec) if before else None
        last, before = refresh(policy, series.window(0, stop), spec, last and last.model, edit), None
    return last


@pytest.mark.parametrize("policy", POLICIES)
def test_a_given_shift_replaces_the_stored_outlier_of_its_date_for_good(policy):
    first = go_on(SHIFTED, [122, 123], SPEC, "guarded")
    assert outliers(first.adjustment) == ["AO 2010-03"]
    given = SPEC.replace(OUTLIERS="LS 2010-03")
    edited = go_on(SHIFTED, [123], given, policy, first, before=SPEC)
    assert outliers(edited.adjustment) == ["LS 2010-03"]
    assert {"dropped outlier AO 2010-03", "given outlier LS 2010-03"} <= set(edited.changes)
    later = go_on(SHIFTED, [124, 136], given, policy, edited).adjustment
    (term,) = [term for term in later.regarima.outliers if term.variable.name.endswith("2010-03")]
    assert (term.variable.name, term.coefficient) == ("LS 2010-03", pytest.approx(np.log(0.75), abs=0.05))


def test_no_search_puts_another_type_at_a_given_date():
    assert "AO 2003-05" not in outliers(adjust(SPIKY, SPEC.replace(OUTLIERS="LS 2003-05")))


@pytest.mark.parametrize(
    ("bars", "gone"),
    [
        ("2003-05", ["AO 2003-05"]),
        ("LS 2003-05", []),
        ("LS 2006-09, AO 2005-01", ["AO 2005-01", "LS 2006-09"]),
        ("2005-01 2005-04", ["AO 2005-01", "AO 2005-04"]),
        ("2005-02 2005-03, 1990-01, 2030-01", []),
    ],
)
def test_a_bar_keeps_out_what_it_names_and_nothing_else(bars, gone):
    stored, barred = go_on(SPIKY, [120], SPEC, "guarded"), SPEC.replace(NOOUTLIERS=bars)
    assert outliers(stored.adjustment) == SPIKES
    results = [go_on(SPIKY, [120], barred, policy, stored, before=SPEC) for policy in ("guarded", "outliers", "fixed")]
    for found in [adjust(SPIKY.window(0, 120), barred), *[one.adjustment for one in results]]:
        assert [name for name in SPIKES if name not in outliers(found)] == gone


def test_a_date_is_searched_again_when_its_bar_is_lifted():
    barred = SPEC.replace(NOOUTLIERS="2003-01 2003-12")
    lifted = go_on(SPIKY, [120], SPEC, "guarded", go_on(SPIKY, [120], barred, "guarded"), before=barred)
    assert "new outlier AO 2003-05" in lifted.changes


@pytest.mark.parametrize("policy", POLICIES)
def test_no_policy_takes_a_new_value_in_a_barred_span_for_an_outlier(policy):
    spec = SPEC.replace(NOOUTLIERS="2010-03 2010-05")
    found = outliers(go_on(SHIFTED, [122, 123, 125], spec, policy).adjustment)
    assert [name for name in found if name.split()[1] >= "2010-03"] == []


@pytest.mark.parametrize("text", ["XX 2020-03", "2020-06 2020-01", "2020-01 2020-02 2020-03", "LS", "2020-13", "soon"])
def test_a_bar_that_cannot_be_read_is_refused(text):
    with pytest.raises(SpecError, match="NOOUTLIERS"):
        adjust(CALM, SPEC.replace(NOOUTLIERS=text))


def test_model_gives_the_figures_of_the_same_orders_written_without_a_preset():
    given = adjust(CALM, SPEC.replace(MODEL="(1,1,0)(0,1,1)", IMEAN=0, IATIP=0))
    assert_allclose(given.sa, adjust(CALM, Spec(LAM=0, IMEAN=0, P=1, Q=0)).sa, rtol=1e-7)


@pytest.mark.parametrize("policy", POLICIES)
def test_model_holds_under_every_policy_and_through_the_yearly_review(policy):
    given = SPEC.replace(MODEL="(1,1,0)(0,1,1)")
    edited = go_on(CALM, [120], given, policy, go_on(CALM, [120], SPEC, policy), before=SPEC)
    assert edited.changes[0].startswith("orders from") and edited.changes[0].endswith(" to (1,1,0)(0,1,1)")
    assert tuple(go_on(CALM, [133], given, policy, edited).model.orders) == (1, 1, 0, 0, 1, 1)


@pytest.mark.parametrize("text", ["(0,1,1)(0,1)", "(4,1,1)(0,1,1)", "airline", "(0,1,1)(0,1,1)(0,1,1)"])
def test_orders_that_cannot_be_used_are_refused(text):
    with pytest.raises(SpecError, match="MODEL"):
        Spec(MODEL=text)


@pytest.mark.parametrize("orders", ["P=1 Q=0", "P=0 D=1 Q=1 BP=0 BD=1 BQ=1"])
def test_orders_beside_a_preset_always_warn_and_name_model(orders):
    write("a.dat", dat(CALM))
    done = tsadj("run", "a.dat", "--set", f"RSA=3 {orders}")
    assert "had no effect: the model is searched. MODEL='(" in done.output
    assert records("output/a.json")[0]["orders"] == [0, 1, 1, 0, 1, 1]


@pytest.mark.parametrize("policy", ["guarded", "annual", "parameters", "fixed", "concurrent"])
def test_guard_keeps_a_shock_out_of_the_past_under_a_spec_that_searches_nothing(policy):
    shocked, revisions = changed(CALM, [(122, 0.5)]), []
    for spec in (ISTAT.replace(GUARD=1), ISTAT):
        before = go_on(shocked, [122], spec, policy)
        after = go_on(shocked, [123], spec, policy, before)
        revisions.append(np.abs(after.adjustment.sa[:122] / before.adjustment.sa - 1).max())
    assert revisions[0] < 0.001 and revisions[1] > 0.03


def test_guard_0_takes_the_guard_away():
    assert outliers(go_on(SHIFTED, [122, 123], SPEC.replace(GUARD=0), "guarded").adjustment) == []


def test_given_outliers_do_not_count_against_the_grade():
    many = ", ".join(f"AO {year}-0{month}" for year in range(2001, 2010) for month in (3, 4))
    checks = adjust(CALM, SPEC.replace(OUTLIERS=many)).quality.checks
    assert {str(check.grade) for check in checks if "outlier" in check.name.lower()} == {"Good"}


@pytest.mark.parametrize("policy", ["guarded", "annual"])
def test_review_0_turns_the_automatic_review_off(policy):
    reviews = [go_on(CALM, [120, 132], SPEC.replace(REVIEW=period), policy).review for period in (0, None)]
    assert list(map(bool, reviews)) == [False, True]


def test_the_spec_wins_over_a_hand_edit_of_the_stored_model():
    write("in/a.dat", dat(changed(CALM, stop=120)))
    write("in/a.nml", "$INPUT RSA=3 LAM=0 MODEL='(0,1,1)(0,1,1)' NOOUTLIERS='2005-01' $")
    night()
    before, stored = column("out/a.csv", "sa"), json.loads(Path("out/a.models").read_text())
    outlier = {"type": "AO", "date": "2005-01"}
    stored["series"]["x"]["model"] |= {"orders": [1, 1, 0, 0, 1, 1], "phi": [0.3], "theta": [], "outliers": [outlier]}
    write("out/a.models", json.dumps(stored))
    assert night().exit_code == 0
    assert (record()["orders"], model().get("outliers", [])) == ([0, 1, 1, 0, 1, 1], [])
    assert "by hand" in summary()["x"]["model_changes"]
    assert_allclose(column("out/a.csv", "sa"), before, rtol=1e-4)
