"""An output's files as they are on disk. They hold no facts, but reading a fragment is quicker than computing it."""

from __future__ import annotations

from collections.abc import Sequence

from ...lazy import lazy
from ...reports.table import widened
from ...revision.definition import digest
from ...running.files import Staging, checksum, content_of, encode
from ..state import ModelEdited, SeriesState, States, transition
from ..store.hashes import model_hash
from ..store.history import History, Rendering
from ..store.models_file import read_models
from .fragments import Fragments
from .marks import stale_text, unmarked
from .paths import Paths
from .reading import FragmentReader
from .rebuilding import Archive, rebuild


class CurrentOutputs:
    def __init__(self, paths: Paths, history: History) -> None:
        self.paths, self._history = paths, history
        self.rendering = history.rendering(paths.name)
        self.may_write_models = True
        self._checksums: dict[str, int | None] = {}

    def checksum(self, name: str) -> int | None:
        """Return the checksum of a file on disk, or None if the file cannot be read."""
        if name not in self._checksums:
            self._checksums[name] = checksum(self.paths.folder / name)
        return self._checksums[name]

    @property
    def has_figures(self) -> bool:
        """Whether any of the standard files or of the tables is there."""
        tables = [table.filename(self.paths.name) for table in self.rendering.table_files]
        return any((self.paths.folder / name).exists() for name in (*self.paths.standard, *tables))

    def with_model_edits(self, states: States) -> States:
        """Take in what the user has changed in NAME.models. A file that cannot be read raises, and is spared."""
        path, known = self.paths.folder / self.paths.models, self.rendering
        found = self.checksum(self.paths.models)
        is_ours = found is not None and found in (known.files.get(self.paths.models), known.former_models)
        if is_ours:
            return states
        if not path.exists():
            return {title: self._without_edit(state) for title, state in states.items()}
        self.may_write_models = False
        entries = read_models(path)
        self.may_write_models = True
        edited = dict(states)
        for title in dict.fromkeys([*[title for title, state in states.items() if state.is_listed], *entries]):
            state = states.get(title) or SeriesState(output=self.paths.name, title=title)
            if entries.get(title) != state.model:
                edited[title] = transition(state, ModelEdited(entries.get(title)))
        return edited

    def _without_edit(self, state: SeriesState) -> SeriesState:
        """Deleting the models file takes back an edit that has not yet led to a result."""
        if state.vintage is None or state.vintage.model == model_hash(state.model):
            return state
        return transition(state, ModelEdited(self._history.vintage(state.vintage.id).model_entry))

    def unreplaced(self) -> Rendering:
        """Return the record of files that could not be replaced. Any edit in the models file has been taken in."""
        models = self.checksum(self.paths.models) if self.may_write_models else None
        return self.rendering.replace(former_models=models)

    def is_up_to_date(self, states: Sequence[SeriesState], wanted: Rendering) -> bool:
        """Whether the files are exactly those of these listed states, with the tables that are `wanted`."""
        known, paths = self.rendering, self.paths
        if known.obsolete or known.former_models is not None or known.table_files != wanted.table_files:
            return False
        if states and not all(table.filename(paths.name) in known.files for table in known.table_files):
            return False  # an earlier version wrote fewer of the cruncher's files
        names = [name for name in known.files if self.may_write_models or name != paths.models]
        return (
            known.key == rendering_key(states, paths.source)
            and self.has_stale_mark(stale_text(states, paths.source))
            and all(self.checksum(name) == known.files[name] for name in names)
        )

    def has_stale_mark(self, text: str) -> bool:
        """Whether NAME.stale holds the text. An empty text means that there must be no such file."""
        path = self.paths.folder / self.paths.stale_mark
        return content_of(path) == encode(text) if text else not path.exists()

    def stage_stale_mark(self, staging: Staging, states: Sequence[SeriesState]) -> None:
        """The mark is staged last. It replaces the one that warns of the renaming, if any other file changes."""
        path, text = self.paths.folder / self.paths.stale_mark, stale_text(states, self.paths.source)
        if staging.seal() or not self.has_stale_mark(text):
            if text:
                staging.write(path, text)
            else:
                staging.remove(path)

    def fragments(self, state: SeriesState) -> Fragments:
        """Return the fragments of a state's vintage: from the files where they are intact, or else from the history."""
        assert state.vintage is not None
        found = self._intact_fragments(state)
        if None in found:
            rebuilt = rebuild(Archive.of(state, self.paths, self._history)).fragments
            found = [new if old is None else old for old, new in zip(found, rebuilt, strict=True)]
        return Fragments._make(found)

    def intact_fragments(self, state: SeriesState) -> Fragments | None:
        found = self._intact_fragments(state)
        return None if None in found else Fragments._make(found)

    def on_disk(self, title: str) -> Fragments:
        """Return what the files have under a title, marks included. A fragment that is not there is empty."""
        page = content_of(self.paths.folder / self.paths.page(title))
        return Fragments._make([*self.reader.fragments(title), page])

    @lazy
    def reader(self) -> FragmentReader:
        return FragmentReader(*[self.paths.folder / name for name in self.paths.standard])

    def _intact_fragments(self, state: SeriesState) -> list[bytes | None]:
        expected = self.rendering.fragments.get(state.vintage.id) if state.vintage else None
        if expected is None:
            return [None] * len(Fragments._fields)
        found = unmarked(self.on_disk(state.title))
        report, rows, record, page = (
            one if actual == wanted else None
            for one, actual, wanted in zip(found, found.checksums, expected, strict=True)
        )
        return [report, rows and widened(rows, state.title), record, page]


def rendering_key(states: Sequence[SeriesState], source: str) -> str:
    """Hash all that the files show of these states. Without any state there are no files, and the key is empty."""
    shown = [
        (
            state.title,
            state.vintage.id if state.vintage else state.findings.warnings,
            (state.status.value, state.reason, state.is_marked),
            model_hash(state.model),
        )
        for state in states
    ]
    return digest(source, shown) if states else ""
