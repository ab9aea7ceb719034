"""Check an installed tsadj on any system: every kernel is compiled, and workers write what one process writes.

Run it with the Python of the environment to check. It needs no test tools.
"""

import importlib
import pkgutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.machinery import ExtensionFileLoader
from pathlib import Path

from tramoseats_cli import kernels

TESTDATA = Path(__file__).resolve().parent.parent / "testdata"
TSADJ = Path(sysconfig.get_path("scripts"), "tsadj")


def uncompiled_kernels() -> list[str]:
    """Each is loaded, since a library can be there and yet be of no use."""
    names = [module.name for module in pkgutil.iter_modules(kernels.__path__)]
    modules = [importlib.import_module(f"{kernels.__name__}.{name}") for name in names]
    return [module.__name__ for module in modules if not isinstance(module.__loader__, ExtensionFileLoader)]


def tsadj(*arguments: str | Path) -> None:
    subprocess.run([TSADJ, *arguments], check=True)


def outputs(series: Path, jobs: str) -> dict[str, bytes]:
    folder = series.parent / jobs
    tsadj("run", series, "--html", "--quiet", "--jobs", jobs, "-o", folder)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def check_commands(scratch: Path) -> None:
    series = scratch / "two.dat"
    series.write_bytes((TESTDATA / "airline.dat").read_bytes() + (TESTDATA / "beer.dat").read_bytes())
    if outputs(series, jobs="1") != outputs(series, jobs="2"):
        sys.exit("two workers write other files than one process does")
    tsadj("batch", TESTDATA, "--quiet", "--jobs", "2", "-o", scratch / "night")


def main() -> None:
    if uncompiled := uncompiled_kernels():
        sys.exit(f"these kernels are not compiled: {', '.join(uncompiled)}")
    with tempfile.TemporaryDirectory() as scratch:
        check_commands(Path(scratch))
    tsadj("--version")


if __name__ == "__main__":
    main()
