"""A pool of processes in which a task that dies or hangs costs that task alone."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

QUEUED = 3  # tasks sent to a worker ahead of need, so that it never waits for the parent
WINDOW = 256  # finished results held while an earlier task is still running


class Lost(NamedTuple):
    """In place of a result."""

    reason: str


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    function: Callable[[Task], Result], tasks: Iterable[Task], processes: int, time_limit: float | None = None
) -> Iterator[tuple[Task, Result | Lost]]:
    """Each task with its result, in the order of the tasks. Workers start as they are needed."""
    workers: list[_Worker] = []
    source, retries = enumerate(tasks), deque[tuple[int, Task]]()
    finished: dict[int, tuple[Task, Result | Lost]] = {}
    issued = delivered = 0
    try:
        while True:
            while len(workers) < processes or any(len(worker.queue) < QUEUED for worker in workers):
                if not retries and issued - delivered < WINDOW + QUEUED * processes and (item := next(source, None)):
                    retries.append(item)
                    issued += 1
                if not retries:
                    break
                if len(workers) < processes and all(worker.queue for worker in workers):
                    workers.append(_Worker(function, [worker.connection for worker in workers]))
                min(workers, key=lambda worker: len(worker.queue)).send(retries.popleft())
            busy = [worker for worker in workers if worker.queue]
            if not busy:
                return
            patience = (
                None if time_limit is None else max(min(w.since for w in busy) + time_limit - time.monotonic(), 0)
            )
            ready = wait([worker.connection for worker in busy], patience)
            for worker in busy:
                if worker.connection in ready:
                    result = worker.receive()
                elif time_limit is not None and time.monotonic() - worker.since >= time_limit:
                    result = Lost(f"it was stopped at the time limit of {time_limit:g} seconds")
                else:
                    continue
                number, task = worker.queue.popleft()
                finished[number] = task, result
                if isinstance(result, Lost):
                    worker.stop()
                    workers.remove(worker)
                    retries.extend(worker.queue)
            while delivered in finished:
                delivered += 1
                yield finished.pop(delivered - 1)
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self, function: Callable[[Any], Any], siblings: list[Connection]) -> None:
        is_forked = sys.platform == "linux"  # a forked worker starts at once, with everything imported
        context: Any = multiprocessing.get_context("fork" if is_forked else "spawn")
        self.connection, theirs = context.Pipe()
        inherited = [self.connection, *siblings] if is_forked else []
        self.process = context.Process(target=_serve, args=(function, theirs, inherited), daemon=True)
        self.process.start()
        theirs.close()
        self.queue: deque[tuple[int, Any]] = deque()
        self.since = 0.0  # when it started on the head of its queue

    def send(self, item: tuple[int, Any]) -> None:
        if not self.queue:
            self.since = time.monotonic()
        self.queue.append(item)
        with contextlib.suppress(OSError):  # if it is dead, `receive` will say so
            self.connection.send(item[1])

    def receive(self) -> Any:
        try:
            result = self.connection.recv()
        except (EOFError, OSError):
            self.process.join(5)
            code = self.process.exitcode or 0
            return Lost(f"its worker died ({f'signal {-code}' if code < 0 else f'exit status {code}'})")
        self.since = time.monotonic()
        return result

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def _serve(function: Callable[[Any], Any], connection: Connection, inherited: list[Connection]) -> None:
    for other in inherited:  # or the end of the parent would go unnoticed
        other.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    inbox: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        """Always reading, so that the parent never blocks, and so that no worker outlives it."""
        try:
            while True:
                inbox.put(connection.recv())
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with contextlib.suppress(OSError):
        while True:
            connection.send(function(inbox.get()))
