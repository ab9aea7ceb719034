"""Calendars of rules, day groups and stock days, against day-by-day counts."""

import pickle
from calendar import monthrange
from datetime import date, timedelta

import numpy as np
import pytest
from dateutil.easter import EASTER_ORTHODOX, easter
from support import dat, simulated, tsadj, write

from tramoseats_cli import Series, Spec, TsadjError, adjust, read
from tramoseats_cli.journal import Journal
from tramoseats_cli.spec.writer import to_namelist
from tramoseats_cli.tramo.regarima import set_up

YEARS = range(2000, 2012)
DAYS = [date(2000, 1, 1) + timedelta(n) for n in range((date(2012, 1, 1) - date(2000, 1, 1)).days)]
SERIES = simulated(1, 72, title="x")


def variables(frequency=12, years=12, **parameters):
    series = Series(np.arange(years * frequency) + 1.0, (2000, 1), frequency)
    spec = Spec(**{"ITRAD": 6, "NPRED": 0} | parameters)
    return np.array([one.values for one in set_up(series, spec, Journal()).start.calendar])


def calendar(*days, **more):
    return {"NAME": "A", "DAYS": list(days), **more}


def counted(weight_of, frequency=12):
    """Mondays to Sundays of each period, with a holiday's weight moved to Sunday."""
    counts = np.zeros((7, len(YEARS) * frequency))
    for day in DAYS:
        period = (day.year - 2000) * frequency + (day.month - 1) * frequency // 12
        counts[day.weekday(), period] += 1 - weight_of(day)
        counts[6, period] += weight_of(day)
    return counts


def is_thanksgiving(day):
    return (day.month, day.weekday()) == (11, 3) and 22 <= day.day <= 28


@pytest.mark.parametrize("frequency", [12, 4, 3])
@pytest.mark.parametrize(
    ("rules", "weight_of"),
    [
        ([], lambda d: 0),
        (["12-24 weight 0.5", "12-25+7"], lambda d: {(12, 24): 0.5, (1, 1): 1}.get((d.month, d.day), 0)),
        (["02-29"], lambda d: (d.month, d.day) == (2, 29)),
        (["Easter-2", "easter + 60"], lambda d: (d - easter(d.year)).days in (-2, 60)),
        (["Orthodox Easter+1"], lambda d: (d - easter(d.year, EASTER_ORTHODOX)).days == 1),
        (["06-02 to 2009-06-02 from 2003-06-03"], lambda d: (d.month, d.day) == (6, 2) and 2004 <= d.year <= 2009),
        (["last Mon of 05"], lambda d: (d.month, d.weekday()) == (5, 0) and d.day > 24),
        (["4th Thu of 11+1"], lambda d: is_thanksgiving(d - timedelta(1))),
        (["2011-03-17", "2011-03-17 weight 0.2"], lambda d: d == date(2011, 3, 17)),
    ],
)
def test_a_holiday_counts_as_a_sunday(rules, weight_of, frequency):
    counts, defined = counted(weight_of, frequency), calendar(*rules, MEANS=0)
    assert variables(frequency, CALENDAR=defined) == pytest.approx(counts[:6] - counts[6])
    working = counts[:5].sum(axis=0) - 2.5 * counts[5:].sum(axis=0)
    assert variables(frequency, CALENDAR=defined, ITRAD=1)[0] == pytest.approx(working)


@pytest.mark.parametrize("rule", ["05-01", "Easter+1", "Easter+39", "4th Thu of 11+5", "Orthodox Easter-2", "02-29"])
def test_with_the_means_a_holiday_leaves_nothing_in_the_long_run(rule):
    effect = variables(4, 400, CALENDAR=calendar(rule)) - variables(4, 400)
    assert np.abs(effect.reshape(6, -1, 4).mean(axis=1)).max() < 0.05


def test_the_chances_of_easter_add_up_to_one():
    means = variables(CALENDAR=calendar("Easter+1")) - variables(CALENDAR=calendar("Easter+1", MEANS=0))
    in_march = 42 / (7 * 29.53059)
    assert means[1, 2:4] == pytest.approx([in_march, 1 - in_march])


def test_the_mean_of_a_holiday_lasts_as_long_as_the_holiday():
    rule = "12-25 from 2003-01-01 to 2005-12-31"
    means = variables(CALENDAR=calendar(rule)) - variables(CALENDAR=calendar(rule, MEANS=0))
    assert np.flatnonzero(np.abs(means[0]) > 1e-9).tolist() == [47, 59, 71]
    assert means[:, 47] == pytest.approx(1)


def test_chains_and_weighted_sums():
    a, b = calendar("05-01"), calendar("Easter+1", NAME="B")
    first, second = variables(CALENDAR=a), variables(CALENDAR=b)
    chain = {"NAME": "C", "FIRST": "A", "THEN": "B", "BREAK": "2006-05-20"}
    assert variables(CALENDAR=[chain, a, b]) == pytest.approx(np.hstack([first[:, :76], second[:, 76:]]))
    mix = {"NAME": "M", "OF": ["A", "B"], "WEIGHTS": [0.3, 0.7]}
    assert variables(CALENDAR=[mix, a, b]) == pytest.approx(0.3 * first + 0.7 * second)
    assert "add up to 2" in adjust(SERIES, Spec(ITRAD=1, CALENDAR=[mix | {"WEIGHTS": [1, 1]}, a, b])).warnings[0]


def test_day_groups():
    counts = counted(lambda day: (day.month, day.day) == (5, 1))
    found = variables(DAYGROUPS="Mon-Thu, Fri, Sat-Sun", CALENDAR=calendar("05-01", MEANS=0))
    weekend = counts[5:].sum(axis=0)
    assert found == pytest.approx(np.array([counts[:4].sum(axis=0) - 2 * weekend, counts[4] - weekend / 2]))


@pytest.mark.parametrize(("frequency", "day"), [(12, 31), (12, 29), (4, 15)])
def test_stock_days(frequency, day):
    months = [(year, month) for year in YEARS for month in range(12 // frequency, 13, 12 // frequency)]
    weekdays = np.array([date(*month, min(day, monthrange(*month)[1])).weekday() for month in months])
    expected = [1.0 * (weekdays == weekday) - (weekdays == 6) for weekday in range(6)]
    assert variables(frequency, STOCKDAY=day) == pytest.approx(np.array(expected))


SPEC = """ $CALENDAR NAME='A' DAYS='01-01', '12-24 weight 0.5' $
 $INPUT ITRAD=7 CALENDAR='Chain' $
 $CALENDAR NAME='Chain' FIRST='A' THEN='Mix, new' BREAK='2003-01-01' $
 $INPUT SERIES='y' CALENDAR='' $
 $INPUT SERIES='z' CALENDAR='B' $
 $CALENDAR NAME='B' MEANS=0 DAYS='Easter+60' $
 $CALENDAR NAME='Mix, new' OF='A','B' WEIGHTS=.3,.7 $
"""


def test_definitions_stand_anywhere_and_read_back(here):
    write("a.dat", dat(SERIES, simulated(2, 72, title="y"), simulated(3, 72, title="z")))
    specs = [spec for _, spec in read("a.dat", write("a.nml", SPEC))]
    names = [[one.name for one in spec.calendar.definitions] for spec in specs]
    assert names == [["Chain", "A", "Mix, new", "B"], [], ["B"]]
    for spec in specs:
        assert read(write("b.dat", dat(SERIES, namelist=to_namelist(spec))))[0][1].calendar == spec.calendar
        assert Spec.model_validate(spec.model_dump(mode="json")) == pickle.loads(pickle.dumps(spec)) == spec
    assert tsadj("run", "a.dat", "a.nml", "--set", "CALENDAR='A'", "--jobs", 1).exit_code == 0
    assert "NAME='A' DAYS='01-01', '12-24 weight 0.5'" in (here / "output/a.out").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("$INPUT ITRAD=1 CALENDAR='X' $\n$CALENDAR NAME='A' $", "line 1: CALENDAR='X': no .* there are 'A'"),
        ("$INPUT ITRAD=1 CALENDAR='A' $\n$CALENDAR NAME='A' OF='A' WEIGHTS=1 $", "circle: 'A', 'A'"),
        ("$INPUT ITRAD=1 CALENDAR='A' HOLIDAYS='IT' $\n$CALENDAR NAME='A' $", "does not go with HOLIDAYS"),
        ("$INPUT $\n$CALENDAR NAME='A' DAYS='25-12' $", "line 2: DAYS: in '25-12', no year has such a day"),
        ("$INPUT $\n$CALENDAR NAME='A' DAYS='Easter weight 2' $", "from 0 to 1"),
        ("$INPUT $\n$CALENDAR NAME='A' DAY='Easter' $", "did you mean DAYS"),
        ("$INPUT $\n$CALENDAR NAME='A' FIRST='B' $", "needs FIRST, THEN and BREAK"),
        ("$INPUT $\n$CALENDAR NAME='A' $\n$CALENDAR NAME='A' MEANS=0 $", "defined otherwise in line 2"),
        ("$CALENDAR NAME='A' $", "needs an .INPUT"),
        ("$INPUT ITRAD=6 DAYGROUPS='Mon-Fri, Sat' $", "each day once"),
        ("$INPUT ITRAD=1 STOCKDAY=31 $", "needs ITRAD=6"),
    ],
)
def test_errors_name_the_place_and_the_cause(here, text, message):
    with pytest.raises(TsadjError, match=message):
        read(write("a.dat", dat(SERIES)), write("a.nml", text))
