"""A batch of simulated series in one file and in many, and its publication: python benchmarks/scale.py [COUNT ...]"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from common import TSADJ, cost, simulated

from tramoseats_cli.studies.freeze import dat_text


def measure(count: int, per_file: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "in")
        folder.mkdir()
        command, figures = [TSADJ, "batch", str(folder), "-o", str(Path(name, "out")), "--quiet"], []
        for night, length in (("first", 287), ("unchanged", 287), ("a new month", 288)):
            for first in range(0, count, per_file):
                with (folder / f"{first}.dat").open("w", encoding="utf-8") as file:
                    file.writelines(
                        dat_text(simulated(seed).window(0, length)) for seed in range(first, first + per_file)
                    )
            spent = cost(command)
            figures.append(f"{night} {spent.wall:.1f} s, {spent.megabytes:.0f} MB")
        for suffix in ("csv", "xlsx"):  # the second has revisions against the first
            spent = cost([TSADJ, "publish", str(Path(name, "out")), "--label", suffix, "--table-format", suffix])
            figures.append(f"publishing as {suffix} {spent.wall:.1f} s, {spent.megabytes:.0f} MB")
        print(f"{count:,} simulated series, {per_file:,} a file: {'; '.join(figures)}", flush=True)


if __name__ == "__main__":
    for total in map(int, sys.argv[1:] or (1000, 10_000)):
        measure(total, total)
        measure(total, 10)
