"""`tsadj import` as a whole: the tree, its report, kept models, the cruncher's files, and untrusted input."""

import csv
from pathlib import Path

import numpy as np
import pytest
from nights import model, night, record, snapshot, summary
from numpy.testing import assert_allclose
from support import changed, column, records, rows, simulated, tsadj, write
from workspace_files import FREE, Raw, item, spec, strings, workspace

from tramoseats_cli import Series, Spec, adjust, read

pytestmark = pytest.mark.usefixtures("here")
X, Q = changed(simulated(3, 72, title="x"), [(40, 1.3)]), simulated(4, 40, 4, "q")
AUTOMATIC = {
    "tramo.transform.function": "Auto",
    "tramo.automdl.enabled": True,
    "tramo.outlier.types": strings("AO", "LS", "TC"),
}


def import_(*options):
    return tsadj("import", "ws.xml", "-o", "in", *options)


def test_a_batch_runs_the_tree_and_takes_next_months_table():
    workspace({"Trade / 2020": [item(X), item(Q)], "default": [item(X)]})
    done = import_()
    assert (done.exit_code, "3 converted" in done.stdout) == (0, True)
    assert [list(row.values())[:5] for row in rows("in/import.csv")] == [
        ["Trade / 2020", "1", "x", "Trade_2020-monthly.csv", "x"],
        ["Trade / 2020", "2", "q", "Trade_2020-quarterly.csv", "q"],
        ["default", "1", "x", "default-2.csv", "x"],
    ]
    assert (night().exit_code, len(rows("out/summary.csv"))) == (0, 3)
    assert_allclose(column("out/default-2.csv", "sa"), adjust(X, Spec(LAM=1, IMEAN=0, SMOD=0.8)).sa, rtol=1e-10)
    write("in/default-2.csv", Path("in/default-2.csv").read_text() + "2006-01,100\n")
    assert (night().exit_code, record("default-2")["end"]) == (0, "2006-01")


@pytest.mark.parametrize(
    "names",
    [
        ["Exports\nFrance", "Exports\nFrance", "exports * france", "=cmd()", "a'b\"c,d;e/f $END!", "é*", "", "date"],
        ["2019", "2020", "Total"],
        ["Jan", "Feb", "Mar", "Apr"],
        ["series", "value"],
    ],
)
def test_any_names_give_each_series_its_own_block(names):
    values = np.round(X.values / 100, 3)
    series = [Series(values + at, (2000, 1 + at)) for at in range(len(names))]
    workspace(
        {
            "p": [
                item(one, spec({"seats.npred": at + 1}), name=name)
                for at, (one, name) in enumerate(zip(series, names, strict=True))
            ]
        }
    )
    assert import_().exit_code == 0
    pairs = read("in/p.csv", "in/p.nml")
    assert [one.title for one, _ in pairs] == [row["series"] for row in rows("in/import.csv")]
    assert [one.forecasting.series_horizon for _, one in pairs] == list(range(1, len(names) + 1))
    assert [one.values.tolist() for one, _ in pairs] == [one.values.tolist() for one in series]


@pytest.mark.parametrize(
    ("bad", "note"),
    [
        ({"ts": Raw('<ts name="y"><freq>12</freq></ts>'), "domainspec": "spec1"}, "holds no data"),
        (item(X, domainspec="spec9"), "'spec9' is not in the processing"),
        (item(X.window(0, 10)), "too short"),
        (item(X, spec({}, method="stl")), "its method is 'stl'"),
        (
            item(X, spec({"tramo.outlier.types": strings("AO"), "tramo.outlier.va": "high"})),
            "tramo.outlier.va is 'high'",
        ),
        (item(X, spec({"tramo.regression.user1.id": "g.q"}, 3)), "has another frequency"),
        (item(X, spec({"tramo.regression.calendar.td": {"option": "TD7", "holidays": "loop"}})), "made of itself"),
        (item(X, spec({"tramo.regression.calendar.td": {"option": "TD7", "holidays": "FR"}})), "'FR' is not in"),
    ],
)
def test_one_bad_item_costs_only_itself(bad, note):
    loop = '<compositeCalendar name="loop"><wCalendar ref="loop"/></compositeCalendar>'
    workspace({"p": [bad, item(X, name="good")]}, {"g": [Q]}, loop)
    done = import_()
    first, second = rows("in/import.csv")
    assert (done.exit_code, first["status"], second["status"], second["position"]) == (1, "skipped", "converted", "2")
    assert (note in first["notes"], note in done.stdout, night().exit_code, list(summary())) == (
        True,
        True,
        0,
        ["good"],
    )


ENTITIES = '<!DOCTYPE a [<!ENTITY x "xx"><!ENTITY y "&x;&x;">]><informationSet>&y;</informationSet>'


@pytest.mark.parametrize(
    ("content", "file", "note"),
    [
        (ENTITIES, "p0", "DOCTYPE or entities"),
        ("<a>" * 100 + "</a>" * 100, "p0", "nested deeper"),
        ("<informationSet>", "p0", "not well-formed"),
        ("<informationSet/>", "../../outside", "leads out"),
        ("<informationSet/>", "link", "leads out"),
        ("<informationSet/>", "absent", "no such file"),
    ],
)
def test_a_processing_that_is_not_to_be_trusted_costs_only_itself(content, file, note):
    workspace({"bad": [item(X)], "../good": [item(X)]}, files={"bad": file})
    write("outside.xml", Path("ws/SAProcessing/p0.xml").read_text())
    Path("ws/SAProcessing/link.xml").symlink_to("../../outside.xml")
    write("ws/SAProcessing/p0.xml", content)
    assert (import_().exit_code, note in rows("in/import.csv")[0]["notes"]) == (1, True)
    assert sorted(path.name for path in Path("in").iterdir()) == ["good.csv", "good.nml", "import.csv"]


@pytest.mark.parametrize(
    ("index", "message"),
    [
        ("<demetraWorkspace/>", "the format before"),
        ("<informationSet/>", "not the index"),
        (ENTITIES, "entities"),
        ("<demetraGenericWorkspace/>", "no processing"),
    ],
)
def test_an_unusable_workspace_writes_nothing(index, message):
    write("ws.xml", index)
    done = import_()
    assert (done.exit_code, message in done.stderr, Path("in").exists()) == (2, True, False)


def test_an_edited_tree_is_replaced_only_on_request():
    workspace({"p": [item(X)]})
    assert (import_().exit_code, import_().exit_code) == (0, 0)
    write("in/p.nml", "RSA=3")
    before = snapshot("in")
    assert (import_().exit_code, snapshot("in"), import_("--overwrite").exit_code) == (2, before, 0)
    assert tsadj("import", "ws.xml", "-o", "ws/in").exit_code == 2
    workspace({"p": [item(X), item(Q)]})
    import_("--overwrite")
    assert sorted(path.name for path in Path("in").glob("p*.csv")) == ["p-monthly.csv", "p-quarterly.csv"]


def test_kept_models_continue_the_last_result_and_leave_the_spec_automatic():
    given = {"tramo.regression.outliers": strings("LS.2002-02-01")}
    last = {
        "tramo.arima.phi": FREE,
        "tramo.arima.btheta": FREE,
        "tramo.regression.outliers": strings("LS.2002-02-01", "TC.2001-06-01"),
    }
    stale = spec(last | {"tramo.regression.ramps": strings("rp.2003-01-01.2003-12-31")})
    workspace(
        {
            "a": [
                item(X, spec(AUTOMATIC | given), pointspec=spec(last)),
                item(X, spec(AUTOMATIC), name="y", pointspec=stale),
                item(X, name="z"),
            ]
        }
    )
    assert (import_("--keep-models").exit_code, night().exit_code) == (0, 0)
    expected = adjust(X, Spec(LAM=1, IMEAN=0, P=1, Q=0, SMOD=0.8, OUTLIERS="LS 2002-02, TC 2001-06"))
    assert_allclose(column("out/a.csv", "sa", "x"), expected.sa, rtol=1e-8)
    assert model()["outliers"] == [{"type": "TC", "date": "2001-06"}]
    assert ["not kept" in row["notes"] or "no last result" in row["notes"] for row in rows("in/import.csv")] == [
        False,
        True,
        True,
    ]
    night("--policy", "concurrent")
    stored = model()
    assert ({"type": "AO", "date": "2003-05"} in stored["outliers"], night().exit_code, model()) == (True, 0, stored)


def test_an_outlier_that_was_found_at_the_date_of_a_given_one_is_not_lost():
    searching = spec({"tramo.outlier.types": strings("AO"), "tramo.regression.outliers": strings("LS.2003-05-01")})
    both = spec({"tramo.regression.outliers": strings("LS.2003-05-01", "AO.2003-05-01")})
    replaced = spec({"tramo.regression.outliers": strings("AO.2003-05-01")})
    workspace({"a": [item(X, searching, pointspec=both), item(X, searching, name="y", pointspec=replaced)]})
    import_("--keep-models")
    night()
    for result, kinds in zip(records("out/a.json"), [{"AO", "LS"}, {"LS"}], strict=True):
        assert {one["type"] for one in result["outliers"] if (one["year"], one["period"]) == (2003, 5)} == kinds
    assert [row["status"] for row in rows("in/import.csv")] == ["approximate", "converted"]


@pytest.mark.parametrize("was_kept", [True, False])
def test_a_kept_model_holds_the_outcome_of_the_pretest_of_user_days(was_kept):
    days = {"tramo.regression.calendar.td.user": strings("g.u")}
    tested = spec(days | {"tramo.regression.calendar.td.testtype": "Joint_F"})
    variable = Series(np.random.RandomState(0).rand(99), (2000, 1), 12, "u")
    workspace({"a": [item(X, tested, pointspec=spec(days if was_kept else {}))]}, {"g": [variable]})
    import_("--keep-models")
    night()
    assert ([term["name"] for term in record()["regression"]], record()["decisions"][0]["choice"]) == (
        ["u"] * was_kept,
        "kept",
    )


@pytest.mark.parametrize(
    "edit",
    [
        {"tramo.transform.function": "Log"},
        {"tramo.arima.phi": FREE},
        {"tramo.regression.calendar.td.option": "WorkingDays"},
        {"tramo.regression.calendar.easter.type": "Standard"},
        {"tramo.outlier.types": strings()},
    ],
)
def test_a_last_result_never_overrules_what_the_spec_gives(edit):
    last = spec({"tramo.regression.outliers": strings("AO.2003-05-01")})
    searching = {"tramo.outlier.types": strings("AO")}
    workspace({"a": [item(X, spec(searching | edit), pointspec=last), item(X, spec(searching), pointspec=last)]})
    import_("--keep-models")
    assert ["has been changed" in row["notes"] for row in rows("in/import.csv")] == [True, False]


def test_a_variable_that_runs_out_fails_its_series_unless_it_had_ended_before():
    variables = [Series(np.random.RandomState(0).rand(n), (2000, 1), 12, f"v{n}") for n in (72, 50)]
    workspace(
        {"a": [item(X, spec({"tramo.regression.user1.name": f"g.{one.title}"}), name=one.title) for one in variables]},
        {"g": variables},
    )
    assert (import_().exit_code, night().exit_code) == (0, 0)
    write("in/a.csv", Path("in/a.csv").read_text() + "2006-01,100,100\n")
    assert ("ends in 2005-12, and the series in 2006-01" in night().stderr, summary()["v50"]["status"]) == (True, "ok")


def test_the_code_for_a_missing_value_costs_nothing():
    workspace({"a": [item(Series([*X.values[:9], -99999, *X.values[10:]], X.start))]})
    assert (import_().exit_code, "taken as missing" in rows("in/import.csv")[0]["notes"]) == (0, True)


def cruncher(code, delimiter=";"):
    with Path(f"out/a/series_{code}.csv").open(encoding="latin-1", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


@pytest.mark.parametrize("function", ["Log", "None"])
def test_the_crunchers_files_keep_its_identities(function):
    keys = {
        "tramo.transform.function": function,
        "tramo.regression.calendar.td.option": "TradingDays",
        "tramo.arima": {"phi": FREE, "btheta": FREE},
    }
    workspace({"a": [item(X, spec(keys), name="Été\nx;y"), item(X.window(2, 72))]})
    import_()
    night("--cruncher-csv")
    header, first, *_ = cruncher("y")
    assert (header, first) == (
        ["", "Été * x;y", "x"],
        ["2000-01-01", f"{X.values[0]:.6f}".rstrip("0").replace(".", ","), ""],
    )
    y, sa, t, s, i, ycal = (
        np.array([float(row[1].replace(",", ".")) for row in cruncher(code)[1:]])
        for code in ("y", "sa", "t", "s", "i", "ycal")
    )
    join, calendar = np.multiply if function == "Log" else np.add, column("out/a.csv", "calendar")[:72]
    assert_allclose([join(sa, s), join(t, i), join(ycal, calendar)], [y, sa, y], rtol=2e-6)


def test_the_crunchers_other_layouts_and_their_upkeep():
    workspace({"a": [item(Q)]})
    import_()
    night("--cruncher-csv", "htable", "--cruncher-day", "last", "--cruncher-decimal", ".")
    assert [row[:3] for row in cruncher("y", ",")] == [
        ["", "2000-03-31", "2000-06-30"],
        ["q", *[str(value) for value in Q.values[:2].round(6)]],
    ]
    night("--cruncher-csv", "list")
    write("in/a.csv", Path("in/a.csv").read_text() + "2010-Q1,100\n")
    night()
    (row,) = cruncher("y")
    assert (row[:5], row[-1], len(row)) == (["q", "4", "2000", "1", "41"], "100", 46)
