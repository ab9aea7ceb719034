"""Reconciliation alone, on simulated figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from tramoseats_cli import Spec
from tramoseats_cli.aggregates.reconciliation import Member, reconcile
from tramoseats_cli.aggregates.structure import Aggregate
from tramoseats_cli.dates import Period
from tramoseats_cli.final import Figures

OBSERVED, LENGTH, FIRST, YEARS = 15, 19, 2, 3  # quarters, from the third of a year
SUMMING = np.pad(np.kron(np.eye(YEARS), np.ones(4)), [(0, 0), (FIRST, LENGTH - FIRST - 4 * YEARS)])


def system(constraints, seed=0, unit=1.0, **parameters):
    """Originals that add up, and SA series that do not. `parameters` has those of each title, or under `every`."""
    random, originals = np.random.RandomState(seed), {}
    for title, parts in constraints.items():
        for part in parts:
            originals.setdefault(part, unit * random.uniform(20, 200) * (1 + 0.2 * random.rand(LENGTH)))
        originals[title] = sum(weight * originals[part] for part, weight in parts.items())
    members = {}
    for title, original in originals.items():
        seasonal = 1 + 0.02 * random.standard_normal(LENGTH)
        columns = {"interpolated": original, "sa": original / seasonal, "seasonal": seasonal}
        columns |= {"separate": np.ones(LENGTH), "calendar": 1 + 0.01 * random.standard_normal(LENGTH)}
        spec = Spec(**parameters.get(title, parameters.get("every", {})))
        members[title] = Member(Figures(Period(2000, 3, 4), OBSERVED, columns), spec.benchmarking)
    aggregates = {
        title: Aggregate("RECONCILED", tuple(parts), tuple(parts.values())) for title, parts in constraints.items()
    }
    return members, reconcile(members, aggregates)


def assert_adds_up(constraints, results):
    for title, parts in constraints.items():
        total = sum(weight * results[part].benchmarked for part, weight in parts.items())
        assert_allclose(total, results[title].benchmarked, rtol=1e-11)


def annual_gap(members, results, title, target="interpolated"):
    return np.abs(SUMMING @ results[title].benchmarked / (SUMMING @ members[title].figures.columns[target]) - 1).max()


TREE = {"G": {"a": 1, "b": 0.5}, "H": {"c": 2, "d": 1, "e": -0.1}, "T": {"G": 1, "H": 1}}


@given(st.integers(0, 1000), st.sets(st.sampled_from("abcde")), st.sampled_from([0.5, 1]), st.sampled_from([0, 1]))
def test_it_equals_the_dense_first_order_conditions(seed, bound, rho, exponent):
    shared = {"BENCHRHO": rho, "BENCHLAMBDA": exponent}
    members, results = system(
        TREE, seed, every=shared, **{title: shared | {"BENCHMARK": "ORIGINAL"} for title in bound}
    )
    titles = [title for title in members if title != "T"]
    sa = np.concatenate([members[title].figures.columns["sa"] for title in titles])
    penalties, rows, sides = [], [], []
    for title in titles:
        r = rho if title in bound else min(rho, 0.9**3)
        innovations = np.eye(LENGTH) - r * np.eye(LENGTH, k=-1)
        innovations[0, 0] = np.sqrt(1 - r**2)
        penalties.append(innovations.T @ innovations)
        if title in bound:
            rows.append(np.kron([other == title for other in titles], SUMMING))
            sides.append(SUMMING @ members[title].figures.columns["interpolated"])
    for title, parts in TREE.items():
        rows.append(np.kron([parts.get(other, 0) - (other == title) for other in titles], np.eye(LENGTH)))
        sides.append(results["T"].benchmarked * (title == "T"))
    scale, rows = np.abs(sa) ** exponent, np.vstack(rows)
    conditions = np.block([[block_diag(*penalties), (rows * scale).T], [rows * scale, np.zeros((len(rows),) * 2)]])
    solution = np.linalg.lstsq(conditions, np.concatenate([0 * sa, np.concatenate(sides) - rows @ sa]), rcond=1e-13)[0]
    ours = np.concatenate([results[title].benchmarked for title in titles])
    assert_allclose(ours, sa + scale * solution[: len(sa)], rtol=1e-7)
    if len(bound) < 5:
        assert_allclose(results["T"].benchmarked, members["T"].figures.columns["sa"], rtol=0)


def test_additively_and_without_annual_totals_the_parts_share_each_gap_equally():
    constraints = {"T": {"a": 1, "b": 1, "c": 1}}
    members, results = system(constraints, every={"BENCHLAMBDA": 0})
    sa = {title: member.figures.columns["sa"] for title, member in members.items()}
    assert_allclose(results["b"].benchmarked - sa["b"], (sa["T"] - sa["a"] - sa["b"] - sa["c"]) / 3, atol=1e-9)


def test_every_series_of_a_hierarchy_can_have_its_original_totals():
    members, results = system(TREE, every={"BENCHMARK": "ORIGINAL"})
    assert_adds_up(TREE, results)
    assert max(annual_gap(members, results, title) for title in members) < 1e-11
    assert not any(one.warnings for one in results.values())


@pytest.mark.parametrize("own", [{"BENCHMARK": "CALENDAR"}, {}])
def test_the_parts_annual_totals_go_before_an_aggregates_own_and_that_is_said(own):
    members, results = system(TREE, every={"BENCHMARK": "ORIGINAL"}, T=own)
    assert_adds_up(TREE, results)
    assert max(annual_gap(members, results, title) for title in members) < 1e-11
    assert "are the sums of its parts'" in results["T"].warnings[0]


def test_a_part_without_annual_totals_takes_up_what_the_total_asks_for():
    members, results = system(TREE, every={"BENCHMARK": "CALENDAR"}, c={}, T={"BENCHMARK": "ORIGINAL"}, H={})
    assert_adds_up(TREE, results)
    assert annual_gap(members, results, "T") < 1e-11


CROSSED = {"N": {"na": 1, "nb": 1}, "S": {"sa": 1, "sb": 1}, "A": {"na": 1, "sa": 1}, "B": {"nb": 1, "sb": 1}}


@pytest.mark.parametrize("every", [{}, {"BENCHMARK": "ORIGINAL"}, {"BENCHMARK": "CALENDAR"}])
def test_regions_and_sectors_add_up_both_ways(every):
    _, results = system(CROSSED, every=every)
    assert_adds_up(CROSSED, results)
    assert [title for title, one in results.items() if "follows them" in " ".join(one.warnings)] == ["B"]
    constraints = CROSSED | {"T": {"N": 1, "S": 1}, "U": {"A": 1, "B": 1}}
    _, results = system(constraints, every=every)
    assert_adds_up(constraints, results)
    assert_allclose(results["T"].benchmarked, results["U"].benchmarked, rtol=1e-11)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_changes_nothing_even_with_mixed_exponents(unit):
    parameters = {"every": {"BENCHMARK": "ORIGINAL"}, "a": {"BENCHLAMBDA": 0}, "d": {"BENCHLAMBDA": 0.5}}
    (_, plain), (_, scaled) = system(TREE, **parameters), system(TREE, unit=unit, **parameters)
    for title, one in plain.items():
        assert_allclose(scaled[title].benchmarked / unit, one.benchmarked, rtol=1e-9)


def test_a_large_correction_is_a_warning():
    constraints = {"T": {"a": 1, "b": 0.001}}
    _, results = system(constraints, a={"BENCHMARK": "CALENDAR"}, T={"BENCHMARK": "ORIGINAL"})
    assert_adds_up(constraints, results)
    assert "The reconciliation moves b by" in results["T"].warnings[0]
