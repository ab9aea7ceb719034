"""An earlier release brought back, as a new one."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, OutputError, Place, TsadjError, printable
from ...running.workers import Lost, Pool, available_cores
from ..folder import Folder, writing
from ..lines import Line
from ..morning import write_morning
from ..rewriting import rewriting
from ..standing import Standing
from ..state import SeriesState, StoredModel, read_models
from .rebuilding import Archived, Rebuilt, rebuild
from .store import Entry, History


class Restoration(NamedTuple):
    release: int  # the new one
    restored: int  # series
    partial: list[str]  # the series of which only the figures and the model came back
    later: list[str]  # the inputs that came after that release, and whose outputs were removed
    errors: list[OutputError]


def restore(output: Path, release: int, processes: int | None, advance: Callable[[], None]) -> Restoration:
    """Each input's files come back together. Those that cannot be written stay as they are."""
    with (
        writing(output, f"restore {release}") as folder,
        contextlib.closing(Pool(rebuild, processes or available_cores())) as pool,
    ):
        history = folder.history
        _check_release(history, release)
        restorer, lines, errors = _Restorer(folder, pool, release, advance), [], []
        for name, source in history.owners().items():
            standing = Standing(folder.paths(name, source), history)
            try:
                series = restorer.restore(standing)
            except OutputError as error:
                series = standing.state.series
                errors.append(error)
                pool.close()  # its workers may still hold results for that input
            lines += [Line.of(printable(source), one, folder.night) for one in series]
        if history.has_release or not errors:
            history.add_release()
            for stale in restorer.stale:
                history.add_stale(*stale)
            history.database.commit()
            folder.log(f"release {history.number}: {restorer.restored} series restored from release {release}")
            write_morning(folder, lines, output.resolve().name, [f"Release {release} was restored."])
        return Restoration(history.number, restorer.restored, restorer.partial, restorer.later, errors)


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
        self.later: list[str] = []
        self.stale: list[tuple[str, str, str, bool]] = []

    def restore(self, standing: Standing) -> list[SeriesState]:
        history, name = self._folder.history, standing.paths.name
        wanted, stale = history.at(self._release, name), history.stale_at(self._release, name)
        series = standing.state.series
        if not wanted and standing.entries:
            with rewriting(self._folder, standing) as files:
                files.remove_all()
            series, self.later = [], [*self.later, standing.paths.source]
        elif wanted and (stale or standing.paths.stale_mark.exists() or not _stands(standing, wanted)):
            series = self._rewrite(standing, wanted, stale)
        history.set_holds(name, {title: hold for title, hold in history.holds(name).items() if title in stale})
        self.stale += [(name, title, *why) for title, why in stale.items()]
        return series

    def _rewrite(
        self, standing: Standing, wanted: list[Entry], stale: dict[str, tuple[str, bool]]
    ) -> list[SeriesState]:
        models: dict[str, StoredModel] = {}
        with rewriting(self._folder, standing) as files:
            for entry, rebuilt in zip(wanted, self._rebuilt(wanted), strict=True):
                row = rebuilt.state.row.with_news(changes=(f"restored from release {self._release}",))
                row = row.as_stale(*stale[entry.title]) if entry.title in stale else row
                state = rebuilt.state.model_copy(update={"row": row, "night": self._folder.night})
                files.put(state, entry, rebuilt.pieces, rebuilt.page)
                models |= {entry.title: rebuilt.model} if rebuilt.model else {}
                if not rebuilt.page:
                    files.remove_page(entry.title)
                self.partial += [] if rebuilt.is_whole else [entry.title]
                self._advance()
            files.close(models)
        self.restored += len(wanted)
        return files.series

    def _rebuilt(self, wanted: list[Entry]) -> Iterator[Rebuilt]:
        history = self._folder.history
        results = self._pool.in_order(Archived.of(entry, history) for entry in wanted)
        for entry, result in zip(wanted, results, strict=True):
            yield rebuild(Archived.of(entry, history)) if isinstance(result, Lost) else result
