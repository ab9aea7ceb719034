import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT, TSADJ, changed, column, dat, records, rows, simulated, tsadj, write

from tramoseats_cli import adjust
from tramoseats_cli.running import attempt as attempt_module

AIRLINE = ROOT / "testdata/airline.dat"
MANY = dat(*[simulated(seed, 72, title=f"s{seed}") for seed in range(30)])


def outputs(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_the_three_files(here, airline):
    done = tsadj("run", AIRLINE)
    assert (done.exit_code, "RSA=4 applies" in done.stderr, "\x1b" in done.output) == (0, True, False)
    table = rows("output/airline.csv")
    assert ",".join(table[0]).startswith(
        "series,date,forecast,original,sa,trend,seasonal,calendar,transitory,irregular,linearized,"
    )
    assert [(row["date"], row["forecast"]) for row in table[143:145]] == [("1960-12", "0"), ("1961-01", "1")]
    assert len(table) == 168
    assert_allclose(column("output/airline.csv", "sa"), adjust(airline).sa, rtol=1e-11)
    assert_allclose(
        column("output/airline.csv", "sa") * column("output/airline.csv", "seasonal"), airline.values, rtol=1e-10
    )
    (record,) = records("output/airline.json")
    assert (record["status"], record["orders"], record["outliers"][0]["type"], record["outliers"][0]["year"]) == (
        "ok",
        [0, 1, 0, 0, 1, 1],
        "AO",
        1951,
    )
    assert len(record["decomposition"]["seasonal"]["recent"]) == 25
    assert record["forecast_function"]["slope"] == pytest.approx(0.00737, abs=1e-5)
    report = Path("output/airline.out").read_text()
    for heading in (
        "AUTOMATIC DECISIONS",
        "Out-of-sample F",
        "MODELS FOR THE COMPONENTS",
        "ERROR ANALYSIS",
        "WIENER-KOLMOGOROV",
        "INNOVATIONS",
    ):
        assert heading in report
    year = report.partition("FINAL SEASONALLY ADJUSTED SERIES")[2].partition(" 1960 ")[2].split()[:12]
    assert_allclose(np.array(year, dtype=float), adjust(airline).sa[-12:], atol=1e-4)


@pytest.mark.parametrize("spec", sorted((ROOT / "specs").glob("*.nml")), ids=lambda path: path.name)
@pytest.mark.parametrize("data", ["airline.dat", "beer.dat", "equipment.csv"])
def test_the_examples_run(here, data, spec):
    assert tsadj("run", ROOT / "testdata" / data, spec, "--strict").exit_code == 0


@pytest.mark.parametrize(
    ("method", "heading", "key"),
    [
        ("X11", "X-11-ARIMA", "trend_filter"),
        ("BSM", "STRUCTURAL MODEL", "rho"),
        ("CLASSICAL", "CLASSICAL DECOMPOSITION", "mode"),
    ],
)
def test_each_method_has_its_section(here, method, heading, key):
    tsadj("run", AIRLINE, "--set", f"RSA=4 METHOD={method}")
    assert heading in Path("output/airline.out").read_text()
    assert key in records("output/airline.json")[0]["decomposition"]


def test_tramo_alone_interpolates_and_forecasts(here, airline):
    tsadj("run", write("a.dat", dat(changed(airline, [(50, np.nan)]))), "--set", "RSA=3 SEATS=0 NPRED=3")
    table = rows("output/a.csv")
    assert (len(table), table[50]["original"], table[50]["sa"]) == (147, "", "")
    assert abs(float(table[50]["interpolated"]) - airline.values[50]) < 3 * float(table[50]["original_se"])
    assert records("output/a.json")[0]["decomposition"] is None


@pytest.mark.parametrize(
    ("out", "present", "absent"),
    [(1, "ERROR ANALYSIS", "FINAL TREND"), (2, "Quality", "ERROR ANALYSIS"), (3, "tsadj", "Quality")],
)
def test_out_shortens_the_report(here, out, present, absent):
    tsadj("run", AIRLINE, "--set", f"OUT={out}")
    report = Path("output/airline.out").read_text()
    assert (present in report, absent in report) == (True, False)


def test_one_series_never_stops_another(here, airline):
    bad = changed(simulated(1, title="zero"), [(20, 0)])
    done = tsadj("run", write("a.dat", dat(bad, simulated(1, 20, title="short"), airline)), "--set", "LAM=0")
    assert done.exit_code == 1
    assert "zero: a.dat, line 23: LAM=0 asks for logs, but the value for 2001-09 is 0" in done.stderr
    assert "short: a.dat, line 148: the series is too short" in done.stderr
    assert [record["status"] for record in records("output/a.json")] == ["failed", "failed", "ok"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["none.dat"],
        [AIRLINE, "none.nml"],
        [AIRLINE, "--set", "VA=1"],
        [AIRLINE, "--set", "RAS=4", "--strict"],
        ["."],
        [AIRLINE, "-o", AIRLINE],
    ],
)
def test_an_unusable_call_gives_one_line_and_status_2(here, arguments):
    done = tsadj("run", *arguments, "-q")
    assert (done.exit_code, done.stderr.count("\n"), list(here.iterdir())) == (2, 1, [])


def test_any_number_of_workers_gives_the_same_bytes(here):
    write("a.dat", MANY)
    for jobs in ("1", "3"):
        subprocess.run([*TSADJ, "run", "a.dat", "--jobs", jobs, "-o", jobs, "--html"], check=True, capture_output=True)
    assert outputs("1") == outputs("3")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("fault", "message"),
    [(lambda: os._exit(9), "its worker died (exit status 9)"), (lambda: 1 / 0, "tsadj itself failed")],
)
def test_a_fault_in_one_series_costs_only_that_one(here, monkeypatch, fault, message):
    monkeypatch.setattr(
        attempt_module, "adjust", lambda one, spec: fault() if one.title == "s77" else adjust(one, spec)
    )
    write("a.dat", dat(*[simulated(seed, 40, 4, f"s{seed}") for seed in range(100)]))
    assert tsadj("run", "a.dat", "--jobs", 2, "--set", "LAM=0").exit_code == 1
    assert {r["title"]: message in r["error"] for r in records("output/a.json") if r["error"]} == {"s77": True}


def test_no_output_overwrites_an_input(here):
    content = (ROOT / "testdata/equipment.csv").read_bytes()
    done = tsadj("run", write("a.csv", content), "-o", ".")
    assert (done.exit_code, "would overwrite an input" in done.stderr, outputs(".")) == (2, True, {"a.csv": content})


def test_a_title_stays_text_everywhere(here):
    title = '=cmd|"/c calc"!A1, <script>alert(1)</script> [bold]\x1b[2J ../../x'
    done = tsadj("run", write("a.dat", dat(simulated(1, title=title))), "--html", "--legacy-tables")
    assert rows("output/a.csv")[0]["series"] == "'" + title.replace("\x1b", " ")
    assert "<script>" not in Path("output/a.html").read_text()
    assert "\x1b" not in done.output
    assert sorted(path.name for path in here.iterdir()) == ["a.dat", "output"]


def test_a_terminal_gets_a_progress_bar_and_colour(here):
    write("a.dat", MANY.replace("s3\n", "[red]s3\n"))
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*TSADJ, "run", "a.dat"], stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm", "NO_COLOR": ""}
    )
    os.close(theirs)
    shown = b""
    with pytest.raises(OSError), open(ours, "rb", buffering=0) as terminal:  # noqa: PTH123
        while block := terminal.read(4096):
            shown += block
    assert (process.wait(), b"Adjusting" in shown, b"30 series" in shown, b"\x1b[1m" in shown) == (0, True, True, True)


def test_files_that_an_earlier_run_left_are_named(here):
    assert "earlier run" not in tsadj("run", AIRLINE, "--html", "--table", "sa,trend").stderr
    warnings = tsadj("run", AIRLINE, "--table", "sa").stderr
    assert [f"airline.{suffix} is from" in warnings for suffix in ("html", "trend.csv", "sa.csv")] == [
        True,
        True,
        False,
    ]


def test_start_up_imports_nothing_heavy(here):
    def imported(*arguments):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", *TSADJ[1:], *arguments], capture_output=True, text=True, check=True
        )
        return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}

    assert not imported("--help") & {"numpy", "pydantic", "rich"}
    assert not imported("run", str(AIRLINE)) & {"scipy", "rich", "holidays", "pandas", "multiprocessing"}


def test_check_prints_the_spec_and_finds_faults_without_writing(here):
    done = tsadj("check", AIRLINE, "--set", "RSA=4 VA=3.2 MAXIT=9 OUTLIERS='AO 1999-01'")
    assert done.exit_code == 0
    assert all(
        text in done.stdout
        for text in ("AIRLINE: 144 values from 1949-01 to 1960-12", "ITRAD=-2", "VA=3.2", "MAXIT has no effect")
    )
    assert "outside the sample" in done.stderr
    assert (tsadj("check", AIRLINE, "--set", "MQ=4").exit_code, list(here.iterdir())) == (1, [])


def test_decompose_prints_the_tables_and_refuses_what_needs_data():
    assert "TREND: INNOV. VAR. 0.06250" in tsadj("decompose", "--set", "MQ=2 D=0 Q=0 BQ=0").stdout
    assert [tsadj("decompose", *arguments).exit_code for arguments in ([], ["--set", "RSA=4"])] == [2, 2]
