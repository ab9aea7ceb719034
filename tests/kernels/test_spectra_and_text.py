import math
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import ROOT, column, dat, records, simulated, tsadj, write

from tramoseats_cli.inputs.numbers import plain_numbers
from tramoseats_cli.kernels import spectra, text


def autocovariances(ma):
    return np.correlate(ma, ma, "full")[len(ma) - 1 :].copy()


@pytest.mark.parametrize("roots", [[0.5], [-1.0, 0.96], [1j, -1j, 0.3], [0.9j, -0.9j, -0.5, 1.0]])
def test_factorisation(roots):
    ma = np.poly(roots).real
    found, variance = spectra.factorise(3 * autocovariances(ma))
    assert_allclose(found, ma, atol=1e-6)
    assert variance == pytest.approx(3, rel=1e-6)


@given(st.integers(0, 10_000))
def test_the_minimum_is_global(seed):
    random = np.random.RandomState(seed)
    numerator, ar = random.standard_normal(13), np.array([1.0] + [0.0] * 11 + [random.uniform(-0.9, 0.9)])
    grid = np.linspace(0, np.pi, 20_001)
    values = (2 * np.cos(np.outer(grid, range(13))) @ numerator - numerator[0]) / abs(
        np.polyval(ar, np.exp(1j * grid))
    ) ** 2
    found = spectra.ratio_minimum(numerator, ar, 16 * 26)
    assert found <= values.min() + 1e-9
    assert found == pytest.approx(values.min(), rel=1e-3)


@given(st.lists(st.floats(), min_size=1, max_size=8))
def test_csv_numbers_keep_twelve_digits(values):
    line = text.delimited_rows([np.array([value]) for value in values], b"x,", (b"2020",), 1).decode()
    assert line.split(",")[:3] == ["x", "2020", "0"]
    for value, word in zip(values, line.rstrip("\n").split(",")[3:], strict=True):
        if abs(value) < 1e280:
            assert float(word) == pytest.approx(value, rel=6e-12, abs=1e-279)
        else:
            assert word == ""


@given(st.floats(1e-4, 1e11), st.integers(0, 6))
def test_csv_numbers_have_no_padding_and_repeat_exactly(size, decimals):
    value = float(f"{round(size, decimals):.12g}")
    line = text.delimited_rows([np.array([v]) for v in (value, -value, value)], b"x,", (b"2020",), 0).decode()
    assert line == f"x,2020,1,{value:.12g},{-value:z.12g},{value:.12g}\n"


@given(
    st.lists(
        st.from_regex(r"[+-]?[0-9]{0,9}\.?[0-9]{1,9}(e-?[0-9]{1,3})?", fullmatch=True) | st.text("019.eE+-", max_size=4)
    ),
    st.sampled_from([" ", "\t", "  "]),
)
def test_plain_numbers_are_pythons_to_the_last_bit(words, blank):
    line = blank.join(words)
    found = plain_numbers(line)
    try:
        expected = np.array([float(word) for word in line.split()])
    except ValueError:
        assert found is None
    else:
        assert found.tobytes() == expected.tobytes()


@pytest.mark.parametrize("word", ["nan", "inf", "1_000", "1,5", "1d3", "3*2", "1.2.3", "-", ".", "1-2", "1\r"])
def test_other_words_are_not_plain_numbers(word):
    assert plain_numbers(f"1 {word} 2") is None


def test_fixed_fields():
    values = np.array([1.5, -0.0004, math.nan, -12.3456, 1e9])
    assert text.fixed_rows(values, 3, 1, 8, 3, 1.0) == ["           1.500   0.000", "         -12.346 *******"]


@pytest.mark.parametrize("size", [1e-12, 1e-3, 0.07, 1.0, 5432.1, 9e7, 1e15])
def test_columns_keep_their_digits_in_any_unit(size):
    (row,), (power,) = text.fixed_columns([(np.array([-1.2345 * size]), 5)], 13)
    assert float(row) * 10.0**power == pytest.approx(-1.2345 * size, rel=1e-4)


def test_uncompiled_kernels_give_the_same_figures_and_say_so(here):
    shutil.copytree(ROOT / "tramoseats_cli", here / "tramoseats_cli", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    write("a.dat", dat(simulated(3, n=40, frequency=4)))

    def plain(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "tramoseats_cli", *arguments], capture_output=True, text=True, check=True
        )

    assert "uncompiled" in plain("--version").stdout
    options = "--set", "RSA=4 IMEAN=1", "--legacy-tables", "--html"
    assert plain("run", "a.dat", "-o", "plain", *options).stderr.count("not compiled") == 1
    tsadj("run", "a.dat", *options)
    for matrix in (here / "output").glob("*.m"):
        assert (here / "plain" / matrix.name).read_text() == matrix.read_text()
    assert records("plain/a.json")[0]["decisions"] == records("output/a.json")[0]["decisions"]
    assert_allclose(column("plain/a.csv", "sa"), column("output/a.csv", "sa"), rtol=1e-9)
