"""A tree of simulated inputs under `in`, and batch runs from it to `out`."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

from support import ROOT, dat, records, rows, simulated, tsadj, write

OF_THE_NIGHT = ("tsadj.log", "summary.csv", "index.html", "history.sqlite")


def night(*options):
    return tsadj("batch", "in", "-o", "out", "--jobs", 2, *options)


def summary():
    return {row["series"]: row for row in rows("out/summary.csv")}


def record(name="a"):
    return records(f"out/{name}.json")[0]


def snapshot(folder="out", with_times=False):
    """The published files of each input."""
    paths = [
        p
        for p in Path(folder).rglob("*")
        if p.is_file() and not p.name.startswith(OF_THE_NIGHT) and ".tsadj" not in p.parts
    ]
    return {str(p.relative_to(folder)): (p.read_bytes(), p.stat().st_mtime_ns * with_times) for p in paths}


def model(title="x", name="a"):
    return json.loads(Path(f"out/{name}.models").read_text())["series"][title]["model"]


def releases(folder="out"):
    """The numbers that `tsadj history` lists."""
    return [int(line.split()[0]) for line in tsadj("history", folder).stdout.splitlines()[2:]]


def many(count, length=60, first=0):
    return dat(*[simulated(seed, length, title=f"s{seed}") for seed in range(first, first + count)])


def tree(files=4, count=10, length=60):
    for index in range(files):
        write(f"in/d{index}/f.dat", many(count, length, index * count))


def unzip(name):
    with zipfile.ZipFile(ROOT / "tests/batch" / name) as archive:
        archive.extractall()


def sql(statement):
    with closing(sqlite3.connect("out/history.sqlite", isolation_level=None)) as database:
        return database.execute(statement).fetchall()
