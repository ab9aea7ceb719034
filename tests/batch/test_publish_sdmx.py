"""The SDMX file of a publication, read by pysdmx. The series are simulated, and their codes are invented."""

from pathlib import Path

import pytest
from nights import night, releases
from pysdmx.io import read_sdmx
from support import column, rows, simulated, tsadj, write

pytestmark = pytest.mark.usefixtures("here")
X = simulated(1, 50)
SUPPRESSED, LAST = 20, 47
CALENDAR, PLAIN = "$INPUT LAM=0 IMEAN=0 ITRAD=-1 $", "$INPUT LAM=0 IMEAN=0 $"
VERSION_2 = "STRUCTURE,STRUCTURE_ID,ACTION,SERIES_KEY,FREQ,KIND,ADJUSTMENT", "dataflow,A:DF(1.0),I,M.N.{0},M,N,{0}"
EUROSTAT = "DATAFLOW,LAST UPDATE,freq,s_adj,geo", "A:DF(1.0),12/03/24 11:00:00,M,{0},IT"


def deliver(form, codes, spec=CALENDAR, stop=LAST + 1, confidential=SUPPRESSED, change=str):
    lines = [f"{form[0]},TIME_PERIOD,OBS_VALUE,OBS_STATUS,CONF_STATUS,COMMENT"]
    for number, code in enumerate(codes.split()):
        for at in reversed(range(stop)):
            value = "" if at == SUPPRESSED else f"{X.values[at] + number * at:.1f}"
            flags = f"{'P' if at == stop - 1 else 'A'},{'C' if at in (SUPPRESSED, confidential) else 'F'}"
            lines.append(f'{form[1].format(code)},{X.label(at)},{value},{flags},"{"=1+1, or so" * (at == 3)}"')
    write("in/a.csv", change("\n".join([*lines, ""])))
    write("in/a.nml", spec)
    return night("--jobs", 1, "--plots", "none")


def publish(label="p", *options):
    done = tsadj("publish", "out", "--label", label, *options)
    assert done.exit_code == 0, done.output
    return done.stderr, Path(f"out/publications/{label}/a.sdmx.csv")


def data_of(path):
    (dataset,) = read_sdmx(path).data
    return dataset.data


@pytest.mark.parametrize(
    ("form", "dimension", "delivered", "spec", "codes"),
    [
        (VERSION_2, "ADJUSTMENT", "N", CALENDAR, ["Y", "W"]),
        (VERSION_2, "ADJUSTMENT", "N", PLAIN, ["S", "W"]),
        (VERSION_2, "ADJUSTMENT", "W", PLAIN, ["Y"]),
        (EUROSTAT, "s_adj", "NSA", "$INPUT LAM=0 IMEAN=0 ITRAD=1 $", ["SCA", "CA"]),
        (EUROSTAT, "s_adj", "NSA", PLAIN, ["SA", "CA"]),
    ],
)
def test_pysdmx_reads_the_adjusted_values_under_their_codes_with_every_flag(form, dimension, delivered, spec, codes):
    deliver(form, delivered, spec)
    given, (warnings, path) = data_of(Path("in/a.csv")).sort_values("TIME_PERIOD"), publish()
    found = data_of(path)
    assert (list(found[dimension].unique()), list(found), "confidential" in warnings) == (codes, list(given), True)
    kept = given.drop(columns=[dimension, "OBS_VALUE", "COMMENT"])
    for code, name in zip(codes, ("sa", "calendar_adjusted"), strict=False):
        own, expected = found[found[dimension] == code], column("out/a.csv", name).tolist()
        assert own[list(kept)].to_numpy().tolist() == kept.to_numpy().tolist()
        expected[SUPPRESSED] = None  # an estimate would disclose it
        assert [float(value) if value else None for value in own["OBS_VALUE"].fillna("")] == expected
        assert own["COMMENT"].iloc[3] == "'=1+1, or so"


def test_keys_change_only_in_the_dimension_of_adjustment():
    deliver(VERSION_2, "N")
    assert {(row["SERIES_KEY"], row["KIND"]) for row in rows(publish()[1])} == {("M.N.Y", "N"), ("M.N.W", "N")}


def test_names_beside_the_codes_follow_them():
    form = "DATAFLOW,FREQ: Frequency,ADJUSTMENT: Adjustment", "A:DF(1.0),M: Monthly,{0}: Neither adjusted"
    deliver(form, "N")
    assert rows(publish()[1])[0]["ADJUSTMENT: Adjustment"] == "Y: Calendar and seasonally adjusted data"


def test_semicolons_and_decimal_commas_become_the_standard_form():
    deliver(EUROSTAT, "NSA", change=lambda text: text.replace(",", ";").replace(".", ",").replace("(1,0)", "(1.0)"))
    assert float(data_of(publish()[1])["OBS_VALUE"].iloc[0]) == column("out/a.csv", "sa")[0]


def test_no_key_is_written_twice_and_an_adjusted_series_is_not_adjusted_again():
    deliver(EUROSTAT, "CA SCA NSA")
    warnings, path = publish()
    found = data_of(path)
    assert (len(found), found.duplicated(["s_adj", "TIME_PERIOD"]).any()) == (2 * (LAST + 1), False)
    assert float(found["OBS_VALUE"].iloc[0]) == column("out/a.csv", "sa", "M.NSA.IT")[0]
    assert "does not know: M.CA.IT, M.SCA.IT" in warnings
    assert "confidential values of these series: M.NSA.IT, M.CA.IT, M.SCA.IT" in warnings


def test_an_input_without_the_dimension_gets_one():
    deliver(("DATAFLOW,FREQ,GEO", "A:DF(1.0),M,{0}"), "IT")
    warnings, path = publish()
    assert (list(data_of(path)["ADJUSTMENT"].unique()), "a new column ADJUSTMENT" in warnings) == (["Y", "W"], True)


def test_a_flag_that_changes_alone_is_published_and_confidentiality_outlasts_a_restore():
    def flagged(label, name, flag):
        return {row["TIME_PERIOD"] for row in rows(publish(label)[1]) if row[name] == flag}

    deliver(EUROSTAT, "NSA")
    deliver(EUROSTAT, "NSA", confidential=5)
    assert (releases(), flagged("one", "CONF_STATUS", "C")) == ([1], {X.label(5), X.label(SUPPRESSED)})
    deliver(EUROSTAT, "NSA", stop=LAST + 2, confidential=6)
    tsadj("restore", "out", 1, "--jobs", 1)
    assert flagged("two", "OBS_STATUS", "P") == {X.label(LAST)}
    assert flagged("three", "CONF_STATUS", "C") == {X.label(at) for at in (5, 6, SUPPRESSED)}


def test_a_flag_on_a_whole_series_goes_to_each_of_its_observations():
    def with_series_row(text):
        return text.replace(",F,", ",,") + "A:DF(1.0),,M,DE,,,,N,\n"

    deliver(("DATAFLOW,LAST UPDATE,FREQ,GEO", "A:DF(1.0),12/03/24,M,{0}"), "IT DE", change=with_series_row)
    flags = {(row["GEO"], row["CONF_STATUS"]) for row in rows(publish()[1])}
    assert flags == {("IT", ""), ("IT", "C"), ("DE", "N"), ("DE", "C")}


def test_a_flag_in_the_cell_of_a_value_stays_there():
    value = f"{X.label(3)},{X.values[3]:.1f}"
    deliver(EUROSTAT, "NSA", change=lambda text: text.replace(value, f"{value} c").replace(",C,", ",F,"))
    warnings, path = publish()
    assert (rows(path)[3]["OBS_VALUE"], "confidential" in warnings) == (f"{column('out/a.csv', 'sa')[3]:.12g} c", True)


@pytest.mark.parametrize(("heading", "flag"), [("CONF_STATUS", "C"), ("OBS_FLAG", "pc")])
def test_a_held_delivery_can_bring_confidentiality_in_a_new_column(heading, flag):
    deliver(EUROSTAT, "NSA", change=lambda text: text.replace("CONF_STATUS", "REMARK"))
    renamed = lambda text: text.replace("CONF_STATUS", heading).replace(",C,", f",{flag},")  # noqa: E731
    assert deliver(EUROSTAT, "NSA", stop=40, confidential=5, change=renamed).exit_code == 1
    warnings, path = publish("p", "--force")
    assert ([row[heading] for row in rows(path)[4:7]], "confidential" in warnings) == (["", flag, ""], True)


def test_a_series_whose_latest_flags_cannot_be_read_is_not_forced_into_the_file():
    deliver(("DATAFLOW,FREQ,GEO", "A:DF(1.0),M,{0}"), "IT DE")
    mistyped = f"DE,{X.label(3)},"
    deliver(
        ("DATAFLOW,FREQ,GEO", "A:DF(1.0),M,{0}"), "IT DE", change=lambda text: text.replace(mistyped, mistyped + "1O")
    )
    warnings, path = publish("p", "--force")
    assert ({row["GEO"] for row in rows(path)}, "latest flags are not known: M.DE" in warnings) == ({"IT"}, True)


def test_a_column_of_names_follows_the_code():
    deliver(("DATAFLOW,freq,s_adj,Seasonal adjustment", "A:DF(1.0),M,{0},Unadjusted data"), "NSA")
    assert rows(publish()[1])[0]["Seasonal adjustment"] == "Seasonally and calendar adjusted data"
