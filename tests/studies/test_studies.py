import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import AIRLINE_MODEL, ROOT, changed, column, dat, records, rows, simulated, tsadj, write

from tramoseats_cli import Spec, adjust
from tramoseats_cli.studies.comparison import periodogram
from tramoseats_cli.studies.inertia import inertia_path
from tramoseats_cli.studies.sara import namelists
from tramoseats_cli.studies.sara.paper import CASES, SUBJECTS
from tramoseats_cli.studies.sara.stand_in import stand_in
from tramoseats_cli.studies.stability import revision_history, sliding_spans

AIRLINE = ROOT / "testdata/airline.dat"


@pytest.mark.parametrize("flags", [[], ["--coefficients"]])
@pytest.mark.parametrize(
    "settings",
    ["RSA=4", "RSA=5 HOLIDAYS='IT' VA=3 BIAS=-1 RAMPS='1953-01 1954-01'", "RSA=3 METHOD=X11 FIRSTOBS='1951-01'"],
)
def test_a_frozen_namelist_gives_the_same_figures(here, settings, flags):
    tsadj("run", AIRLINE, "--set", settings)
    assert tsadj("freeze", AIRLINE, "--set", settings, "-o", "frozen.nml", *flags).exit_code == 0
    tsadj("run", AIRLINE, "frozen.nml", "-o", "again", "--strict")
    assert_allclose(column("again/airline.csv", "sa"), column("output/airline.csv", "sa"), rtol=1e-9)
    assert not {"outliers", "transformation", "ARMA orders"} & {
        d["step"] for d in records("again/airline.json")[0]["decisions"]
    }


def test_freezing_many_series_gives_an_input_file_that_finds_its_regressors(here):
    write("data/x.txt", "\n".join(map(str, np.random.RandomState(0).rand(200))))
    series = [
        changed(simulated(seed, title=title), [(50, 1.3), (9, np.nan)])
        for seed, title in enumerate(["a", "! 2", "$INPUT"])
    ]
    write(
        "data/many.dat",
        dat(*series, namelist="$INPUT RSA=4 IREG=1 $\n$REG IUSER=-1 REGEFF=2 $\nx.txt\n")
        .replace("! 2", '"! 2"')
        .replace("$INPUT\n", '"$INPUT"\n'),
    )
    tsadj("run", "data/many.dat")
    tsadj("freeze", "data/many.dat", "-o", "elsewhere/many.dat")
    tsadj("run", "elsewhere/many.dat", "-o", "again")
    assert Path("again/many.csv").read_text() == Path("output/many.csv").read_text()
    assert [record["title"] for record in records("again/many.json")] == ["a", "! 2", "$INPUT"]


def test_the_revision_history_is_that_of_shorter_samples(airline):
    spec = Spec(**AIRLINE_MODEL)
    whole = adjust(airline, spec)
    history, early = revision_history(airline, whole), adjust(airline.window(0, 120), spec)
    at = history.dates.index("1958-12")
    assert (len(history.dates), history.concurrent[at]) == (36, pytest.approx(early.sa[-1]))
    assert history.revisions[at] == pytest.approx(100 * np.log(whole.sa[119] / early.sa[-1]))
    assert revision_history(airline.window(0, 40), adjust(airline.window(0, 40), spec)) is None


def test_sliding_spans_tell_stable_from_unstable():
    stable, unstable = (simulated(1, sd=sd) for sd in (0.005, 0.15))
    calm, wild = (sliding_spans(series, adjust(series, Spec(**AIRLINE_MODEL))) for series in (stable, unstable))
    assert (calm.spans[0], calm.spans[-1], calm.unstable_seasonal) == ("2001-01 to 2008-12", "2004-01 to 2011-12", 0)
    assert wild.unstable_seasonal > 0.25


def test_inertia_is_the_slope_at_each_origin_net_of_interventions(here, airline):
    spec = Spec(**AIRLINE_MODEL, INIT=2, TH=-0.4, BTH=-0.6)
    path, forecasts = (
        inertia_path(adjust(airline, spec).regarima),
        np.log(adjust(airline.window(0, 100), spec).forecasts),
    )
    assert path.annual_rates[99 - path.first] == pytest.approx(100 * (forecasts[12] - forecasts[0]))
    marked = spec.replace(OUTLIERS="LS 1955-01")
    shifted = inertia_path(adjust(changed(airline, [(slice(72, None), 2)]), marked).regarima)
    assert_allclose(shifted.slopes, inertia_path(adjust(airline, marked).regarima).slopes, atol=1e-10)
    assert tsadj("inertia", AIRLINE, "--from", "1958-01").exit_code == 0
    table = rows("output/airline.inertia.csv")
    assert (len(table), float(table[-1]["slope"])) == (36, pytest.approx(adjust(airline).forecast_function.slope))
    assert "<figure" in Path("output/airline.inertia.html").read_text()


def test_compare_methods_and_specs(here, airline):
    done = tsadj("compare", AIRLINE, "--methods", "seats,x11,classical")
    assert re.search(r"QS p +1\.000 +1\.000 +0\.00", done.stdout)
    assert_allclose(
        [float(row["X11"]) for row in rows("output/airline.compare.csv")], adjust(airline, Spec(RSA=4, METHOD="X11")).sa
    )
    assert Path("output/airline.compare.html").read_text().count("<figure") == 6
    done = tsadj("compare", AIRLINE, ROOT / "specs/airline.nml", ROOT / "specs/x11.nml", write("bad.nml", "MQ=4"))
    assert (done.exit_code, list(rows("output/airline.compare.csv")[0])) == (1, ["date", "airline", "x11"])


def test_the_periodogram_peaks_at_the_waves_frequency():
    frequencies, power = periodogram(np.cos(2 * np.pi * np.arange(125) / 4), 12)
    assert frequencies[power.argmax()] == pytest.approx(3)


def test_sara_agrees_with_every_figure_that_needs_no_data(here):
    assert tsadj("sara").exit_code == 0
    report = Path("output/sara.out").read_text()
    assert "1,388 of 1,388 printed figures agree" in report
    assert all(f"TABLE {number}:" in report for number in range(1, 10))
    assert all(f"SERIES TITLE: {name} (simulated)" in report for name in SUBJECTS)
    assert "real data: " not in report
    captions = re.findall(r"<figcaption><b>(.*?)</b>", Path("output/sara.html").read_text())
    assert len(captions) > 150
    assert all(caption.endswith("(simulated)") for caption in captions)


def test_sara_with_the_real_production_index(here, shared):
    tsadj("sara", "--data", shared / "sara")
    report = Path("output/sara.out").read_text()
    assert "IPI: today's test prefers levels; the run follows Table 4." in report
    assert re.search(r"IPI computed +AO 1984-08.*AO 1995-08", report)
    printed, computed = np.array(re.findall(r"recent -?\d+ +real data: \w+ +(\S+) +(\S+)", report), dtype=float).T
    assert len(printed) == 25
    assert_allclose(computed, printed, atol=0.012)
    assert_allclose(namelists.holiday_counts("IPI"), np.loadtxt(shared / "sara/holidays.txt"))


def test_the_sara_namelists_are_the_generated_ones_and_run(here):
    assert {path.name: path.read_text() for path in (ROOT / "specs/sara").iterdir()} == namelists.spec_files()
    for name, case in CASES.items():
        assert (
            tsadj(
                "run", write("a.dat", dat(stand_in(case.subject))), ROOT / f"specs/sara/{name}.nml", "--strict"
            ).exit_code
            == 0
        )


def test_a_stand_in_has_its_printed_model_pattern_and_effects():
    result = adjust(stand_in("IPIIN"), Spec(RSA=1, LAM=0, IMEAN=0, ITRAD=1))
    assert_allclose(result.regarima.model.coefficients, [-0.544, -0.622], atol=0.15)
    assert result.regarima.terms[0].t == pytest.approx(14.7, abs=3)
    assert result.seasonal[-12:].argmin() == 7
