"""Simulated series, and the cost of running a command."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tramoseats_cli import Series
from tramoseats_cli.arima.model import Sarima
from tramoseats_cli.dates import Period
from tramoseats_cli.kernels.polynomials import linear_filter
from tramoseats_cli.regressors.calendar import Span, plain_trading_days

TSADJ = str(Path(sys.executable).with_name("tsadj"))


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float  # the peak of the largest process


def simulated(seed: int, length: int = 288, sd: float = 0.02) -> Series:
    """A monthly series of one of three seasonal models, with trading days and a few outliers."""
    random = np.random.RandomState(seed)
    phi, theta = (((), [-random.uniform(0.2, 0.7)]), ([0.6, 0.3], ()), ([-0.5], [-0.8]))[seed % 3]
    model = Sarima.of(12, 1, 1, phi, theta, (), [-random.uniform(0.4, 0.9)])
    y = linear_filter(model.ma, model.integrated_ar, sd * random.standard_normal(length))
    y += np.resize(0.1 * random.standard_normal(12), length)
    y += 0.004 * (seed % 2) * plain_trading_days(Span(Period(2000, 1), 12, length), False)[0].values
    y[random.randint(length, size=2)] += 6 * sd
    y[random.randint(length) :] += 6 * sd * (seed % 4 == 0)
    return Series([float(f"{value:.7g}") for value in 100 * np.exp(y)], (2000, 1), 12, f"simulated {seed}")


def cost(*commands: list[str], cores: set[int] | None = None) -> Cost:
    """Of the commands run side by side."""
    start = time.perf_counter()
    pin = (lambda: os.sched_setaffinity(0, cores)) if cores and hasattr(os, "sched_setaffinity") else None
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL, preexec_fn=pin) for command in commands]
    cpu = peak = 0.0
    for process in processes:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1):
            raise SystemExit(f"{process.args!r} ended with status {process.returncode}")
        cpu, peak = cpu + usage.ru_utime + usage.ru_stime, max(peak, usage.ru_maxrss / 1024)
    return Cost(time.perf_counter() - start, cpu, peak)
