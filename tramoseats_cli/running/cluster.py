"""The same work on a Dask cluster. Series travel to the workers and finished text comes back, so no disk is shared."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from .. import __version__
from ..errors import TsadjError
from .workers import Lost, Pool, Result, Task

CHUNK = 8  # series in one Dask task
CHUNKS_PER_THREAD = 3
PATIENCE = 30  # seconds, for the scheduler to answer and for a first worker

_local = threading.local()


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise TsadjError("--scheduler needs Dask: install tsadj with its `distributed` extra") from None
        try:
            self._client = Client(address, timeout=PATIENCE, set_as_default=False)
            self._client.wait_for_workers(1, timeout=PATIENCE)
        except (OSError, ValueError) as error:
            raise TsadjError(f"the scheduler at {address} gives no worker: {error}") from None
        try:
            versions = set(self._client.run(_version).values())
        except Exception:  # whatever the worker raised on importing us
            versions = {"none"}
        if versions != {__version__}:
            self.close()
            raise TsadjError(f"every worker needs tsadj {__version__}, but they have: {', '.join(sorted(versions))}")

    def close(self) -> None:
        self._client.close()

    def in_order(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], time_limit: float | None
    ) -> Iterator[Result | Lost]:
        window = CHUNKS_PER_THREAD * max(sum(self._client.nthreads().values()), 1)
        source, running = iter(tasks), deque[tuple[Any, int]]()
        while True:
            while len(running) < window and (chunk := list(islice(source, CHUNK))):
                running.append(
                    (self._client.submit(_run_chunk, _Parcel(function, chunk, time_limit), pure=False), len(chunk))
                )
            if not running:
                return
            future, count = running.popleft()
            try:
                results = future.result()
            except Exception as error:  # Dask has already tried other workers
                results = [Lost(f"the cluster lost it ({type(error).__name__})")] * count
            yield from results


class _Parcel:
    """Keeps Dask from searching the tasks for futures of its own."""

    def __init__(self, function: Callable[[Any], Any], tasks: list[Any], time_limit: float | None) -> None:
        self.function, self.tasks, self.time_limit = function, tasks, time_limit


def _version() -> str:
    return __version__


def _run_chunk(parcel: _Parcel) -> list[Any]:
    """In a process beside the Dask worker's thread: it has one BLAS thread, can be stopped, and may die alone."""
    pools = _local.__dict__.setdefault("pools", {})
    pool = pools.setdefault(parcel.function, Pool(parcel.function, 1, may_fork=False))
    return list(pool.in_order(parcel.tasks, parcel.time_limit))
