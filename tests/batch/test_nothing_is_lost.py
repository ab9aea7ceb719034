"""Real faults: processes are killed, disks fill up, and two runs meet."""

import json
import multiprocessing
import os
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest
from nights import many, night, releases, snapshot, summary, tree
from support import TSADJ, column, dat, records, simulated, tsadj, write

pytestmark = pytest.mark.usefixtures("here")


def start(*options, **keywords):
    return subprocess.Popen(
        [*TSADJ, "batch", "in", "-o", "out", "--jobs", "2", *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **keywords,
    )


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return found


def is_writing():
    return next(Path("out").rglob("*.tsadj-tmp"), None)


def two_nights(files=3, count=6):
    """The outputs before and after new data, with `in` holding the new data and `out` still the old outputs."""
    tree(files, count)
    night()
    old = snapshot()
    shutil.copytree("out", "clean")
    tree(files, count, 61)
    tsadj("batch", "in", "-o", "clean")
    return old, snapshot("clean")


def assert_whole(old, new):
    for name, content in snapshot().items():
        assert name.endswith((".tsadj-tmp", ".stale")) or content in (old[name], new[name]), name


def test_a_broken_file_keeps_its_last_good_output():
    def without_marks(files):
        return {name: found for name, found in files.items() if not name.startswith(("a.stale", "a.pages"))}

    write("in/a.dat", many(2))
    write("in/b.dat", many(1, first=5))
    night()
    before = snapshot(with_times=True)
    write("in/a.dat", "half a file")
    for _ in range(2):
        done = night("--quiet")
        assert (done.exit_code, "a.dat, line 1" in done.stderr) == (1, True)
        assert {title: row["stale"] for title, row in summary().items()} == {"s0": "1", "s1": "1", "s5": "0"}
        assert without_marks(snapshot(with_times=True)) == without_marks(before)
        assert "s0: in/a.dat" in Path("out/a.stale").read_text()
    write("in/a.dat", many(2))
    assert (night().exit_code, without_marks(snapshot(with_times=True))) == (0, without_marks(before))
    assert not Path("out/a.stale").exists()


def test_a_broken_series_keeps_its_last_good_output_beside_the_new_ones():
    titles = ['=odd, "title"', "s1", "s2"]

    def content(length):
        return dat(*[simulated(seed, length, title=title) for seed, title in enumerate(titles)]).replace(
            '"title"', '"title".'
        )

    write("in/a.dat", content(60))
    night()
    old = column("out/a.csv", "sa")[:60]
    write("in/a.dat", content(61).replace("61 2000", "99 2000", 1).partition("s2\n")[0])
    for _ in range(2):
        assert night().exit_code == 1
        assert [(r["status"], r.get("stale"), r["end"]) for r in records("out/a.json")] == [
            ("failed", True, "2004-12"),
            ("ok", None, "2005-01"),
            ("failed", True, "2004-12"),
        ]
        assert column("out/a.csv", "sa")[:60].tolist() == old.tolist()
        assert Path("out/a.out").read_text().count("STALE") == 2
    write("in/a.dat", content(61))
    assert night().exit_code == 0
    assert ("STALE" in Path("out/a.out").read_text(), Path("out/a.stale").exists()) == (False, False)


def test_a_killed_worker_costs_one_series():
    tree(1, 150)
    process = start()
    wait_for(is_writing)
    wait_for(lambda: len(list(Path("out").rglob("*.tsadj-tmp"))) > 10)
    psutil.Process(process.pid).children()[0].kill()
    assert process.wait() == 1
    assert [row["error"].partition(": ")[2] for row in summary().values() if row["error"]] == [
        "its worker died (signal 9)"
    ]
    assert night().exit_code == 0
    assert sum(row["updated"] == "1" for row in summary().values()) == 1


def test_a_series_past_its_time_limit_costs_only_itself():
    write("in/a.dat", many(2) + dat(simulated(1, title="slow")))
    night()
    slow = dat(simulated(1, 20_000, title="slow", start=(1600, 1), sd=1e-5), namelist="$INPUT METHOD=BSM $\n")
    write("in/a.dat", many(1, 61) + slow + many(1, 61, 1))
    assert night("--time-limit", 1.5, "--revision-history").exit_code == 1
    assert {title: (row["stale"], "time limit" in row["error"]) for title, row in summary().items()} == {
        "slow": ("1", True),
        "s0": ("0", False),
        "s1": ("0", False),
    }


def kill_a_run(delay):
    """Some time after it starts to write. Its workers must end with it."""
    for leftover in Path("out").rglob("*.tsadj-tmp"):
        leftover.unlink()
    process = start()
    wait_for(lambda: process.poll() is not None or is_writing())
    time.sleep(delay)
    workers = psutil.Process(process.pid).children() if process.poll() is None else []
    process.kill()
    process.communicate()
    wait_for(lambda: all(not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE for worker in workers))


def test_after_sigkill_at_any_moment_the_next_run_completes_the_work():
    old, new = two_nights()
    for delay in (0.0, 0.1, 0.05, 0.02):
        kill_a_run(delay)
        assert_whole(old, new)
    assert_history_is_whole(old, new)


def assert_history_is_whole(old, new):
    """The next night completes the work, and both nights can be brought back."""
    assert (night().exit_code, snapshot()) == (0, new)
    last = releases()[-1]
    for release, files in ((1, old), (last, new)):
        assert (tsadj("restore", "out", release, "--jobs", 2).exit_code, snapshot()) == (0, files)


def kill_at_rename(renames, *arguments):
    script = (
        "import itertools, os, sys; from tramoseats_cli.cli import main; count = itertools.count()\n"
        "sys.addaudithook(lambda event, _: event == 'os.rename' "
        f"and next(count) == {renames} and os.kill(os.getpid(), 9))\n"
        f"main({arguments})"
    )
    assert subprocess.run([TSADJ[0], "-c", script]).returncode == -signal.SIGKILL


@pytest.mark.parametrize("renames", (0, 1, 2, 5, 7, 8, 9))
def test_after_sigkill_between_two_renames_too(renames):
    old, new = two_nights(1, 3)
    kill_at_rename(renames, "batch", "in", "-o", "out")
    assert any(snapshot().items() >= files.items() for files in (old, new)) or Path("out/d0/f.stale").exists()
    assert (night().exit_code, releases()) == (0, [1, 2])
    assert Path("out/summary.csv").read_text() == Path("clean/summary.csv").read_text()
    assert_history_is_whole(old, new)


@pytest.mark.parametrize("renames", (0, 1, 6))
def test_a_killed_run_whose_temporary_files_are_gone_is_completed_from_the_history(renames):
    """The models file that the killed run did not replace must not pass for an edit of the user's."""
    _, new = two_nights(2, 3)
    kill_at_rename(renames, "batch", "in", "-o", "out")
    for leftover in Path("out").rglob("*.tsadj-tmp"):
        leftover.unlink()
    assert (night().exit_code, snapshot(), releases()) == (0, new, [1, 2])


def test_a_first_run_that_is_killed_leaves_no_empty_history():
    tree(1, 2)
    kill_at_rename(0, "batch", "in", "-o", "out")
    assert (night().exit_code, releases(), is_writing()) == (0, [1], None)


@pytest.mark.parametrize("renames", (0, 2, 7))
def test_a_restore_that_was_killed_is_completed_by_giving_it_again(renames):
    old, new = two_nights(1, 3)
    night()
    kill_at_rename(renames, "restore", "out", "1")
    assert_whole(old, new)
    assert (tsadj("restore", "out", 1).exit_code, snapshot()) == (0, old)


def test_ctrl_c_ends_with_status_130_and_loses_nothing():
    old, new = two_nights()
    process = start(start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_for(is_writing)
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate()[1], process.returncode, is_writing()) == ("tsadj: interrupted\n", 130, None)
    assert_whole(old, new)
    assert_history_is_whole(old, new)


def test_a_file_that_cannot_grow_loses_nothing():
    old, new = two_nights()
    process = start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)))
    error = process.communicate()[1]
    assert (process.returncode, "cannot be written" in error, "Traceback" in error, is_writing()) == (
        2,
        True,
        False,
        None,
    )
    assert_whole(old, new)
    assert_history_is_whole(old, new)


def test_a_full_disk_loses_nothing(here):
    old, new = two_nights()
    shutil.move("out", "kept")
    Path("out").mkdir()
    if (
        os.geteuid()
        or subprocess.run(["mount", "-t", "tmpfs", "-o", "size=12m", "tmpfs", "out"], capture_output=True).returncode
    ):
        pytest.skip("mounting a small disk needs privileges")
    try:
        shutil.copytree("kept", "out", dirs_exist_ok=True)
        for room in (0, 200_000, 400_000):
            write("out/.tsadj/filler", b"")
            write("out/.tsadj/filler", bytes(shutil.disk_usage("out").free - room))
            done = night()
            assert (done.exit_code, "No space left" in done.stderr) == (2, True)
            assert_whole(old, new)
        Path("out/.tsadj/filler").unlink()
        assert_history_is_whole(old, new)
    finally:
        subprocess.run(["umount", "-l", here / "out"], check=True)


def test_a_second_run_is_refused_and_a_dead_run_leaves_no_lock():
    tree(1, 100)
    process = start()
    parent = psutil.Process(process.pid)
    # A worker's second thread starts once it has closed the files that it inherited.
    wait_for(lambda: sum(worker.num_threads() > 1 for worker in parent.children()) == 2)
    family = [parent, *parent.children()]
    for member in family:
        member.suspend()
    try:
        done = night()
        assert (done.exit_code, "another tsadj batch" in done.stderr) == (2, True)
        process.kill()
        process.wait()
        assert night().exit_code == 0  # although the dead run's workers still exist
    finally:
        for member in family[1:]:
            member.kill()


def test_a_dask_cluster_gives_the_same_bytes(here):
    from distributed import LocalCluster

    write("in/a.dat", many(20) + dat(simulated(1, 9, title="short")))
    write("in/a.nml", "$INPUT RSA=4 IREG=1 $\n$REG IUSER=-1 $\nx.txt")
    write("in/x.txt", "\n".join(str(i * i % 7) for i in range(100)))
    Path("elsewhere").mkdir()
    os.chdir("elsewhere")  # the workers cannot find the inputs by their names
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        local_directory=str(here / "dask"),
    ) as cluster:
        os.chdir(here)
        assert night("--scheduler", cluster.scheduler_address).exit_code == 1
        assert cluster.scheduler.n_tasks == 3
    tsadj("batch", "in", "-o", "local")
    assert snapshot() == snapshot("local")
    pages = [re.sub("<dt>Run</dt>.*", "", Path(folder, "index.html").read_text()) for folder in ("out", "local")]
    assert pages[0] == pages[1]


@pytest.mark.parametrize(
    ("victim", "how", "message"),
    [
        ("worker", signal.SIGKILL, "no worker"),
        ("scheduler", signal.SIGKILL, "no longer answers"),
        ("scheduler", signal.SIGSTOP, "no longer answers"),
    ],
)
def test_a_cluster_that_dies_ends_the_night_with_one_line(victim, how, message):
    def dask(*arguments):
        common = (
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            "s.json",
        )
        return subprocess.Popen([TSADJ[0], "-m", *arguments, *common], stderr=subprocess.DEVNULL)

    old, new = two_nights(2, 20)
    cluster = {
        "scheduler": dask("distributed.cli.dask_scheduler", "--port", "0"),
        "worker": dask("distributed.cli.dask_worker", "--no-nanny", "--nthreads", "1"),
    }
    try:
        wait_for(lambda: Path("s.json").exists() and Path("s.json").read_text().endswith("}"))
        address = json.loads(Path("s.json").read_text())["address"]
        script = (
            "from tramoseats_cli.cli import main; from tramoseats_cli.running import cluster\n"
            "start = cluster.Cluster.in_order\n"
            "def impatient(*arguments, **keywords): cluster.PATIENCE = 2; return start(*arguments, **keywords)\n"
            "cluster.Cluster.in_order = impatient\n"
            f"main(['batch', 'in', '-o', 'out', '--scheduler', {address!r}])"
        )
        process = subprocess.Popen([TSADJ[0], "-c", script], stderr=subprocess.PIPE, text=True)
        wait_for(is_writing)
        cluster[victim].send_signal(how)
        error = process.communicate(timeout=40)[1]
    finally:
        for member in cluster.values():
            member.kill()
            member.wait()
    assert (process.returncode, error.count("\n"), message in error, is_writing()) == (2, 1, True, None), error
    assert_whole(old, new)
    assert (night().exit_code, snapshot()) == (0, new)


def test_a_daemon_process_can_have_workers():
    """A cluster's worker is one, and multiprocessing allows it no children."""
    context = multiprocessing.get_context("spawn")
    code = "from tramoseats_cli.running.workers import Pool; assert list(Pool(abs, 1, False).in_order([-1])) == [1]"
    process = context.Process(target=exec, args=(code, {}), daemon=True)
    process.start()
    process.join()
    assert process.exitcode == 0
