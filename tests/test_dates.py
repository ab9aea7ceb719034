import datetime
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, dat, records, rows, simulated, tsadj, write

from tramoseats_cli import Series, Spec, TsadjError, adjust, read
from tramoseats_cli.batch.store.hashes import spec_hashes
from tramoseats_cli.dates import FREQUENCIES, Edge, Period

MONTHLY, QUARTERLY = simulated(1, 144, start=(2010, 1)), simulated(1, 48, 4, start=(2010, 1))
dates = st.sampled_from(FREQUENCIES).flatmap(
    lambda s: st.builds(Period, st.integers(0, 9999), st.integers(1, s), st.just(s))
)


def months(date):
    size = 12 // date.frequency
    return set(range((date.period - 1) * size, date.period * size))


@given(dates)
def test_a_date_survives_its_text_and_a_pickle(date):
    for again in (Period.parse(str(date)), pickle.loads(pickle.dumps(date))):
        assert (again, again.frequency) == (date, date.frequency)
    assert Period.parse(date.label()).at_frequency(date.frequency) == date


@given(dates.filter(lambda date: date.frequency != 3), st.sampled_from(FREQUENCIES), st.sampled_from([None, *Edge]))
def test_a_conversion_holds_the_date_or_shares_its_edge(date, frequency, edge):
    periods = [Period(date.year, period, frequency) for period in range(1, frequency + 1)]
    end = {Edge.FIRST: min, Edge.LAST: max}.get(edge)
    fitting = [p for p in periods if months(date) <= months(p) or (end and end(months(p)) == end(months(date)))]
    if fitting:
        assert [date.at_frequency(frequency, edge)] == fitting
    else:
        with pytest.raises(ValueError, match="is not one period"):
            date.at_frequency(frequency, edge)


def test_a_start_is_still_a_pair_and_knows_its_frequency():
    year, period = start = QUARTERLY.start
    assert (start == (2010, 1), start != MONTHLY.start, year, period, start.label()) == (True, True, 2010, 1, "2010-Q1")
    assert Series([1, 2], "2020-Q2", 12).start == (2020, 4)


@pytest.mark.parametrize(
    ("series", "parameters", "span"),
    [
        (MONTHLY, {"LASTOBS": "2019-Q4"}, "2010-01 to 2019-12"),
        (MONTHLY, {"FIRSTOBS": "2011-Q3", "LASTOBS": 2019}, "2011-07 to 2019-12"),
        (MONTHLY, {"FIRSTOBS": "2011", "LASTOBS": "2019-S1"}, "2011-01 to 2019-06"),
        (MONTHLY, {"FIRSTOBS": (2011.0, 5), "LASTOBS": "03-2019"}, "2011-05 to 2019-03"),
        (QUARTERLY, {"FIRSTOBS": "2011M04", "LASTOBS": "2020-03"}, "2011-Q2 to 2020-Q3"),
        (QUARTERLY, {"FIRSTOBS": "2011-T2", "LASTOBS": datetime.date(2020, 3, 31)}, "2011-Q2 to 2020-Q1"),
        (QUARTERLY, {"FIRSTOBS": "Apr 2011", "LASTOBS": "2020"}, "2011-Q2 to 2020-Q4"),
    ],
)
def test_the_sample_ends_where_its_dates_say(series, parameters, span):
    assert adjust(series, Spec(LAM=0, **parameters)).series.span.startswith(span)


def test_outliers_ramps_and_their_coefficients_are_converted():
    spec = Spec(
        [{"IUSER": 2, "outliers": [("2013M11", "TC")]}],
        LAM=0,
        IMEAN=0,
        OUTLIERS="AO 2020M04, LS 2015-03",
        RAMPS="Jan 2012 Dec 2012",
        BETA="AO 2020M05=0.1",
    )
    terms = adjust(QUARTERLY, spec).regarima.terms
    assert [term.variable.name for term in terms] == ["Ramp 2012-Q1 2012-Q4", "TC 2013-Q4", "LS 2015-Q3", "AO 2020-Q2"]
    assert terms[-1].coefficient == 0.1


def test_the_search_window_takes_whole_years():
    values = MONTHLY.values.copy()
    values[[23, 24, 35, 36]] *= [1.3, 0.7, 1.3, 0.7]
    found = adjust(Series(values, (2010, 1)), Spec(LAM=0, IATIP=1, AIO=1, INT1="2012", INT2="2012")).regarima.outliers
    assert {"AO 2012-01", "AO 2012-12"} <= {term.variable.name for term in found}
    assert all(24 <= term.outlier.position < 36 for term in found)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        (
            "OUTLIERS='AO 1955-Q3'",
            "OUTLIERS: 1955-Q3 is not one period of monthly data; write one of 1955-07 to 1955-09",
        ),
        ("OUTLIERS='LS 1955'", "write one of 1955-01 to 1955-12"),
        ("RAMPS='1955-Q1 1956-Q1'", "RAMPS: 1955-Q1 is not one period"),
        ("LASTOBS='1959-T2'", "three months or four"),
        ("LASTOBS='03/04/1959'", "its day or its month first"),
        ("LASTOBS='Q1 59'", "four digits"),
        ("LASTOBS=1959.10", "needs quotes"),
        ("FIRSTOBS='1959-Q3' LASTOBS='1959M05'", "FIRSTOBS is after LASTOBS"),
    ],
)
def test_a_date_that_is_not_plain_is_refused_at_its_place(here, setting, message):
    done = tsadj("run", ROOT / "testdata/airline.dat", "--set", setting)
    assert (done.exit_code > 0, message in done.stderr, "--set, line 1" in done.stderr) == (True, True, True)


def test_a_ramp_within_one_period_is_refused():
    with pytest.raises(TsadjError, match="does not end in a later period"):
        adjust(QUARTERLY, Spec(RAMPS="2012M01 2012M03"))


def test_our_own_four_monthly_dates_are_read_back(here):
    tsadj("run", write("a.dat", dat(simulated(0, 30, 3))), "--set", "NPRED=0")
    table = "date,x\n" + "".join(f"{row['date']},{row['original']}\n" for row in rows("output/a.csv"))
    assert read(write("b.csv", table))[0][0].span == "2000-T1 to 2009-T3, 30 four-monthly observations"
    assert read(write("c.csv", table.replace("2009-T3", "2009-T4")))[0][0].frequency == 4


def test_an_outlier_is_held_once_however_its_date_is_written(here):
    write("in/a.dat", dat(QUARTERLY.window(0, 47), namelist=" $INPUT RSA=1 OUTLIERS='AO 2021M10' $\n"))
    tsadj("batch", "in", "-o", "out")
    write("in/a.dat", dat(QUARTERLY, namelist=" $INPUT RSA=1 OUTLIERS='AO 2021M10' $\n"))
    tsadj("batch", "in", "-o", "out", "--policy", "current")
    assert not any("twice" in warning for warning in records("out/a.json")[0]["warnings"])


def test_dates_in_a_reg_namelist_keep_the_digest_that_stored_models_have(here):
    namelist = (
        "$INPUT RSA=3 IREG=3 LASTOBS='1959-12' OUTLIERS='AO 1955-03' $\n"
        "$REG IUSER=2 NSER=2 $\n29 AO 1954M02 LS\n$REG IUSER=0 ISEQ=2 $\n1952-Q3 2 50 1\n"
    )
    spec = read(ROOT / "testdata/airline.dat", write("a.nml", namelist))[0][1]
    assert spec_hashes(spec)[1] == "2748061597cf754e65dd"
