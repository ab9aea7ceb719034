"""The time and peak memory of reading large tables: python benchmarks/tables.py [MEGABYTES]"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

import numpy as np
from common import cost

MONTHS = [f"{year}-{month:02d}" for year in range(2000, 2024) for month in range(1, 13)]
READ = "import sys, tramoseats_cli; tramoseats_cli.read(sys.argv[1])"


def figures(seed: int, length: int) -> list[str]:
    """Nearly all different, which is the costly case."""
    return [f"{value:.4f}" for value in np.random.RandomState(seed).uniform(50, 950, length)]


def long_by_series(size: int) -> Iterator[str]:
    yield "series,date,value\n"
    for number in count():
        yield "".join(f"s{number},{date},{value}\n" for date, value in zip(MONTHS, figures(number, 288), strict=True))


def long_by_date(size: int) -> Iterator[str]:
    yield "region;date;value\n"
    for seed, date in enumerate(MONTHS):
        values = figures(seed, size // len(MONTHS) // 24)
        yield "".join(f"€{number};{date};{value.replace('.', ',')}\n" for number, value in enumerate(values))


def sdmx(size: int) -> Iterator[str]:
    yield "DATAFLOW,LAST UPDATE,freq,nace,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    for number in count():
        key = f"ESTAT:STS(1.0),15/02/24 11:00:00,M,N{number // 40},G{number % 40}"
        yield "".join(f"{key},{date},{value},\n" for date, value in zip(MONTHS, figures(number, 288), strict=True))


def wide(size: int) -> Iterator[str]:
    yield ",".join(["date", *[f"series {number}" for number in range(11_000)]]) + "\n"
    for seed, date in enumerate(MONTHS):
        yield ",".join([date, *figures(seed, 11_000)]) + "\n"


def measure(layout: Callable[[int], Iterator[str]], size: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, written = Path(folder, "table.csv"), 0
        with path.open("wb") as file:
            for lines in layout(size):
                written += file.write(lines.encode())
                if written >= size:
                    break
        spent = cost([sys.executable, "-c", READ, str(path)])
    name = layout.__name__.replace("_", " ")
    print(f"{name}, {written / 2**20:.0f} MB: {spent.cpu:.1f} s of CPU, {spent.megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    for one in (long_by_series, long_by_date, sdmx, wide):
        measure(one, int(sys.argv[1] if sys.argv[1:] else 100) * 2**20)
