"""A `--set` that takes the place of the default RSA=4 says so."""

from pathlib import Path

import pytest
from support import dat, records, simulated, tsadj, write

from tramoseats_cli.inputs.job_maker import LOST_DEFAULT, SOME_LOST_DEFAULT

pytestmark = pytest.mark.usefixtures("here")
A, B = simulated(1, 60, title="a"), simulated(2, 60, title="b")
NOTICE = f"tsadj: warning: {LOST_DEFAULT}\n"


@pytest.mark.parametrize(
    ("spec", "settings", "is_said"),
    [
        (None, ["METHOD=X11"], True),
        (None, ["VA=3.2"], True),
        (None, ["LAM=0"], True),
        (None, ["DECIMAL='.'"], True),
        (None, ["NOSUCH=1"], True),
        (None, ["POLICY='annual'", "NPRED=12"], True),
        ("$INPUT POLICY='annual' $", ["METHOD=X11"], True),
        ("$INPUT SERIES='a' P=1 $", ["METHOD=X11"], True),
        (None, [], False),
        (None, ["RSA=4 METHOD=X11"], False),
        (None, ["METHOD=X11", "rsa=0"], False),
        (None, ["LAM=0 P=1 Q=0"], False),
        (None, ["METHOD=X11", "INIT=2 TH=-.4 BTH=-.6"], False),
        (None, ["INIC=3 IDIF=3"], False),
        (None, ["POLICY='annual'"], False),
        (None, ["SERIES='a' METHOD=X11"], False),
        ("$INPUT LAM=0 $", ["METHOD=X11"], False),
        ("$INPUT SERIES='a' RSA=3 $", ["METHOD=X11"], False),
    ],
)
def test_it_is_said_only_where_set_alone_keeps_the_default_from_applying(spec, settings, is_said):
    files = [write("a.dat", dat(A)), *([write("a.nml", spec)] if spec else [])]
    done = tsadj("check", *files, *(f"--set={text}" for text in settings))
    assert (done.exit_code, NOTICE in done.stderr) == (0, is_said)


@pytest.mark.parametrize("command", ["run", "freeze", "inertia", "compare", "replay --from 2004-10 --policy fixed"])
def test_every_command_on_a_series_says_it_once(command):
    done = tsadj(*command.split(), write("a.dat", dat(A)), "--set", "NPRED=12")
    assert (done.exit_code, done.stderr.count(NOTICE)) == (0, 1)


def test_the_choices_stay_off_and_the_remedy_brings_them_back():
    run = ("run", write("a.dat", dat(simulated(1, sd=0.05))), "--set", "METHOD=X11")
    assert tsadj(*run, "--quiet").stderr == ""
    (record,) = records("output/a.json")
    assert (record["log"], record["warnings"]) == (False, [])
    assert NOTICE not in tsadj(*run, "--set", "RSA=4").stderr
    assert records("output/a.json")[0]["log"]


def test_it_names_the_series_if_others_have_a_namelist():
    done = tsadj("check", write("a.dat", dat(A, namelist="$INPUT LAM=0 $\n") + dat(B)), "--set", "METHOD=X11")
    assert done.stderr == f"tsadj: warning: b: {SOME_LOST_DEFAULT}\n"


def test_a_batch_says_it_every_night_and_stores_nothing_of_it():
    for name in ("in/a.dat", "in/b.dat", "in/own/c.dat"):
        write(name, dat(A))
    write("in/own/default.nml", "$INPUT LAM=0 $")
    night = ("batch", "in", "-o", "out", "--jobs", "1", "--set", "METHOD=X11")
    for computed in (3, 0):
        done = tsadj(*night)
        assert f"{computed} computed" in done.stdout
        assert done.stderr == f"tsadj: warning: a.dat and 1 more: {SOME_LOST_DEFAULT}\n"
        assert LOST_DEFAULT in Path("out/index.html").read_text(encoding="utf-8")
    assert records("out/a.json")[0]["warnings"] == []
    assert tsadj(*night, "--quiet").stderr == ""
    assert tsadj(*night, "--set", "RSA=0").stderr == ""
