"""SERIES blocks, regressors by date, and freezing a table."""

from pathlib import Path

import numpy as np
import pandas
import pytest
from nights import night, summary
from numpy.testing import assert_allclose
from support import column, dat, records, simulated, table, tsadj, write

from tramoseats_cli import Series, Spec, TsadjError, adjust, read

pytestmark = pytest.mark.usefixtures("here")
TITLES = ("IT", "IT.food", "FR.food", "GDP*", "GDP, real", "O'Neill")
SERIES = [simulated(seed, 72, title=title) for seed, title in enumerate(TITLES)]
RANDOM = np.random.RandomState(0)
STRIKES, DAYS = (Series(RANDOM.rand(140).round(3), (1998, 3), 12, title) for title in ("strikes", "days a/b, net"))


def specs(namelists):
    pairs = read(write("t.csv", table(*SERIES)), write("t.nml", namelists))
    return {series.title: dict(spec.written) for series, spec in pairs}


def test_blocks_lie_over_the_first_namelist_in_their_order():
    found = specs("$INPUT SERIES='*.food' VA=4 P=1 $\n$INPUT RSA=3 VA=3 $\n$INPUT SERIES='IT*','x' VA=5 $")
    assert found["IT"] == {"RSA": 3, "VA": 5}
    assert found["IT.food"] == {"RSA": 3, "VA": 5, "P": 1}
    assert found["FR.food"] == {"RSA": 3, "VA": 4, "P": 1}
    assert found["GDP*"] == {"RSA": 3, "VA": 3}


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("IT", ["IT"]),
        ("GDP*", ["GDP*"]),
        ("G*", ["GDP*", "GDP, real"]),
        ("*T*o*d", ["IT.food"]),
        ("I.", []),
        ("it", []),
    ],
)
def test_what_a_pattern_matches(pattern, expected):
    found = specs(f"$INPUT SERIES='{pattern}' VA=5 $")
    assert [title for title, written in found.items() if written == {"RSA": 4, "VA": 5}] == expected


def test_a_pattern_that_matches_nothing_is_a_warning_and_set_still_wins():
    specs("$INPUT RSA=0 $\n$INPUT SERIES='IT','DE' LAM=0 $")
    done = tsadj("run", "t.csv", "t.nml")
    assert (done.exit_code, done.stderr.count("t.nml, line 2: SERIES='DE' matches no series")) == (0, 1)
    assert [record["log"] for record in records("output/t.json")] == [True] + [False] * 5
    tsadj("run", "t.csv", "t.nml", "--set", "LAM=1")
    assert not records("output/t.json")[0]["log"]


def test_a_wrong_block_costs_only_its_series():
    write("t.csv", table(*SERIES))
    done = tsadj("run", "t.csv", write("t.nml", "$INPUT RSA=0 $\n$INPUT SERIES='IT' VA=1 $"))
    assert (done.exit_code, "t.nml, line 2: VA=1" in done.stderr) == (1, True)
    assert [record["status"] for record in records("output/t.json")] == ["failed"] + ["ok"] * 5


def test_series_is_refused_outside_a_spec_file():
    with pytest.raises(TsadjError, match="belongs in a spec file"):
        read(write("a.dat", dat(SERIES[0], namelist="$INPUT SERIES='IT' $")))
    with pytest.raises(TsadjError, match="belongs in a spec file"):
        Spec(SERIES="IT")


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx"])
def test_regressors_are_aligned_by_date(name):
    write("r.csv", table(STRIKES, DAYS.window(10, 130)).replace("strikes", "STRIKES"))
    pandas.read_csv("r.csv").to_excel("r.xlsx", index=False)
    write("a.dat", dat(SERIES[0]))
    write("a.nml", f"$INPUT LAM=0 FIRSTOBS='2000-04' $\n$REG COLUMNS='days a/b, net','strikes' REGEFF=2 $\n{name}")
    assert tsadj("run", "a.dat", "a.nml").exit_code == 0
    by_hand = {"IUSER": 1, "NSER": 2, "REGEFF": 2, "columns": [DAYS.values[22:], STRIKES.values[22:]]}
    expected = adjust(SERIES[0], Spec([by_hand], LAM=0, FIRSTOBS="2000-04"))
    assert_allclose(column("output/a.csv", "sa"), expected.sa, rtol=1e-9)
    assert [term["name"] for term in records("output/a.json")[0]["regression"]][1:] == ["days a/b  net", "strikes"]


@pytest.mark.parametrize(
    ("regressors", "reg", "message"),
    [
        ([STRIKES], "COLUMNS='strike'", "has no column 'strike'; it has 'strikes'"),
        ([STRIKES, DAYS], "IUSER=-1", "choose with COLUMNS"),
        ([STRIKES], "COLUMNS='strikes' NSER=2", "NSER=2, but COLUMNS names 1"),
        ([STRIKES.window(23, 140)], "IUSER=-1", "runs from 2000-02 to 2009-10, but .* need 2000-01 to 2007-12"),
        ([STRIKES.window(0, 117)], "IUSER=-1", "to 2007-11, but .* lower NPRED"),
        ([Series(DAYS.values, (1990, 1), 4)], "IUSER=-1", "is quarterly, but the series is monthly"),
        ([Series([1, 2, np.nan, 4], (2000, 1))], "IUSER=-1", "r.csv, .* a regressor's value is missing"),
    ],
)
def test_regressors_that_do_not_fit(regressors, reg, message):
    write("r.csv", table(*regressors))
    with pytest.raises(TsadjError, match=message):
        adjust(*read(write("a.dat", dat(SERIES[0])), write("a.nml", f"$INPUT LAM=0 $\n$REG {reg} $\nr.csv"))[0])


def test_a_dated_regressor_file_is_no_data_in_a_batch():
    write("in/a.csv", table(*SERIES[:2]))
    write("in/r.csv", table(STRIKES, DAYS))
    write("in/a.nml", "$INPUT RSA=3 $\n$INPUT SERIES='IT' $\n$REG COLUMNS='days a/b, net' $\nr.csv")
    assert (night().exit_code, sorted(summary())) == (0, ["IT", "IT.food"])


@pytest.mark.parametrize("flags", [(), ("--coefficients",)])
def test_freezing_a_table_writes_blocks_that_give_the_same_figures(flags):
    write("t.csv", table(*SERIES))
    write("r.csv", table(STRIKES, DAYS))
    write("t.nml", "$INPUT RSA=4 DECIMAL='.' $\n$INPUT SERIES='*.food' $\n$REG COLUMNS='days a/b, net' $\nr.csv")
    assert tsadj("freeze", "t.csv", "t.nml", "-o", "sub/frozen.nml", *flags).exit_code == 0
    assert Path("sub/frozen.nml").read_text().count("SERIES=") == len(SERIES)
    tsadj("run", "t.csv", "t.nml", "-o", "first")
    assert "matches no series" not in tsadj("run", "t.csv", "sub/frozen.nml", "-o", "again").stderr
    assert_allclose(column("again/t.csv", "sa"), column("first/t.csv", "sa"), rtol=1e-7)
    assert not any(spec.identification.is_automatic for _, spec in read("t.csv", "sub/frozen.nml"))
