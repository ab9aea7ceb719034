"""The folder of a publication. It is written under a hidden name, and takes its own once the history has it."""

from __future__ import annotations

import contextlib
import hashlib
import json
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...errors import InputError, OutputError, Place, quote
from ...inputs.file_names import name_key
from ...running.files import TEMPORARY_SUFFIX, encode, move, staged
from ..outputs.paths import MANIFEST, PUBLICATIONS_FOLDER

MANIFEST_FORMAT = 1
LONGEST_LABEL = 80
_LABEL = re.compile(r"\w(?:[\w .+-]*[\w+-])?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # Windows allows no such name


def check_label(output: Path, label: str, taken: Sequence[str]) -> None:
    """A label names a folder. Letter case does not tell two labels apart, since some systems ignore it."""
    if not _LABEL.fullmatch(label) or _DEVICE.fullmatch(label) or len(label) > LONGEST_LABEL:
        rule = f"up to {LONGEST_LABEL} letters, digits, blanks and the signs . + - _, as in 2020-03"
        raise InputError(f"--label: {quote(label)} cannot name a folder; use {rule}")
    folder = output / PUBLICATIONS_FOLDER
    for other in (*taken, *[path.name for path in folder.glob("*")]):
        if name_key(other) == name_key(label):
            message = f"there is a publication {quote(other)} already, and none is overwritten; choose another label"
            raise InputError(message, Place(str(folder)))


def finish_interrupted(output: Path, labels: Sequence[str]) -> None:
    """A publication that was stopped takes its name if the history has it, and is removed otherwise."""
    for hidden in (output / PUBLICATIONS_FOLDER).glob(f".*{TEMPORARY_SUFFIX}"):
        label = hidden.name[1:].removesuffix(TEMPORARY_SUFFIX)
        if label in labels:
            PublicationFolder(output, label).reveal()
        else:
            shutil.rmtree(hidden, ignore_errors=True)


def unknown_labels(output: Path, labels: Sequence[str]) -> list[str]:
    """Return the publications on disk that the history lacks, as it does if it was put back from an older copy."""
    found = [manifest.parent.name for manifest in (output / PUBLICATIONS_FOLDER).glob(f"[!.]*/{MANIFEST}")]
    return sorted(name for name in found if name_key(name) not in map(name_key, labels))


class PublicationFolder:
    def __init__(self, output: Path, label: str) -> None:
        self.path = output / PUBLICATIONS_FOLDER / label
        self._hidden = self.path.with_name(f".{label}{TEMPORARY_SUFFIX}")
        self._files: dict[str, dict[str, Any]] = {}

    def write(self, name: str, content: bytes | str) -> None:
        content = encode(content)
        with staged(durable=True) as staging:
            staging.write(self._hidden / name, content)
        self._files[name] = {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}

    def write_manifest(self, facts: dict[str, Any]) -> None:
        """The manifest comes last, since it has the checksums of the other files."""
        manifest = {"format": MANIFEST_FORMAT, **facts, "files": self._files}
        self.write(MANIFEST, json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")

    def reveal(self) -> None:
        try:
            move(self._hidden, self.path)
        except OSError as error:
            raise OutputError(f"cannot be written ({error.strerror or error})", Place(str(self.path))) from None

    def discard(self) -> None:
        shutil.rmtree(self._hidden, ignore_errors=True)
        with contextlib.suppress(OSError):  # it fails if there are other publications
            self.path.parent.rmdir()
