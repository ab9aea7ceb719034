"""Print the lowest versions that pyproject.toml declares, as pins for pip. Usage: pins.py build|run"""

import sys
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"

settings = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))
project = settings["project"]
requirements = {
    "build": settings["build-system"]["requires"],
    "run": project["dependencies"] + project["optional-dependencies"]["distributed"],
}
for requirement in requirements[sys.argv[1]]:
    if ">=" not in requirement:
        sys.exit(f"{requirement} has no lower bound in pyproject.toml")
    print(requirement.replace(">=", "=="))
