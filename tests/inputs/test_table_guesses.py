"""What the table reader refuses to guess, the settings that settle it, and the titles that it gives."""

import math
import re

import pytest
from published import MONTHS, QUARTERS, SHORT, YEARS, a, assert_series, b, jobs, text, transposed, workbook
from support import tsadj, write

from tramoseats_cli import Spec, TsadjError, read
from tramoseats_cli.inputs import text as text_module
from tramoseats_cli.inputs.text import EncodedText

FINNISH = "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu".split()  # noqa: SIM905


def dated(header, row, dates=MONTHS):
    return [header, *[row(f"{year}-{month:02d}", year, month) for year, month in dates]]


PLAIN = dated(["date", "A"], lambda d, y, m: [d, a(y, m)])
BY_MONTHS = [[year, *[a(year, month) for month in range(1, 13)]] for year in YEARS]


def second_value(word, delimiter=","):
    rows = [["date", "A"], ["2020-01", 1.5], ["2020-02", word], ["2020-03", 2.5], ["2020-04", 3.5]]
    return jobs(rows, delimiter=delimiter)[0].series.values[1]


@pytest.mark.parametrize(
    "word",
    ["108.3 p", "108.3 bep", "108.3(P)", "108.3 (r)", "108.3p", "108.3*", "108.3 1)", "108.3²", "108.3 [p]", "r 108.3"],
)
def test_a_flag_leaves_the_value(here, word):
    assert second_value(word) == second_value(word.replace(".", ","), ";") == 108.3


@pytest.mark.parametrize(
    "word", [": c", ":", "...", "…", "x", "/", "(NA)", "(S)", "[c]", "n.d.", "#DIV/0!", "#VALUE!", "#NV", "Err:502"]
)
def test_marks_of_missing_values(here, word):
    assert math.isnan(second_value(word))


@pytest.mark.parametrize("word", ["1O8.3", "10p.3", "108.3x", "108.e", "108 k", "108 m", "108 bn", "(108.3)", "1 0"])
def test_a_stray_letter_or_a_magnitude_is_an_error(here, word):
    with pytest.raises(TsadjError, match=r"cell B3: .* is not a number"):
        second_value(word)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
@pytest.mark.parametrize("word", ["1.219", "1,219", "1.219 p"])
def test_what_could_be_thousands_is_refused_with_any_delimiter(here, word, delimiter):
    rows = [["date", "A"], ["2020-01", 781], ["2020-02", word]]
    with pytest.raises(TsadjError, match=r"cell B3: 1.219 could be .* DECIMAL"):
        jobs(rows, delimiter=delimiter)
    mark = "," if "." in word else "."
    assert jobs(rows, f"DECIMAL='{mark}'", delimiter)[0].series.values.tolist() == [781, 1219]


def test_three_decimals_throughout_are_decimals(here):
    rows = [["date", "A", "dummy"], ["2020-01", "257.971", 0], ["2020-02", "258.678", 1]]
    assert [(job.series.values[0], job.warnings) for job in jobs(rows)] == [(257.971, ()), (0, ())]
    assert "257.971 could be" in jobs(rows, delimiter="\t")[0].warnings[0]


def test_another_series_decimal_point_does_not_settle_thousands(here):
    found = jobs([["date", "A", "B"], ["2020-01", 781, 2.5], ["2020-02", "1.219", 3.5]])
    assert ("DECIMAL" in str(found[0].error), found[1].error) == (True, None)


@pytest.mark.parametrize(
    ("rows", "message", "setting", "expected"),
    [
        (
            dated(["from", "paid", "A"], lambda d, y, m: [f"{d}-01", f"{y + 1}-{m:02d}-20", a(y, m)]),
            "columns A and B both hold dates",
            "TIMEIN='A' SKIP='B'",
            {"A": a},
        ),
        (
            [["year", "kk", "A"], *[[y, m, a(y, m)] for y, m in MONTHS]],
            "'kk' could number the periods .* TIMEIN='A,B'",
            "TIMEIN='year','kk'",
            {"A": a},
        ),
        (
            [*PLAIN[:9], ["2016-0B", 1.5], *PLAIN[9:]],
            "cell A10: '2016-0B' is not a date.* SKIP='10'",
            "SKIP=10",
            {"A": a},
        ),
        (
            [["Year", *SHORT[:4], "Mya", *SHORT[5:]], *BY_MONTHS],
            "cell F1: 'Mya' stands among the periods",
            None,
            None,
        ),
        (
            [["Year", *SHORT[3:], *SHORT[:3]], *BY_MONTHS],
            "cell K2: '2016 Jan' lies across the turn of the year",
            None,
            None,
        ),
        (
            [["Year", "Month", "A"], *[[y if m == 7 else "", SHORT[m - 1], a(y, m)] for y, m in MONTHS]],
            "cell B2: 'Jan' has no year",
            None,
            None,
        ),
        (
            dated(
                ["item", "stage", "date", "value"], lambda d, y, m: ["A", "early" if y > 2018 else "late", d, a(y, m)]
            )
            + dated([], lambda d, y, m: ["B", "late", d, b(y, m)]),
            "'stage' changes in the course of a series.* KEYSIN='A,B' or KEYSIN='A'",
            "KEYSIN='item'",
            {"A": a, "B": b},
        ),
        (
            [["FY", *SHORT[6:], *SHORT[:6]], *[[f"200{i}-0{i + 1}", *row[1:]] for i, row in enumerate(BY_MONTHS)]],
            "'2000-01' is not a calendar year",
            None,
            None,
        ),
        (
            [["Year", "Month", "A"], *[[y, FINNISH[m - 1], a(y, m)] for y, m in MONTHS]],
            "'tammi' is no month or quarter",
            None,
            None,
        ),
        (
            dated(["date", "A"], lambda d, y, m: [d, *str(a(y, m)).split(".")]),
            "cell C2: this row has more cells than the header",
            None,
            None,
        ),
        (
            dated(["date", "X", "when", "Y"], lambda d, y, m: [d, b(y - 2, m), f"{y + 2}-{m:02d}", b(y, m)]),
            "cell C2: this column has other dates",
            None,
            None,
        ),
        (
            [["ACTION", "GEO", "TIME_PERIOD", "OBS_VALUE"], *[["I", "A", *row] for row in PLAIN[1:]], ["D", "B"]],
            "line 50, .* deletes without a date",
            "SKIP=50",
            {"A": a},
        ),
        ([*PLAIN, *PLAIN[1:]], "cell A50: '2016-01' repeats the period", "SKIP='50-97'", {"A": a}),
    ],
)
def test_a_refusal_names_the_cause_and_the_setting_settles_it(here, rows, message, setting, expected):
    with pytest.raises(TsadjError, match=message):
        jobs(rows)
    if setting:
        assert_series(jobs(rows, setting), expected)


def test_a_key_in_another_spelling_is_the_same_key_unless_their_dates_clash(here):
    rows = dated(["geo", "date", "value"], lambda d, y, m: ["North" if (y, m) != MONTHS[-1] else "north.", d, a(y, m)])
    assert_series(jobs(rows), {"North": a})
    assert "'north.' is taken for another spelling of 'North'" in jobs(rows)[0].warnings[0]
    assert titles([rows[0], *[[key, *row[1:]] for key in "aA" for row in rows[1:]]]) == ["a", "A"]


def test_a_first_row_that_has_lost_its_date_is_reported(here):
    assert "cell A2: the figures here have no date" in jobs([PLAIN[0], ["", 1.5], *PLAIN[2:]])[0].warnings[0]


def test_twelve_annual_series_could_be_months(here):
    rows = [["Vuosi", *FINNISH], *BY_MONTHS]
    with pytest.raises(TsadjError, match="'tammi' to 'joulu' could be the months"):
        jobs(rows)
    unlike = [rows[0], *[[*row[:-1], 100 * row[-1]] for row in BY_MONTHS]]
    assert "LAYOUT='CROSS'" in jobs(unlike)[0].warnings[0]
    assert_series(jobs(rows, "LAYOUT='CROSS'"), {"t": a})
    assert [job.warnings for job in jobs([["Year", *SHORT], *BY_MONTHS], "LAYOUT='WIDE'")] == [()] * 12


def test_each_guess_can_be_overruled(here):
    rows = [["", "first", "second"], *dated(["date", "A", "B"], lambda d, y, m: [d, a(y, m), b(y, m)])]
    assert_series(jobs(rows, "VALUESIN='C' TITLESIN=1"), {"second": b})
    assert_series(jobs(transposed(rows), "TIMEIN=1 VALUESIN=2 TITLESIN='B'"), {"A": a})
    assert_series(jobs(PLAIN, "DELIMITER='SPACE'", " "), {"A": a})
    mixed = [*PLAIN, *[[f"{y}-Q{q}", b(y, q)] for y, q in QUARTERS]]
    assert_series(jobs(mixed, "PERIODS=4"), {"A": b}, QUARTERS)
    days = [["date", "A"], ["01/02/2020", 1.5], ["02/03/2020", 2.5], ["03/04/2020", 3.5]]
    assert [jobs(days, f"DATEORDER='{order}'")[0].series.start for order in ("DMY", "MDY")] == [(2020, 2), (2020, 1)]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("TIMEIN='B'", "TIMEIN='B': no dates or years are there"),
        ("KEYSIN='region'", "KEYSIN='region': there is no such column"),
        ("SKIP=900", "SKIP='900': there is no such row"),
        ("ENCODING='hex'", "--set, line 1: ENCODING='hex': it must name an encoding"),
        ("LAYOUT='CROSS'", "no column of dates"),
    ],
)
def test_a_setting_that_does_not_fit_is_an_error(here, setting, message):
    with pytest.raises(TsadjError, match=re.escape(message)):
        jobs(dated(["date", "x"], lambda d, y, m: [d, a(y, m)]), setting)


def test_a_sheet_can_be_picked_even_if_hidden(here):
    book = workbook({"New": PLAIN, "Old": dated(["date", "A"], lambda d, y, m: [d, b(y, m)])}, hidden=["Old"])
    for setting in ("SHEET='old'", "SHEET=2"):
        assert_series(jobs(book, setting), {"A": b})
    with pytest.raises(TsadjError, match="the sheets are 'New', 'Old'"):
        jobs(book, "SHEET='Newer'")


def test_reading_settings_say_nothing_about_the_model_but_decimal_alone_does(here):
    settings = ["SKIP='1'", "ENCODING='utf-8' DECIMAL='.'", "DECIMAL='.'"]
    assert [jobs(PLAIN, setting)[0].spec.is_written("RSA") for setting in settings] == [True, True, False]


def test_a_reading_setting_for_a_single_series_is_reported(here):
    assert "SKIP works only in a spec file or --set" in jobs(PLAIN, "SERIES='A' SKIP=2")[0].warnings[0]


def test_a_dump_with_the_decimal_mark_in_its_old_group_is_read():
    dump = Spec(DECIMAL=",").model_dump()
    dump["sample"]["decimal_mark"] = dump.pop("reading")["decimal_mark"]
    assert Spec.model_validate(dump) == Spec(DECIMAL=",")


@pytest.mark.parametrize(("title", "encoding"), [("Sprzedaż", "cp1250"), ("Doğalgaz", "cp1254"), ("产值", "gb18030")])
def test_a_guessed_encoding_warns_and_a_stated_one_is_used(here, title, encoding):
    path = write("t.csv", text([["date", title], *PLAIN[1:]]).encode(encoding))
    assert "ENCODING=" in jobs(path)[0].warnings[0]
    assert [(job.title, job.warnings) for job in jobs(path, f"ENCODING='{encoding}'")] == [(title, ())]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_text_is_the_same_in_blocks_of_any_size(encoding, ending):
    lines = "Città,€\n\n1,2\n" * 3
    encoded = EncodedText(lines.replace("\n", ending).encode(encoding), "t")
    assert {"".join(encoded.blocks(size)) for size in (1, 2, 7, text_module.BLOCK)} == {lines}


def test_an_open_quotation_mark_that_swallows_rows_is_refused(here):
    with pytest.raises(TsadjError, match=r"line 3: .* quotation mark"):
        read(write("t.csv", 'date,A,note\n2020-01,1,\n2020-02,2,"x\n2020-03,3,\n'))


def test_check_says_how_it_read_the_table(here):
    rows = [["Sales"], ["Year", *SHORT, "Total"], *[[*row, 1.5] for row in BY_MONTHS]]
    assert tsadj("check", write("t.csv", text(rows, ";"))).stdout.splitlines()[0] == (
        "! t.csv: cross table of 1 monthly series; years in column A by periods in row 2; values in columns B-M; "
        "semicolons between cells; decimal comma; skipped row 1 and column N"
    )


def titles(rows):
    return [job.title for job in jobs(rows)]


def test_a_new_sdmx_series_renames_no_other(here):
    def sdmx(*keys):
        return [["nace", "geo", "TIME_PERIOD", "OBS_VALUE"], *[[*key, *row] for key in keys for row in PLAIN[1:]]]

    found = jobs(sdmx(("C", "IT"), ("C", "FR")))
    assert [(job.title, job.former_title) for job in found] == [("C.IT", "IT"), ("C.FR", "FR")]
    assert titles(sdmx(("B", "IT"), ("C", "IT"), ("C", "FR"))) == ["B.IT", "C.IT", "C.FR"]
    assert titles(sdmx(("C", "IT"))) == ["C.IT"]


@pytest.mark.parametrize("label", ["last update", "Stand vom", "", "Erstellt"])
def test_a_stamp_is_never_the_title(here, label):
    for rows in ([["", "A"], [label, "2021-02-15 10:00"], *PLAIN[1:]], [[label, "15.02.2021"], *PLAIN]):
        assert titles(rows) == titles(transposed(rows)) == ["A"]


def test_new_keys_and_columns_rename_no_series(here):
    one = dated(["region", "date", "sales"], lambda d, y, m: ["North", d, a(y, m)])
    more = [
        ["region", "date", "sales", "stocks"],
        *[[n, *row[1:], row[2]] for n in ("South", "North") for row in one[1:]],
    ]
    assert (titles(one), titles(more)[2]) == (["North.sales"], "North.sales")


def test_a_title_on_another_sheet_renames_no_series(here):
    other = [["date", "B"], *PLAIN[1:]]
    found = jobs(workbook({"One": PLAIN, "Two": other})) + jobs(workbook({"One": other, "Two": other}))
    expected = [("A", None), ("Two.B", "B"), ("B", "One.B"), ("Two.B", None)]
    assert [(job.title, job.former_title) for job in found] == expected
