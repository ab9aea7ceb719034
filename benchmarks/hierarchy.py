"""A reconciled hierarchy of simulated series against the same series alone: python benchmarks/hierarchy.py"""

from __future__ import annotations

import tempfile
from pathlib import Path

from common import TSADJ, Cost, cost, simulated

from tramoseats_cli import Series
from tramoseats_cli.studies.freeze import dat_text

SERIES, MONTHS, RUNS = 500, 300, 3
MODEL = "$INPUT RSA=4 BENCHMARK='ORIGINAL' $\n"


def hierarchy(groups: int) -> str:
    """A total over so many groups, or with none straight over the series."""
    lines = [f"$AGGREGATE TITLE='G{group}' OF='{group}.*' APPROACH='RECONCILED' $\n" for group in range(groups)]
    return "".join(lines) + f"$AGGREGATE TITLE='total' OF='{'G*' if groups else '*'}' APPROACH='RECONCILED' $\n"


def best(folder: Path, spec: str) -> Cost:
    (folder / "a.nml").write_text(spec, encoding="utf-8")
    command = [TSADJ, "run", str(folder / "a.dat"), str(folder / "a.nml"), "-o", str(folder / "out"), "--quiet"]
    return Cost(*map(min, zip(*[cost(command) for _ in range(RUNS)], strict=True)))


def measure(groups: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        every = (simulated(seed, MONTHS) for seed in range(SERIES))
        titled = [Series(one.values, one.start, 12, f"{at % (groups or 1)}.s{at}") for at, one in enumerate(every)]
        Path(name, "a.dat").write_text("".join(map(dat_text, titled)), encoding="utf-8")
        alone, reconciled = best(Path(name), MODEL), best(Path(name), MODEL + hierarchy(groups))
    print(
        f"{SERIES} simulated series in {groups} groups: adjusting {alone.wall:.1f} s ({alone.cpu:.1f} s of CPU); "
        f"the aggregates and the reconciliation add {reconciled.wall - alone.wall:.1f} s "
        f"({reconciled.cpu - alone.cpu:.1f} s of CPU); {reconciled.megabytes:.0f} MB",
        flush=True,
    )


if __name__ == "__main__":
    for count in (0, 20, 100):
        measure(count)
