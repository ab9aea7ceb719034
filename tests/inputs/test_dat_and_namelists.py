import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support import write

from tramoseats_cli import Spec, TsadjError, read
from tramoseats_cli.inputs.jobs import read_input
from tramoseats_cli.inputs.long_text import LongText

HEAD = "Città\n6 2000 2 4\n"
VALUES = [14, 145000, 0.5, 0.5, np.nan, 1234.25]
BODY = "14 145000 .5 .5\n-99999. 1234.25\n"


def jobs(content, spec=None, settings=(), strict=False):
    return read_input(write("a.dat", content), spec and write("a.nml", spec), settings, strict).jobs


@pytest.mark.parametrize(
    "content",
    [
        HEAD + BODY,
        HEAD + "14, +0.145E+06,\n\n2*0.5 -99999 0.123425D+04",
        HEAD + "14\n145000\n0,5\n0,5\n-99999\n1.234,25\n",
        HEAD + "14;145,000;0.5;0.5;NA;1,234.25 ! a remark\n",
        HEAD + "14\n145 000\n0,5\n0,5\n:\n1 234,25\n",
        "\n\nCittà\n\n6, 2000, 2, 4\n" + BODY + "\x1a",
        (HEAD + BODY).replace("\n", "\r\n").encode("utf-8-sig"),
        (HEAD + BODY).replace("\n", "\r").encode("cp1252"),
        (HEAD + BODY).encode("utf-16"),
        (HEAD + BODY).encode("utf-16-be"),
    ],
)
def test_every_spelling_reads_alike(here, content):
    ((series, spec),) = read(write("a.dat", content))
    assert (series.title, series.start, series.frequency, spec) == ("Città", (2000, 2), 4, Spec(RSA=4))
    assert_array_equal(series.values, VALUES)


@pytest.mark.parametrize(
    "namelist",
    [
        " $INPUT RSA=3, INT2=-2, TH(1)=-.4, TH(2)=.2, TABTABLES='xo,p' $",
        '&input rsa = 3\n int2 = - 2 ! late outliers\n th=-.4,.2 tabtables = "xo,p" /',
        "$input TH( 2)=2d-1 TH(1)=-0.4 rsa=3,int2=-2,tabtables='xo,\np',$END",
        "RSA = 3, INT2 = - 2, TH = -.4 .2 TABTABLES=\u2018xo,p\u2019",
        "The model for exports\n# as agreed\n$INPUT RSA=3 INT2=-2 TH=-.4,.2 TABTABLES='xo','p' &END",
    ],
)
def test_every_namelist_spelling_reads_alike(here, namelist):
    spec = jobs(HEAD + BODY, namelist)[0].spec
    assert (spec.sample.preset, spec.outliers.last, spec.arima.theta, spec.output.seats_columns) == (
        3,
        -2,
        (-0.4, 0.2),
        ("xo", "p"),
    )


def test_later_wins(here):
    spec = jobs(HEAD + BODY + "$INPUT VA=3 LAM=0 Q=2 TH=.1,.2 $", "VA=3.1 IDUR=4", ["VA=3.2", "TH(2)=.3"])[0].spec
    assert (spec.outliers.critical_value, spec.transformation.choice, spec.calendar.easter_days, spec.arima.theta) == (
        3.2,
        0,
        4,
        (0.1, 0.3),
    )


def test_iterations(here):
    def orders(content):
        return [(job.title, job.spec.arima.p, job.spec.sample.preset) for job in jobs(content)]

    a, b = "A\n2 2000 1 1\n1 2\n", "2020\n2 2000 1 1\n1 2\n"
    assert orders(a + b) == [("A", 0, 4), ("2020", 0, 4)]
    assert orders(a + "$INPUT ITER=1 P=1 $\n$INPUT P=2 $\n") == [("A (model 1)", 1, 0), ("A (model 2)", 2, 0)]
    assert orders(a + "$INPUT ITER=2 P=1 $\n" + b) == [("A", 1, 0), ("2020", 1, 0)]
    assert orders(a + "$INPUT ITER=3 P=1 $\n" + b + "$INPUT Q=0 $\n") == [("A", 1, 0), ("2020", 0, 0)]
    assert orders(a + a) == [("A", 0, 4), ("A (2)", 0, 4)]


def test_every_form_of_reg(here):
    write("Regr/Days.txt", "mon;tue\r\n1,5;2\r\n3;4\r\n5;6\r\n")
    blocks = (
        "$REG IUSER=-1 NSER=2 ILONG=2 $\nregr/days.TXT\n$REG IUSER=2 NSER=2 $END\n"
        "3 tc\n2001-Q1 LS\n$REG ISEQ=2 $ 1 2, 5 1\n$REG IUSER=1 ILONG=3 $\n7 2*8\n"
    )
    file, outliers, runs, inline = jobs(HEAD + BODY + "$INPUT IREG=6 $\n" + blocks)[0].spec.regressors
    assert (file.names, file.columns) == (("mon", "tue"), ((1.5, 3), (2, 4)))
    assert (outliers.outliers, runs.runs, inline.columns) == (
        ((3, "TC"), ((2001, 1), "LS")),
        ((1, 2), (5, 1)),
        ((7, 8, 8),),
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + "1 2 3\n4 5\n", "a.dat, line 4: the header in line 2 says 6 values, but there are 5"),
        (HEAD + BODY + "7\n$INPUT $", "a.dat, line 5: the header in line 2 says 6 values, but there are 7"),
        (HEAD + "1 2 3\n4 l5 6\n", "a.dat, line 4: 'l5' is not a number"),
        (HEAD + "1 2 3\n4 inf 6\n", "line 4: 'inf' is not a number"),
        (HEAD + "1,234\n" * 6, "line 3: 1,234 could be 1234 or 1.234"),
        ("T\n6 2000 1\n" + BODY, "line 2: after the title 'T' comes a header of four whole numbers"),
        ("T\n6 2000 1 5\n" + BODY, "line 2: 5 periods a year"),
        ("T\n6 2000 13 12\n" + BODY, "line 2: the first period is 13"),
        (HEAD + BODY + " $INPUT RSA=4\n", "line 5: the $INPUT namelist that opens here is not closed"),
        (HEAD + BODY + " $INPUT RSA=4\n VA=1 $", "line 6: VA=1: it must be greater"),
        (HEAD + BODY + " $INPUT VA=3,2 $", "line 5: VA=3,2 is read as two values"),
        (HEAD + BODY + " $INPUT TH=-0,4 $", "line 5: TH=0,4 is read as two values"),
        (HEAD + BODY + " $INPUT RSA=4 VA 3 $", "RSA takes one value, but 'VA' follows it"),
        (HEAD + BODY + " $INPUT HOLIDAYS='IT $", "line 5: the quotation"),
        (HEAD + BODY + " $INPUT IREG=2 $\n$REG IUSER=2 $\n3 AO", "line 5: IREG=2, but the $REG namelists supply 1"),
        (
            HEAD + BODY + " $INPUT IREG=1 $\n$REG IUSER=2 $\n3 XO",
            "line 7: NSER=1 asks for 1 pairs `position type`, but 'XO' is not one of",
        ),
        (
            HEAD + BODY + " $INPUT IREG=1 $\n$REG IUSER=-1 $\nnone.txt",
            "line 7: the regressor file 'none.txt' is not in",
        ),
        ("", "a.dat: the file holds no series"),
        (b"\x89PNG\r\n\x1a\n\0\0\1\2abcdefghijk", "damaged or is not text"),
    ],
)
def test_errors_name_the_line_and_the_cause(here, content, message):
    with pytest.raises(TsadjError) as error:
        jobs(content)
    assert message in str(error.value)


def test_a_broken_series_costs_only_itself(here):
    found = jobs("A\n2 2000 1 1\n1 x\nB\n3 2000 1 1\n1 2\nC\n1 2000 1 1\n1\n$INPUT P=1\nD\n1 2000 1 1\n5\n")
    assert [(job.title, job.error is None) for job in found] == [("A", False), ("B", False), ("C", False), ("D", True)]


def test_an_unknown_name_is_a_warning_unless_strict(here):
    (job,) = jobs(HEAD + BODY, "IATIPP=1 MAXIT=50")
    assert job.warnings == ("a.nml, line 1: IATIPP is not a parameter (did you mean IATIP?); it is ignored.",)
    assert job.spec.without_effect == ["MAXIT"]
    with pytest.raises(TsadjError, match="did you mean IATIP"):
        jobs(HEAD + BODY, "IATIPP=1", strict=True)


def test_an_empty_spec_is_refused(here):
    with pytest.raises(TsadjError, match="holds no namelist"):
        jobs(HEAD + BODY, "\n")


def test_a_guessed_code_page_is_a_warning(here):
    (job,) = jobs(("Индекс промышленного производства\n6 2000 2 4\n" + BODY).encode("cp1251"))
    assert "is not UTF-8 and was read as" in job.warnings[0]
    assert jobs("Gérî Guçvä\n6 2000 2 4\n".encode() + BODY.encode() + b"! \xe9")[0].title == "Gérî Guçvä"


@pytest.mark.parametrize(
    "content",
    [
        HEAD + "999999999*1",
        "T\n999999999 2000 1 12\n999999999*1",
        HEAD + BODY + "$INPUT TH=999999999*1 $",
        HEAD + BODY + "$INPUT TH(999999999)=1 $",
        HEAD + BODY + "$INPUT IREG=1 $\n$REG IUSER=1 ILONG=999999999 $\n999999999*1",
    ],
)
def test_huge_counts_are_refused_in_little_memory(here, content):
    tracemalloc.start()
    with pytest.raises(TsadjError):
        jobs(content)
    assert tracemalloc.get_traced_memory()[1] < 20e6
    tracemalloc.stop()


def test_a_huge_file_is_refused_unread(here):
    with Path("a.dat").open("wb") as file:
        file.truncate(2**32)
    with pytest.raises(TsadjError, match="larger than the limit"):
        read("a.dat")


def test_files_of_tsw_and_gretl(shared):
    found = {path.name: read(path)[0][0] for path in (shared / "tsw").iterdir()}
    assert {name: len(series) for name, series in found.items()} == {
        "EmptyLines": 241,
        "MultiObsPerLine": 155,
        "NanObs": 158,
        "written_by_gretl": 144,
    }
    assert np.isnan(found["NanObs"].values[4])


SEEDS = [
    HEAD
    + BODY
    + (
        "$INPUT RSA=4 IREG=4 TH(1)=.1 OUTLIERS='AO 2000-03' FIRSTOBS='01-2000' TRENDMA=13 "
        "$\n$REG IUSER=2 NSER=2 $\n3 tc 4 ao\n$REG $\n1 2\n$REG IUSER=1 ILONG=2 $\n1 2\n"
    ),
    "date;a;b\n01/01/2000;1,5;2\n01/02/2000;3;:\n01/03/2000;4;5\n",
    "series,TIME_PERIOD,OBS_VALUE\nx,2000-Q1,1\nx,2000-Q2,2\ny,2000-Q1,3\n",
]
PIECES = st.sampled_from(
    [*"$&/=,;'\"*()!-.\n\t 019eD", "", "$END", "$REG", "1e999", "9" * 30, "²", "٣", "Q5", "nan", "IUSER=-1", "Jan"]
) | st.text(max_size=3)


@settings(max_examples=600)
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.integers(0, 230), st.integers(0, 6), PIECES), min_size=1, max_size=4),
    st.sampled_from([".dat", ".csv", ".txt"]),
)
def test_any_text_gives_jobs_or_our_own_error(here, content, edits, suffix):
    for at, length, piece in edits:
        at %= len(content)
        content = content[:at] + piece + content[at + length :]
    try:
        found = read_input(write(f"a{suffix}", content.encode("utf-8", "replace"))).jobs
    except TsadjError as error:
        assert error.place is not None
    else:
        assert all((job.series is not None and job.spec is not None) != (job.error is not None) for job in found)


@pytest.mark.parametrize("seed", range(20))
def test_a_long_text_reads_like_its_list_of_lines(seed):
    random = np.random.default_rng(seed)
    content = "".join(random.choice(list("ab\n"), seed * 10))
    plain, long = content.split("\n"), LongText(content, block=4)
    for _ in range(50):
        first, stop = random.integers(len(plain)).item(), random.integers(len(plain) + 3).item()
        assert (long[first], long[first:stop]) == (plain[first], plain[first:stop])
        long[first] = plain[first] = str(stop)
    assert (len(long), list(long)) == (len(plain), plain)


def test_a_file_of_megabytes_is_read_whole_and_its_errors_keep_their_lines(here):
    one = "S\n2000 1900 1 12\n" + "123456.789\n" * 2000 + " $INPUT OUTLIERS='AO 1950-01,\n LS 1960-01' $\n"
    found = jobs(one * 200 + one.replace("789\n $", "7x9\n $"))
    assert [len(job.spec.regression.outliers) for job in found[:-1]] == [2] * 200
    assert all((job.series.values == 123456.789).all() for job in found[:-1])
    assert f"line {200 * 2004 + 2002}: '123456.7x9' is not a number" in str(found[-1].error)
