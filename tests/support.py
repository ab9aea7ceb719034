"""Simulated series, files and command lines for the tests."""

import csv
import json
import sys
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from scipy.signal import lfilter

from tramoseats_cli import Series
from tramoseats_cli.cli import main

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
TSADJ = [sys.executable, "-m", "tramoseats_cli"]
AIRLINE_MODEL = {"LAM": 0, "IMEAN": 0}


def simulated(seed, n=144, frequency=12, title="simulated", start=(2000, 1), theta=-0.5, btheta=-0.6, sd=0.02):
    """The exponential of an airline process around a marked seasonal pattern."""
    random = np.random.RandomState(seed)
    seasonal = np.eye(1, frequency + 1)[0]
    ar = np.convolve([1, -1], seasonal - seasonal[::-1])
    ma = np.convolve([1, theta], seasonal + btheta * seasonal[::-1])
    pattern = 0.15 * np.sin(2 * np.pi * np.arange(n) / frequency + 1) + 0.05 * (np.arange(n) % frequency == 1)
    return Series(100 * np.exp(lfilter(ma, ar, sd * random.standard_normal(n)) + pattern), start, frequency, title)


def changed(series, changes=None, stop=None, factor=1.0):
    """With the values at some positions or slices multiplied."""
    values = series.values * factor
    for where, by in changes or []:
        values[where] *= by
    return Series(values[:stop], series.start, series.frequency, series.title)


def dat(*series, namelist=""):
    def one(s):
        values = "\n".join("-99999" if v != v else repr(v) for v in s.values.tolist())
        return f"{s.title}\n{len(s)} {s.start.year} {s.start.period} {s.frequency}\n{values}\n{namelist}"

    return "".join(map(one, series))


def table(*series):
    """A wide CSV file."""
    columns = [dict(zip(s.labels(len(s)), s.values.tolist(), strict=True)) for s in series]
    lines = [["date", *[f'"{s.title}"' for s in series]]]
    for date in sorted({date for values in columns for date in values}):
        lines.append([date, *[repr(values.get(date, np.nan)).replace("nan", "") for values in columns]])
    return "".join(",".join(line) + "\n" for line in lines)


def write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def tsadj(*arguments, command=main):
    """In this process. A traceback fails the test."""
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def records(path):
    def refuse(word):
        raise AssertionError(f"{word} is not strict JSON")

    return json.loads(Path(path).read_text(encoding="utf-8"), parse_constant=refuse)["series"]


def rows(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(path, name, title=None):
    return np.array(
        [float(r[name] or "nan") for r in rows(path) if r["forecast"] == "0" and title in (None, r["series"])]
    )
