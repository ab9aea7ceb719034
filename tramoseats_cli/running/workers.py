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


class Lost(NamedTuple):
    """In place of a result."""

    reason: str


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(Generic[Task, Result]):
    """Workers start as they are needed, and end with the pool or with its process.

    They are forked where that is safe, since they then start at once; a caller with threads says `may_fork=False`.
    """

    def __init__(self, function: Callable[[Task], Result], processes: int, may_fork: bool = True) -> None:
        self._function, self._processes, self._may_fork = function, processes, may_fork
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
        """Wait until some worker has a result, dies or runs out of time."""
        busy = [worker for worker in self._workers if worker.queue]
        patience = None if time_limit is None else max(min(w.since for w in busy) + time_limit - time.monotonic(), 0)
        ready, now = wait([worker.connection for worker in busy], patience), time.monotonic()
        late = Lost(f"it was stopped at the time limit of {time_limit or 0:g} seconds")
        return [
            (worker, worker.receive() if worker.connection in ready else late)
            for worker in busy
            if worker.connection in ready or (time_limit is not None and now - worker.since >= time_limit)
        ]


class _Worker:
    def __init__(self, function: Callable[[Any], Any], may_fork: bool) -> None:
        self.queue: deque[tuple[int, Any]] = deque()
        self.since = 0.0  # when it started on the head of its queue
        self.connection, theirs = multiprocessing.Pipe()
        self.process: Any
        if may_fork:
            context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            self.process = context.Process(target=_serve, args=(theirs, sys.platform == "linux"), daemon=True)
            with _uninterrupted():
                self.process.start()
        else:
            self.process = _start_program(theirs.fileno())
        theirs.close()
        with contextlib.suppress(EOFError, OSError):  # the answer keeps start-up out of the first task's time
            self.connection.send(function)
            self.connection.recv()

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
            code = self.stop()
            return Lost(f"its worker died ({f'signal {-code}' if code < 0 else f'exit status {code}'})")
        self.since = time.monotonic()
        return result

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
    """Ctrl-C waits, since Python would swallow it in the hooks that run around a fork."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_program(handle: int) -> subprocess.Popen[bytes]:
    """This module, with one end of the pipe. A cluster's daemon process may start no child through multiprocessing."""
    inheritance: dict[str, Any] = {"pass_fds": [handle]}
    if hasattr(os, "set_handle_inheritable"):  # Windows
        os.set_handle_inheritable(handle, True)
        startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})  # type: ignore[attr-defined]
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
