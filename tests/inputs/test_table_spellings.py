"""Less usual spellings of the same layouts, and the near misses that must not be read as something else."""

import math

import pytest
from published import ENGLISH, GERMAN, MONTHS, QUARTERS, ROMAN, SHORT, YEARS, a, assert_series, b, jobs, workbook
from support import write

from tramoseats_cli import TsadjError

CZECH = "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec"
TURKISH = "OCAK ŞUBAT MART NİSAN MAYIS HAZİRAN TEMMUZ AĞUSTOS EYLÜL EKİM KASIM ARALIK"
RUSSIAN = "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь"
CROATIAN = "siječanj veljača ožujak travanj svibanj lipanj srpanj kolovoz rujan listopad studeni prosinac"
BOTH = {"A": a, "B": b}


def crossed(names):
    periods = range(1, len(names) + 1)
    return [["Year", *names], *[[year, *[a(year, period) for period in periods]] for year in YEARS]]


def rows_of(header, row, dates=MONTHS):
    return [header, *[row(year, period) for year, period in dates]]


def iso(year, month):
    return f"{year}-{month:02d}"


def keyed(header, row):
    return [header, *[row(y, m, key, values(y, m)) for y, m in MONTHS for key, values in BOTH.items()]]


@pytest.mark.parametrize(
    "names",
    [
        CZECH.split(),
        TURKISH.split(),
        RUSSIAN.split(),
        [f"{german}/{english}" for german, english in zip(GERMAN, ENGLISH, strict=True)],
        ["I-III", "IV-VI", "VII-IX", "X-XII"],
        [f"{numeral}. negyedév" for numeral in ROMAN[:4]],
    ],
)
def test_names_of_periods(here, names):
    assert_series(jobs(crossed(names)), {"t": a}, MONTHS if len(names) == 12 else QUARTERS)


@pytest.mark.parametrize(
    ("stamp", "dates"),
    [
        (lambda y, m: f"X{y}.{m:02d}.01", MONTHS),
        (lambda y, m: f"{y}. {m:02d}.", MONTHS),
        (lambda y, m: f"Index {y}M{m:02d}", MONTHS),
        (lambda y, m: f"{y + m / 100:g}", MONTHS),
        (lambda y, q: f"{y + (q - 1) / 4:.1f}", QUARTERS),
        (lambda y, q: f"{y}0{q}", QUARTERS),
    ],
)
def test_dates_in_one_cell(here, stamp, dates):
    assert_series(jobs(rows_of(["date", "A"], lambda y, p: [stamp(y, p), a(y, p)], dates)), {"A": a}, dates)


@pytest.mark.parametrize("total", ["Ø", "Razem", "Q1-Q4", "I-XII"])
def test_totals_among_the_periods(here, total):
    rows = rows_of(["Év", "", "A"], lambda y, q: [f"{y}.", f"Q{q}", a(y, q)], QUARTERS)
    rows.insert(5, ["2016.", total, 400.5])
    assert_series(jobs(rows), {"A": a}, QUARTERS)


@pytest.mark.parametrize(
    ("heading", "again"),
    [
        ("decimal date", lambda y, m: round(y + (m - 0.5) / 12, 4)),
        ("name", lambda y, m: CROATIAN.split()[m - 1]),
        ("label", lambda y, m: f"{CROATIAN.split()[m - 1]} {y}"),
        ("Months Code", lambda y, m: 7000 + m),
        ("budget", lambda y, m: f"FY{y + (m > 6)}"),
    ],
)
def test_the_time_said_again_is_neither_key_nor_series(here, heading, again):
    assert_series(jobs(rows_of(["year", "month", heading, "A"], lambda y, m: [y, m, again(y, m), a(y, m)])), {"A": a})


def test_the_start_and_end_of_each_period(here):
    rows = rows_of(["start", "end", "A"], lambda y, m: [f"{iso(y, m)}-01", f"{iso(y, m)}-28", a(y, m)])
    assert_series(jobs(rows), {"A": a})


def test_a_date_written_once_for_its_keys(here):
    rows = keyed(["", "", 0], lambda y, m, key, value: [iso(y, m) if key == "A" else "", key, value])
    assert_series(jobs(rows), BOTH)


def test_figures_beside_the_values_of_a_long_table(here):
    rows = keyed(["geo", "date", "index", "weight"], lambda y, m, key, value: [key, iso(y, m), value, ord(key) / 2])
    assert_series(jobs(rows), {"A.index": a, "B.index": b})
    found = jobs(keyed(["geo", "date", "value", "volume"], lambda y, m, key, value: [key, iso(y, m), value, value]))
    assert_series(found, BOTH)
    assert "under 'volume' are ignored" in found[0].warnings[0]


@pytest.mark.parametrize(
    ("header", "line"), [('"A"\t"B"', '"{}"\t{}\t{}'), ("A B", "{}  {} {}"), ("t A B", "{} {} {}")]
)
def test_tables_as_r_and_pandas_print_them(here, header, line):
    lines = [header, *[line.format(iso(y, m), a(y, m), b(y, m)) for y, m in MONTHS]]
    assert_series(jobs(write("t.txt", "\n".join(lines))), BOTH)


def test_a_list_of_series_by_their_starts_is_no_table(here):
    contents = [
        ["Name", "Series Start", "No. Obs.", "Month"],
        *[[f"S {m}", iso(2016, m), 49 - m, 1] for m in range(1, 11)],
    ]
    data = rows_of(["date", "A"], lambda y, m: [iso(y, m), a(y, m)])
    assert_series(jobs(workbook({"Index": contents, "Data": data})), {"A": a})


@pytest.mark.parametrize(
    ("rows", "message", "setting", "dates"),
    [
        (crossed(["Q1", "Q2", "Q3", "Q$"]), "'Q.' stands among the periods", None, None),
        (crossed(["I", "II", "III", "lV"]), "'lV' stands among the periods", None, None),
        (crossed([*[f"M{month:02d}" for month in range(1, 12)], "Ml2"]), "'Ml2' stands among", None, None),
        (crossed(CROATIAN.split()), "could be the months", "LAYOUT='CROSS'", MONTHS),
        (crossed(SHORT)[1:], "could be the months", "LAYOUT='CROSS'", MONTHS),
        (
            crossed([f"sales_q{quarter}" for quarter in range(1, 5)]),
            "could be the quarters",
            "LAYOUT='CROSS'",
            QUARTERS,
        ),
        ([["Fiscal year", *SHORT], *crossed(SHORT)[1:]], "fiscal years .* TIMEIN='A'", "TIMEIN='A'", MONTHS),
        (
            rows_of(["date", "t", "date", "B"], lambda y, m: [iso(y, m), a(y, m), iso(y + 1, m), b(y + 1, m)]),
            "TIMEIN='A'.* SKIP='C-D'",
            "TIMEIN='A' SKIP='C-D'",
            MONTHS,
        ),
        (rows_of(["date", "A"], lambda y, m: [iso(y, m), f"${a(y, m)}"]), "no figures beside them", None, None),
    ],
)
def test_near_misses_are_refused(here, rows, message, setting, dates):
    with pytest.raises(TsadjError, match=message):
        jobs(rows)
    if setting:
        assert_series(jobs(rows, setting), {"t": a}, dates)


def column(*words):
    return [["date", "A"], *[[iso(2020, month), word] for month, word in enumerate(words, 1)]]


def test_more_flags_and_marks(here):
    values = jobs(column("1.5e", "1.5 p,e", "1.5 1/", "1.5 prov.", "n.v.", "np", "<NA>", "(-)", "#ЗНАЧ!", 1.5))[
        0
    ].series.values
    assert list(values) == pytest.approx([1.5] * 4 + [math.nan] * 5 + [1.5], nan_ok=True)


@pytest.mark.parametrize("words", [(781, "1.219", "1.22"), (781, "40.680", "41.720")])
def test_thousands_that_look_like_decimals(here, words):
    with pytest.raises(TsadjError, match="DECIMAL"):
        jobs(column(*words))
    assert list(jobs(column(*words), "DECIMAL='.'")[0].series.values) == list(map(float, words))


def test_dotted_text_beside_a_workbooks_whole_numbers(here):
    path = workbook({"Data": column(781, "1.219")})
    with pytest.raises(TsadjError, match=r"1\.219 could be"):
        jobs(path)
    assert list(jobs(path, "DECIMAL=','")[0].series.values) == [781, 1219]
