import pytest
from support import write

from tramoseats_cli import TsadjError, read
from tramoseats_cli.inputs.long_text import BLOCK

MONTHS = [f"{2019 + month // 12}-{month % 12 + 1:02d}" for month in range(13)]
WIDE = "date,a,b,c\n" + "".join(f"{month},101.5,-2.25,33.5\n" for month in MONTHS)
LONG = "series,date,value\n" + "".join(
    f"{key},{month},101.5\n" for key in ("Food and drink", "Cars") for month in MONTHS
)
ACROSS = f"name,{','.join(MONTHS)}\n" + "".join(f"{key}{',101.5' * 13}\n" for key in ("Italy", "France", "Città"))
SDMX = "DATAFLOW,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n" + "".join(f"ESTAT:STS(1.0),IT,{m},101.5,\n" for m in MONTHS)
TABLES = {
    "wide": WIDE,
    "long": LONG,
    "long, ending in a new series": LONG + "Ships,2019-01,101.5\n",
    "sdmx": SDMX,
    "across": ACROSS,
    "across, with one series": ACROSS.partition("France")[0],
    "cross": "year,Q1,Q2,Q3,Q4\n" + "".join(f"{year},101.5,102.5,103.5,104.5\n" for year in range(2015, 2021)),
    "named months": WIDE.replace("2019-01", "Jan 2019").replace("2020-01", "Jan 2020"),
}


def outcome(path):
    try:
        return [(series.title, series.start, series.values.tolist()) for series, _ in read(path)]
    except TsadjError as error:
        return str(error)


def assert_cut(path, line, *arguments):
    with pytest.raises(TsadjError, match=rf"{path}, line {line}: the file looks cut short.*end the last line"):
        read(*arguments or [path])


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("layout", TABLES)
def test_every_cut_before_the_last_cell_is_refused(here, layout, delimiter):
    table = TABLES[layout].replace(",", delimiter)
    last_row = table.rindex("\n", 0, -1) + 1
    for stop in range(last_row + 1, table.rindex(delimiter) + 1):
        assert_cut(write("a.csv", table[:stop]), table.count("\n"))


@pytest.mark.parametrize(
    "content",
    [
        WIDE + '"2020-0',
        WIDE + '2020-02,1.5,2.5,"3.',
        WIDE + "2020-02,10\0\0\0",
        WIDE.replace(",", " ") + "2020-02 10",
        (WIDE + "2020-02,10").replace("\n", "\r\n").encode("utf-8-sig"),
        (WIDE + "2020-02,10").replace("\n", "\r"),
        (WIDE + "2020-02,10").encode("utf-16"),
        (WIDE + "2020-02,1.5,2.5,35").encode("utf-16")[:-1],
        WIDE.replace("2020-01,101.5,-2.25,33.5\n", "\n") + "2020-01,10",
    ],
)
@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
def test_a_cut_is_found_in_any_spelling(here, name, content):
    assert_cut(write(name, content), 15)


def test_a_cut_inside_a_title_is_found(here):
    assert_cut(write("a.csv", LONG + "Food and dr"), 28)
    assert_cut(write("a.csv", (ACROSS + "Cà").encode()[:-1]), 5)


def test_a_cut_is_found_in_a_file_of_several_blocks(here):
    rows = [f"{'x' * 150}{number},{month},101.5\n" for number in range(600) for month in MONTHS]
    table = "series,date,value\n" + "".join(rows)
    assert len(table) > BLOCK
    assert_cut(write("a.csv", table[:-8]), len(rows) + 1)


@pytest.mark.parametrize("columns", ["COLUMNS='a'", "IUSER=-1 NSER=3"])
def test_a_cut_regressor_file_is_refused(here, columns):
    spec = write("a.nml", f"$INPUT RSA=0 $\n$REG {columns} $\nx.csv\n")
    assert_cut(write("x.csv", WIDE + "2020-02,10"), 15, write("a.csv", WIDE), spec)


@pytest.mark.parametrize(
    "ending",
    [
        "",
        "\n ",
        "\n,",
        "\nSource: ISTAT",
        "\nSource,Eurostat",
        "\nSource: ISTAT, 2024",
        "\nLast update,2024-01-05",
        "\n* provisional",
        "\n1) revised",
        "\n© Destatis",
        "\nProvisional.",
        "\nFigures may be revised",
        "\nIn EUR million, provisional",
        "\nCompiled by the national office, 2024",
        '\n"Note: two\nlines"',
        "\n\nEurostat",
        "\nSource:\nEurostat",
        "\nFootnotes:\n1,Rounded\n2,Revised",
    ],
)
@pytest.mark.parametrize("layout", ["wide", "long", "sdmx", "across"])
def test_a_whole_file_needs_no_final_line_end(here, layout, ending):
    content = TABLES[layout][:-1] + ending
    assert outcome(write("a.csv", content)) == outcome(write("a.csv", content + "\n"))


@pytest.mark.parametrize(
    "content",
    [
        WIDE + "2020-02,10\n",
        WIDE + "2020-02,10,,",
        WIDE + "2020-02,10,,\nEurostat",
        WIDE.replace("c\n", "c,\n") + "2020-02,10,1,2",
        WIDE[:-1] + ",revised\n2020-02,10,1,2",
    ],
)
def test_a_last_row_that_is_whole_is_read(here, content):
    (first, _), *_ = read(write("a.csv", content))
    assert first.values[-1] == 10
