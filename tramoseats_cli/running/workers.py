"""A pool of processes in which a task that dies or hangs costs that task alone."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any, Generic, NamedTuple, TypeVar

from . import ONE_BLAS_THREAD

Task = TypeVar("Task")
Result = TypeVar("Result")

QUEUED = 3  # tasks sent to a worker ahead of need, so that it never waits for the parent
SEND_BUFFER = 1 << 22  # bytes, as far as the system allows: a worker leaves its result there and goes on
WINDOW = 256  # finished results held while an earlier task is still running
# Windows waits on 63 handles at most, and a worker that is starting has two.
MOST_WORKERS = 31 if sys.platform == "win32" else sys.maxsize


class Lost(NamedTuple):
    """In place of a result."""

    reason: str


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_method() -> str:
    """Only Linux forks safely. With TSADJ_SPAWN=1 it starts its workers as Windows and macOS do."""
    is_spawn_asked = os.environ.get("TSADJ_SPAWN") == "1"
    return "fork" if sys.platform == "linux" and not is_spawn_asked else "spawn"


class Pool(Generic[Task, Result]):
    """Workers start as they are needed, and end with the pool or with its process.

    They are forked where that is safe, since they then start at once; a caller with threads says `may_fork=False`.
    """

    def __init__(self, function: Callable[[Task], Result], processes: int, may_fork: bool = True) -> None:
        self._function, self._may_fork = function, may_fork
        self._processes = min(processes, MOST_WORKERS)
        self._workers: list[_Worker] = []

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()

    def in_order(self, tasks: Iterable[Task], time_limit: float | None = None) -> Iterator[Result | Lost]:
        source, waiting = enumerate(tasks), deque[tuple[int, Task]]()
        finished: dict[int, Result | Lost] = {}
        issued = delivered = 0
        while True:
            while self._has_room():
                if (
                    not waiting
                    and issued - delivered < WINDOW + QUEUED * self._processes
                    and (item := next(source, None))
                ):
                    waiting.append(item)
                    issued += 1
                if not waiting:
                    break
                self._least_busy().send(waiting.popleft())
            if not any(worker.queue for worker in self._workers):
                return
            for worker, result in self._collect(time_limit):
                finished[worker.queue.popleft()[0]] = result
                if isinstance(result, Lost):
                    worker.stop()
                    self._workers.remove(worker)
                    waiting.extend(worker.queue)
            while delivered in finished:
                delivered += 1
                yield finished.pop(delivered - 1)

    def _has_room(self) -> bool:
        return len(self._workers) < self._processes or any(len(worker.queue) < QUEUED for worker in self._workers)

    def _least_busy(self) -> _Worker:
        if len(self._workers) < self._processes and all(worker.queue for worker in self._workers):
            self._workers.append(_Worker(self._function, self._may_fork))
        return min(self._workers, key=lambda worker: len(worker.queue))

    def _collect(self, time_limit: float | None) -> list[tuple[_Worker, Result | Lost]]:
        """Wait until some worker has started, has a result, dies or runs out of time."""
        busy = [worker for worker in self._workers if worker.queue]
        started = [worker.since for worker in busy if worker.has_started]
        patience = None
        if time_limit is not None and started:
            patience = max(min(started) + time_limit - time.monotonic(), 0)
        ready = set(wait([handle for worker in busy for handle in worker.handles()], patience))
        now = time.monotonic()
        results: list[tuple[_Worker, Result | Lost]] = []
        for worker in busy:
            has_news = not ready.isdisjoint(worker.handles())
            if not worker.has_started:
                if has_news and not worker.begin():
                    results.append((worker, worker.death()))
            elif has_news:
                results.append((worker, worker.receive()))
            elif time_limit is not None and now - worker.since >= time_limit:
                results.append((worker, Lost(f"it was stopped at the time limit of {time_limit:g} seconds")))
        return results


class _Worker:
    """Its tasks are held back until it says that it has started.

    So several workers import the package side by side, and the start is no part of the first task's time.
    """

    def __init__(self, function: Callable[[Any], Any], may_fork: bool) -> None:
        self.queue: deque[tuple[int, Any]] = deque()
        self.has_started = False
        self.since = 0.0  # when it started on the head of its queue
        self.connection, theirs = multiprocessing.Pipe()
        is_forked = may_fork and start_method() == "fork"
        self._is_spawned = may_fork and not is_forked
        self.process: Any = _start_process(theirs, is_forked) if may_fork else _start_program(theirs.fileno())
        theirs.close()
        self._post(function)
        if is_forked:  # it is there at once, and can work while the next task is made
            self.connection.poll(None)
            self.begin()

    def handles(self) -> list[Any]:
        """What to wait on. On Windows the pipe does not tell of a death before the worker has taken its end."""
        if self._is_spawned and not self.has_started:
            return [self.connection, self.process.sentinel]
        return [self.connection]

    def begin(self) -> bool:
        """Take its word that it has started, and give it its tasks. False if it died instead."""
        try:
            if not self.connection.poll():
                return False
            self.connection.recv()
        except (EOFError, OSError):
            return False
        self.has_started = True
        self.since = time.monotonic()
        for _, task in self.queue:
            self._post(task)
        return True

    def send(self, item: tuple[int, Any]) -> None:
        if not self.queue:
            self.since = time.monotonic()
        self.queue.append(item)
        if self.has_started:
            self._post(item[1])

    def _post(self, message: Any) -> None:
        with contextlib.suppress(OSError):  # if it is dead, the wait for its answer will say so
            self.connection.send(message)

    def receive(self) -> Any:
        try:
            result = self.connection.recv()
        except (EOFError, OSError):
            return self.death()
        self.since = time.monotonic()
        return result

    def death(self) -> Lost:
        code = self.stop()
        cause = f"signal {-code}" if code < 0 else f"exit status {code}"
        return Lost(f"its worker died ({cause})")

    def stop(self) -> int:
        """Returns the exit status."""
        self.process.kill()
        self.connection.close()
        if isinstance(self.process, subprocess.Popen):
            return self.process.wait()
        self.process.join()
        return self.process.exitcode


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C waits, since Python would swallow it in the hooks that run around a fork.

    A spawned worker inherits the wait, and so cannot be interrupted before it has come to ignore Ctrl-C.
    """
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_process(theirs: Any, is_forked: bool) -> Any:
    context: Any = multiprocessing.get_context("fork" if is_forked else "spawn")
    process = context.Process(target=_serve, args=(theirs, is_forked), daemon=True)
    if not is_forked and sys.platform != "win32":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # the first spawn would start it, which lets Ctrl-C through again
    with _uninterrupted():
        process.start()
    return process


def _start_program(handle: int) -> subprocess.Popen[bytes]:
    """This module, with one end of the pipe. A cluster's daemon process may start no child through multiprocessing."""
    inheritance: dict[str, Any] = {"pass_fds": [handle]}
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
        inheritance = {"startupinfo": startup}
    command = [sys.executable, "-P", "-m", __name__, str(handle)]
    return subprocess.Popen(command, env=os.environ | ONE_BLAS_THREAD, **inheritance)


def _serve(connection: Connection, is_forked: bool) -> None:
    # A copy of the parent's end of a pipe would hide the parent's death, and a copy of its lock outlive it.
    if is_forked:
        os.closerange(3, connection.fileno())
        os.closerange(connection.fileno() + 1, 2**16)
    if sys.platform != "win32":
        with contextlib.suppress(OSError), socket.socket(fileno=os.dup(connection.fileno())) as pipe:
            pipe.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    inbox: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        """Always reading, so that the parent never blocks, and so that no worker outlives it."""
        try:
            while True:
                inbox.put(connection.recv())
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    function = inbox.get()
    with contextlib.suppress(OSError):
        connection.send(None)
        while True:
            connection.send(function(inbox.get()))


if __name__ == "__main__":
    _end_of_pipe = getattr(multiprocessing.connection, "PipeConnection", Connection)  # Windows has a class of its own
    _serve(_end_of_pipe(int(sys.argv[1])), is_forked=False)
