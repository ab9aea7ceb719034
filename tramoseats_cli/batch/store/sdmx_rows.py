"""The dimensions and attributes of the series that came as SDMX-CSV, which a publication needs without the input.

They are kept beside the vintages, since a flag can change while the figures stay.
"""

from __future__ import annotations

from ...inputs.tables.sdmx import SdmxRows
from .database import Database, decompressed

LATEST = 0  # stands for a vintage, in the row of a series' latest delivery; that may be held, or taken back


def keep_sdmx_rows(database: Database, series: int, vintage: int | None, packed: bytes | None) -> None:
    """Keep the rows of tonight's delivery. `vintage` is the one that has its figures, if any has."""
    for key in (LATEST, vintage) if vintage else (LATEST,):
        if packed == _packed(database, series, key):
            continue
        if packed:
            database.insert("sdmx", series, key, packed)
        else:
            database.write("DELETE FROM sdmx WHERE series = ? AND vintage = ?", series, key)


def series_with_sdmx_rows(database: Database) -> set[int]:
    return {series for (series,) in database.rows("SELECT DISTINCT series FROM sdmx")}


def sdmx_rows(database: Database, series: int | None, vintage: int) -> SdmxRows | None:
    packed = _packed(database, series, vintage)
    return SdmxRows.model_validate_json(decompressed(packed)) if packed else None


def _packed(database: Database, series: int | None, vintage: int) -> bytes | None:
    return database.value("SELECT content FROM sdmx WHERE series = ? AND vintage = ?", series, vintage)
