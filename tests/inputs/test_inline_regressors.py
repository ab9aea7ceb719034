import numpy as np
import pytest
from support import dat, simulated, write

from tramoseats_cli import Spec
from tramoseats_cli.inputs.jobs import read_input
from tramoseats_cli.spec.writer import to_namelist


def job_with(namelist):
    return read_input(write("a.dat", dat(simulated(1), namelist=namelist))).jobs[0]


def inline(lines, count, length):
    return job_with(f"$INPUT IREG={count} $\n$REG IUSER=1 NSER={count} ILONG={length} $\n{lines}\n")


@pytest.mark.parametrize(
    "lines", ["1 10\n2 20\n3 30", "1, 10\n\n2, 20 ! a comment\n3;30", "1.0 10.0\n2.0 20.0\n3.0 30.0"]
)
def test_lines_of_nser_values_are_periods(here, lines):
    job = inline(lines, 2, 3)
    assert job.spec.regressors[0].columns == ((1, 2, 3), (10, 20, 30))
    assert not job.warnings


@pytest.mark.parametrize("lines", ["1 2 3\n10 20 30", "1 2 3 10 20 30", "1\n2\n3\n10\n20\n30", "1 2\n3\n10 20\n30"])
def test_other_lines_are_read_variable_by_variable_with_a_warning(here, lines):
    job = inline(lines, 2, 3)
    assert job.spec.regressors[0].columns == ((1, 2, 3), (10, 20, 30))
    assert "line 149: the lines do not each hold NSER=2 values, so the first 3" in job.warnings[0]


def test_what_version_1_0_froze_keeps_its_meaning(here):
    # It filled its lines, and 25 such values fill one.
    job = inline("\n".join(" ".join([digit + ".0"] * 25) for digit in "1234"), 25, 4)
    assert job.spec.regressors[0].columns[0] == (1, 1, 1, 1)
    assert "If each line is a period, indent the lines" in job.warnings[0]


@pytest.mark.parametrize("count", [1, 2, 4, 25])
def test_what_is_written_reads_back_without_a_warning(here, count):
    columns = np.random.RandomState(0).randint(1, 5, (count, 168)).astype(float).tolist()
    spec = Spec([{"IUSER": 1, "NSER": count, "columns": columns}])
    job = job_with(to_namelist(spec))
    assert job.spec.regressors[0].columns == spec.regressors[0].columns
    assert not job.warnings
