"""The files of a review, which lie in a folder of their own within the output folder."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from pydantic import ValidationError

from ...running.files import content_of, encode, staged
from ...stored import Stored
from ..outputs.paths import REVIEW_FOLDER, REVIEW_SHEET
from .sheet import Reviewed, sheet_text


class Written(Stored):
    """What the last review wrote, for a sheet that comes back without its fingerprints."""

    sheet_checksum: int = 0
    fingerprints: dict[str, str] = {}  # noqa: RUF012  (by `key`)

    @classmethod
    def read(cls, output: Path) -> Written:
        try:
            return cls.model_validate_json(content_of(_record_path(output)))
        except ValidationError:
            return cls()

    @staticmethod
    def key(file: str, title: str) -> str:
        return json.dumps([file, title])


def write_review(output: Path, rows: Sequence[Reviewed], page: str) -> tuple[list[Path], Path | None]:
    """Return the page and the sheet, and the new name of an earlier sheet if somebody had edited that."""
    folder, sheet = output / REVIEW_FOLDER, encode(sheet_text(rows))
    page_path, sheet_path = folder / "index.html", output / f"{REVIEW_SHEET}.csv"
    earlier, saved = content_of(sheet_path), None
    fingerprints = {Written.key(row.file, row.title): row.fingerprint for row in rows}
    with staged(durable=True) as staging:
        if earlier and zlib.crc32(earlier) != Written.read(output).sheet_checksum:
            saved = next(path for number in count(1) if not (path := folder / f"review.edited-{number}.csv").exists())
            staging.write(saved, earlier)
        staging.write(page_path, page)
        staging.write(sheet_path, sheet)
        record = Written(sheet_checksum=zlib.crc32(sheet), fingerprints=fingerprints)
        staging.write(_record_path(output), record.to_json())
    return [page_path, sheet_path], saved


def document_path(output: Path, release: int) -> Path:
    return output / REVIEW_FOLDER / f"release-{release}.html"


def _record_path(output: Path) -> Path:
    return output / REVIEW_FOLDER / ".written.json"
