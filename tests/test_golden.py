"""The figures must stay those of golden.jsonl until FIGURES_VERSION changes.

The golden results are tsadj's own, so they show that a figure has changed, and not that it is right.
`make golden` runs this file as a script, which renews them.
"""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from golden_series import cases

from tramoseats_cli import Spec, adjust
from tramoseats_cli.figures_version import FIGURES_VERSION

GOLDEN = Path(__file__).with_name("golden.jsonl")
SA_VALUES = 5  # evenly spaced, from the first to the last
SA_DIGITS = 9
# A share of the largest SA value. Changes in the last bits of the input move no value by a twentieth of it.
SA_TOLERANCE = 1e-6
REMEDY = "If the change is intended, raise FIGURES_VERSION in tramoseats_cli/figures_version.py and run `make golden`."

CASES = cases()


def result_of(series, parameters):
    """Adjust a series, and return what the golden file keeps of the adjustment."""
    adjustment = adjust(series, Spec(**parameters))
    summary = adjustment.summary()
    positions = np.arange(SA_VALUES) * (len(series) - 1) // (SA_VALUES - 1)
    return {
        "log": adjustment.log,
        "orders": list(adjustment.orders),
        "mean": "with mean" in _entry(summary, "Model"),
        "regression": _entry(summary, "Regression"),
        "outliers": _entry(summary, "Outliers"),
        "sa": [float(f"{value:.{SA_DIGITS}g}") for value in adjustment.sa[positions]],
    }


def _entry(summary, heading):
    """Return an entry of the summary on one line, without the t values."""
    lines = re.search(rf"^ {heading} +(.*(\n  .*)*)", summary, re.MULTILINE)[1]
    text = " ".join(lines.split())
    return re.sub(r" \(t [^)]*\)", "", text)


def changes(golden, result):
    """Return a line for each way in which a result differs from the golden one."""
    changed = [key for key in golden if key != "sa" and result[key] != golden[key]]
    lines = [f"{key}: was {golden[key]}, is {result[key]}" for key in changed]
    shift = np.abs(np.subtract(result["sa"], golden["sa"])).max() / np.abs(golden["sa"]).max()
    if np.isnan(shift) or shift > SA_TOLERANCE:
        lines.append(f"sa: was {golden['sa']}, is {result['sa']}, a relative change of {shift:.1e}")
    return lines


def read_golden(path):
    """Return the FIGURES_VERSION under which a golden file was made, and the file's results by name."""
    header, *results = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return header["figures_version"], {result.pop("series"): result for result in results}


def write_golden(path, version, results):
    records = [{"figures_version": version}]
    records += [{"series": name, **result} for name, result in results.items()]
    path.write_text("".join(json.dumps(record) + "\n" for record in records), encoding="utf-8", newline="\n")


def renew(path, version, results):
    """Write the results to a golden file, or exit if one of them has changed while the version has not."""
    recorded_version, golden = read_golden(path)
    renewed, report = dict(results), []
    for name in [name for name in results if name in golden]:
        if lines := changes(golden[name], results[name]):
            report.append("\n  ".join([name, *lines]))
        else:
            renewed[name] = golden[name]  # so that another processor's last digits stay out of the diff
    count = f"{len(report)} of {len(results)} results changed"
    if report and version == recorded_version:
        refusal = f"{count}, but FIGURES_VERSION is still {version}, so nothing was written."
        sys.exit("\n".join([*report, refusal, REMEDY]))
    write_golden(path, version, renewed)
    print(*report, f"{count}. {path.name} holds the results of FIGURES_VERSION {version}.", sep="\n")


@pytest.fixture(scope="module")
def golden():
    return read_golden(GOLDEN)[1]


@pytest.mark.parametrize("name", CASES)
def test_the_figures_are_the_golden_ones(name, golden):
    if lines := changes(golden[name], result_of(*CASES[name])):
        pytest.fail("\n".join([f"The figures of {name} have changed.", *lines, REMEDY]), pytrace=False)


def test_the_golden_results_are_of_this_figures_version():
    assert read_golden(GOLDEN)[0] == FIGURES_VERSION, "FIGURES_VERSION has changed; run `make golden`."


def test_the_golden_results_are_of_these_series(golden):
    assert list(golden) == list(CASES), "The list of series has changed; run `make golden`."


@pytest.fixture
def small_file(tmp_path):
    """A golden file of version 1.0, with one result."""
    path = tmp_path / "golden.jsonl"
    write_golden(path, "1.0", {"sales": {"outliers": "none", "sa": [100.0]}})
    return path


@pytest.mark.parametrize(("key", "value"), [("outliers", "AO 2000-01"), ("sa", [100.01]), ("sa", [np.nan])])
def test_a_changed_result_is_not_renewed_under_the_same_version(small_file, key, value):
    before = small_file.read_bytes()
    result = {"outliers": "none", "sa": [100.0], key: value}
    with pytest.raises(SystemExit, match=rf"(?s)sales\n  {key}: was .* FIGURES_VERSION is still 1\.0"):
        renew(small_file, "1.0", {"sales": result})
    assert small_file.read_bytes() == before


def test_a_changed_result_is_renewed_under_a_new_version(small_file):
    results = {"sales": {"outliers": "AO 2000-01", "sa": [101.0]}}
    renew(small_file, "1.1", results)
    assert read_golden(small_file) == ("1.1", results)


def test_a_new_series_needs_no_new_version_and_rounding_error_changes_no_line(small_file):
    before = read_golden(small_file)[1]
    result = {"outliers": "none", "sa": [100.000001]}
    renew(small_file, "1.0", {"sales": result, "stocks": result})
    assert read_golden(small_file) == ("1.0", {**before, "stocks": result})


if __name__ == "__main__":
    renew(GOLDEN, FIGURES_VERSION, {name: result_of(*case) for name, case in CASES.items()})
