"""A tree of simulated inputs under `in`, and batch runs from it to `out`."""

from pathlib import Path

from support import dat, records, rows, simulated, tsadj, write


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
        if p.is_file() and p.name not in ("tsadj.log", "summary.csv", "index.html") and ".tsadj" not in p.parts
    ]
    return {str(p.relative_to(folder)): (p.read_bytes(), p.stat().st_mtime_ns * with_times) for p in paths}


def many(count, length=60, first=0):
    return dat(*[simulated(seed, length, title=f"s{seed}") for seed in range(first, first + count)])


def tree(files=4, count=10, length=60):
    for index in range(files):
        write(f"in/d{index}/f.dat", many(count, length, index * count))
