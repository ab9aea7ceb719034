import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT, column, records, tsadj, write

from tramoseats_cli import Spec, adjust
from tramoseats_cli.cli.originals import seats, tramo
from tramoseats_cli.reports.legacy.fortran import g_format


def tables(path):
    """By title: the header and the values."""
    blocks = [block.strip().split("\n") for block in re.split(r'(?m)^ ?"', Path(path).read_text())[1:]]
    return {lines[0]: (lines[1], np.array([line.split()[1:] for line in lines[2:]], dtype=float)) for lines in blocks}


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1030834, "1030834.00    "),
        (44.6917003, "44.6917003    "),
        (0, "0.00000000    "),
        (0.5, "0.500000000    "),
        (-0.0210043274, "-0.210043274E-01"),
        (1e9, "0.100000000E+10"),
    ],
)
def test_fortrans_g_format(value, text):
    assert g_format(value, 20, 9) == text.rjust(20)


def test_the_two_calls_give_the_tables_of_one_run(here, airline):
    write("serie", (ROOT / "testdata/airline.dat").read_text() + "$INPUT RSA=4 $\n")
    assert tsadj(command=tramo).exit_code == tsadj("-i", "seats.itr", command=seats).exit_code == 0
    tsadj("run", "serie", "--legacy-tables", "-o", "run")
    for name in ("table-t.out", "table-s.out", "tfit.m", "toutlier.m", "sgeneral.m", "sparami.m"):
        assert Path("output", name).read_text() == Path("run", name).read_text()
    values, result = tables("output/table-s.out")['airline"'][1], adjust(airline)
    assert values.shape == (168, 17)
    assert_allclose(
        values[:144, [0, 1, 2, 5]].T, [airline.values, result.trend, result.sa, 100 * result.seasonal], rtol=1e-8
    )
    assert_allclose(np.loadtxt("graph/series/safin.t", skiprows=6), result.sa)


def test_istats_calls_match_the_original_tables(here, shared):
    folder = shared / "istat/tourism"
    tsadj("-i", folder / "serie.txt", "-o", "OUT", "-g", "GRAPH", command=tramo)
    tsadj("-i", "seats.itr", "-o", "OUT", "-g", "GRAPH", command=seats)
    for name, left_out in (("table-s.out", [3, 7, 8]), ("table-t.out", [3])):
        ours, theirs = tables(f"OUT/{name}"), tables(folder / "original" / name)
        assert list(ours) == list(theirs)
        for (header, values), (their_header, their_values) in zip(ours.values(), theirs.values(), strict=True):
            assert header == their_header.replace("REFF = 0", "REFF = 6")
            if name == "table-s.out":  # the original splits a calendar of several columns between the seasonal and rg0
                values[:, 4], their_values[:, 4] = values[:, 4] * values[:, 8], their_values[:, 4] * their_values[:, 8]
            assert_allclose(np.delete(values, left_out, 1), np.delete(their_values, left_out, 1), rtol=0.02)
    for original in (folder / "original").glob("*.m"):
        if Path("OUT", original.name).exists():
            fields = [
                [len(line.replace("(", " ").split()) for line in path.read_text().splitlines() if '"' in line]
                for path in (original, Path("OUT", original.name))
            ]
            assert fields[0] == fields[1], original.name


@pytest.mark.parametrize(("batch", "bound"), [("turnover", 0.003), ("tourism", 0.005)])
def test_istats_production_figures(here, shared, batch, bound):
    tsadj("run", shared / "istat" / batch / "serie.txt", "--jobs", 1)
    expected = json.loads((shared / "istat" / batch / "expected.json").read_text())
    assert_allclose(
        [record["bic"] for record in records("output/serie.json")], [one["bic"] for one in expected], atol=0.05
    )
    published = np.concatenate(
        [one["sa"] or np.full(len(column("output/serie.csv", "sa", one["title"])), np.nan) for one in expected]
    )
    gaps = abs(column("output/serie.csv", "sa") / published - 1)
    assert np.nanmax(gaps) < 0.02
    assert np.nanquantile(gaps, 0.99) < bound


def test_gretl_gets_our_sa_series(here, airline):
    if not shutil.which("gretlcli"):
        pytest.skip("gretl is not installed")
    write(
        "air.csv",
        "obs,x\n"
        + "".join(f"{airline.label(i).replace('-', ':')},{value}\n" for i, value in enumerate(airline.values)),
    )
    write("job.inp", f'open "{here}/air.csv" -q\nseries sa = deseas(x, "T")\nstore "{here}/sa.csv" sa --omit-obs\n')
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["gretlcli", "-b", "job.inp"],
        env=os.environ | {"HOME": str(here), "PATH": path},
        check=True,
        capture_output=True,
    )
    assert_allclose(np.loadtxt("sa.csv", skiprows=1), adjust(airline, Spec(RSA=3)).sa, rtol=1e-9)


@pytest.mark.parametrize("after", ["", "1.0 1.0 1.0\n"])
def test_the_original_tramos_handover_file_is_refused(here, after):
    write("seats.itr", (ROOT / "testdata/airline.dat").read_text() + " $INPUT LAM=0,\n tramo = 1, IMEAN=0 $\n" + after)
    result = tsadj("-i", "seats.itr", command=seats)
    assert result.exit_code == 2
    assert "line 16: TRAMO=1 marks the handover file of the original TRAMO" in " ".join(result.stderr.split())
    assert not Path("output").exists()


def test_a_title_or_a_comment_does_not_make_a_handover_file(here):
    write("serie", "TRAMO=1 " + (ROOT / "testdata/airline.dat").read_text() + " $INPUT LAM=0 ! TRAMO=1\n $\n")
    assert tsadj(command=seats).exit_code == 0
