"""Commands as a reader types them, in a copy of the example data."""

import re
import shlex
import shutil
import subprocess
import sys

from support import ROOT, simulated, tsadj
from workspace_files import item, workspace

from tramoseats_cli.cli import main
from tramoseats_cli.cli.originals import seats, tramo

PROGRAMS = {"tsadj": main, "tramo": tramo, "seats": seats}
# Words and double-quoted texts, without a character to which only one of sh and cmd.exe gives a meaning.
PORTABLE = re.compile(r"""(?:[\w ./=,-]|"[\w .=,'-]*")+""")


def copy_examples(folder):
    """And a workspace, in place of the reader's own. `folder` is the working directory."""
    for name in ("testdata", "specs"):
        shutil.copytree(ROOT / name, folder / name)
    workspace({"trade": [item(simulated(3, 72))]})
    (folder / "ws.xml").rename(folder / "production.xml")
    (folder / "ws").rename(folder / "production")


def type_in(line):
    """The exit status, and all that the terminal shows."""
    assert PORTABLE.fullmatch(line), f"sh and cmd.exe would read this differently: {line}"
    program, *arguments = shlex.split(line)
    if program == "python":
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
        return done.returncode, done.stderr + done.stdout
    result = tsadj(*arguments, command=PROGRAMS[program])
    return result.exit_code, result.output
