"""The reasons to hold a delivered series that show in the series itself, before or after it is computed."""

from __future__ import annotations

from typing import NamedTuple

from ...inputs.file_tail import FileTail
from ...monitoring import deliveries
from ...monitoring.findings import Findings
from ...monitoring.slips import jump_beyond, slipped_decimal
from ...monitoring.suspect_values import Expectation
from ...revision.stored_model import ModelEntry
from ...series import Series
from ...spec import Spec
from ..state import Cause, Hold
from ..store.vintage import Vintage


class Checks(NamedTuple):
    """The checks of one series, with what the night knows and the series' own task does not."""

    limit: float | None  # for a revision, in percent
    jump_limit: float | None  # for a new value, in standard errors
    hold: Hold | None  # one that applies whatever the result

    def before_computing(
        self, series: Series, spec: Spec, last: Vintage | None, stored: ModelEntry | None
    ) -> Hold | None:
        if self.hold:
            return self.hold
        if last:
            reason = deliveries.loss(last.series, series, spec)
            return Hold(cause=Cause.LOSS, reason=reason) if reason else None
        if stored and stored.model.frequency == series.frequency and not spec.sample.last:
            end, seen = series.date(len(series) - 1), stored.model.estimated_through
            if end < seen:
                reason = f"its data end in {end.label()}, but its stored model has seen them up to {seen.label()}"
                return Hold(cause=Cause.LOSS, reason=reason)
        return None

    def for_cut_upload(self, findings: Findings, series: Series, last: Vintage, tail: FileTail) -> Hold | None:
        has_new_flags = findings.data_flags and not deliveries.are_same(last.series, series)
        if has_new_flags and last.details.has_line_end and tail.may_have_cut(series):
            reason = f"the file ends in one of its numbers, as if cut short; {findings.data_flags[0]}"
            return Hold(cause=Cause.CUT_UPLOAD, reason=reason)
        return None

    def for_values(self, expectation: Expectation, sample: Series) -> Hold | None:
        if reason := slipped_decimal(expectation, sample):
            return Hold(cause=Cause.SLIP, reason=reason)
        if self.jump_limit is not None and (reason := jump_beyond(self.jump_limit, expectation, sample)):
            return Hold(cause=Cause.JUMP, reason=reason, jump_limit=self.jump_limit)
        return None

    def for_revision(self, findings: Findings) -> Hold | None:
        revision = findings.revision
        if revision and self.limit is not None and abs(revision.sa) > self.limit:
            causes = "".join(f"; {note}" for note in (*findings.data_flags, *findings.changes))
            reason = f"its {revision.subject} series {revision.beyond(self.limit)}{causes}"
            return Hold(cause=Cause.REVISION, reason=reason, limit=self.limit)
        return None
