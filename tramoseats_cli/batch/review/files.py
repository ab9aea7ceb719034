"""The files of a review, which lie in a folder of their own within the output folder."""

from __future__ import annotations

import json
import time
import zlib
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from pydantic import ValidationError

from ...running.files import content_of, encode, staged
from ...stored import Stored
from ..outputs.paths import REVIEW_FOLDER, REVIEW_SHEET
from .sheet import Reviewed, sheet_text

OUTDATED = "outdated"  # a fingerprint that no series has


class Written(Stored):
    """What the last review wrote, for a sheet that comes back without its fingerprints."""

    sheet_checksum: int = 0
    fingerprints: dict[str, str] = {}  # noqa: RUF012  (by `key`)
    changed_at: dict[str, float] = {}  # noqa: RUF012  (the time at which a fingerprint replaced an earlier review's)

    @classmethod
    def read(cls, output: Path) -> Written:
        try:
            return cls.model_validate_json(content_of(_record_path(output)))
        except ValidationError:
            return cls()

    def fingerprint(self, key: str, saved_at: float) -> str | None:
        """A sheet that was saved before the series' fingerprint changed is that of an earlier review."""
        return OUTDATED if saved_at < self.changed_at.get(key, 0) else self.fingerprints.get(key)

    def succeeded_by(self, fingerprints: dict[str, str], sheet: bytes) -> Written:
        changed = [key for key, new in fingerprints.items() if self.fingerprints.get(key, new) != new]
        changed_at = self.changed_at | dict.fromkeys(changed, time.time())
        return Written(sheet_checksum=zlib.crc32(sheet), fingerprints=fingerprints, changed_at=changed_at)

    @staticmethod
    def key(file: str, title: str) -> str:
        return json.dumps([file, title])


def write_review(output: Path, rows: Sequence[Reviewed], page: str) -> tuple[list[Path], Path | None]:
    """Return the page and the sheet, and the new name of an earlier sheet if somebody had edited that."""
    folder, sheet = output / REVIEW_FOLDER, encode(sheet_text(rows))
    page_path, sheet_path = folder / "index.html", output / f"{REVIEW_SHEET}.csv"
    earlier, written, saved = content_of(sheet_path), Written.read(output), None
    fingerprints = {Written.key(row.file, row.title): row.fingerprint for row in rows}
    with staged(durable=True) as staging:
        if earlier and zlib.crc32(earlier) != written.sheet_checksum:
            saved = next(path for number in count(1) if not (path := folder / f"review.edited-{number}.csv").exists())
            staging.write(saved, earlier)
        staging.write(page_path, page)
        staging.write(sheet_path, sheet)
        staging.write(_record_path(output), written.succeeded_by(fingerprints, sheet).to_json())
    return [page_path, sheet_path], saved


def document_path(output: Path, release: int) -> Path:
    return output / REVIEW_FOLDER / f"release-{release}.html"


def _record_path(output: Path) -> Path:
    return output / REVIEW_FOLDER / ".written.json"
