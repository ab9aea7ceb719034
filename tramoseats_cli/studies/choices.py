"""The choices of a run, kept by date, and the specs that hold some or all of them still."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer

from ..adjustment import Adjustment
from ..arima.model import Orders
from ..regressors.variable import Kind
from ..series import Period
from ..spec import Spec
from ..spec.base import Date, Frozen
from ..spec.regression import DatedOutlier, OutlierType

TextDate = Annotated[Date, PlainSerializer(lambda date: date.label(12))]


class KeptOutlier(Frozen):
    type: OutlierType
    date: TextDate

    def __str__(self) -> str:
        return str(DatedOutlier(self.type, self.date))


class Choices(Frozen):
    """Dates are written year-period. `outliers` are those that a search found, and not the user's own."""

    frequency: Literal[1, 2, 3, 4, 6, 12]
    identified_through: TextDate  # the last observation when the model was chosen
    estimated_through: TextDate  # and when its coefficients were
    log: bool
    mean: bool
    orders: tuple[int, int, int, int, int, int]
    trading_days: Literal[0, 1, 2, 6, 7]  # as ITRAD
    easter: int = Field(ge=0, le=3)  # as IEAST
    outliers: tuple[KeptOutlier, ...]
    phi: tuple[float, ...]
    theta: tuple[float, ...]
    bphi: tuple[float, ...]
    btheta: tuple[float, ...]
    regression: dict[str, float]


def choices_of(adjustment: Adjustment, carried: Choices | None = None) -> Choices:
    """`carried` are the earlier choices that the adjustment's spec held still, if it did."""
    series, regarima, model = adjustment.series, adjustment.regarima, adjustment.regarima.model
    kinds, end = [term.variable.kind for term in regarima.terms], series.date(len(series) - 1)
    outliers = [
        (KeptOutlier(type=term.outlier.kind, date=series.date(term.outlier.position)), term.is_found)  # type: ignore[arg-type]
        for term in regarima.terms
        if term.outlier is not None
    ]
    days = abs(adjustment.spec.calendar.trading_days) if Kind.TRADING_DAYS in kinds else 0
    return Choices(
        frequency=series.frequency,  # type: ignore[arg-type]
        identified_through=carried.identified_through if carried else end,
        estimated_through=end,
        log=regarima.log,
        mean=regarima.mean is not None,
        orders=model.orders,
        trading_days=days - (days in (2, 7) and Kind.LEAP_YEAR not in kinds),  # type: ignore[arg-type]
        easter=abs(adjustment.spec.calendar.easter) * (Kind.EASTER in kinds),
        outliers=tuple(
            outlier for outlier, is_found in outliers if is_found or (carried and outlier in carried.outliers)
        ),
        phi=tuple(model.phi),
        theta=tuple(model.theta),
        bphi=tuple(model.bphi),
        btheta=tuple(model.btheta),
        regression={term.variable.name: term.coefficient for term in regarima.terms},
    )


def hold_model(spec: Spec, choices: Choices, first: Period | None = None, last: Period | None = None) -> Spec:
    """The spec with nothing left to choose.

    The coefficients are estimated; outliers from `first` to `last` are kept.
    """
    kept = [o for o in choices.outliers if (first is None or o.date >= first) and (last is None or o.date <= last)]
    outliers = list(dict.fromkeys(map(str, [*spec.regression.outliers, *kept])))
    changes: dict[str, Any] = {
        "RSA": 0,
        "ITER": None,
        "LAM": int(not choices.log),
        "IMEAN": int(choices.mean),
        **dict(zip(("P", "D", "Q", "BP", "BD", "BQ"), choices.orders, strict=True)),
        "INIC": 0,
        "IDIF": 0,
        "IATIP": 0,
        "ITRAD": choices.trading_days,
        "IEAST": choices.easter,
        "OUTLIERS": outliers or None,
    }
    if spec.identification.is_automatic:
        changes |= dict.fromkeys(("PHI", "TH", "BPHI", "BTH", "JPR", "JQR", "JPS", "JQS")) | {"INIT": 0}
    if choices.trading_days:
        return spec.replace(**changes)
    regressors = [block for block in spec.regressors if block.form != -2]
    return spec.replace(regressors, **changes, HOLIDAYS="" if spec.calendar.holidays else None)


def hold_coefficients(held: Spec, choices: Choices) -> Spec:
    """A spec from `hold_model`, with the coefficients fixed too."""
    arma = {"PHI": choices.phi, "TH": choices.theta, "BPHI": choices.bphi, "BTH": choices.btheta}
    fixed = [f"{name}={value!r}" for name, value in choices.regression.items()]
    return held.replace(None, INIT=2, BETA=fixed or None, **{name: values or None for name, values in arma.items()})


def describe_changes(old: Choices, new: Choices) -> list[str]:
    """What differs between two models, the coefficients apart."""
    before, now = _facts(old), _facts(new)
    changes = [f"{name} from {before[name]} to {now[name]}" for name in before if before[name] != now[name]]
    for word, ours, theirs in (("new", new, old), ("dropped", old, new)):
        names = [f"{o.type} {o.date.label(ours.frequency)}" for o in ours.outliers if o not in theirs.outliers]
        changes += [f"{word} outlier{'s' * (len(names) > 1)} {', '.join(names)}"] if names else []
    return changes


def _facts(choices: Choices) -> dict[str, str]:
    return {
        "transformation": "logs" if choices.log else "levels",
        "orders": str(Orders(*choices.orders)),
        "mean": "yes" if choices.mean else "no",
        "trading-day variables": str(choices.trading_days),
        "Easter": "yes" if choices.easter else "no",
    }
