import subprocess
import sys
from collections import Counter
from datetime import date, timedelta

import holidays
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import AIRLINE_MODEL, dat, records, simulated, tsadj, write

from tramoseats_cli import Series, Spec, TsadjError, adjust, read
from tramoseats_cli.regressors import almanac, digest, national
from tramoseats_cli.regressors.digest import calendar_digest
from tramoseats_cli.revision.stored_model import fix_coefficients, fix_model, stored_model_of
from tramoseats_cli.spec.writer import to_namelist

YEARS = range(2005, 2025)
SERIES = simulated(4, n=240, start=(2005, 1))
OTHER_WEEKENDS = ["IL", "EG", "IR", "BN", "HK"]
CHANGED_WEEKENDS = ["SA", "AE", "DZ", "KW", "OM", "MY-01"]
MAKE_UP_DAYS = ["CN", "HU", "RU", "UA", "TW", "BY"]


def by_month(place, weight, years=YEARS):
    """The sum over each month's days of `weight(calendar, day)`."""
    country, _, region = place.partition("-")
    calendar = holidays.country_holidays(country, region or None, years=range(years[0] - 1, years[-1] + 2))
    sums, day = Counter(), date(years[0], 1, 1)
    while day.year in years:
        sums[day.year, day.month] += weight(calendar, day)
        day += timedelta(1)
    return np.array(list(sums.values()), dtype=float)


def working_days(place, years=YEARS):
    return by_month(place, lambda calendar, day: calendar.is_working_day(day), years)


def run(series=SERIES, **parameters):
    return adjust(series, Spec(**AIRLINE_MODEL, **parameters))


def variables(series=SERIES, **parameters):
    terms = run(series, **parameters).regarima.terms
    return {term.variable.name: term.variable.values[: len(series)] for term in terms}


def yearly_changes(values):
    return values[12:] - values[:-12]


def with_day_effect(days):
    """The series, and its true SA series."""
    random = np.random.RandomState(1)
    true_sa = 100 * np.exp(np.cumsum(0.003 * random.standard_normal(240)) + 0.005 * random.standard_normal(240))
    seasonal = np.resize(0.05 * random.standard_normal(12), 240) + 0.02 * (days - days.mean())
    return Series(true_sa * np.exp(seasonal), (2005, 1), 12), true_sa


@pytest.mark.parametrize("place", ["IT", *OTHER_WEEKENDS, *CHANGED_WEEKENDS, *MAKE_UP_DAYS])
def test_the_variable_follows_the_packages_working_days(place):
    share, scale = (6 / 7, 7) if place in ("IR", "HK") else (5 / 7, 3.5)
    expected = scale * (working_days(place) - by_month(place, lambda *_: share))
    found = variables(ITRAD=1, HOLIDAYS=place)["Working days"]
    # The odd day in the week of a change is centred over the years of its weekend.
    assert_allclose(yearly_changes(found), yearly_changes(expected), atol=0.15 if place in CHANGED_WEEKENDS else 1e-9)


@pytest.mark.parametrize("trading_days", [2, 7, -8])
@pytest.mark.parametrize("place", ["IL", "SA", "AE", "CN"])
def test_the_effect_of_working_days_is_removed(place, trading_days):
    series, true_sa = with_day_effect(working_days(place))
    assert np.std(np.log(run(series, ITRAD=trading_days, HOLIDAYS=place).sa / true_sa)) < 0.003


def test_the_contrasts_keep_the_days_names_and_israels_holidays_count_as_saturdays():
    series, _ = with_day_effect(by_month("IL", lambda calendar, day: day.weekday() == 5 or day in calendar))
    found = {term.variable.name: term.coefficient for term in run(series, ITRAD=7, HOLIDAYS="IL").regarima.terms}
    assert found["Saturday"] == pytest.approx(0.02 * 6 / 7, abs=0.002)
    assert found["Friday"] == pytest.approx(-0.02 / 7, abs=0.002)


def test_a_held_model_has_the_variable_that_the_f_tests_chose():
    series, _ = with_day_effect(working_days("SA"))
    first = run(series, ITRAD=-8, HOLIDAYS="SA", DAYSOFF="2010-03-02")
    choices = stored_model_of(first)
    assert choices.trading_days == 2
    assert_allclose(adjust(series, fix_coefficients(fix_model(first.spec, choices), choices)).sa, first.sa)
    assert ("weekend", "Friday and Saturday") in [decision[:2] for decision in first.decisions]


def test_a_shorter_working_week_leaves_no_step_in_the_variable():
    series = simulated(4, start=(1998, 1), n=72)
    result = run(series, ITRAD=1, HOLIDAYS="TW")
    by_year = result.regarima.terms[0].variable.values[:72].reshape(6, 12).mean(axis=1) / 3.5
    assert abs(by_year[:3].mean() - by_year[3:].mean()) < 0.5  # of the 2.3 working days a month that were lost
    assert any("went from Sunday to Saturday and Sunday" in text for text in result.warnings)


def test_a_make_up_day_for_a_holiday_of_the_next_year_is_counted():
    # China worked on Saturday 31 December 2011, for 3 January 2012.
    assert date(2011, 12, 31) in almanac.almanac("CN", range(2005, 2012)).make_up_days


@pytest.mark.parametrize(
    ("place", "parameter", "day", "change"),
    [
        ("IT", "DAYSOFF", "2018-12-24", -1),  # a Monday
        ("IT", "WORKDAYS", "2018-12-25", 1),  # Christmas, on a Tuesday
        ("IT", "WORKDAYS", "2018-12-15", 1),  # a Saturday
        ("IT", "WORKDAYS", "2018-12-08", 1),  # a holiday on a Saturday
        ("HU", "DAYSOFF", "2018-12-15", -1),  # a make-up day
        ("IL", "DAYSOFF", "2018-12-16", -1),  # a Sunday
        (None, "DAYSOFF", "2018-12-24", -1),
    ],
)
def test_an_office_adds_and_removes_single_days(place, parameter, day, change):
    before = variables(ITRAD=1, HOLIDAYS=place)["Working days"]
    after = variables(ITRAD=1, HOLIDAYS=place, **{parameter: f"{day}, 2050-01-03"})["Working days"]
    expected = 3.5 * change * (np.arange(240) == 13 * 12 + 11)
    assert_allclose(yearly_changes(after - before), yearly_changes(expected), atol=1e-9)


def test_an_office_overrules_the_weekend():
    days = by_month("HK", lambda calendar, day: (day.weekday() < 5 and day not in calendar) - 5 / 7)
    found = variables(ITRAD=1, HOLIDAYS="HK", WEEKEND="sunday, Sat")["Working days"]
    assert_allclose(yearly_changes(found), 3.5 * yearly_changes(days), atol=1e-9)


def test_counted_holidays_fall_on_the_countrys_own_working_days():
    counts = by_month("IL", lambda calendar, day: day in calendar and not calendar.is_weekend(day), range(2005, 2027))
    counted = variables(ITRAD=1, WEEKEND="FRI SAT", regressors=[{"IUSER": -2, "columns": [counts.tolist()]}])
    assert_allclose(counted["Working days"], variables(ITRAD=1, HOLIDAYS="IL")["Working days"], atol=1e-9)


def test_the_offices_days_survive_a_namelist(here):
    spec = Spec(ITRAD=1, WEEKEND="FRI,SAT", DAYSOFF=[date(2020, 5, 4), "2019-01-02"], WORKDAYS="2020-05-09")
    assert read(write("a.dat", dat(SERIES, namelist=to_namelist(spec))))[0][1].calendar == spec.calendar


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"DAYSOFF": "2023-02-29"}, "DAYSOFF=.*'2023-02-29' is not a day"),
        ({"WORKDAYS": "24/12/2024"}, "WORKDAYS=.*as in '2024-12-24'"),
        ({"DAYSOFF": "2024-12-24", "WORKDAYS": "2024-12-24"}, "2024-12-24 is in DAYSOFF too"),
        ({"WEEKEND": "SAB"}, "'SAB' is not a day of the week"),
        ({"WEEKEND": "MON TUE WED THU FRI"}, "name the days that are not worked"),
        ({"HOLIDAYS": "LT"}, "has no dates for 5 of the years 1985 to 1998"),
    ],
)
def test_a_wrong_calendar_is_refused(parameters, message):
    with pytest.raises(TsadjError, match=message):
        run(simulated(4, start=(1985, 1)), ITRAD=1, **parameters)


@pytest.mark.parametrize(
    ("start", "parameters", "warning"),
    [
        (1995, {"ITRAD": 1, "HOLIDAYS": "IN"}, "available only from 2001"),
        (1995, {"MOVHOL": "DIWALI"}, "is used for 6 of the years 1995 to 2008"),
        (2012, {"ITRAD": 1, "HOLIDAYS": "UA"}, "has no holidays in 3 of the years 2012 to 2025, first 2023"),
        (2012, {"ITRAD": 1, "HOLIDAYS": "GB"}, "Easter Monday, Late Summer Bank Holiday. Name a region: 'GB-ENG'"),
        (2012, {"ITRAD": 1, "HOLIDAYS": "IT", "DAYSOFF": "2018-12-25"}, "2018-12-25: already a holiday"),
        (2012, {"ITRAD": 1, "HOLIDAYS": "IL", "WORKDAYS": "2018-12-16"}, "2018-12-16: already a working day"),
        (2012, {"DAYSOFF": "2018-12-24"}, "DAYSOFF had no effect"),
    ],
)
def test_what_a_calendar_lacks_is_a_warning_every_time(start, parameters, warning):
    for _ in range(2):
        assert any(warning in text for text in run(simulated(4, start=(start, 1)), **parameters).warnings)


@pytest.mark.parametrize("place", ["IT", "DE", "US", "GB-ENG", "IN", "SA"])
def test_a_whole_calendar_gives_no_warning(place):
    assert not run(ITRAD=1, HOLIDAYS=place, MOVHOL="DIWALI").warnings


def test_diwali_takes_indias_date():
    # In 2028 India keeps it on 17 October, and Singapore on 15 November.
    values = variables(simulated(4, start=(2018, 1)), MOVHOL="DIWALI", MOVBEFORE=0)["Diwali"].reshape(12, 12)
    assert values[10, 9] - values[8, 9] == pytest.approx(1)  # in 2026 it is in November


@pytest.fixture
def forget():
    def clear():
        for cached in (almanac.almanac, national.official_days, digest._digest):
            cached.cache_clear()

    yield clear
    clear()


@pytest.mark.parametrize(
    ("day", "is_used"), [(date(2010, 3, 3), True), (date(2026, 3, 3), True), (date(2027, 3, 3), False)]
)
def test_the_digest_changes_with_a_date_that_is_used(monkeypatch, forget, day, is_used):
    spec, real = Spec(RSA=4, HOLIDAYS="IT"), holidays.country_holidays
    before = calendar_digest(spec, SERIES)

    def next_version(*arguments, **named):
        calendar = real(*arguments, **named)
        calendar[day] = "A new holiday"
        return calendar

    monkeypatch.setattr(holidays, "country_holidays", next_version)
    forget()
    assert (calendar_digest(spec, SERIES) != before) == is_used


def test_the_digest_tells_calendars_apart_and_never_raises():
    specs = [Spec(RSA=4, HOLIDAYS=place) for place in ("DE", "DE-BY", "XX")] + [
        Spec(MOVHOL="DIWALI"),
        Spec(MOVHOL="RAMADAN"),
    ]
    assert len({calendar_digest(spec, SERIES) for spec in specs} - {""}) == len(specs)
    assert calendar_digest(specs[0], simulated(4, start=(1, 1)))


def test_the_package_is_imported_only_for_its_dates():
    program = (
        "import sys; from tramoseats_cli import Series, Spec, adjust\n"
        "from tramoseats_cli.regressors.digest import calendar_digest\n"
        "spec = Spec(RSA='FULL', MOVHOL='ORTHODOX_EASTER', DAYSOFF='2020-12-24')\n"
        "series = Series([100 + t * t % 17 for t in range(72)], (2020, 1), 12)\n"
        "adjust(series, spec); print(repr(calendar_digest(spec, series)), 'holidays' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["''", "False"]


def test_the_packages_version_is_recorded_only_where_it_is_used(here):
    write("a.dat", dat(SERIES, namelist="$INPUT ITER=3 RSA=4 HOLIDAYS='IT' $\n") + dat(simulated(1, title="plain")))
    tsadj("run", "a.dat")
    used, unused = records("output/a.json")
    assert used["holidays_version"] == holidays.__version__
    assert "holidays_version" not in unused
    assert (here / "output/a.out").read_text().count(f"version {holidays.__version__} of the holidays package") == 1
