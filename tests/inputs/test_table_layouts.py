"""The same series, in the layouts of statistical offices."""

# Rows are added up as they stand in the file.
# ruff: noqa: RUF005

from datetime import date

import pytest
from published import (
    ENGLISH,
    FRENCH,
    GERMAN,
    ITALIAN,
    MONTHS,
    POLISH,
    QUARTERS,
    ROMAN,
    SHORT,
    SPANISH,
    YEARS,
    a,
    assert_series,
    b,
    jobs,
    transposed,
    workbook,
)

BOTH = {"Food": a, "Fuel": b}
TWELVE, FOUR = range(1, 13), range(1, 5)


def iso(year, month):
    return f"{year}-{month:02d}"


def once(year, period):
    return year if period == 1 else ""


def long(row, dates=MONTHS):
    return [row(name, y, p, values(y, p)) for name, values in BOTH.items() for y, p in dates]


def wide(stub, dates=MONTHS):
    return [[*stub(y, p), a(y, p), b(y, p)] for y, p in dates]


def by_year(values, periods=TWELVE):
    return [[year, *[values(year, period) for period in periods]] for year in YEARS]


MONTHLY = {
    "Eurostat TSV": (
        [["freq,geo\\TIME_PERIOD", *[f"{iso(*d)} " for d in MONTHS[::-1]]]]
        + [[f"M,{name}", *[f"{f(y, m)} {'p' * (m == 12)}" for y, m in MONTHS[::-1]]] for name, f in BOTH.items()],
        {"M,Food": a, "M,Fuel": b},
    ),
    "Eurostat SDMX-CSV": (
        [["DATAFLOW", "LAST UPDATE", "freq", "unit", "nace", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG", "CONF_STATUS"]]
        + long(
            lambda n, y, m, v: ["ESTAT:X(1.0)", "15/02/21 11:00:00", "M", "I15", n, iso(y, m), v, "p" * (m > 9), ""]
        ),
        {"M.I15.Food": a, "M.I15.Fuel": b},
    ),
    "Eurostat spreadsheet": (
        [["Data extracted on 15/02/2021 10:00:00 from [ESTAT]"], ["Last updated:", "12/02/2021 11:00"], []]
        + [["Time frequency", "", "Monthly"], ["Unit of measure", "", "Index, 2015=100"], []]
        + [["TIME", *[cell for d in MONTHS for cell in (iso(*d), "")]], ["GEO (Labels)"]]
        + [[name, *[cell for y, m in MONTHS for cell in (f(y, m), "p" * (m == 12))]] for name, f in BOTH.items()]
        + [[], ["Special value"], [":", "not available"], ["Available flags:"], ["p", "provisional"]],
        BOTH,
    ),
    "SDMX-CSV with labels": (
        [["STRUCTURE", "STRUCTURE_ID", "ACTION", "ITEM", "Item", "TIME_PERIOD", "Time period", "OBS_VALUE", "Value"]]
        + long(lambda n, y, m, v: ["DATAFLOW", "X", "I", n, f"All {n}", iso(y, m), "", v, ""]),
        BOTH,
    ),
    "SDMX-CSV with the value first": (
        [["OBS_VALUE", "OBS_STATUS", "TIME_PERIOD", "ITEM", "DECIMALS"]]
        + long(lambda n, y, m, v: [v, "P" if y == 2019 else "A", iso(y, m), n, 1]),
        BOTH,
    ),
    "ECB SDMX-CSV": (
        [["KEY", "FREQ", "ITEM", "TIME_PERIOD", "OBS_VALUE", "OBS_STATUS", "TITLE", "UNIT_MULT"]]
        + long(lambda n, y, m, v: [f"STS.M.{n}", "M", n, iso(y, m), v, "A", "Output", 0]),
        {"STS.M.Food": a, "STS.M.Fuel": b},
    ),
    "ECB portal": (
        [["DATE", "TIME PERIOD", "Food", "Fuel"], *wide(lambda y, m: [f"{iso(y, m)}-28", f"{y}{SHORT[m - 1]}"])],
        BOTH,
    ),
    "Census Bureau": (
        [["U.S. Census Bureau"], ["Data Extracted on: February 15, 2021 (10:00 am)"], [], ["Period", "Value"]]
        + [[f"{SHORT[m - 1]}-{y}", a(y, m)] for y, m in MONTHS]
        + [["Jan-2020", "NA"]],
        {"Value": a},
    ),
    "Census Bureau, months across": (
        [["Estimates of Monthly Sales"], [], ["NAICS Code", "Kind of Business"]]
        + [["", "", *[f"{SHORT[m - 1]}. {y}{'(p)' * ((y, m) == MONTHS[-1])}" for y, m in MONTHS], "TOTAL"]]
        + [
            [code, name, *[f(*d) for d in MONTHS], 9999]
            for code, (name, f) in zip((445, 447), BOTH.items(), strict=True)
        ],
        {"445.Food": a, "447.Fuel": b},
    ),
    "Census Bureau, sections": (
        [["Food"], ["YEAR", *map(str.upper, SHORT)], *by_year(a), [], ["Fuel"], ["YEAR", *map(str.upper, SHORT)]]
        + by_year(b),
        BOTH,
    ),
    "BLS flat file": (
        [["series_id  ", "year", "period", "   value", "footnote_codes"]]
        + long(
            lambda n, y, m, v: [f"{n}  ", y, f"M{m:02d}", v, "P" * (y == 2019)],
            [(y, m) for y in YEARS for m in range(1, 14)],
        ),
        BOTH,
    ),
    "BLS with labels": (
        [["Series ID", "Year", "Period", "Label", "Value"]]
        + long(lambda n, y, m, v: [n, y, f"M{m:02d}", f"{y} {SHORT[m - 1]}", f"{v}{'(P)' * (m == 12)}"]),
        BOTH,
    ),
    "BLS years by months": (
        [["Series Id:", "CUUR0000SA0"], ["Base Period:", "1982-84=100"], ["Years:", "2016 to 2019"], []]
        + [["Year", *SHORT, "Annual", "HALF1", "HALF2"], *[[*row, 1.5, 2.5, 3.5] for row in by_year(a)]],
        {"t": a},
    ),
    "GENESIS": (
        [["GENESIS-Tabelle: 42153-0001"], ["Produktionsindex"], ["", "", "Food", "", "Fuel", ""]]
        + [["", "", "2015=100", "", "2015=100", ""]]
        + [[y, GERMAN[m - 1], a(y, m), "e", b(y, m), "p"] for y, m in MONTHS]
        + [
            [2020, "Januar", "...", "", "...", ""],
            ["__________"],
            ["© Destatis, 2021"],
            ["Stand: 15.02.2021 / 10:00:00"],
        ],
        BOTH,
    ),
    "GENESIS across": (
        [["Produktionsindex"], ["", *[once(*d) for d in MONTHS]], ["", *[GERMAN[m - 1] for _, m in MONTHS]]]
        + [[name, *[f(*d) for d in MONTHS]] for name, f in BOTH.items()],
        BOTH,
    ),
    "GENESIS flat file": (
        [["time_label", "time", "1_code", "1_label", "2_code", "2_label", "value", "value_unit", "value_q"]]
        + long(lambda n, y, m, v: ["Jahr", y, f"MONAT{m:02d}", GERMAN[m - 1], n, "Ware", v, "2015=100", "e"]),
        BOTH,
    ),
    "INE": (
        [
            ["Índice nacional"],
            ["Unidades: Índice"],
            [],
            ["", "Índice"],
            ["", *[f"{y}M{m:02d}" for y, m in MONTHS[::-1]]],
        ]
        + [[name, *[f(*d) for d in MONTHS[::-1]]] for name, f in BOTH.items()]
        + [[], ["Fuente: INE"]],
        {"Índice.Food": a, "Índice.Fuel": b},
    ),
    "Bundesbank": (
        [["", "BBK01.FOOD", "BBK01.FOOD_FLAGS"], ["", "Output of food", ""], ["Einheit", "2015=100", ""]]
        + [["Dimension", "Eins", ""], ["Stand vom", "15.02.2021 10:00:00 Uhr", ""]]
        + [[iso(y, m), a(y, m), "Vorläufiger Wert" * (y == 2019)] for y, m in MONTHS]
        + [["", "Bemerkung: ab 2019 vorläufig", ""]],
        {"BBK01.FOOD": a},
    ),
    "ABS": (
        [["", "Turnover ;", "Turnover ;"], ["Unit", "$ Millions", "$ Millions"], ["Series Type", "Original", "Trend"]]
        + [["Collection Month", 1, 1], ["Series Start", "Jan-2016", "Jan-2016"], ["Series End", "Dec-2019", "Dec-2019"]]
        + [["No. Obs", 48, 48], ["Series ID", "Food", "Fuel"], *wide(lambda y, m: [f"{SHORT[m - 1]}-{y}"])],
        BOTH,
    ),
    "ONS": (
        [["Title", "Food", "Fuel"], ["CDID", "J5EK", "J5EL"], ["PreUnit", "", ""], ["Unit", "Index", "Index"]]
        + [["Release date", "15-02-2021", "15-02-2021"], ["Next release", "15 March 2021", "15 March 2021"]]
        + [[year, 1.5, 2.5] for year in range(2000, 2020)]
        + [[f"{y} Q{q}", 1.5, 2.5] for y, q in QUARTERS]
        + wide(lambda y, m: [f"{y} {SHORT[m - 1].upper()}"]),
        BOTH,
    ),
    "FRED": ([["observation_date", "Food", "Fuel"], *wide(lambda y, m: [f"{iso(y, m)}-01"])], BOTH),
    "FRED API": (
        [["realtime_start", "realtime_end", "date", "value"]]
        + [["2021-02-15", "2021-02-15", f"{iso(y, m)}-01", a(y, m)] for y, m in MONTHS],
        {"value": a},
    ),
    "Istat": (
        [["ATECO", "TIME", "Seleziona periodo", "Value", "Flag Codes", "Flags"]]
        + long(
            lambda n, y, m, v: [n, iso(y, m), f"{ITALIAN[m - 1]}-{y}", v, "p" * (y == 2019), "provv." * (y == 2019)]
        ),
        BOTH,
    ),
    "INSEE": (
        [["Libellé", "Food", "Codes"], ["idBank", "010537946", ""], ["Dernière mise à jour", "15/02/2021 08:45", ""]]
        + [["Période", "", ""], *[[iso(y, m), a(y, m), "A"] for y, m in MONTHS[::-1]]],
        {"Food": a},
    ),
    "INSEE across": (
        [["Libellé", "idBank", "Dernière mise à jour", "Période", *[iso(*d) for d in MONTHS]]]
        + [[name, "0105379", f"1{f is a:d}/02/2021 08:45", "", *[f(*d) for d in MONTHS]] for name, f in BOTH.items()],
        BOTH,
    ),
    "Statistics Canada": (
        [["REF_DATE", "GEO", "UOM_ID", "VECTOR", "COORDINATE", "VALUE", "STATUS", "DECIMALS"]]
        + long(lambda n, y, m, v: [iso(y, m), "Canada", 17, n, "1.1", v, "", 1]),
        BOTH,
    ),
    "year once, with footnotes": (
        [["Année", "Mois", "Food", "Fuel"], *wide(lambda y, m: [f"{y} 1)" if m == 1 else "", FRENCH[m - 1]])],
        BOTH,
    ),
    "year once, newest first": (
        [["Año", "Mes", "Food", "Fuel"], *wide(lambda y, m: [y if m == 12 else "", SPANISH[m - 1]], MONTHS[::-1])],
        BOTH,
    ),
    "year above its months": (
        [["", "Food", "Fuel"]]
        + [row for y in YEARS for row in [[y], *[[ENGLISH[m - 1], a(y, m), b(y, m)] for m in TWELVE]]],
        BOTH,
    ),
    "annual figures above the months": (
        [["", "Food", "Fuel"]]
        + [row for y in YEARS for row in [[y, 1.5, 2.5], *[[POLISH[m - 1], a(y, m), b(y, m)] for m in TWELVE]]],
        BOTH,
    ),
    "year in January's cell": (
        [["Month", "Food", "Fuel"], *wide(lambda y, m: [f"{once(y, m)} {SHORT[m - 1]}."])],
        BOTH,
    ),
    "totals after each year": (
        [["Year", "Month", "Food", "Fuel"]]
        + [row for y in YEARS for row in [*[[y, m, a(y, m), b(y, m)] for m in TWELVE], [y, "Total", 1.5, 2.5]]],
        BOTH,
    ),
    "quarters among the months": (
        [["", "", "Food", "Fuel"]]
        + [
            row
            for y, m in MONTHS
            for row in [[y, SHORT[m - 1], a(y, m), b(y, m)]] + [[y, ROMAN[m // 3 - 1], 1, 2]] * (m % 3 == 0)
        ],
        BOTH,
    ),
    "month before year": ([["mese", "anno", "Food", "Fuel"], *wide(lambda y, m: [f"{m:02d}", y])], BOTH),
    "year, quarter, month and day": (
        [["year", "quarter", "month", "day", "Food", "Fuel"], *wide(lambda y, m: [y, (m + 2) // 3, m, 1])],
        BOTH,
    ),
    "a date with its year and month": (
        [["year", "month", "date", "Food", "Fuel"], *wide(lambda y, m: [y, m, f"{iso(y, m)}-01"])],
        BOTH,
    ),
    "a date with its quarter": (
        [["quarter", "", "Food", "Fuel"], *wide(lambda y, m: [f"{y}-Q{(m + 2) // 3}", iso(y, m)])],
        BOTH,
    ),
    "whole numbers with a point": ([["", "", "Food", "Fuel"], *wide(lambda y, m: [float(y), float(m)])], BOTH),
    "no header": (wide(lambda y, m: [y, m]), {"t": a, "t 2": b}),
    "Roman months": ([["Rok", "Miesiąc", "Food", "Fuel"], *wide(lambda y, m: [y, ROMAN[m - 1]])], BOTH),
    "months in words": ([["", "Food", "Fuel"], *wide(lambda y, m: [f"{SPANISH[m - 1]} de {y}"])], BOTH),
    "Chinese dates": ([["", "Food", "Fuel"], *wide(lambda y, m: [f"{y}年{m}月"])], BOTH),
    "decimal years": ([["time", "Food", "Fuel"], *wide(lambda y, m: [round(y + (m - 1) / 12, 3)])], BOTH),
    "decimal years at mid-month": ([["", "Food", "Fuel"], *wide(lambda y, m: [round(y + (m - 0.5) / 12, 4)])], BOTH),
    "years by numbered months": ([["Year", *TWELVE], *by_year(a)], {"t": a}),
    "years by initials": ([["", *"JFMAMJJASOND"], *by_year(a)], {"t": a}),
    "total before the months": (
        [
            ["Jahr", "Insgesamt", *GERMAN],
            *[[f"{y}*", 9.5, *rest] for y, *rest in by_year(a)[::-1]],
            ["Mittel", *[1.5] * 13],
        ],
        {"t": a},
    ),
    "keys, years and months": (
        [["Item", "Year", *[f"M{m:02d}" for m in TWELVE]], *[[n, *row] for n, f in BOTH.items() for row in by_year(f)]],
        BOTH,
    ),
    "key written once": (
        [["Item", "Month", "Value"], *long(lambda n, y, m, v: [n if (y, m) == MONTHS[0] else "", iso(y, m), v])],
        BOTH,
    ),
    "long, in any order": (
        [["value", "month", "item", "year"], *sorted(long(lambda n, y, m, v: [v, SHORT[m - 1], n, y]))],
        BOTH,
    ),
    "numeric keys": (
        [["region", "date", "sales"], *long(lambda n, y, m, v: [10 + (n == "Fuel"), iso(y, m), v])],
        {"10.sales": a, "11.sales": b},
    ),
    "merged headings": (
        [["", "North", "", "South", ""], ["Month", "Food", "Fuel", "Food", "Fuel"]]
        + [[iso(*d), a(*d), b(*d), b(*d), a(*d)] for d in MONTHS],
        {"North.Food": a, "North.Fuel": b, "South.Food": b, "South.Fuel": a},
    ),
    "flags beside the months": (
        [["Year", *[cell for name in SHORT for cell in (name, "")]]]
        + [[y, *[cell for m in TWELVE for cell in (a(y, m), "p" * (y == 2019))]] for y in YEARS],
        {"t": a},
    ),
    "series under each month": (
        [["Year", *[cell for name in SHORT for cell in (name, "")]], ["", *["Food", "Fuel"] * 12]]
        + [[y, *[f(y, m) for m in TWELVE for f in (a, b)]] for y in YEARS],
        BOTH,
    ),
    "series under each year": (
        [["", "", *GERMAN]]
        + [[y if f is a else "", n, *[f(y, m) for m in TWELVE]] for y in YEARS for n, f in BOTH.items()],
        BOTH,
    ),
    "blank key, sorted by date": (
        [["Item", "Periodo", "Total"]]
        + [[n, iso(*d), f(*d)] for d in MONTHS for n, f in (("Food", a), ("Fuel", b), ("", a))],
        BOTH | {"Total": a},
    ),
    "one series with constant codes": (
        [["Fecha", "Codigo", "Nombre", "Valor", "Escala"], *[[iso(*d), 1234, "Food", a(*d), 1] for d in MONTHS]],
        {"Food": a},
    ),
    "dates above and below": (
        [["15.02.2021"], ["date", "Food", "Fuel"], *wide(lambda y, m: [iso(y, m)]), ["Source: us"], ["2019-02-15"]],
        BOTH,
    ),
}
TURNED = (
    "total before the months",
    "keys, years and months",
    "years by numbered months",
    "year once, with footnotes",
    "year above its months",
    "totals after each year",
    "merged headings",
    "series under each month",
    "series under each year",
)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("name", MONTHLY)
def test_monthly_layouts(here, name, delimiter):
    rows, expected = MONTHLY[name]
    assert_series(jobs(rows, delimiter=delimiter), expected)


@pytest.mark.parametrize("name", TURNED)
def test_either_way_round(here, name):
    rows, expected = MONTHLY[name]
    assert_series(jobs(transposed(rows)), expected)


def test_every_layout_in_a_workbook(here):
    found = jobs(workbook({f"s{number}": rows for number, (rows, _) in enumerate(MONTHLY.values())}))
    expected = [values for _, series in MONTHLY.values() for values in series.values()]
    assert_series(found, dict(zip([job.title for job in found], expected, strict=True)))


@pytest.mark.parametrize(
    "names",
    [
        ROMAN[:4],
        [f"Q{q}" for q in FOUR],
        [f"T{q}" for q in FOUR],
        [f"Q0{q}" for q in FOUR],
        [f"{q}. Quartal" for q in FOUR],
        [f"{q}. Vj." for q in FOUR],
        [f"{q}º trimestre" for q in FOUR],
        [f"{numeral} trim." for numeral in ROMAN[:4]],
        ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"],
        ["1er trimestre", "2e trimestre", "3e trimestre", "4e trimestre"],
        ["Jan-Mar", "Apr-Jun", "Jul-Sep", "Oct-Dec"],
        ["Mar", "Jun", "Sep", "Dec"],
    ],
)
def test_quarters_by_any_name_and_in_any_place(here, names):
    crossed = [["", *names, "Year"], *[[*row, 1.5] for row in by_year(a, FOUR)]]
    stubs = (lambda y, q: [once(y, q), names[q - 1]], lambda y, q: [f"{names[q - 1]} {y}"])
    for rows in (crossed, transposed(crossed)):
        assert_series(jobs(rows), {"t": a}, QUARTERS)
    for stub in (*stubs, lambda y, q: [f"{y} {names[q - 1]}"]):
        assert_series(jobs(wide(stub, QUARTERS)), {"t": a, "t 2": b}, QUARTERS)


def test_series_side_by_side_each_with_its_quarters(here):
    rows = [["", "Food", "", "", "", "Fuel"], ["Year", *["Q1", "Q2", "Q3", "Q4"] * 2]]
    rows += [[*one, *other[1:]] for one, other in zip(by_year(a, FOUR), by_year(b, FOUR), strict=True)]
    assert_series(jobs(rows), BOTH, QUARTERS)
    assert_series(jobs(transposed(rows)), BOTH, QUARTERS)


def test_part_years_at_both_ends(here):
    dates = MONTHS[4:-5]
    rows = [["Year", *SHORT], *by_year(lambda y, m: a(y, m) if (y, m) in dates else "")]
    assert_series(jobs(rows), {"t": a}, dates)


def test_figures_that_look_like_years_are_not_the_time(here):
    def near_2000(year, month):
        return 1995 + (year + month) % 20

    crossed = [["Year", *SHORT], *by_year(near_2000)]
    for rows in (crossed, transposed(crossed), [[y, SHORT[m - 1], near_2000(y, m)] for y, m in MONTHS]):
        assert_series(jobs(rows), {"t": near_2000})


def test_annual_series_stay_annual(here):
    rows = [["Year", "M1", "M2", "MAR"], *[[year, 1.5, 2.5, 3.5] for year in YEARS]]
    assert [(job.title, job.series.frequency) for job in jobs(rows)] == [("M1", 1), ("M2", 1), ("MAR", 1)]


def test_coarser_figures_are_left_out_with_a_warning(here):
    assert "annual and quarterly figures; the monthly ones are used" in jobs(MONTHLY["ONS"][0])[0].warnings[0]


def test_terms_in_sdmx_are_four_months_even_within_one_year(here):
    rows = [["GEO", "TIME_PERIOD", "OBS_VALUE"], *[["IT", f"2020-T{term}", term] for term in (1, 2, 3)]]
    assert jobs(rows)[0].series.frequency == 3


def test_a_deletion_takes_the_earlier_row_with_it(here):
    rows = [["ACTION", "GEO", "TIME_PERIOD", "OBS_VALUE"], *[["I", "IT", iso(*d), a(*d)] for d in MONTHS]]
    rows += [["D", "IT", iso(*MONTHS[-1]), ""], ["D", "FR", "2016-01", 5]]
    assert_series(jobs(rows), {"IT": a}, MONTHS[:-1])


def test_many_series_sorted_by_date(here):
    rows = [["year", "month", "series", "value"], *[[y, m, f"s{i}", a(y, m)] for y, m in MONTHS for i in range(240)]]
    assert_series(jobs(rows), {f"s{i}": a for i in range(240)})


def test_11000_columns(here):
    titles = [f"a long name for series {number}" for number in range(11_000)]
    found = jobs([["date", *titles], *[[iso(*d), *[a(*d)] * len(titles)] for d in MONTHS[:3]]], delimiter=";")
    assert [job.title for job in found] == titles


def test_contents_notes_and_hidden_sheets_are_skipped(here):
    data = [["", "Food", "Fuel"], *wide(lambda y, m: [date(y, m, 1)])]
    contents = [["Description", "Series ID", "Series Start", "Series End", "No. Obs."]]
    contents += [[f"Item {i}", f"A{i}", date(2010 + i % 3, 1 + i, 1), date(2019, 12, 1), 100 + i] for i in range(6)]
    changes = [["When", "What", "Version"], [date(2020, 1, 5), "First", 1], [date(2020, 9, 5), "Rebased", 2]]
    book = workbook(
        {"Index": contents, "Old": data[:20], "Data1": data, "Changes": changes, "Empty": []}, hidden=["Old"]
    )
    assert_series(jobs(book), BOTH)
