"""An earlier release brought back, as a new one."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, OutputError, Place, TsadjError, printable
from ...running.workers import Lost, Pool, available_cores
from ..folder import Folder, writing
from ..morning import Line, write_morning
from ..rewriting import rewriting
from ..standing import Standing
from ..state import SeriesState, StoredModel, read_models
from .rebuilding import Archived, Rebuilt, rebuild
from .store import Entry, History


class Restoration(NamedTuple):
    release: int  # the new one
    restored: int  # series
    partial: list[str]  # the series of which only the figures and the model came back
    later: list[str]  # the inputs that came after that release, and stay as they are
    errors: list[OutputError]


def restore(output: Path, release: int, processes: int | None, advance: Callable[[], None]) -> Restoration:
    """Each input's files come back together. Those that cannot be written stay as they are."""
    with (
        writing(output, f"restore {release}") as folder,
        contextlib.closing(Pool(rebuild, processes or available_cores())) as pool,
    ):
        history = folder.history
        _check_release(history, release)
        restorer, lines, later, errors = _Restorer(folder, pool, release, advance), [], [], []
        for name, source in history.owners().items():
            standing, wanted = Standing(folder.paths(name, source), history), history.at(release, name)
            series = standing.state.series
            try:
                if wanted and not _stands(standing, wanted):
                    series = restorer.restore(standing, wanted)
            except OutputError as error:
                errors.append(error)
                pool.close()  # its workers may still hold results for that input
            later += [source] if standing.entries and not wanted else []
            lines += [Line.of(printable(source), one, folder.night) for one in series]
        if restorer.restored or not errors:
            history.add_release()
            history.database.commit()
            folder.log(f"release {history.number}: {restorer.restored} series restored from release {release}")
            write_morning(folder, lines, output.resolve().name, [f"Release {release} was restored."])
        return Restoration(history.number, restorer.restored, restorer.partial, later, errors)


def _check_release(history: History, release: int) -> None:
    numbers = [number for (number,) in history.database.rows("SELECT number FROM release ORDER BY number")]
    if release not in numbers:
        held = f"those from {numbers[0]} to {numbers[-1]}" if numbers else "none"
        raise InputError(f"there is no release {release}; the history has {held}", Place(str(history.database.path)))


def _stands(standing: Standing, wanted: list[Entry]) -> bool:
    """Whether the files already are as that release left them."""
    if [entry.vintage for entry in standing.entries.values()] != [entry.vintage for entry in wanted]:
        return False
    try:
        models = read_models(standing.paths.models).series
    except TsadjError:
        return False
    stored = ((entry.title, standing.history.vintage(entry.vintage).stored_model) for entry in wanted)
    return standing.is_intact and all(models.get(title) == model for title, model in stored)


class _Restorer:
    def __init__(
        self, folder: Folder, pool: Pool[Archived, Rebuilt], release: int, advance: Callable[[], None]
    ) -> None:
        self._folder, self._pool, self._release, self._advance = folder, pool, release, advance
        self.restored = 0
        self.partial: list[str] = []

    def restore(self, standing: Standing, wanted: list[Entry]) -> list[SeriesState]:
        models: dict[str, StoredModel] = {}
        current = {entry.series: entry for entry in standing.entries.values()}
        with rewriting(self._folder, standing) as files:
            for entry, rebuilt in zip(wanted, self._rebuilt(wanted), strict=True):
                row = rebuilt.state.row.with_news(changes=(f"restored from release {self._release}",))
                state = rebuilt.state.model_copy(update={"row": row, "night": self._folder.night})
                files.put(state, _in_place_of(entry, current.get(entry.series)), rebuilt.pieces, rebuilt.page)
                models |= {entry.title: rebuilt.model} if rebuilt.model else {}
                if not rebuilt.page:
                    files.remove_page(entry.title)
                self.partial += [] if rebuilt.is_whole else [entry.title]
                self._advance()
            files.close(models, standing.state.has_line_end)
        self._folder.history.set_holds(standing.paths.name, {})
        self.restored += len(wanted)
        return files.series

    def _rebuilt(self, wanted: list[Entry]) -> Iterator[Rebuilt]:
        history = self._folder.history
        results = self._pool.in_order(Archived.of(entry, history) for entry in wanted)
        for entry, result in zip(wanted, results, strict=True):
            yield rebuild(Archived.of(entry, history)) if isinstance(result, Lost) else result


def _in_place_of(entry: Entry, current: Entry | None) -> Entry:
    """It remembers the latest vintage that a batch made, so that the next batch does not publish that again."""
    withdrawn = current and (current.withdrawn or current.vintage)
    return entry._replace(withdrawn=None if withdrawn == entry.vintage else withdrawn)
