"""What a policy adds to the record and to the grade of an adjustment."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..adjustment import Adjustment
from ..journal import Decision, Unheeded
from ..review import outlier_checks


class PolicyDecisions(NamedTuple):
    """The adjustment ran under a spec that the policy made, in which the stored outliers look like the user's own."""

    decisions: tuple[Decision, ...]
    provisional: tuple[str, ...]  # outliers, which do not count in the grade
    given: tuple[str, ...]  # the user's own outliers, which do not count either
    unheeded: tuple[str, ...]  # warnings on the user's spec

    def applied_to(self, adjustment: Adjustment) -> Adjustment:
        decisions = list(self.decisions)
        if self.provisional:
            names = ", ".join(self.provisional)
            decisions.append(Decision("provisional outliers", names, "they do not count in the grade"))
        found = [term for term in adjustment.regarima.outliers if term.variable.name not in self.given]
        quality = adjustment.quality.with_checks(outlier_checks(adjustment.series, found, self.provisional))
        warnings = dict.fromkeys([*map(Unheeded, self.unheeded), *adjustment.warnings])
        record = adjustment.record._replace(warnings=tuple(warnings))
        return replace(adjustment, quality=quality, record=record).preceded_by(decisions)
