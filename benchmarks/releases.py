"""Twelve monthly releases of simulated series, and what their history costs: python benchmarks/releases.py [COUNT]

To compare with another installation, such as the version before, name its command in the variable OTHER_TSADJ.
"""

from __future__ import annotations

import os
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from statistics import median

from common import TSADJ, Cost, cost, simulated

from tramoseats_cli import Series
from tramoseats_cli.studies.freeze import dat_text

RELEASES, LENGTH = 12, 288
PROVISIONAL = 1.002


def delivered(series: Series, length: int) -> Series:
    """Its last value is provisional, and is revised with the next."""
    values = series.values[:length].copy()
    values[-1] = float(f"{PROVISIONAL * values[-1]:.7g}")
    return Series(values, series.start, series.frequency, series.title)


def measure(count: int, per_file: int) -> None:
    commands = [TSADJ, *filter(None, [os.environ.get("OTHER_TSADJ")])]
    series = [simulated(seed, LENGTH) for seed in range(count)]
    nights: list[list[Cost]] = []
    with tempfile.TemporaryDirectory() as name:
        folder, sizes = Path(name, "in"), [0]
        folder.mkdir()
        for length in range(LENGTH - RELEASES + 1, LENGTH + 1):
            for first in range(0, count, per_file):
                text = "".join(dat_text(delivered(one, length)) for one in series[first : first + per_file])
                (folder / f"{first}.dat").write_text(text, encoding="utf-8")
            calls = ([command, "batch", str(folder), "-o", f"{name}/{n}", "-q"] for n, command in enumerate(commands))
            nights.append(list(map(cost, calls)))
            sizes.append(Path(name, "0", "history.sqlite").stat().st_size)
        restoring = cost([TSADJ, "restore", f"{name}/0", "1"])
    growth = max(later - earlier for earlier, later in pairwise(sizes))
    print(f"{count:,} simulated series, {per_file:,} a file:")
    print(f"  the history: {sizes[-1] / 1e6:.0f} MB in all, at most {growth / 1e6:.1f} MB a release")
    print(f"  the median night: {median(night[0].wall for night in nights):.1f} s; a restore: {restoring.wall:.1f} s")
    if len(commands) > 1:
        wall, cpu = (median(ours[part] / theirs[part] for ours, theirs in nights) for part in (0, 1))
        print(f"  against the other installation: {wall:.2f} times the time, {cpu:.2f} times the CPU", flush=True)


if __name__ == "__main__":
    total = int(sys.argv[1]) if sys.argv[1:] else 1000
    measure(total, total)
    measure(total, 10)
