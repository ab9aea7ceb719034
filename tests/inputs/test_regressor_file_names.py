import unicodedata
from pathlib import Path

import pytest
from support import write

from tramoseats_cli import read

TABLE = "date,a\n2020-Q1,1\n2020-Q2,2\n2020-Q3,3\n2020-Q4,4\n"


def regressor_named(name):
    spec = write("specs/a.nml", f"$INPUT RSA=0 $\n$REG IUSER=-1 $\n{name}\n")
    ((_, found),) = read(write("data/a.csv", TABLE), spec)
    return Path(found.regressors[0].path)


@pytest.mark.parametrize("written", ["fériés/été.txt", "FÉRIÉS\\ÉTÉ.TXT"])
@pytest.mark.parametrize(("on_disk", "in_spec"), [("NFD", "NFC"), ("NFC", "NFD")])
def test_accents_may_be_composed_or_not(here, written, on_disk, in_spec):
    path = write(unicodedata.normalize(on_disk, "data/fériés/été.txt"), "1\n2\n3\n4\n")
    assert regressor_named(unicodedata.normalize(in_spec, written)).samefile(path)


def test_a_decomposed_name_beside_the_spec_comes_before_a_composed_one_beside_the_data(here):
    path = write(unicodedata.normalize("NFD", "specs/été.txt"), "1\n2\n3\n4\n")
    write("data/été.txt", "5\n6\n7\n8\n")
    assert regressor_named("été.txt").samefile(path)
