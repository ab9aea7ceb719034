"""The examples in `--help`."""

import re
from pathlib import Path

import pytest
from support import tsadj, write
from typed import PROGRAMS, copy_examples, type_in

from tramoseats_cli.cli import main

COMMANDS = [*PROGRAMS, *(f"tsadj {name}" for name in main.commands)]
TERMINAL_WIDTH = 80
ON_A_BATCH = ("accept", "acknowledge", "review", "publish", "history", "restore", "prune", "freeze")


def examples_of(command):
    _, text = type_in(f"{command} --help")
    _, block = re.split(r"\n  Examples?:\n", text)
    assert max(map(len, block.splitlines())) <= TERMINAL_WIDTH
    return [line.strip() for line in block.splitlines()]


def prepare(command):
    """What the command's examples work on."""
    if command == "tsadj diff":
        tsadj("run", "testdata/airline.dat", "specs/airline.nml", "-o", "old", "--legacy-tables")
        tsadj("run", "testdata/airline.dat")
    name, table = command.split()[-1], Path("testdata/equipment.csv")
    if name == "seats":
        type_in(*examples_of("tramo"))
    if name in ON_A_BATCH:
        type_in("tsadj batch testdata -o adjusted --jobs 1 --plots none")
    if name == "acknowledge":
        write(table, table.read_text() + "2016-06,50\n")
    if name == "accept":
        write(table, table.read_text().partition("2015-01")[0])
    if name in ("accept", "acknowledge"):
        type_in("tsadj batch testdata -o adjusted --jobs 1 --plots none")


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_examples_that_run(command, here):
    copy_examples(here)
    prepare(command)
    lines = examples_of(command)
    assert lines
    for line in lines:
        status, output = type_in(line)
        assert line.startswith(f"{command} ")
        assert status == 0, f"{line}\n{output}"


def test_the_help_says_where_the_stored_models_live():
    assert "NAME.models" in tsadj("--help").stdout
    assert "DIR/NAME.models" in tsadj("batch", "--help").stdout
