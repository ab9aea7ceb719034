"""What the history knows now: the states of the series, their vintages, and the files that were rendered from them."""

from __future__ import annotations

import json
from typing import Any

from pydantic_core import from_json

from ...reports.cruncher import Style
from ...reports.table_files import TableFile, table_files
from ...reports.wide_tables import Table
from ...revision.definition import Definition, digest
from ...spec import Spec
from ...stored import Stored
from ..state import FirstRelease, SeriesState, States, VintageInfo
from .database import Database, decompressed, seal
from .hashes import model_hash
from .sdmx_rows import LATEST
from .vintage import PackedVintage, pack_regressors

_FACTS = ("id", "regressors", "version", "policy", "delivery", "checksum")
_VINTAGE_COLUMNS = ", ".join([*_FACTS, *PackedVintage._fields, "info", "seal"])


class Rendering(Stored):
    """What an output's files hold, so that a missing, edited or older one is noticed."""

    key: str = ""  # the hash of all that the files were rendered from
    tables: tuple[Table, ...] = ()
    cruncher: Style | None = None
    files: dict[str, int] = {}  # noqa: RUF012  (each one's checksum, by its path from the output folder)
    fragments: dict[int, tuple[int, ...]] = {}  # noqa: RUF012  (their checksums, by the id of their vintage)
    statuses: dict[str, str] = {}  # noqa: RUF012  (the hash of the status on each page, by title)
    empty_columns: tuple[str, ...] = ()  # of its tables
    warnings: tuple[str, ...] = ()  # on its tables
    # These two let the next run finish replacing the files, if this one is killed or cannot write them.
    obsolete: tuple[str, ...] = ()  # the files to be removed
    former_models: int | None = None  # the checksum of the models file to be replaced, which is thus no user's edit

    @property
    def table_files(self) -> list[TableFile]:
        return table_files(self.tables, self.cruncher)


class History:
    def __init__(self, database: Database) -> None:
        self.database = database
        counters = dict(database.rows("SELECT name, value FROM counter"))
        self._last_id: int = max(counters.get("id", 0), database.value("SELECT max(id) FROM vintage") or 0)
        # Only a run that reaches its morning page is counted. So the news of a killed run is the next run's too.
        self.run: int = counters.get("run", 0) + 1
        self.changes: int = counters.get("changes", 0)  # the runs that changed a state; the morning page names it

    def new_id(self) -> int:
        """Return a number for a vintage or a series. No number is given twice, even after a pruning."""
        self._last_id += 1
        self.database.insert("counter", "id", self._last_id)
        return self._last_id

    def count_run(self) -> None:
        self.database.insert("counter", "run", self.run)

    def count_change(self) -> None:
        self.changes += 1
        self.database.insert("counter", "changes", self.changes)

    def swap_unheeded(self, digests: set[str]) -> set[str]:
        """Store which instructions were not followed tonight, and return those of the night before."""
        before = {digest for (digest,) in self.database.rows("SELECT digest FROM unheeded")}
        for gone in before - digests:
            self.database.write("DELETE FROM unheeded WHERE digest = ?", gone)
        for new in digests - before:
            self.database.insert("unheeded", new)
        return before

    def inputs(self) -> dict[str, str]:
        """Return the path of each output's input."""
        return dict(self.database.rows("SELECT name, input FROM output"))

    def set_input(self, output: str, path: str) -> None:
        self.database.insert("output", output, path)

    def states(self) -> dict[str, States]:
        """Return the states of every output."""
        inputs = self.inputs()
        found: dict[str, States] = {output: {} for output in inputs}
        for *values, stored_seal in self.database.rows("SELECT * FROM state ORDER BY output, position"):
            if seal(inputs.get(values[0]), *values) != stored_seal:
                raise self.database.damage("the state of a series has changed")
            state = SeriesState.model_validate_json(values[-1])
            found[state.output][state.title] = state
        return found

    def save_states(self, output: str, states: States) -> None:
        """The output's input must have been set, since the states are sealed with it."""
        source = self.database.value("SELECT input FROM output WHERE name = ?", output)
        self.database.write("DELETE FROM state WHERE output = ?", output)
        for position, state in enumerate(states.values()):
            values = output, state.title, position, state.series, state.vintage and state.vintage.id, state.to_json()
            self.database.insert("state", *values, seal(source, *values))

    def rendering(self, output: str) -> Rendering:
        for text, stored_seal in self.database.rows("SELECT rendering, seal FROM rendering WHERE output = ?", output):
            if seal(output, text) != stored_seal:
                raise self.database.damage(f"the list of the files of {output} has changed")
            return Rendering.model_validate_json(text)
        return Rendering()

    def save_rendering(self, output: str, rendering: Rendering) -> None:
        text = rendering.to_json()
        self.database.insert("rendering", output, text, seal(output, text))

    def vintage(self, number: int) -> PackedVintage:
        """Return a vintage, once it has passed the test for damage."""
        sql = f"SELECT {_VINTAGE_COLUMNS} FROM vintage WHERE id = ?"
        for *values, outputs, info, stored_seal in self.database.rows(sql, number):
            vintage = PackedVintage._make([*values[len(_FACTS) :], outputs])
            if _is_consistent(vintage) if stored_seal is None else seal(*values, info) == stored_seal:
                return vintage
        raise self.database.damage(f"vintage {number} is missing or has changed")

    def previous(self, vintage: PackedVintage) -> PackedVintage | None:
        """Return the vintage of the release before, unless it was pruned."""
        number = vintage.unpacked_details().previous
        is_kept = self.database.value("SELECT 1 FROM vintage WHERE id = ?", number)
        return self.vintage(number) if number and is_kept else None

    def info(self, number: int, series: int) -> VintageInfo:
        """Return the info of a series' vintage. Formats 1 and 2 kept its parts in several places."""
        vintage = self.vintage(number)
        sql = "SELECT info, version, policy, delivery, checksum FROM vintage WHERE id = ?"
        text, version, policy, delivery, checksum = self.database.rows(sql, number)[0]
        if text:
            return VintageInfo.model_validate_json(text)
        sql = """SELECT number, substr(time, 1, 10), input
            FROM published JOIN release ON since = number JOIN output ON output = name
            WHERE series = ? AND vintage = ? ORDER BY number"""
        release, date, source = next(iter(self.database.rows(sql, series, number)), (0, "", ""))
        details = from_json(decompressed(vintage.details))
        return VintageInfo(
            id=number,
            version=version,
            checksum=checksum,
            release=FirstRelease(number=release, date=date, source=source, vintage=number, is_on_page=False),
            policy=policy,
            delivery=delivery,
            fingerprint=details.get("fingerprint", ""),
            model=model_hash(vintage.model_entry),
            awaits_reconciliation=details["row"].get("awaits_reconciliation", False),
        )

    def add_vintage(self, info: VintageInfo, vintage: PackedVintage, regressors: str | None = None) -> None:
        """`regressors` is what `add_regressors` returned for the vintage's spec."""
        *columns, outputs = vintage
        values = info.id, regressors, info.version, info.policy, info.delivery, info.checksum, *columns
        text = info.to_json()
        self.database.insert("vintage", *values, outputs, text, seal(*values, text))

    def keep_outputs(self, vintage: int, outputs: bytes) -> None:
        self.database.write("UPDATE vintage SET outputs = ? WHERE id = ? AND outputs IS NULL", outputs, vintage)

    def regressors(self, vintage: int) -> bytes | None:
        sql = "SELECT blocks FROM vintage JOIN regressors ON regressors = digest WHERE id = ?"
        return self.database.value(sql, vintage)

    def add_regressors(self, spec: Spec) -> str | None:
        """Store the values of a spec's regressors, and return their hash."""
        if not spec.regressors:
            return None
        blocks = pack_regressors(spec)
        self.database.write("INSERT OR IGNORE INTO regressors VALUES (?, ?)", digest(blocks), blocks)
        return digest(blocks)

    def definition(self, digest: str) -> Definition | None:
        text: Any = self.database.value("SELECT spec FROM definition WHERE digest = ?", digest)
        try:
            return text and Definition.from_json(**json.loads(text))
        except (TypeError, ValueError):
            raise self.database.damage("the definition of a spec cannot be read") from None

    def add_definition(self, digest: str, spec: Spec) -> None:
        if not self.database.value("SELECT 1 FROM definition WHERE digest = ?", digest):
            self.database.insert("definition", digest, json.dumps(Definition.of(spec)._asdict()))

    def drop_unused(self) -> None:
        """Delete what no release, no publication and no state refers to."""
        for table, key, column in (("vintage", "id", "vintage"), ("acknowledgement", "series", "series")):
            users = ("published", "publication_series", "state")
            used = " UNION ".join(f"SELECT {column} FROM {user} WHERE {column} IS NOT NULL" for user in users)
            self.database.write(f"DELETE FROM {table} WHERE {key} NOT IN ({used})")
        self.database.write("DELETE FROM sdmx WHERE vintage != ? AND vintage NOT IN (SELECT id FROM vintage)", LATEST)
        used = "SELECT regressors FROM vintage WHERE regressors IS NOT NULL"
        self.database.write(f"DELETE FROM regressors WHERE digest NOT IN ({used})")


def _is_consistent(vintage: PackedVintage) -> bool:
    try:
        return vintage.is_consistent()
    except Exception:  # damaged values can fail in any way
        return False
