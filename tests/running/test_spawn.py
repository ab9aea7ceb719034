"""Workers that start afresh, as on Windows and macOS, and inherit nothing from the command."""

import contextlib
import multiprocessing
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest
from nights import many, night, snapshot, tree
from support import TSADJ, tsadj, write

from tramoseats_cli.running import workers
from tramoseats_cli.running.workers import Lost, Pool

pytestmark = pytest.mark.usefixtures("here", "spawn")

PATIENCE = 60  # seconds, for what must happen
WITH_A_CALENDAR = "$INPUT RSA=5 CALENDAR='Own' $\n$CALENDAR NAME='Own' DAYS='01-01', 'Easter+1' $\n"


@pytest.fixture
def spawn(monkeypatch):
    monkeypatch.setenv("TSADJ_SPAWN", "1")


class Starting:
    """The function `abs`, for which a worker first runs some code, as it would import the package."""

    def __init__(self, code):
        self.code = code

    def __reduce__(self):
        return eval, (f"exec({self.code!r}) or abs",)


def results(function, tasks, processes=1, time_limit=None):
    with contextlib.closing(Pool(function, processes)) as pool:
        return list(pool.in_order(tasks, time_limit))


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return found


def catches_sigint(worker):
    """Python does from its start until the worker tells it otherwise."""
    status = dict(line.split(":", 1) for line in Path(f"/proc/{worker.pid}/status").read_text().splitlines())
    return int(status["SigCgt"], 16) & 1 << (signal.SIGINT - 1)


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "--multiprocessing-fork" in child.cmdline()]


def has_ended(worker):
    try:
        return worker.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def start_a_night():
    tree(20, 8)
    return subprocess.Popen(
        [*TSADJ, "batch", "in", "-o", "out", "--jobs", "2"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_the_variable_gives_the_start_of_windows_and_macos(monkeypatch, platform):
    asked = workers.start_method()
    monkeypatch.delenv("TSADJ_SPAWN")
    monkeypatch.setattr(workers.sys, "platform", platform)
    assert workers.start_method() == asked == "spawn"


def test_a_run_gives_the_bytes_of_forked_workers(monkeypatch):
    write("a.dat", many(4))
    arguments = "run", "a.dat", write("a.nml", WITH_A_CALENDAR), "--jobs", 2, "--html"
    assert tsadj(*arguments, "-o", "spawned").exit_code == 0
    monkeypatch.delenv("TSADJ_SPAWN")
    tsadj(*arguments, "-o", "forked")
    assert snapshot("spawned") == snapshot("forked")


def test_a_night_and_a_restore_give_the_bytes_of_forked_workers(monkeypatch):
    with monkeypatch.context() as forking:
        forking.delenv("TSADJ_SPAWN")
        write("in/a.dat", many(3))
        night()
        shutil.copytree("out", "forked")
        write("in/a.dat", many(3, 61))
        tsadj("batch", "in", "-o", "forked")
    old, new = snapshot(), snapshot("forked")
    assert old != new
    assert (night().exit_code, snapshot()) == (0, new)
    assert (tsadj("restore", "out", 1, "--jobs", 2).exit_code, snapshot()) == (0, old)


def test_a_worker_that_dies_costs_one_task():
    tasks = ["1", "__import__('os')._exit(9)", "3", "4"]
    assert results(eval, tasks) == [1, Lost("its worker died (exit status 9)"), 3, 4]


def test_a_task_past_its_time_limit_costs_only_itself():
    late = Lost("it was stopped at the time limit of 0.5 seconds")
    assert results(time.sleep, [0, PATIENCE, 0], time_limit=0.5) == [None, late, None]


def test_the_start_is_no_part_of_the_time_limit():
    assert results(Starting("import time; time.sleep(0.6)"), [-1], time_limit=0.5) == [1]


def test_workers_start_side_by_side():
    meet = (
        "import os, time\n"
        "os.mkdir(str(os.getpid()))\n"
        "deadline = time.monotonic() + 10\n"
        "while len(os.listdir()) < 2:\n"
        "    assert time.monotonic() < deadline\n"
        "    time.sleep(0.01)\n"
    )
    assert results(Starting(meet), [-1, -2], processes=2) == [1, 2]


def test_a_worker_that_dies_before_it_takes_its_end_of_the_pipe_is_noticed(monkeypatch):
    """On Windows that end stays open in the parent, so the pipe does not tell of the death."""
    with contextlib.ExitStack() as stack:

        def pipe(real=multiprocessing.Pipe):
            ours, theirs = real()
            stack.callback(os.close, os.dup(theirs.fileno()))
            return ours, theirs

        monkeypatch.setattr(multiprocessing, "Pipe", pipe)
        assert results(Starting("import os; os._exit(3)"), [-1]) == [Lost("its worker died (exit status 3)")]


def test_no_more_workers_start_than_the_system_can_wait_for(monkeypatch):
    monkeypatch.setattr(workers, "MOST_WORKERS", 1)
    assert len(set(results(eval, ["__import__('os').getpid()"] * 3, processes=3))) == 1


@pytest.mark.skipif(not Path("/proc").is_dir(), reason="it watches the workers through /proc")
def test_ctrl_c_does_not_reach_a_worker_that_is_starting():
    process = start_a_night()
    first = wait_for(lambda: workers_of(process))[0]
    wait_for(lambda: catches_sigint(first) or first.num_threads() > 1)
    first.send_signal(signal.SIGINT)
    wait_for(lambda: has_ended(first) or first.num_threads() > 1)
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate()[1], process.returncode) == ("tsadj: interrupted\n", 130)


@pytest.mark.parametrize(
    ("stop", "ending"),
    [
        (lambda pid: os.killpg(pid, signal.SIGINT), ("tsadj: interrupted\n", 130)),
        (lambda pid: os.kill(pid, signal.SIGKILL), ("", -signal.SIGKILL)),
    ],
    ids=["ctrl-c", "killed"],
)
def test_busy_workers_end_in_silence_with_the_command(stop, ending):
    process = start_a_night()
    wait_for(lambda: any(Path("out").rglob("*.html")))
    family = workers_of(process)
    stop(process.pid)
    assert (process.communicate()[1], process.returncode, len(family)) == (*ending, 2)
    assert wait_for(lambda: all(map(has_ended, family)))
