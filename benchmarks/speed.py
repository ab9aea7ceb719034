"""The ratios of docs/performance.md: python benchmarks/speed.py [DATA_FILE]

Each figure is the best of several runs, or for --jobs their median. JDemetra+ and statsmodels are measured where they
are installed.
"""

from __future__ import annotations

import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import quantiles

import numpy as np
import peer
from common import TSADJ, cost, simulated

from tramoseats_cli import Series, Spec, adjust, read
from tramoseats_cli.studies.freeze import dat_text

REPEATS = 3
ONE_CORE = {min(os.sched_getaffinity(0))} if hasattr(os, "sched_getaffinity") else None


def best_time(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """In CPU seconds of this process."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def run_command(folder: Path, name: str, series: list[Series], jobs: int) -> list[str]:
    (folder / f"{name}.dat").write_text("".join(map(dat_text, series)), encoding="utf-8")
    return [TSADJ, "run", str(folder / f"{name}.dat"), "--set", "RSA=4", "--jobs", str(jobs), "-q", "-o", str(folder)]


def start_up(folder: Path) -> None:
    commands = [
        [sys.executable, "-c", "import numpy"],
        [TSADJ, "--help"],
        run_command(folder, "one", [simulated(0)], 1),
    ]
    rounds = [[cost(command).wall for command in commands] for _ in range(4 * REPEATS)]
    numpy, help_page, one = map(min, zip(*rounds, strict=True))
    print(
        f"Start-up, in imports of numpy ({numpy:.2f} s): --help {help_page / numpy:.1f}, one series {one / numpy:.1f}"
    )


def two_jobs(folder: Path, series: list[Series]) -> None:
    halves = [run_command(folder, f"half{i}", series[i::2], 1) for i in range(2)]
    together = run_command(folder, "all", series, 2)
    low, median, high = quantiles([cost(together).wall / cost(*halves).wall for _ in range(5 * REPEATS)])
    print(f"--jobs 2 against two processes with half each: {median:.2f} (quartiles {low:.2f} and {high:.2f})")


def length() -> None:
    for label, spec in (("a given model", Spec(LAM=0)), ("one outlier scan more", Spec(LAM=0, IATIP=1, VA=50))):
        short, long = (best_time(partial(adjust, simulated(0, n, 0.001), spec), 9) for n in (1200, 12_000))
        print(f"12,000 observations against 1,200, with {label}: {long / short:.1f}")


def with_gaps(length: int, count: int) -> Series:
    series = simulated(0, length, 0.005)
    values = series.values.copy()
    values[np.random.RandomState(0).choice(length, count, replace=False)] = np.nan
    return Series(values, series.start, series.frequency, series.title)


def gaps() -> None:
    cases = [with_gaps(240, 12), with_gaps(2400, 120), with_gaps(3000, 1000)]
    for label, spec in (("a given model", Spec(LAM=0)), ("RSA=4", Spec(RSA=4))):
        few, many, most = (best_time(partial(adjust, series, spec), 5) for series in cases)
        print(
            f"120 gaps in 2,400 against 12 in 240, with {label}: {many / few:.1f}; 1,000 in 3,000: {1e3 * most:.0f} ms"
        )


def structural_model() -> None:
    if find_spec("statsmodels") is None:
        return
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    series = simulated(0)
    ours = best_time(lambda: adjust(series, Spec(METHOD="BSM", RHO=0)))
    model = UnobservedComponents(series.values, "local linear trend", seasonal=12, use_exact_diffuse=True)
    theirs = best_time(lambda: model.fit(disp=False))
    print(f"METHOD='BSM': {1e3 * ours:.0f} ms, against statsmodels' {1e3 * theirs:.0f} ms")


def throughput(folder: Path, series: list[Series]) -> None:
    command = run_command(folder, "all", series, 1)
    ours = min((cost(command, cores=ONE_CORE) for _ in range(REPEATS)), key=lambda one: one.cpu)
    print(f"tsadj run on one core: {1e3 * ours.cpu / len(series):.1f} ms a series, {ours.megabytes:.0f} MB at most")
    if not peer.is_installed():
        print(peer.NOT_INSTALLED)
        return
    theirs = jdemetra_time(series)
    print(
        f"JDemetra+, warm and computing only: {1e3 * theirs / len(series):.1f} ms a series, "
        f"{theirs / ours.cpu:.1f} times as long"
    )


def jdemetra_time(series: list[Series]) -> float:
    if ONE_CORE:
        os.sched_setaffinity(0, ONE_CORE)
    jdemetra = peer.JDemetra("RSA4")
    data = list(map(jdemetra.data, series))
    return best_time(lambda: [jdemetra.process(one) is None for one in data])


def main() -> None:
    series = [one for one, _ in read(sys.argv[1])] if sys.argv[1:] else [simulated(seed) for seed in range(400)]
    print(f"{len(series)} {'series' if sys.argv[1:] else 'simulated series'}")
    with tempfile.TemporaryDirectory() as folder:
        start_up(Path(folder))
        two_jobs(Path(folder), series)
        throughput(Path(folder), series)
    length()
    gaps()
    structural_model()


if __name__ == "__main__":
    main()
