"""Files that another program holds open, which Windows will not replace."""

import errno
import os

import pytest
from support import write

from tramoseats_cli.errors import OutputError
from tramoseats_cli.running import files

PAUSES = (0.001, 0.001)


def hold(monkeypatch, tries):
    """Refuse so many renames."""
    refusals = [PermissionError(errno.EACCES, "Access is denied")] * tries

    def replace(source, target, real=os.replace):
        if refusals:
            raise refusals.pop()
        real(source, target)

    monkeypatch.setattr(files, "PAUSES", PAUSES)
    monkeypatch.setattr(os, "replace", replace)


def test_a_file_that_is_held_for_a_moment_is_replaced(here, monkeypatch):
    path = write(here / "a.csv", "old")
    hold(monkeypatch, len(PAUSES))
    files.write_files({path: "new"})
    assert (path.read_text(), list(here.iterdir())) == ("new", [path])


def test_a_file_that_stays_open_is_named_and_kept(here, monkeypatch):
    path = write(here / "a.csv", "old")
    hold(monkeypatch, len(PAUSES) + 1)
    with pytest.raises(OutputError, match=r"a\.csv.*open in another program"):
        files.write_files({path: "new"})
    assert (path.read_text(), list(here.iterdir())) == ("old", [path])
