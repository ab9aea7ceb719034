import calendar as stdlib
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import AIRLINE_MODEL, changed, simulated

from tramoseats_cli import Spec, TsadjError, adjust
from tramoseats_cli.dates import Period
from tramoseats_cli.regressors import calendar, holidays, national
from tramoseats_cli.regressors.calendar import Span

SERIES = simulated(4)


def variables(**parameters):
    result = adjust(SERIES, Spec(**AIRLINE_MODEL, **parameters))
    return {term.variable.name: term.variable.values for term in result.regarima.terms}


@pytest.mark.parametrize("frequency", [1, 2, 3, 4, 6, 12])
def test_day_counts(frequency):
    months = [(year, month) for year in (1899, 1900, 1901) for month in range(1, 13)]
    counts = np.array([[sum(week[day] > 0 for week in stdlib.monthcalendar(*m)) for m in months] for day in range(7)])
    assert_allclose(
        calendar.day_counts(Span(Period(1899, 1), frequency, 3 * frequency)),
        counts.reshape(7, -1, 12 // frequency).sum(axis=2),
    )


def test_leap_year():
    assert calendar.leap_year(Span(Period(1900, 1), 4, 20)).values[::4].tolist() == [-0.25] * 4 + [0.75]
    assert calendar.leap_year(Span(Period(2000, 1), 12, 3)).values.tolist() == [0, 0.75, 0]


@pytest.mark.parametrize(("ending", "days_in_march"), [(1, 5), (2, 4), (3, 6)])
def test_easter_on_the_first_of_april_2018(ending, days_in_march):
    share = days_in_march / 6 - 0.5
    assert_allclose(calendar.easter(Span(Period(2018, 2), 12, 4), ending, 6).values, [0, share, -share, 0])


def test_holidays_count_as_sundays():
    def shifts(place, month):
        return national.holiday_shifts(Spec(ITRAD=6, HOLIDAYS=place).calendar, Span(Period(2021, month), 12, 1)).ravel()

    # April 2021 in Italy: Easter Monday, and Liberation Day on a Sunday.
    assert shifts("IT", 4).tolist() == [-1, 0, 0, 0, 0, 0, 1]
    assert shifts("DE-BY", 1)[2] - shifts("DE", 1)[2] == -1  # Epiphany


def test_a_national_calendar_adds_only_its_moving_part():
    added = (variables(ITRAD=1, HOLIDAYS="it")["Working days"] - variables(ITRAD=1)["Working days"])[:144].reshape(
        12, 12
    )
    assert_allclose(added.mean(axis=0), 0, atol=1e-12)
    assert added[4, 7] - added[5, 7] == 3.5  # 15 August was a Sunday in 2004 and a Monday in 2005


def test_counted_holidays_equal_the_national_calendar():
    span = Span(SERIES.start, 12, 168)
    counts = span.days_among(day for day in holidays.public_holidays("IT", span.years) if day.weekday() < 5)
    counted = variables(ITRAD=1, regressors=[{"IUSER": -2, "columns": [counts.tolist()]}])
    assert_allclose(counted["Working days"], variables(ITRAD=1, HOLIDAYS="IT")["Working days"], atol=1e-12)


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("CHINESE_NEW_YEAR", date(2019, 2, 5)),
        ("DIWALI", date(2023, 11, 12)),
        ("ORTHODOX_EASTER", date(2021, 5, 2)),
        ("EID_AL_FITR", date(2022, 5, 2)),
        ("EID_AL_ADHA", date(2022, 7, 9)),
    ],
)
def test_moving_holidays(name, day):
    def raw_share(before):
        whole = holidays.moving_holiday(name, Span(Period(1940, 1), 12, 140 * 12), before, 0).values.reshape(-1, 12)
        assert_allclose(whole.mean(axis=0), 0, atol=1e-12)
        return (whole[day.year - 1940] - whole.min(axis=0))[day.month - 1]

    assert raw_share(day.day - 1) == pytest.approx(1)
    assert raw_share(day.day) == pytest.approx(day.day / (day.day + 1))


def test_a_moving_holiday_is_estimated_and_removed():
    ramadan = holidays.moving_holiday("RAMADAN", Span(SERIES.start, 12, 144), 0, 0).values
    result = adjust(changed(SERIES, factor=np.exp(0.3 * ramadan)), Spec(**AIRLINE_MODEL, MOVHOL="ramadan"))
    assert result.regarima.terms[0].coefficient == pytest.approx(0.3, abs=0.02)
    assert_allclose(result.sa, adjust(SERIES, Spec(**AIRLINE_MODEL)).sa, rtol=0.015)


def test_interventions():
    def values(**block):
        return variables(regressors=[block])["Reg 1"]

    assert values(ISEQ=2, runs=[(30, 2), (34, 1)])[28:35].tolist() == [0, 1, 1, 0, 0, 1, 0]
    assert values(DELTA=1, runs=[(30, 3)])[28:34].tolist() == [0, 1, 2, 3, 3, 3]
    assert values(DELTAS=0.5, runs=[(30, 1)])[[29, 30, 41, 53]].tolist() == [1, 0, 0.5, 0.25]
    assert values(ID1DS=1, runs=[(30, 1)])[[28, 29, 40, 41]].tolist() == [0, 1, 1, 2]
    assert variables(RAMPS="2002-01 2002-05")["Ramp 2002-01 2002-05"][23:30].tolist() == [0, 0, 0.25, 0.5, 0.75, 1, 1]


def test_outliers_by_date_and_by_position_are_the_same():
    by_date = variables(OUTLIERS="AO 2003-02, TC 2005-06, LS 2007-01, SO 2008-03")
    by_position = variables(
        regressors=[{"IUSER": 2, "NSER": 4, "outliers": [(85, "LS"), (38, "AO"), (99, "SO"), (66, "TC")]}]
    )
    assert list(by_date) == list(by_position)
    assert_allclose(list(by_date.values()), list(by_position.values()))
    assert_allclose(by_date["TC 2005-06"][64:68], [0, 1, 0.7, 0.49])
    assert by_date["LS 2007-01"][83:85].tolist() == [-1, 0]
    assert_allclose(by_date["SO 2008-03"][97:111], [0, 1, *[-1 / 11] * 11, 1])


@pytest.mark.parametrize(
    ("effect", "component"),
    [
        (0, "separate"),
        (1, "trend"),
        (2, "seasonal"),
        (3, "irregular"),
        (4, "regression_in_sa"),
        (5, "transitory"),
        (6, "calendar"),
        (7, "trend"),
    ],
)
def test_regeff_puts_the_effect_in_its_component(effect, component):
    x = np.resize([1.0, 0, -1, 2, -2, 0, 0.5, -0.5, 0], 168)  # of mean zero over the sample
    fixed = {**AIRLINE_MODEL, "INIT": 2, "TH": -0.5, "BTH": -0.6}
    spec = Spec([{"IUSER": 1, "REGEFF": effect, "columns": [x.tolist()]}], **fixed, BETA="Reg 1=0.1")
    final, base = adjust(changed(SERIES, factor=np.exp(0.1 * x[:144])), spec).final, adjust(SERIES, Spec(**fixed)).final
    assert_allclose(getattr(final, component) / getattr(base, component), np.exp(0.1 * x))
    assert_allclose(final.sa / base.sa, 1 if effect in (0, 2, 6) else np.exp(0.1 * x))
    assert_allclose(final.trend * final.transitory * final.irregular * final.regression_in_sa, final.sa)


def test_positions_and_rows_count_from_before_firstobs():
    x = np.random.RandomState(0).rand(168)
    found = variables(
        FIRSTOBS="01-2002", regressors=[{"IUSER": 1, "columns": [x.tolist()]}, {"IUSER": 2, "outliers": [(38, "AO")]}]
    )
    assert_allclose(found["Reg 1"], x[24:])
    assert "AO 2003-02" in found


def test_a_short_regressor_is_refused():
    with pytest.raises(TsadjError, match=r"150 rows and ends in 2012-06.*need 168, up to 2013-12"):
        variables(regressors=[{"IUSER": 1, "columns": [[1.0] * 150]}])


@pytest.mark.parametrize(
    ("parameters", "warning"),
    [
        ({"OUTLIERS": "AO 2030-01"}, "AO 2030-01 is outside the sample (2000-01 to 2011-12)"),
        (
            {"OUTLIERS": "AO 2003-01, LS 2003-01, LS 2003-02"},
            "LS 2003-02 is left out: it is collinear with AO 2003-01, LS 2003-01",
        ),
        (
            {"regressors": [{"IUSER": 1, "columns": [[0.1 * t for t in range(168)]]}]},
            "Reg 1 is left out: the differences of the model",
        ),
        ({"regressors": [{"runs": [(160, 2)]}]}, "Reg 1 is left out: it is zero throughout the sample"),
        ({"BETA": "Easter=1"}, "BETA fixes Easter, which is not a variable"),
    ],
)
def test_nothing_is_dropped_in_silence(parameters, warning):
    assert any(warning in text for text in adjust(SERIES, Spec(**AIRLINE_MODEL, **parameters)).warnings)


@pytest.mark.parametrize(("place", "message"), [("XX", "no such country"), ("DE-XX", "the regions of DE are: BB")])
def test_an_unknown_calendar_is_refused(place, message):
    with pytest.raises(TsadjError, match=message):
        variables(ITRAD=1, HOLIDAYS=place)
