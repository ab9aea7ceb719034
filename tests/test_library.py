import copy
import dataclasses
import doctest
import gc
import multiprocessing
import pickle
import types

import numpy as np
import pandas
import pytest
from support import ROOT, changed, simulated, tsadj

from tramoseats_cli import Series, Spec, TsadjError, adjust, pipeline, read
from tramoseats_cli import series as series_module
from tramoseats_cli.dates import Period
from tramoseats_cli.reports.formats import formats
from tramoseats_cli.reports.outcome import Outcome
from tramoseats_cli.spec import spec as spec_module

SERIES = changed(simulated(2), [(30, 1.2), (60, np.nan)])
RESULT_SPECS = [
    Spec(RSA=4),
    Spec(SEATS=0, NBACK=-3),
    Spec(P=1, Q=0, BD=0, BQ=0),
    *[Spec(METHOD=method, LAM=0) for method in ("X11", "BSM", "CLASSICAL")],
]
SPECS = [
    Spec(),
    Spec(RSA=4, VA=3.2, TOL=1e-4, INT2=-2, TABTABLES="p,n"),
    Spec(INIT=1, Q=2, TH=[None, -0.2], JQR=[0, 1], ARROOT=["trend"], SIGMALIM=np.array([1.0, 3.0])),
    Spec(FIRSTOBS=(2001, 2), LASTOBS=Period(2010, 4, 12), INT1="2003-Q1", OUTLIERS="AO 2005M04", BETA="Mean=0.1"),
    Spec([{"IUSER": 1, "REGEFF": 2, "columns": [[0.5, 1]], "names": "x"}, {"runs": [("2003M04", 2), (7, 1)]}]),
    read(ROOT / "testdata/airline.dat", ROOT / "specs/sara/IPI.nml")[0][1],
]


def written(result):
    return [one.fragment(Outcome.of(result)) for one in formats(["standard", "html", "tramo", "seats"])]


@pytest.mark.parametrize("spec", RESULT_SPECS, ids=repr)
def test_a_copy_of_a_result_writes_the_same_files(spec):
    result = adjust(SERIES, spec)
    before = pickle.loads(pickle.dumps(result))
    assert written(before) == written(result) == written(copy.deepcopy(result))
    assert not before.series.values.flags.writeable


def test_a_result_holds_no_kernel():
    result = adjust(SERIES)
    written(result)
    seen, waiting = {}, [result]
    while waiting:
        one = waiting.pop()
        if id(one) not in seen and not isinstance(one, type | types.ModuleType | types.FunctionType):
            seen[id(one)] = type(one).__module__
            waiting += gc.get_referents(one)
    assert "tramoseats_cli.seats.canonical" in seen.values()
    assert not [module for module in seen.values() if "kernels" in module]


def test_results_come_back_from_other_processes():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        (result,) = pool.map(adjust, [SERIES])
    assert written(result) == written(adjust(SERIES))


def test_what_a_caller_does_to_its_arrays_and_lists_leaves_the_result_alone():
    result = adjust(SERIES)
    before = written(result)
    for values in (
        result.sa,
        result.trend,
        result.seasonal,
        result.irregular,
        result.forecasts,
        *result.columns().values(),
    ):
        values *= 2
    result.warnings.append("mine")
    result.decisions.clear()
    assert written(result) == before
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.spec = Spec()


def test_the_repr_and_the_summary(here, airline):
    result = adjust(airline)
    assert repr(result).splitlines()[0] == "Adjustment of 'AIRLINE': 1949-01 to 1960-12, 144 monthly observations"
    assert len(repr(result)) < 200
    tsadj("run", ROOT / "testdata/airline.dat")
    assert "Quality" in result.summary()
    assert result.summary() in (here / "output/airline.out").read_text()[:2000]


def test_a_notebook_gets_figures_that_leave_its_own_styles_alone():
    page = adjust(Series(SERIES.values, (2000, 1), title="<b>sales"))._repr_html_()
    assert (page.count("<svg") > 10, "<b>sales" in page, "&lt;b&gt;sales" in page) == (True, False, True)
    rules = page.partition("*/")[2].partition("</style>")[0].split("}")[:-1]
    assert all(selector.strip().startswith(".tsadj") for rule in rules for selector in rule.split("{")[0].split(","))


DATED = pandas.Series(SERIES.values, pandas.period_range("2000-01", periods=144, freq="M"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: adjust(SERIES.values), "needs a series with its dates, not an object of type ndarray"),
        (lambda: adjust([1, 2, 3]), "of type list"),
        (lambda: adjust("airline.dat"), "of type str"),
        (lambda: adjust(None), "not None"),
        (lambda: adjust(DATED.to_frame()), "a column of the DataFrame"),
        (lambda: adjust(DATED.reset_index(drop=True)), "needs a DatetimeIndex"),
        (lambda: adjust(DATED.astype(str) + "x"), "must be numbers"),
        (lambda: adjust(pandas.Series([1, 2], pandas.to_datetime(["2020-01-01", None]))), "NaT"),
        (lambda: adjust(SERIES, {"RSA": 4}), "must be a Spec"),
        (lambda: adjust(SERIES, "RSA=4"), "must be a Spec"),
        (lambda: Series([1, 2], 2020), "is \\(year, period\\)"),
        (lambda: Series([1, 2], (2020.5, 1)), "whole numbers"),
        (lambda: Series([1, 2], "spring"), "not a date"),
        (lambda: Series([1, 2], (2020, 1), "12"), "'12' periods a year"),
        (lambda: Series([1, 2], (2020, 1), title=None), "must be text"),
        (lambda: Series([[1, 2], [3, 4]], (2020, 1)), "shape \\(2, 2\\)"),
        (lambda: Series(np.array([1j]), (2020, 1)), "complex"),
        (lambda: Spec("RSA=4"), "by name"),
        (lambda: Spec({"RSA": 4}), "by name"),
        (lambda: Spec([3]), "a regressor is a dict"),
        (lambda: Spec(LASTOBS=(2020,)), "not a date"),
        (lambda: Spec.model_validate({"written": 3}), "not the dump of a spec"),
        (lambda: read(3), "takes the path"),
    ],
)
def test_a_wrong_argument_gets_our_own_error(call, message):
    with pytest.raises(TsadjError, match=message):
        call()


def test_a_masked_value_is_missing():
    assert np.isnan(Series(np.ma.array([1.0, 2.0], mask=[False, True]), (2020, 1)).values).tolist() == [False, True]


@pytest.mark.parametrize("spec", SPECS)
def test_a_spec_survives_its_dump(spec):
    assert Spec.model_validate(spec.model_dump()) == spec
    assert Spec.model_validate(spec.model_dump(by_alias=True)) == spec
    assert Spec.model_validate_json(spec.model_dump_json()) == spec
    assert pickle.loads(pickle.dumps(spec)) == copy.deepcopy(spec) == spec


def test_an_edit_to_a_dump_counts():
    dump = Spec(RSA=4).model_dump()
    dump["outliers"]["critical_value"] = 3.0
    assert Spec.model_validate(dump) == Spec(RSA=4, VA=3.0)
    assert Spec.model_validate(Spec(RSA=4).model_dump() | {"VA": 3.0}) == Spec(RSA=4, VA=3.0)
    assert Spec(RSA=4).model_copy(update={"VA": 3.0}) == Spec(RSA=4, VA=3.0)


def test_a_start_may_be_a_date_of_pandas():
    starts = pandas.Timestamp("2020-04-01"), pandas.Period("2020Q2"), pandas.Timestamp("2020-06-30").date()
    assert [Series([1], start, 4).start for start in starts] == [(2020, 2)] * 3


@pytest.mark.parametrize("module", [pipeline, series_module, spec_module])
def test_the_examples_in_the_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)
