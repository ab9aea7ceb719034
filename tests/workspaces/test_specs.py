"""Each key of a JDemetra+ spec against the namelist that a person would write for it."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import changed, rows, simulated, table, tsadj, write
from workspace_files import FREE, Raw, item, param, span, spec, strings, workspace

from tramoseats_cli import Series, adjust, read

pytestmark = pytest.mark.usefixtures("here")
X = changed(simulated(3, 108, title="x"), [(40, 1.2)])
U, V = (Series(np.random.RandomState(seed).rand(150), (1999, 1), 12, title) for seed, title in enumerate("uv"))
R, TD, EASTER = "tramo.regression", "tramo.regression.calendar.td", "tramo.regression.calendar.easter"
CALENDARS = """
<nationalCalendar name="A"><specialDayEvent><specialCalendarDay><event>Christmas</event><offset>1</offset>
</specialCalendarDay></specialDayEvent><specialDayEvent><specialCalendarDay><event>GoodFriday</event></specialCalendarDay>
</specialDayEvent><specialDayEvent><fixedDay><weight>0.5</weight><month>JULY</month><day>14</day></fixedDay>
<validityperiod start="2003-01-01" end="+999999999-12-31"/></specialDayEvent></nationalCalendar>
<nationalCalendar name="B" meancorrection="false"><specialDayEvent><easterRelatedDay julian="true"><offset>1</offset>
</easterRelatedDay></specialDayEvent><specialDayEvent><fixedWeekDay><month>May</month><dayofweek>Monday</dayofweek>
<week>2</week></fixedWeekDay></specialDayEvent></nationalCalendar>
<chainedCalendar name="C"><startCalendar>A</startCalendar><endCalendar>B</endCalendar>
<calendarBreak>2004-01-01</calendarBreak>
</chainedCalendar><compositeCalendar name="D"><wCalendar><item>C</item><weight>0.7</weight></wCalendar>
<wCalendar ref="Default"><weight>0.3</weight></wCalendar></compositeCalendar>"""
DEFINITIONS = """
$CALENDAR NAME='A' DAYS='12-26','Easter-2','07-14 weight .5 from 2003-01-01' $
$CALENDAR NAME='B' MEANS=0 DAYS='Orthodox Easter+1','2nd Mon of 05' $
$CALENDAR NAME='C' FIRST='A' THEN='B' BREAK='2004-01-01' $
$CALENDAR NAME='none' $
$CALENDAR NAME='D' OF='C','none' WEIGHTS=.7,.3 $"""
BETWEEN = span("<between><start>2001-02-15</start><end>2007-12-31</end></between>")
FULL = {
    "tramo.transform.function": "Auto",
    "tramo.automdl": {},
    "tramo.outlier.types": strings("AO", "TC", "LS"),
    f"{TD}.mauto": "FTEST",
    f"{TD}.leapyear": "LeapYear",
    f"{EASTER}.type": "IncludeEaster",
    f"{EASTER}.test": True,
}
CASES = [
    (2, {}, ""),
    (3, FULL, "RSA='FULL' IMEAN=-1"),
    (2, {"tramo.automdl": {}, "tramo.arima.mu": Raw("<param/>"), "tramo.arima.theta": FREE}, "IMEAN=1 BQ=0"),
    (
        3,
        {"tramo.arima.phi": FREE, "tramo.arima.bd": 1, f"{R}.mu": param(0.5, "Estimated")},
        "P=1 D=0 Q=0 BQ=0 IMEAN=1",
    ),
    (
        2,
        {
            "tramo.arima.theta": Raw(f"<params>{param(-0.3, tag='coef')}{param(0.9, 'Estimated', 'coef')}</params>"),
            "tramo.arima.btheta": FREE,
        },
        "Q=2 INIT=1 TH(1)=-.3 JQR(1)=1",
    ),
    (2, {"tramo.transform.span": BETWEEN}, "FIRSTOBS='2001-03' LASTOBS='2007-12'"),
    (3, {"tramo.transform.span": BETWEEN}, "FIRSTOBS='2001-02' LASTOBS='2007-11'"),
    (2, {"tramo.esimate.span": span("<first>60</first>")}, "ESTLAST='2004-12'"),
    (
        2,
        {
            "tramo.outlier.types": strings("LS", "AO"),
            "tramo.outlier.va": 2.5,
            "tramo.outlier.span": span("<from>2004-01-01</from>"),
        },
        "IATIP=1 AIO=3 VA=2.5 INT1='2004-01'",
    ),
    (
        2,
        {f"{TD}.option": "WorkingDays", f"{TD}.leapyear": True, f"{EASTER}.type": "Standard", f"{EASTER}.duration": 9},
        "ITRAD=2 IEAST=3 IDUR=9",
    ),
    (
        3,
        {f"{TD}.option": "TD4", f"{TD}.holidays": "A"},
        f"ITRAD=6 DAYGROUPS='Mon-Thu,Fri,Sat,Sun' CALENDAR='A' ${DEFINITIONS}",
    ),
    (2, {f"{TD}.option": "TradingDays", f"{TD}.holidays": "D"}, f"ITRAD=6 CALENDAR='D' ${DEFINITIONS}"),
    (
        2,
        {"tramo.transform.span": span("<from>2002-01-01</from>"), "tramo.estimate.span": span("<first>60</first>")},
        "FIRSTOBS='2002-01' ESTLAST='2006-12'",
    ),
    (2, {"tramo.outlier.types": strings("AO"), "tramo.outlier.span": span("<none/>")}, ""),
    (3, {f"{TD}.mauto": "FTEST", "tramo.estimate.eml": False}, "ITRAD=-8 ILEAP=0"),
    (2, {f"{TD}.stocktd": 31}, "ITRAD=6 STOCKDAY=31"),
    (3, {"tramo.transform.function": "Log", "tramo.transform.adjust": "LeapYear"}, "LAM=0 ADJUST='LEAPYEAR'"),
    (
        2,
        {f"{TD}.user": strings("td|g.u", "g.v"), f"{R}.fixedcoefficients:td|g@v": 2.0},
        "BETA='v=2' $\n$REG COLUMNS='u','v' REGEFF=6 CENTRE=0 $\nr.csv",
    ),
    (
        2,
        {f"{R}.user1.name": "g.u", f"{R}.user1.lastlag": 1},
        "$\n$REG COLUMNS='u' REGEFF=8 $\nr.csv\n$REG COLUMNS='u' REGEFF=8 LAG=1 $\nr.csv",
    ),
    (
        3,
        {
            f"{R}.user1.id": "g.v",
            f"{R}.user1.attribute1": strings("regeffect", "Series"),
            f"{R}.user1.lag": 2,
            f"{R}.user1.coef": param(3),
        },
        "BETA='v lag 2=3' $\n$REG COLUMNS='v' LAG=2 $\nr.csv",
    ),
    (
        2,
        {
            f"{R}.outliers": strings("AO.2003-05-01", "LS.2005-01-01"),
            f"{R}.ramps": strings("rp.2006-10-01.2007-02-28"),
            f"{R}.fixedcoefficients:LS (2005-01-01)": 4.0,
            f"{R}.fixedcoefficients:rp$2006-10-01$2007-02-28": 7.0,
        },
        "OUTLIERS='AO 2003-05, LS 2005-01' RAMPS='2006-09 2007-03' BETA='LS 2005-01=4, Ramp 2006-09 2007-03=7'",
    ),
    (
        3,
        {
            f"{R}.outlier1.type": "TC",
            f"{R}.outlier1.pos": "2003-05-01",
            f"{R}.ramp1.start": "2006-10-01",
            f"{R}.ramp1.end": "2007-02-01",
        },
        "OUTLIERS='TC 2003-05' RAMPS='2006-10 2007-02'",
    ),
    (
        2,
        {f"{R}.intervention1.sequences": strings("2003-05-01.2003-06-30"), f"{R}.intervention1.deltas": 0.5},
        "$\n$REG DELTAS=.5 REGEFF=2 CENTRE=0 $\n41 2",
    ),
    (2, {"seats.xl": 0.5, "seats.npred": 30}, "XL=.5 NPRED=30"),
]


def imported(*items, options=()):
    workspace({"p": items}, {"g": [U, V]}, CALENDARS)
    assert tsadj("import", "ws.xml", "-o", "in", *options).exit_code == 0
    return read("in/p.csv", "in/p.nml"), rows("in/import.csv")


def by_hand(namelist):
    write("r.csv", table(U, V))
    write("hand.nml", f"$INPUT {namelist}" + " $" * ("$" not in namelist))
    return adjust(*read("in/p.csv", "hand.nml")[0])


@pytest.mark.parametrize(("version", "keys", "namelist"), CASES)
def test_a_tramo_seats_spec(version, keys, namelist):
    (pair,), (row,) = imported(item(X, spec(keys, version)))
    defaults = {"LAM": "LAM=1", "IMEAN": "IMEAN=0", "NPRED": f"NPRED={12 * (version - 1)}"}
    written = [
        text for name, text in defaults.items() if name not in namelist and (name, "RSA") != ("LAM", namelist[:3])
    ]
    ours, expected = adjust(*pair), by_hand(f"SMOD=.8 {' '.join(written)} {namelist}")
    assert (row["status"], ours.orders) == ("converted", expected.orders)
    for name in ("sa", "trend", "calendar"):
        assert_allclose(ours.columns()[name], expected.columns()[name], rtol=1e-6, atol=1e-5)


def test_given_variables_enter_the_automatic_choices_as_in_jdemetra():
    keys = FULL | {f"{EASTER}.test": False, f"{R}.outliers": strings("LS.2003-01-01")}
    ((_, found),), _ = imported(item(X, spec(keys, 3)))
    assert {("LAMCAL", 1), ("DIFREG", 0)} <= set(found.written)


def test_the_default_spec_of_jdemetra_reads_as_its_preset():
    imported(item(X, spec(FULL, 3)))
    assert " $INPUT SERIES='x' RSA='FULL' $\n" in Path("in/p.nml").read_text()


X13 = {
    "regarima.transform.function": "Auto",
    "regarima.automdl.enabled": True,
    "regarima.outlier.ao": 0.0,
    "x11.seasonalma": strings("S3X9"),
    "x11.trendma": 9,
    "x11.usigma": 3.0,
    "regarima.regression.mh1": {"type": "Easter", "param": 8, "test": "Add"},
    "regarima.regression.outliers": strings("AO.2001-01-01"),
}
X13_RESULT = {
    "regarima.transform.function": "Log",
    "regarima.regression.outliers": strings("LS.2002-02-01"),
    "regarima.regression.mh1.type": "Easter",
    "regarima.regression.mh1.param": 15,
}


def test_an_x13_item_takes_its_filters_and_its_last_model():
    (pair,), (row,) = imported(item(X, spec(X13, method="x13"), pointspec=spec(X13_RESULT, method="x13")))
    expected = by_hand(
        "METHOD=X11 SEASONALMA='3x9' TRENDMA=9 SIGMALIM=1.5,3 NPRED=12 "
        "LAM=0 IMEAN=0 IEAST=3 IDUR=15 OUTLIERS='AO 2001-01, LS 2002-02'"
    )
    assert_allclose(adjust(*pair).sa, expected.sa, rtol=1e-9)
    assert (row["status"], "last model" in row["notes"]) == ("approximate", True)
    assert (pair[1].outliers.kinds, str(pair[1].outliers.first)) == (("AO",), "2008-12")


@pytest.mark.parametrize(
    ("keys", "namelist"),
    [
        ({"enabled": True}, "BENCHMARK=ORIGINAL"),
        (
            {"enabled": True, "target": "CalendarAdjusted", "rho": 0.9, "lambda": 0.0},
            "BENCHMARK=CALENDAR BENCHRHO=.9 BENCHLAMBDA=0",
        ),
        ({"enabled": False, "rho": 0.9}, ""),
    ],
)
def test_benchmarking_is_carried_over(keys, namelist):
    (pair,), (row,) = imported(item(X, spec(FULL | {f"benchmarking.{key}": value for key, value in keys.items()})))
    assert row["status"] == "converted"
    assert_allclose(adjust(*pair).benchmarked, by_hand(f"RSA='FULL' IMEAN=-1 {namelist}").benchmarked, rtol=1e-9)


def test_plain_x11_has_no_model_and_no_forecasts():
    (pair,), _ = imported(item(X, spec({"regarima.basic.preprocess": False, "x11.mode": "Undefined"}, method="x13")))
    assert_allclose(adjust(*pair).sa, by_hand("METHOD=X11 NPRED=0 LAM=1 IMEAN=0").sa, rtol=1e-9)


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"tramo.regression.novelty.size": 3}, "not converted: tramo.regression.novelty.size"),
        ({f"{R}.fixedcoefficients:AO (2001-01-01)": 3.0}, "not converted: tramo.regression.fixedcoefficients.AO"),
        ({"benchmarking.enabled": True, "benchmarking.bias": "Additive"}, "the bias correction"),
        ({"benchmarking.enabled": True, "benchmarking.forecast": True}, "rests on forecasts"),
        ({"tramo.arima.mu": param(0.5)}, "its mean is fixed"),
        (
            {"tramo.transform.span": span("<from>2002-01-01</from>"), f"{R}.outliers": strings("TC.2001-12-01")},
            "its tail",
        ),
        ({f"{TD}.option": "WorkingDays", f"{TD}.holidays": "A"}, "version 2 loses"),
        ({"seats.admiss": "Noisy"}, "seats.admiss is Noisy"),
        ({f"{TD}.mauto": "WaldTest"}, "mauto is WaldTest"),
        ({f"{R}.user1.name": "g.w"}, "'g.w' is not in the workspace"),
        ({"tramo.estimate.span": span("<last>60</last>")}, "stays at 2004-01"),
    ],
)
def test_what_is_not_carried_over_is_named(keys, note):
    _, (row,) = imported(item(X, spec(keys)))
    assert (row["status"], note in row["notes"], note in Path("in/p.nml").read_text()) == ("approximate", True, True)
