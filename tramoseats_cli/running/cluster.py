"""The same work on a Dask cluster. Series travel to the workers and finished text comes back, so no disk is shared."""

from __future__ import annotations

import contextlib
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from .. import __version__
from ..errors import TsadjError
from .workers import Lost, Pool, Result, Task

CHUNK = 8  # series in one Dask task
CHUNKS_PER_THREAD = 3
PATIENCE = 30  # seconds, for the scheduler to answer and for a worker to be there
PULSE = 1  # seconds between two questions to the scheduler while a result is awaited

_local = threading.local()


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise TsadjError("--scheduler needs Dask: install tsadj with its `distributed` extra") from None
        self._address = address
        for name in ("distributed.client", "distributed.batched", "distributed.comm", "tornado.application"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)  # they tell of a lost scheduler in tracebacks
        try:
            self._client = Client(address, timeout=PATIENCE, set_as_default=False)
            self._client.wait_for_workers(1, timeout=PATIENCE)
        except (OSError, ValueError) as error:
            raise TsadjError(
                f"the scheduler at {address} gives no worker within {PATIENCE} seconds ({error})"
            ) from None
        try:
            versions = set(self._client.run(_version, callback_timeout=PATIENCE).values())
        except Exception:  # whatever the worker raised on importing us
            versions = {"none"}
        if versions != {__version__}:
            self.close()
            raise TsadjError(f"every worker needs tsadj {__version__}, but they have: {', '.join(sorted(versions))}")

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=PULSE)

    def in_order(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], time_limit: float | None
    ) -> Iterator[Result | Lost]:
        """A TsadjError says that the cluster as a whole is lost."""
        window = CHUNKS_PER_THREAD * max(self._threads(), 1)
        source, running = iter(tasks), deque[tuple[Any, int]]()
        while True:
            while len(running) < window and (chunk := list(islice(source, CHUNK))):
                running.append((self._submit(_Parcel(function, chunk, time_limit)), len(chunk)))
            if not running:
                return
            yield from self._results(*running.popleft())

    def _submit(self, parcel: _Parcel) -> Any:
        try:
            return self._client.submit(_run_chunk, parcel, pure=False)
        except Exception:
            self._threads()
            raise

    def _results(self, future: Any, count: int) -> list[Any]:
        last_seen = time.monotonic()  # a worker
        while True:
            try:
                return future.result(timeout=PULSE)
            except TimeoutError:
                last_seen = time.monotonic() if self._threads() else last_seen
            except Exception as error:  # Dask has already tried other workers, unless the scheduler is gone
                self._threads()
                return [Lost(f"the cluster lost it ({type(error).__name__})")] * count
            if time.monotonic() - last_seen > PATIENCE:
                raise self._lost(f"has had no worker for {PATIENCE} seconds")

    def _threads(self) -> int:
        """Of all the workers. It raises if the scheduler does not answer."""
        try:
            return sum(self._client.nthreads(callback_timeout=PATIENCE).values())
        except Exception:  # Dask has many ways to say it
            raise self._lost("no longer answers") from None

    def _lost(self, what: str) -> TsadjError:
        return TsadjError(f"the scheduler at {self._address} {what}; the next run completes the work")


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
