"""A hold ends only when the input is mended or accepted, and every page says where its series stands."""

import re
from datetime import date
from pathlib import Path

import pytest
from nights import night, snapshot, summary
from support import changed, column, simulated, table, tsadj, write

from tramoseats_cli import Series

pytestmark = pytest.mark.usefixtures("here")
FOOD, FUEL, CARS, TOYS = (
    simulated(seed, 64, title=title) for seed, title in enumerate(["food", "fuel", "cars", "toys"])
)


def deliver(stop=60, name="a", **series):
    write(f"in/{name}.csv", table(*[Series(one.values[:stop], one.start, 12, title) for title, one in series.items()]))


def held():
    return {title for title, row in summary().items() if row["status"] == "held"}


def page(title):
    return Path("out", summary()[title]["page"]).read_text()


def test_shifted_columns_stay_held_through_further_months_until_they_are_mended():
    deliver(food=FOOD, fuel=FUEL, cars=CARS)
    night()
    published = Path("out/a.csv").read_bytes()
    for stop in (61, 61, 62):
        deliver(stop, food=TOYS, fuel=FOOD, cars=FUEL, toys=CARS)
        assert (night().exit_code, held()) == (1, {"food", "fuel", "cars", "toys"})
        assert Path("out/a.csv").read_bytes() == published
    deliver(62, food=FOOD, fuel=FUEL, cars=CARS, toys=TOYS)
    assert (night().exit_code, [row["data_flags"] for row in summary().values()]) == (0, [""] * 4)


def test_accepting_one_side_of_a_swap_does_not_let_the_other_through():
    deliver(food=FOOD, fuel=FUEL)
    night()
    deliver(food=FUEL, fuel=FOOD)
    night()
    tsadj("accept", "out", "food")
    for stop in (60, 60, 61):
        deliver(stop, food=FUEL, fuel=FOOD)
        assert (night().exit_code, held()) == (1, {"fuel"})


def test_renaming_the_file_does_not_end_a_mix_up():
    deliver(food=FOOD, fuel=FUEL)
    night()
    deliver(food=FUEL, fuel=FOOD)
    night()
    Path("in/a.csv").rename("in/b.csv")
    assert (night().exit_code, len(column("out/b.csv", "sa"))) == (1, 0)


@pytest.mark.parametrize("cause", ["mix-up", "restore", "lost history"])
def test_a_renamed_series_stays_held_when_the_going_of_its_old_title_is_accepted(cause):
    deliver(food=FOOD, fuel=FUEL)
    night()
    if cause == "restore":
        write("in/a.nml", "RSA=4 NPRED=36")
        night()
        tsadj("restore", "out", 1)
    else:
        deliver(food=FUEL, fuel=FOOD)
        night()
    if cause == "lost history":
        Path("out/history.sqlite").unlink()
    deliver(61, renamed=FOOD, fuel=FUEL)
    night()
    tsadj("accept", "out", "food")
    for _ in range(2):
        night()
        assert "renamed" in held()


def test_a_series_stays_under_the_limit_that_held_it():
    wrong = changed(FOOD, [(30, 1.2)])
    deliver(food=FOOD)
    night()
    deliver(food=wrong)
    night("--hold-above", 10)
    write("in/a.csv", "")
    night()
    for stop, title in ((60, "food"), (61, "food"), (61, "renamed")):
        deliver(stop, **{title: wrong})
        assert (night().exit_code, "beyond 10%" in summary()[title]["error"]) == (1, True)
    deliver(61, food=FOOD)
    assert night().exit_code == 0
    deliver(61, food=wrong)
    assert night().exit_code == 0


@pytest.mark.parametrize("options", [(), ("--policy", "concurrent")])
def test_a_restore_to_a_later_release_holds_the_earlier_input_through_a_pruning(options):
    revised = changed(FOOD, [(50, 1.01)])
    for series in (FOOD, revised):
        deliver(food=series)
        night()
    wanted = Path("out/a.csv").read_bytes()
    tsadj("restore", "out", 1)
    deliver(food=FOOD)
    assert night().exit_code == 0
    tsadj("restore", "out", 2)
    tsadj("prune", "out", "--keep", 1)
    assert (night(*options).exit_code, Path("out/a.csv").read_bytes()) == (1, wanted)
    deliver(food=revised)
    assert (night().exit_code, Path("out/a.csv").read_bytes()) == (0, wanted)


@pytest.mark.parametrize(
    ("wrong", "spec"),
    [(changed(FOOD, [(60, 10)]), ""), (changed(FOOD, [(30, 1.01)]), ""), (changed(FOOD, stop=60), "LAM=1")],
    ids=["a flagged new value", "a revised value", "a spec"],
)
def test_a_further_month_does_not_mend_what_a_restore_took_back(wrong, spec):
    deliver(food=FOOD)
    night()
    write("in/a.nml", f"RSA=4 {spec}")
    deliver(61, food=wrong)
    night()
    tsadj("restore", "out", 1)
    deliver(62, food=FOOD if spec else wrong)
    assert (night().exit_code, held()) == (1, {"food"})
    write("in/a.nml", "RSA=4")
    deliver(62, food=FOOD)
    assert night().exit_code == 0


def test_hold_above_judges_a_benchmarked_series_that_would_vanish():
    deliver(food=FOOD)
    night("--set", "RSA=4 BENCHMARK='ORIGINAL'")
    assert "its benchmarked series would move" in night("--set", "RSA=4", "--hold-above", 0.001).stderr


@pytest.mark.parametrize("approach", ["DIRECT", "INDIRECT"])
def test_hold_above_judges_an_aggregates_own_benchmarked_series(approach):
    spec = (
        f"$INPUT RSA=3 $\n$AGGREGATE TITLE='T' OF='f*' APPROACH='{approach}' $\n$INPUT SERIES='T' BENCHMARK='ORIGINAL'"
    )
    deliver(food=FOOD, fuel=FUEL)
    write("in/a.nml", f"{spec} $")
    night()
    write("in/a.nml", f"{spec} BENCHRHO=0 $")
    assert (night("--hold-above", 0.01).exit_code, held()) == (1, {"T"})
    assert "its benchmarked series would move" in summary()["T"]["error"]


def test_a_large_revision_of_a_reconciled_series_is_news():
    total = "$INPUT RSA=3 $\n$AGGREGATE TITLE='T' OF='f*' APPROACH='RECONCILED' $\n"
    calm = {title: simulated(seed, 60, sd=0.005) for seed, title in enumerate(["food", "fuel"])}
    deliver(**calm)
    write("in/a.nml", total)
    night()
    write("in/a.nml", total + "$INPUT SERIES='T' RSA=0 BD=0 BQ=0 $")
    night()
    assert (
        summary()["food"]["news"],
        "its published benchmarked series moved" in Path("out/index.html").read_text(),
    ) == ("1", True)


def test_series_that_trade_files_do_so_in_one_night():
    deliver(food=FOOD, fuel=FUEL)
    deliver(name="b", cars=CARS, toys=TOYS)
    night()
    deliver(61, food=FOOD, toys=TOYS)
    deliver(61, "b", cars=CARS, fuel=FUEL)
    assert (night().exit_code, {title: row["file"][0] for title, row in summary().items()}) == (
        0,
        {"food": "a", "toys": "a", "cars": "b", "fuel": "b"},
    )
    assert [tsadj("history", "out", title).stdout.count("# Release") for title in ("toys", "fuel")] == [2, 2]


def test_other_data_under_the_title_of_a_removed_series_are_a_new_series():
    deliver(food=FOOD, fuel=FUEL)
    night()
    deliver(food=FOOD)
    night()
    tsadj("accept", "out", "fuel")
    night()
    deliver(50, "a", fuel=CARS, food=FOOD)
    night()
    assert (held(), tsadj("history", "out", "fuel").stdout.count("# Release")) == ({"food"}, 1)


@pytest.mark.parametrize(
    ("accident", "word", "reason"),
    [
        (lambda: deliver(50, "<a>", food=FOOD, fuel=FUEL), "Held", "its data end in 2004-02"),
        (lambda: deliver(60, "<a>", fuel=FUEL), "Held", "it is no longer in the input"),
        (lambda: write("in/<a>.csv", "date,food\n"), "Failed", "in/&lt;a&gt;.csv"),
        (lambda: write("in/<a>.nml", "$INPUT SERIES='food' FIRSTOBS='2004-11' $"), "Failed", "in/&lt;a&gt;."),
    ],
)
def test_a_page_names_its_input_and_release_and_says_why_it_is_stale(accident, word, reason):
    first_day = date.today()
    deliver(name="b", cars=CARS)
    night()
    deliver(name="<a>", food=FOOD, fuel=FUEL)
    night()
    before, day = snapshot(), re.search(r"Release 2 of (\S+), from the input &lt;a&gt;.csv", page("food"))[1]
    assert (first_day <= date.fromisoformat(day) <= date.today(), "stale" in page("food")) == (True, False)
    accident()
    night()
    assert f"{word}</span> This page is stale: {reason}" in page("food")
    assert "needs a look" not in page("food")
    deliver(name="<a>", food=FOOD, fuel=FUEL)
    Path("in/<a>.nml").unlink(missing_ok=True)
    assert (night().exit_code, snapshot()) == (0, before)
