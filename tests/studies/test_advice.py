"""Advice is judged as its user would: by pasting it, and running it."""

import doctest
from pathlib import Path

import holidays
import numpy as np
import pytest
from support import AIRLINE_MODEL, changed, column, dat, records, simulated, tsadj, write

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.reports.advice_sections import advice_in_words, advice_section
from tramoseats_cli.reports.document import to_text
from tramoseats_cli.studies import advice as advice_module
from tramoseats_cli.studies import remedies
from tramoseats_cli.studies.advice import Advice, advise

MONTHS = np.arange("2000-01", "2012-02", dtype="datetime64[M]").astype("datetime64[D]")


def days(weekmask, off=()):
    counts = np.busday_count(MONTHS[:-1], MONTHS[1:], weekmask, holidays=list(off))
    return counts - counts.mean()


def shop(title="shop"):
    """It sells on Fridays what it does not on Mondays, which the working-day variable cannot see."""
    return changed(simulated(4, title=title, sd=0.01), factor=np.exp(0.015 * (days("Fri") - days("Mon"))))


def advised(series, spec, **options):
    return advise(series, adjust(series, spec), spec, **options)


def test_six_day_contrasts_mend_a_shop_and_end_the_trials():
    advice = advised(shop(), Spec(RSA=4))
    (best,) = advice.suggestions
    assert (best.changes, best.namelist, best.grade) == ("ITRAD=6", "RSA=4 ITRAD=6", "Good")
    assert [trial.changes for trial in advice.tried] == ["ITRAD=6"]
    assert advice_in_words(advice).startswith("Use six day contrasts: Good, and the SA series moves by")
    assert Advice.model_validate_json(advice.model_dump_json()) == advice


def test_the_files_bear_out_the_figures_of_an_advice(here):
    write("in.dat", dat(shop(), simulated(2, title="calm")))
    result = tsadj("run", "in.dat", "--advise")
    flagged, calm = records("output/in.json")
    best, report = flagged["advice"][0], Path("output/in.out").read_text()
    assert (calm["advice"], calm["advice_tried"]) == ([], [])
    assert f"Add to in.nml (give it as SPEC): {best['line']}\n" in result.stdout
    assert report.index("$INPUT SERIES='shop' ITRAD=6 $") < report.index("INPUT PARAMETERS")
    assert report.count("ADVICE") == 1

    tsadj("run", "in.dat", "--set", best["namelist"], "-o", "after")
    after = records("after/in.json")[0]
    moved = 100 * (column("after/in.csv", "sa", "shop") / column("output/in.csv", "sa", "shop") - 1)
    assert "advice" not in after
    assert best["bic_change"] == pytest.approx(after["bic"] - flagged["bic"])
    found = [best["sa_change"][key] for key in ("mean", "largest", "latest")]
    assert found == pytest.approx([np.abs(moved).mean(), np.abs(moved).max(), moved[-1]])


GIVEN = "LAM=0 IMEAN=0 INIT=2 TH=-0.5 BTH=-0.6 ITRAD=1 BETA='Working days=0.001, AO 2003-02=0.01' OUTLIERS='AO 2003-02'"


@pytest.mark.parametrize(
    ("namelist", "blocks"),
    [
        (GIVEN, ""),
        ("LAM=0 INIT=1 JQR(1)=1 TH(1)=0.6", ""),
        ("RSA=1 BD=0 BQ=0", ""),
        ("RSA=4 METHOD='X11'", ""),
        ("RSA=3 SEATS=0 LAM=0 INIC=0 IDIF=0 Q=0", ""),
        ("RSA=1 ITRAD=6 DAYGROUPS='Mon-Fri, Sat, Sun'", ""),
        ("RSA=4 IREG=1", " $REG IUSER=0 ISEQ=1 REGEFF=3 $\n30 2\n"),
        ("RSA=4 CALENDAR='A'", " $CALENDAR NAME='A' DAYS='12-25' $\n"),
    ],
)
def test_an_advice_keeps_its_promise_as_a_namelist_and_as_a_block(here, namelist, blocks):
    write("in.dat", dat(changed(shop(), [(50, np.nan)])))
    own = f" $INPUT {namelist} $\n{blocks}"
    tsadj("run", "in.dat", write("own.nml", own), "--advise")
    best = records("output/in.json")[0]["advice"][0]
    assert best["grade"] in ("Good", "Uncertain")
    for text in (f" $INPUT {best['namelist']} $\n{blocks}", f"{own} $INPUT SERIES='shop' {best['changes']} $\n"):
        tsadj("run", "in.dat", write("pasted.nml", text), "--strict", "-o", "pasted")
        quality = records("pasted/in.json")[0]["quality"]
        assert (quality["grade"], quality["reasons"]) == (best["grade"], best["reasons"])


def test_a_calendar_comes_only_from_the_other_series(here):
    off = holidays.country_holidays("IT", years=range(2000, 2012))
    plant = changed(simulated(4, title="plant", sd=0.003), factor=np.exp(0.04 * days("1111100", off)))
    spec = Spec(ITRAD=1, **AIRLINE_MODEL)
    assert not any("HOLIDAYS" in trial.changes for trial in advised(plant, spec).tried)
    write("in.dat", dat(plant, simulated(2, title="other")))
    write("in.nml", " $INPUT ITRAD=1 LAM=0 IMEAN=0 $\n $INPUT SERIES='other' HOLIDAYS='IT' $\n")
    tsadj("run", "in.dat", "in.nml", "--advise")
    assert records("output/in.json")[0]["advice"][0]["changes"] == "ITRAD=1 HOLIDAYS='IT'"


def test_the_calendars_most_used_are_nearby():
    specs = [Spec(RSA=4, HOLIDAYS=country) for country in ("FR", "IT", "ES", "IT", "ES", "IT", "")]
    assert remedies.nearby_calendars(specs) == ((("HOLIDAYS", "IT"),), (("HOLIDAYS", "ES"),))


def test_the_bic_of_logs_and_levels_is_compared_whatever_the_unit():
    series = changed(simulated(2, sd=0.01), factor=np.exp(np.arange(144) / 40))
    spec = Spec(LAM=1, IMEAN=0)
    small, large = (advised(changed(series, factor=unit), spec).suggestions[0] for unit in (1, 1000))
    levels, logs = adjust(series, spec).regarima.fit, adjust(series, spec.replace(LAM=0)).regarima.fit
    by_likelihood = -2 * (logs.loglik - np.log(series.values[13:]).sum() - levels.loglik) / 131
    assert small.changes == large.changes == "LAM=0"
    assert small.bic_change == pytest.approx(large.bic_change) == pytest.approx(by_likelihood, abs=0.05)


def test_a_shorter_span_comes_last_and_has_no_change_in_bic():
    values = simulated(2, 100, 4, sd=0.01).values.copy()
    values[:50] *= np.exp(0.05 * np.sin(np.arange(50) * 0.9) * np.sin(np.arange(50) * 2.3))
    advice = advised(Series(values, (2000, 1), 4), Spec(**AIRLINE_MODEL))
    best = advice.suggestions[0]
    assert [trial.changes for trial in advice.tried[-2:]] == ["ESTFIRST='2013-Q1'", "FIRSTOBS='2013-Q1'"]
    assert (best.changes, best.bic_change, best.bic_note) == ("FIRSTOBS='2013-Q1'", None, "the spans differ")


def test_a_remedy_that_hides_the_fault_in_noise_does_not_count():
    noisy = adjust(simulated(2, sd=0.1), Spec(**AIRLINE_MODEL))
    advice = advised(shop(), Spec(RSA=4), run=lambda _: noisy)
    assert (advice.tried[0].grade, advice.suggestions) == ("Uncertain", ())
    assert "the residual SD grows by" in advice.tried[0].note


def test_a_remedy_that_makes_more_sa_values_negative_is_not_offered():
    series, spec = shop(), Spec(RSA=4, LAM=1)
    lowered = Series(series.values - np.median(series.values), series.start, 12)
    advice = advised(series, spec, run=lambda remedy: adjust(lowered, remedy.replace(LAM=1)))
    assert (advised(series, spec).suggestions[0].changes, advice.suggestions) == (advice.tried[0].changes, ())
    assert "SA values would be negative, against 0 now" in advice.tried[0].note


def test_remedies_that_fail_are_listed():
    advice = advised(shop(), Spec(RSA=4), run=lambda _: 1 / 0)
    assert {trial.grade for trial in advice.tried} == {"Failed"}
    assert advice_in_words(advice) == f"None of the {len(advice.tried)} remedies tried helped"
    assert "six day contrasts: ZeroDivisionError" in to_text(advice_section(advice, "shop"))


def test_a_fault_in_the_advice_does_not_cost_the_series(here, monkeypatch):
    monkeypatch.setattr(advice_module, "remedies_for", lambda _: 1 / 0)
    assert tsadj("run", write("in.dat", dat(shop())), "--advise").exit_code == 0
    (record,) = records("output/in.json")
    assert (record["advice"], record["warnings"][-1][:9]) == ([], "No advice")


@pytest.mark.parametrize("module", [advice_module, remedies])
def test_the_examples_in_the_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)
