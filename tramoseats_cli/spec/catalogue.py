"""Every parameter name: the group that holds it, the presets, and the names that are only tolerated."""

from __future__ import annotations

from functools import cache
from typing import Any

from .base import Frozen
from .calendar import Calendar
from .decomposition import X11, Method, Output, Seats, Structural
from .defined_calendars import CalendarDefinition
from .nights import Nights
from .reading import Reading
from .regression import Regression, UserVariables
from .totals import AggregateDefinition, Benchmarking
from .tramo import Arima, Forecasting, Identification, OutlierSearch, Sample, Transformation

GROUPS: dict[str, type[Frozen]] = {
    "sample": Sample,
    "transformation": Transformation,
    "arima": Arima,
    "identification": Identification,
    "outliers": OutlierSearch,
    "calendar": Calendar,
    "regression": Regression,
    "forecasting": Forecasting,
    "method": Method,
    "seats": Seats,
    "x11": X11,
    "structural": Structural,
    "benchmarking": Benchmarking,
    "output": Output,
    "nights": Nights,
    "reading": Reading,
}
GROUPS_OF_ALL_NAMELISTS: list[type[Frozen]] = [*GROUPS.values(), UserVariables, CalendarDefinition, AggregateDefinition]


@cache
def aliases(group: type[Frozen]) -> dict[str, str]:
    """Namelist name to field name."""
    return {field.alias: name for name, field in group.model_fields.items() if field.alias}


GROUP_OF = {alias: name for name, group in GROUPS.items() for alias in aliases(group)}
REG_PARAMETERS = frozenset(aliases(UserVariables))
CALENDAR_PARAMETERS = frozenset(aliases(CalendarDefinition))
AGGREGATE_PARAMETERS = frozenset(aliases(AggregateDefinition))

_AIRLINE = {"LAM": -1, "IATIP": 1}
_AUTOMATIC = _AIRLINE | {"INIC": 3, "IDIF": 3}
PRESETS: dict[int | str, dict[str, Any]] = {
    0: {},
    1: _AIRLINE,
    2: _AIRLINE | {"ITRAD": -2, "IEAST": -1},
    3: _AUTOMATIC,
    4: _AUTOMATIC | {"ITRAD": -2, "IEAST": -1},
    5: _AUTOMATIC | {"ITRAD": -7, "IEAST": -1},
    6: _AUTOMATIC | {"ITRAD": -6, "IEAST": -1},
    8: _AUTOMATIC | {"ITRAD": -7, "IEAST": -1},
    "FULL": _AUTOMATIC | {"ITRAD": -8, "IEAST": -1, "SMOD": 0.8},
}

# These steer only the original programs' internals or display.
WITHOUT_EFFECT = frozenset(
    """TOL MAXIT EPSIV TYPE IROOT ICONCE ICDET ISTD UNITS PG IGRBAR MODELSUMM CONSEND QMAX MAXBIAS THLIM BTHLIM
    SQG L HAR FORTR BLQT TMU CRMEAN ROGTABLE OUTNA PSIEINIC PSIEFIN MAXSPECT HTML LAG SMTR THTR""".split()  # noqa: SIM905
)

# These would change the figures, so only their default of 0 is accepted.
NOT_IMPLEMENTED = {
    "STOCHTD": "stochastic trading days",
    "SMPDAY": "trading days for stock series",
    "TRAMO": "the original TRAMO's handover files, whose series are already linearised,",
}

INPUT_PARAMETERS = frozenset(GROUP_OF) | WITHOUT_EFFECT | frozenset(NOT_IMPLEMENTED)


def unknown_name(name: str, known: frozenset[str] = INPUT_PARAMETERS) -> str:
    """The message for a name that is no parameter, with the nearest one that is."""
    from difflib import get_close_matches

    message = f"{name[:40]} is not a parameter"
    homes = {
        "$REG": REG_PARAMETERS,
        "$INPUT": INPUT_PARAMETERS,
        "$CALENDAR": CALENDAR_PARAMETERS,
        "$AGGREGATE": AGGREGATE_PARAMETERS,
    }
    for home, names in homes.items():
        if name in names:
            return f"{message} here; it belongs in {home}"
    nearest = [other for other in sorted(known) if sorted(other) == sorted(name[:40])]
    nearest += get_close_matches(name[:40], sorted(known), n=1, cutoff=0.5)
    return f"{message} (did you mean {nearest[0]}?)" if nearest else message
