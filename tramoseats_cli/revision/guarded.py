"""The guarded policy: keep the model fixed, and keep a shock out of the seasonal from its first observation on.

Each step takes a stored model and returns one, and sees the data up to one date only. So several periods that arrive
at once give the same result as they do one by one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..diagnostics.distributions import distance_in_words
from ..journal import Journal
from ..spec.regression import OutlierType
from .stored_model import KeptOutlier, StoredModel, checksum_of
from .trials import Trials, with_outliers
from .yearly_review import (
    identify_in_levels,
    identify_without_zeros,
    is_review_due,
    review,
    with_gross_outliers,
    without_needless,
)

# Standard errors from the one-step forecast beyond which an observation is a provisional outlier. At every frequency
# they give the same number of false alarms: one in thirty years.
SURPRISE = {12: 3.0, 6: 2.8, 4: 2.65, 3: 2.55, 2: 2.4, 1: 2.15}
SURPRISE_IN_A_RUN = 1.5
# So many together may be a level shift. A simpler account is taken if twice the log-likelihood falls by less than this.
RUN_FOR_A_SHIFT = 3
SHIFT_ALLOWANCE, SEASONAL_ALLOWANCE = 6.0, 4.0
YEARS_FOR_SEASONAL_AND_SHIFT = 4
NOTABLE_REVISION = 1.0  # standard errors


@dataclass(frozen=True)
class Guard:
    trials: Trials
    journal: Journal

    def advance(self, stored: StoredModel) -> StoredModel:
        """Take the stored model through the revised and the new observations, to the end of the sample."""
        sample = self.trials.sample
        known = min(sample.position(stored.estimated_through), len(sample) - 1)
        model = self._after_revisions(stored, known) if known >= 0 else stored
        if known + 1 < len(sample) and not self.trials.allows("AO"):
            is_turned_off = self.trials.spec.nights.guard == 0
            reason = "GUARD=0" if is_turned_off else "the spec searches no additive outliers, and has no GUARD=1"
            self.journal.decide("new observation", "not tested", reason)
        for at in range(max(known + 1, 0), len(sample)):
            if at >= self.trials.model_span.stop:
                self.journal.decide("new observation", f"{sample.label(at)} is not tested", "it lies after ESTLAST")
            model = self._after_observation(model, at)
        return model

    def test_new_observations(self, stored: StoredModel) -> StoredModel:
        """Do only that part of the policy, which GUARD=1 adds to the other policies."""
        sample, model = self.trials.sample, stored
        for at in range(max(sample.position(stored.estimated_through) + 1, 0), len(sample)):
            model = self._test_in_turn(model, at)
        return model

    def _after_revisions(self, stored: StoredModel, known: int) -> StoredModel:
        """Test the revised values anew, and then let go of the outliers that the revisions make needless.

        In the other order, a wild revised value would make every outlier look insignificant.
        """
        sample, values = self.trials.sample, self.trials.sample.values[: known + 1]
        if stored.log and (values <= 0).any():
            return identify_in_levels(self.trials, stored, known, self.journal)
        if any(value is not None and value <= 0 for value in stored.latest) and not (values <= 0).any():
            stored = identify_without_zeros(self.trials, stored, known, self.journal)
        model, checksum = stored, checksum_of(values)
        if stored.data_checksum == checksum and not self._has_outside_data:
            return stored
        if stored.data_checksum not in (None, checksum):
            model = with_gross_outliers(self.trials, model, known, self.journal)
        first = sample.position(stored.estimated_through) + 1 - len(stored.latest)
        for at, before in enumerate(stored.latest, first):
            if 0 <= at <= known - self.trials.spec.outliers.uncorrected_periods and before != sample.values[at]:
                model = self._test(model, at, before)
        return without_needless(self.trials, model, known, self.journal)

    @property
    def _has_outside_data(self) -> bool:
        """Whether the model has regressors, which may have been revised although the series was not."""
        spec = self.trials.spec
        return bool(spec.regressors or spec.calendar.holidays or spec.calendar.moving_holidays)

    def _after_observation(self, model: StoredModel, at: int) -> StoredModel:
        if model.log and self.trials.sample.values[at] <= 0:
            return identify_in_levels(self.trials, model, at, self.journal)
        model = self._test_in_turn(model, at)
        if is_review_due(self.trials.spec, model, self.trials.sample.date(at)):
            return review(self.trials, model, at, self.journal)
        return model

    def _test_in_turn(self, model: StoredModel, at: int) -> StoredModel:
        """Test the observation whose turn comes with this one. That is an earlier one under INT2=-k."""
        delay = self.trials.spec.outliers.uncorrected_periods
        if delay:
            model = self._flag(model, at)
        return self._test(model, at - delay)

    def _test(self, model: StoredModel, at: int, before: float | None = None) -> StoredModel:
        """`before` is the observation's earlier value, if it was revised."""
        surprise = self.trials.surprise(model, at)
        if surprise is None:
            return model
        value, run = self.trials.sample.values[at], self._run_before(model, at)
        if before is not None:
            revision = math.log(value / before) if model.log else value - before
            if abs(revision) < NOTABLE_REVISION * surprise.se:
                return model
        finding = self._finding(at, surprise.t, is_revised=before is not None)
        if abs(surprise.t) <= (SURPRISE_IN_A_RUN if run else SURPRISE[model.frequency]):
            self.journal.decide("new observation", finding, "back to normal" if run else "no outlier")
            return model
        self.journal.decide("new observation", finding, f"a provisional outlier{', as the one before' if run else ''}")
        return self._with_outlier(model, at)

    def _with_outlier(self, model: StoredModel, at: int) -> StoredModel:
        """Add an additive outlier, or a level shift or a seasonal outlier that explains it with earlier ones."""
        run = self._run_before(model, at)
        model = with_outliers(model, added=[self._provisional("AO", at)])
        if len(run) + 1 >= RUN_FOR_A_SHIFT:
            return self._try_level_shift(model, [*run, at][-RUN_FOR_A_SHIFT:])
        return model if run else self._try_seasonal_outlier(model, at)

    def _flag(self, model: StoredModel, at: int) -> StoredModel:
        """Under INT2=-k an observation waits k periods for its test, unless it would outweigh all the others."""
        surprise = self.trials.surprise(model, at)
        if surprise is None or abs(surprise.t) <= SURPRISE[model.frequency]:
            return model
        finding = self._finding(at, surprise.t)
        if surprise.is_overwhelming:
            self.journal.decide("new observation", finding, "a provisional outlier, too large to wait for INT2")
            return self._with_outlier(model, at)
        self.journal.decide("new observation", finding, "INT2 leaves it uncorrected for now")
        return model

    def _try_level_shift(self, model: StoredModel, run: list[int]) -> StoredModel:
        if not self.trials.allows("LS"):
            return model
        return self._try_instead(model, run, ("LS",), SHIFT_ALLOWANCE)

    def _try_seasonal_outlier(self, model: StoredModel, at: int) -> StoredModel:
        """A seasonal outlier moves the other periods the opposite way. If they stayed, it needs a level shift too.

        That pair revises far more, so it waits until several years have had the additive outlier.
        """
        pair = [at - model.frequency, at]
        if not (self.trials.allows("SO") and self._additive(model, pair[0])):
            return model
        simpler = self._try_instead(model, pair, ("SO",), SEASONAL_ALLOWANCE)
        years = range(1, YEARS_FOR_SEASONAL_AND_SHIFT)
        is_lasting = all(self._additive(model, at - year * model.frequency) for year in years)
        if simpler is model and is_lasting and self.trials.allows("LS"):
            return self._try_instead(model, pair, ("SO", "LS"), SEASONAL_ALLOWANCE)
        return simpler

    def _try_instead(
        self, model: StoredModel, positions: list[int], kinds: tuple[OutlierType, ...], allowance: float
    ) -> StoredModel:
        """Try outliers of these kinds at the first position, in place of the additive outliers at all positions."""
        if any(self.trials.bars(kind, positions[0]) for kind in kinds):
            return model
        simpler = [self._provisional(kind, positions[0]) for kind in kinds]
        additive = [outlier for at in positions if (outlier := self._additive(model, at))]
        rival = with_outliers(model, added=simpler, dropped=additive)
        fits = [self.trials.fit(one, positions[-1]) for one in (model, rival)]
        if fits[0] is None or fits[1] is None:
            return model
        fall = 2 * (fits[0].fit.loglik - fits[1].fit.loglik)
        verdict = "takes" if fall < allowance else "does not take"
        self.journal.decide(
            "seasonal outlier" if "SO" in kinds else "level shift",
            f"{' with '.join(map(str, simpler))} {verdict} the place of {', '.join(map(str, additive))}",
            f"twice the log-likelihood falls by {fall:z.1f}, against {allowance:g}",
        )
        return rival if fall < allowance else model

    def _run_before(self, model: StoredModel, at: int) -> list[int]:
        """The positions of the additive outliers that lead up to this one. A missing value does not end their run."""
        run: list[int] = []
        for earlier in range(at - 1, -1, -1):
            if self._additive(model, earlier):
                run.insert(0, earlier)
            elif not math.isnan(self.trials.sample.values[earlier]):
                break
        return run

    def _additive(self, model: StoredModel, at: int) -> KeptOutlier | None:
        date = self.trials.sample.date(at)
        return next((one for one in model.outliers if one.type == "AO" and one.date == date), None)

    def _provisional(self, kind: OutlierType, at: int) -> KeptOutlier:
        return KeptOutlier(type=kind, date=self.trials.sample.date(at), provisional=True)

    def _finding(self, at: int, t: float, is_revised: bool = False) -> str:
        subject = self.trials.sample.label(at) + (", as revised," if is_revised else "")
        return f"{subject} lies {distance_in_words(t)} {'above' if t > 0 else 'below'} its forecast"
