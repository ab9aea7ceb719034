"""The remedies for a failing check, each a few parameters to lay over the user's spec.

They follow the second attempts of the SARA report (Maravall 1999): six day contrasts, holidays, Easter's length,
seasonal outliers, another VA, levels for logs, and a simpler model. A remedy only sets parameters and never takes one
away, so that it also works in a SERIES block.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..adjustment import Adjustment
from ..arima.model import AIRLINE, Orders
from ..diagnostics.quality import DAYS_LEFT, RECENT_YEARS, SEASONALITY_LEFT, Grade, Name
from ..journal import Journal
from ..regressors.calendar import GREGORIAN_YEARS, LEAP_YEAR_ADJUSTMENT
from ..regressors.variable import Kind
from ..revision.stored_model import WITH_LEAP_YEAR
from ..series import Series
from ..spec import Spec
from ..spec.defined_calendars import as_pairs
from ..tramo.outlier_search import critical_value
from ..tramo.regarima import set_up

MOST_CALENDARS = 2  # of those nearby
EASTER_LENGTHS = (4, 15)  # in days; the first is the SARA report's
VA_STEPS = (0.3, 0.6)
LOWEST_VA = 3.0  # the SARA report goes no lower
SPAN_YEARS = (12, RECENT_YEARS)  # never so short that the F tests would see less of the series
FEWEST_YEARS_CUT = 2

MISFIT = frozenset({Name.AUTOCORRELATION, Name.THEORY})
OUTLIERS = frozenset({Name.OUTLIER_SHARE})
TOTALS = frozenset({Name.ANNUAL_TOTALS})

CalendarSetting: TypeAlias = tuple[tuple[str, Any], ...]  # parameters with their values


class Remedy(NamedTuple):
    words: str  # an imperative
    changes: dict[str, Any]

    def then(self, other: Remedy) -> Remedy:
        return Remedy(f"{self.words}, and {other.words}", self.changes | other.changes)


class Case(NamedTuple):
    """A flagged adjustment. The spec is as written, whatever a revision policy made of it."""

    series: Series
    adjustment: Adjustment
    spec: Spec
    nearby: Sequence[CalendarSetting]

    def fails(self, names: Iterable[str], grade: Grade = Grade.BAD) -> bool:
        return any(check.name in names and check.grade >= grade for check in self.adjustment.quality.checks)

    def variables(self, *kinds: Kind) -> list[str]:
        """The names of the model's variables of these kinds."""
        return [term.variable.name for term in self.adjustment.regarima.terms if term.variable.kind in kinds]

    @property
    def has_calendar(self) -> bool:
        """Whether its periods differ by their days."""
        return self.series.frequency >= 4 and self.series.start.year in GREGORIAN_YEARS


def nearby_calendars(specs: Iterable[Spec]) -> tuple[CalendarSetting, ...]:
    """The national and defined calendars that these specs use most, as plain data for `advise`.

    >>> nearby_calendars([Spec(RSA=4), Spec(RSA=4, HOLIDAYS="IT")])
    ((('HOLIDAYS', 'IT'),),)
    """
    counts = Counter(filter(None, map(_calendar_setting, specs)))
    return tuple(setting for setting, _ in counts.most_common(MOST_CALENDARS))


def _calendar_setting(spec: Spec) -> CalendarSetting:
    calendar = spec.calendar
    parameters = {
        "CALENDAR": as_pairs(calendar.definitions),
        "HOLIDAYS": calendar.holidays,
        "WEEKEND": calendar.weekend,
        "DAYSOFF": calendar.days_off,
        "WORKDAYS": calendar.work_days,
    }
    return tuple((name, value) for name, value in parameters.items() if value)


def remedies_for(case: Case) -> Iterator[Remedy]:
    """Those that suit its Bad and Severe checks and keep the sample, with the smallest change first."""
    for names, remedies in _SUITED:
        if case.fails(names):
            yield from remedies(case)


def shorter_spans(case: Case) -> Iterator[Remedy]:
    """The last resort. A shorter model span comes first, since it still gives figures for every date."""
    sample, span, s = case.adjustment.series, case.adjustment.regarima.model_span, case.series.frequency
    firsts = [span.stop - years * s for years in SPAN_YEARS]
    firsts = [first - (sample.date(first).period - 1) for first in firsts]  # from the start of that year
    firsts = [first for first in firsts if first >= FEWEST_YEARS_CUT * s]
    # Outliers before a model span are not counted, but neither are they corrected.
    if firsts and firsts[0] > span.start and not case.fails(OUTLIERS, Grade.UNCERTAIN):
        date = sample.label(firsts[0])
        yield Remedy(f"estimate the model from {date} on", {"ESTFIRST": date} | _estimated(case))
    for date in map(sample.label, firsts):
        yield Remedy(f"start the series in {date}, giving up the figures before", {"FIRSTOBS": date})


def _estimate_again(case: Case) -> Iterator[Remedy]:
    if changes := _estimated(case):
        yield Remedy("estimate the fixed coefficients again", changes)


def _match_annual_means(case: Case) -> Iterator[Remedy]:
    if case.spec.uses_seats and case.adjustment.log and case.series.frequency == 12 and case.spec.seats.bias >= 0:
        yield Remedy("match the annual means of the SA series to the original's", {"BIAS": -1})


def _trading_days(case: Case) -> Iterator[Remedy]:
    if not case.has_calendar:
        return
    count = len(case.variables(Kind.TRADING_DAYS))
    if not case.spec.calendar.trading_days and not _reshapes_days(case.spec):
        yield Remedy("add the working-day variable", _with_days(case, 1))
    if count < 6:
        yield Remedy("use six day contrasts", _with_days(case, 6))


def _national_calendar(case: Case) -> Iterator[Remedy]:
    has_own = _calendar_setting(case.spec) or any(block.form == -2 for block in case.spec.regressors)
    if has_own or case.spec.calendar.stock_day or not case.has_calendar:
        return
    count = len(case.variables(Kind.TRADING_DAYS))
    needs_six = count > 1 or case.fails(DAYS_LEFT) or _reshapes_days(case.spec)
    days = _with_days(case, 6 if needs_six else 1)
    variables = "six day contrasts" if needs_six else "working days"
    for setting in case.nearby:
        parameters = dict(setting)
        words = (
            f"use {variables} with {_calendar_words(parameters)}, if that calendar of a series nearby is its own too"
        )
        yield Remedy(words, days | parameters)


def _calendar_words(parameters: dict[str, Any]) -> str:
    if "CALENDAR" in parameters:
        return f"the $CALENDAR {dict(parameters['CALENDAR'][0])['NAME']}"
    return f"the holidays of {parameters['HOLIDAYS']}" if "HOLIDAYS" in parameters else "a weekend and days off"


def _easter(case: Case) -> Iterator[Remedy]:
    """An Easter effect that the model lacks is pretested, and not imposed."""
    calendar = case.spec.calendar
    if not case.has_calendar:
        return
    if not calendar.easter:
        yield Remedy("test for an Easter effect", {"IEAST": -1})
        return
    freed = _without_fixed(case, case.variables(Kind.EASTER))
    for days in EASTER_LENGTHS:
        if days != calendar.easter_days:
            yield Remedy(f"let Easter's effect last {days} days", {"IDUR": days} | freed)


def _seasonal_outliers(case: Case) -> Iterator[Remedy]:
    search = case.spec.outliers
    is_indicated = case.fails(SEASONALITY_LEFT | MISFIT) or case.fails({Name.OUTLIER_CLUSTER}, Grade.UNCERTAIN)
    if is_indicated and case.series.frequency > 1 and search.enabled and "SO" not in search.kinds:
        yield Remedy("search for seasonal outliers too", {"ISO": 1})


def _more_outliers(case: Case) -> Iterator[Remedy]:
    """The SARA report's first thought, unless there are many already."""
    if not case.spec.outliers.enabled:
        yield Remedy("search for outliers", {"IATIP": 1})
    elif not case.fails(OUTLIERS, Grade.UNCERTAIN):
        present = _critical_value(case)
        for value in [round(present - step, 1) for step in VA_STEPS]:
            if value >= LOWEST_VA:
                yield Remedy(f"lower the outliers' critical value from {present:.3g} to {value}", {"VA": value})


def _fewer_outliers(case: Case) -> Iterator[Remedy]:
    if case.spec.outliers.enabled:
        present = _critical_value(case)
        for value in [round(present + step, 1) for step in VA_STEPS]:
            yield Remedy(f"raise the outliers' critical value from {present:.3g} to {value}", {"VA": value})


def _other_transformation(case: Case) -> Iterator[Remedy]:
    if case.adjustment.log:
        yield Remedy("model the levels, not the logs", {"LAM": 1} | _estimated(case))
    elif not (case.adjustment.series.values <= 0).any():
        yield Remedy("model the logs, not the levels", {"LAM": 0} | _estimated(case))


def _other_model(case: Case) -> Iterator[Remedy]:
    """The airline model is the one simpler model. A given one may also make way for the automatic choice."""
    spec = case.spec
    simple = AIRLINE if case.series.frequency > 1 else Orders(0, 1, 1)
    if case.adjustment.orders != simple:
        name = "the airline model" if simple.is_seasonal else f"the model {simple}"
        yield Remedy(f"use {name}", {"MODEL": str(simple), "IMEAN": 0} | _estimated(case))
    if not (spec.identification.searches_orders and spec.identification.searches_differences):
        freed = {"MODEL": ""} if spec.arima.model else {}
        yield Remedy("let TRAMO identify the model", freed | {"INIC": 3, "IDIF": 3, "IMEAN": -1} | _estimated(case))


def _critical_value(case: Case) -> float:
    return critical_value(set_up(case.series, case.spec, Journal()).levels)


def _reshapes_days(spec: Spec) -> bool:
    """These go only with six contrasts."""
    return bool(spec.calendar.day_groups or spec.calendar.stock_day)


def _with_days(case: Case, count: int) -> dict[str, Any]:
    """One or six trading-day variables without a pretest. The leap year stays in or out, as it is."""
    is_adjusted = case.spec.calendar.adjustment == "AUTO" and LEAP_YEAR_ADJUSTMENT in case.variables(Kind.PRIOR)
    has_leap_year = is_adjusted or bool(case.variables(Kind.LEAP_YEAR))
    changes: dict[str, Any] = {"ITRAD": WITH_LEAP_YEAR[count] if has_leap_year else count}
    if case.spec.calendar.day_groups:
        changes["DAYGROUPS"] = ""
    return changes | _without_fixed(case, case.variables(Kind.TRADING_DAYS))


def _without_fixed(case: Case, names: list[str]) -> dict[str, Any]:
    """BETA without these variables, if it fixes any of them."""
    fixed = case.spec.regression.fixed
    kept = [str(effect) for effect in fixed if effect.name not in names]
    return {"BETA": ",".join(kept)} if len(kept) < len(fixed) else {}


def _estimated(case: Case) -> dict[str, Any]:
    """What frees the spec's fixed coefficients, which belong to one model, span and transformation."""
    arima, changes = case.spec.arima, dict[str, Any]()
    has_flags = 1 in (*arima.fixed_phi, *arima.fixed_theta, *arima.fixed_bphi, *arima.fixed_btheta)
    if not case.spec.identification.is_automatic and (arima.initial == 2 or (arima.initial and has_flags)):
        changes["INIT"] = 0
    if case.spec.regression.fixed:
        changes["BETA"] = ""
    return changes


# In the order in which they are tried, each with the checks that it suits.
_SUITED: tuple[tuple[frozenset[str], Callable[[Case], Iterator[Remedy]]], ...] = (
    (DAYS_LEFT | SEASONALITY_LEFT | MISFIT, _estimate_again),
    (TOTALS, _match_annual_means),
    (DAYS_LEFT | MISFIT, _trading_days),
    (DAYS_LEFT | MISFIT, _national_calendar),
    (DAYS_LEFT | MISFIT, _easter),
    (SEASONALITY_LEFT | MISFIT | OUTLIERS, _seasonal_outliers),
    (SEASONALITY_LEFT | MISFIT, _more_outliers),
    (OUTLIERS, _fewer_outliers),
    (DAYS_LEFT | SEASONALITY_LEFT | MISFIT | OUTLIERS | TOTALS, _other_transformation),
    (SEASONALITY_LEFT | MISFIT | OUTLIERS | TOTALS, _other_model),
)
