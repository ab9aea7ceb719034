"""Advice in a batch, which is tried as the next run would take it: as an edit of the spec, under the policy."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...adjustment import Adjustment
from ...errors import TsadjError
from ...inputs.text import read_text
from ...monitoring.findings import AdviceSummary
from ...reports.advice_sections import advice_in_words
from ...revision.definition import Definition
from ...revision.edits import edit_between
from ...revision.policies import refresh
from ...revision.stored_model import StoredModel
from ...series import Series
from ...spec import Spec
from ...studies.advice import Advice
from ...studies.remedies import CalendarSetting, nearby_calendars

_HOLIDAYS = re.compile(r"""^[^!#\n]*\bHOLIDAYS\s*=\s*['"]?([\w-]+)""", re.IGNORECASE | re.MULTILINE)


def after_edit(policy: str, series: Series, spec: Spec, stored: StoredModel, edited: Spec) -> Adjustment:
    return refresh(policy, series, edited, stored, edit_between(Definition.of(spec), edited)).adjustment


def advice_summary(advice: Advice, end: str) -> AdviceSummary:
    if not advice.suggestions:
        return AdviceSummary(words=advice_in_words(advice), end=end)
    best = advice.suggestions[0]
    moves = round(best.sa_change.mean, 4) if best.sa_change else 0.0
    return AdviceSummary(
        words=advice_in_words(advice), changes=best.changes, moves=moves, end=end, spec_file=advice.spec_file
    )


class SiblingCalendars:
    """The calendars that the advice tries on an input: those of its own specs, or else those of its folder's."""

    def __init__(self) -> None:
        self._of_folder: dict[Path, tuple[CalendarSetting, ...]] = {}

    def calendars(self, path: Path, specs: Iterable[Spec]) -> tuple[CalendarSetting, ...]:
        if own := nearby_calendars(specs):
            return own
        if path.parent not in self._of_folder:
            self._of_folder[path.parent] = nearby_calendars(_national_calendars(path.parent))
        return self._of_folder[path.parent]


def _national_calendars(folder: Path) -> Iterator[Spec]:
    """A search of the text is enough, since a calendar is only tried. A spec's own input reports its faults."""
    for path in sorted(folder.glob("*.[nN][mM][lL]")):
        with contextlib.suppress(TsadjError):
            for country in _HOLIDAYS.findall(read_text(path) if path.is_file() else ""):
                yield Spec(ITRAD=1, HOLIDAYS=country)
