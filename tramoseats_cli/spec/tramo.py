"""The parameters of TRAMO: the sample, the ARIMA model, and how much of it is automatic."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field

from .. import limits
from .base import Coefficients, Date, Frozen, PositionOrDate, Repeated, Upper, as_words
from .regression import OutlierType

Flags: TypeAlias = Annotated[tuple[Literal[0, 1, None], ...], Repeated]
SEARCHED_TYPES = {0: ("AO", "LS", "TC", "IO"), 1: ("AO", "TC"), 2: ("AO", "LS", "TC"), 3: ("AO", "LS")}
ORDER_PARAMETERS = ("P", "D", "Q", "BP", "BD", "BQ")
HIGHEST_ORDERS = (3, 2, 3, 2, 1, 2)
_THREE_ORDERS = r"\( *([0-9])[ ,]+([0-9])[ ,]+([0-9]) *\)"
_MODEL = re.compile(rf"{_THREE_ORDERS}(?: *{_THREE_ORDERS})?")


def orders_in(model: Any) -> dict[str, int]:
    """Return the orders that a value of MODEL stands for, by their names. The result is empty if it is no model."""
    found = _MODEL.fullmatch(model.strip()) if isinstance(model, str) else None
    return dict(zip(ORDER_PARAMETERS, map(int, found.groups("0")), strict=True)) if found else {}


def _checked_model(model: str | None) -> str | None:
    orders = orders_in(model)
    if not orders:
        raise ValueError("it must give the orders (p,d,q)(P,D,Q) in quotes, as in MODEL='(0,1,1)(0,1,1)'")
    for (name, order), highest in zip(orders.items(), HIGHEST_ORDERS, strict=True):
        if order > highest:
            raise ValueError(f"its order {name} is {order}, and can be {highest} at most")
    return model


def _upper_words(value: Any) -> tuple[str, ...]:
    return tuple(word for item in as_words(value) for word in item.upper().split())


class Sample(Frozen):
    """The sample"""

    preset: Annotated[Literal[0, 1, 2, 3, 4, 5, 6, 8, "FULL"], Upper] = Field(
        0,
        alias="RSA",
        description="A preset of automatic choices. 0: none. 1: logs and outliers. 2: those, working days and Easter. "
        "3: logs, outliers and the ARIMA model. 4: those, working days and Easter. 5: as 4, with six day contrasts. "
        "'FULL': JDemetra+'s RSAfull. A parameter written beside it wins.",
    )
    iteration: Literal[0, 1, 2, 3] = Field(
        0,
        alias="ITER",
        description="1†: one series, then several models. 2†: the first model serves every series. "
        "3: each series has its own namelist.",
    )
    titles: Annotated[tuple[str, ...], Repeated] = Field(
        (),
        alias="SERIES",
        description="New. In a spec file, the titles that this namelist is for, with * for any text. "
        "It lies over the namelist without SERIES.",
    )
    frequency: Literal[1, 2, 3, 4, 6, 12, None] = Field(
        None, alias="MQ", description="Periods a year. It must agree with the series."
    )
    first: Date | None = Field(None, alias="FIRSTOBS", description="First date used, as 'PP-YYYY' or 'YYYY-PP'.")
    last: Date | None = Field(None, alias="LASTOBS", description="Last date used.")
    model_first: Date | None = Field(
        None,
        alias="ESTFIRST",
        description="New. First date of the model span. The model is identified and estimated there, and applied to "
        "the whole sample.",
    )
    model_last: Date | None = Field(None, alias="ESTLAST", description="New. Last date of the model span.")
    interpolation: Literal[0, 1, 2] = Field(
        2,
        alias="INTERP",
        description="0, 1 and 2 are alike: missing values are always interpolated, with standard errors.",
    )
    model_only: Literal[0, 1] = Field(0, alias="NOSERIE", description="1: the model alone, for `tsadj decompose`.")


class Transformation(Frozen):
    """Logs or levels"""

    choice: Literal[-1, 0, 1] = Field(1, alias="LAM", description="0 logs, 1 levels, -1 test.")
    preference: float = Field(0.95, alias="FCT", gt=0, description="Below 1 favours logs in the test.")
    with_calendar: Literal[0, 1] = Field(
        0,
        alias="LAMCAL",
        description="New. 1: the test's model has the calendar variables that are not pretested, as in JDemetra+.",
    )


class Arima(Frozen):
    """The ARIMA model"""

    mean: Literal[-1, 0, 1] = Field(
        1,
        alias="IMEAN",
        description="Mean of the differenced series: 1 yes, 0 no, -1 test (the default if the model is searched).",
    )
    model: Annotated[str | None, AfterValidator(_checked_model)] = Field(
        None,
        alias="MODEL",
        description="New. The orders, as '(0,1,1)(0,1,1)' or '(1,1,0)'. It ends their search under any RSA, and wins "
        "over P to BQ. An empty text takes it back.",
    )
    p: int = Field(0, alias="P", ge=0, le=3, description="Regular AR order.")
    d: int = Field(1, alias="D", ge=0, le=2, description="Regular differences.")
    q: int = Field(1, alias="Q", ge=0, le=3, description="Regular MA order.")
    bp: int = Field(0, alias="BP", ge=0, le=2, description="Seasonal AR order. SEATS takes up to 1.")
    bd: int = Field(1, alias="BD", ge=0, le=1, description="Seasonal differences.")
    bq: int = Field(1, alias="BQ", ge=0, le=2, description="Seasonal MA order. SEATS takes up to 1.")
    initial: Literal[0, 1, 2] = Field(
        0, alias="INIT", description="1: PHI, TH, BPHI and BTH are starting values. 2: they are all fixed."
    )
    phi: Coefficients = Field((), alias="PHI", max_length=3, description="Regular AR: 1 + PHI(1) B + ...")
    theta: Coefficients = Field((), alias="TH", max_length=3, description="Regular MA: 1 + TH(1) B + ...")
    bphi: Coefficients = Field((), alias="BPHI", max_length=2, description="Seasonal AR.")
    btheta: Coefficients = Field((), alias="BTH", max_length=2, description="Seasonal MA.")
    fixed_phi: Flags = Field((), alias="JPR", max_length=3, description="With INIT=1, JPR(i)=1 fixes PHI(i).")
    fixed_theta: Flags = Field((), alias="JQR", max_length=3, description="With INIT=1, JQR(i)=1 fixes TH(i).")
    fixed_bphi: Flags = Field((), alias="JPS", max_length=2, description="With INIT=1, JPS(i)=1 fixes BPHI(i).")
    fixed_btheta: Flags = Field((), alias="JQS", max_length=2, description="With INIT=1, JQS(i)=1 fixes BTH(i).")
    unconditional: Literal[0, 1] = Field(
        0, alias="INCON", description="0 exact likelihood, 1 unconditional least squares."
    )
    filter: Literal[1, 2, 3, 4] = Field(
        2, alias="IFILT", description="4†: conditional least squares. 1 to 3 are alike."
    )


class Identification(Frozen):
    """Automatic identification"""

    order_search: Literal[0, 2, 3, 4] = Field(
        0, alias="INIC", description="2, 3, 4: search regular orders up to 2, 3, 3 and seasonal ones up to 1, 1, 2†."
    )
    difference_search: Literal[0, 2, 3] = Field(
        0, alias="IDIF", description="3 searches the differences; 0 and 2 keep the given ones."
    )
    first_unit_root: float = Field(
        0.97, alias="UB1", gt=0.5, le=1, description="An AR root this large is a difference in the first fit."
    )
    later_unit_root: float = Field(
        0.91, alias="UB2", gt=0.5, le=1, description="An AR root this large is a difference in the ARMA(1,1) fits."
    )
    final_unit_root: float = Field(
        0.96, alias="UBP", gt=0.5, le=1, description="An AR root this large is a difference in the estimated model."
    )
    cancellation: float = Field(
        0.05, alias="CANCEL", ge=0, le=0.3, description="An AR and an MA coefficient this close cancel."
    )
    acceptance: float = Field(
        0.95, alias="PCR", gt=0.5, lt=1, description="Level of the Ljung-Box test that accepts a model."
    )
    reduction: float = Field(
        0.12, alias="PC", ge=0, lt=0.5, description="Share by which VA is lowered when a model is not accepted."
    )
    significance: float = Field(
        1.0, alias="TSIG", ge=0, description="Smallest |t| that keeps the mean or a small ARMA coefficient."
    )

    removes_given: Literal[0, 1] = Field(
        1,
        alias="DIFREG",
        description="New. 1: the differences are chosen on the series less the effects of OUTLIERS, RAMPS and `$REG`. "
        "0: those stay in it, as in JDemetra+, unless BETA fixes them.",
    )
    compares_with_airline: Literal[0, 1] = Field(
        0,
        alias="COMPARE",
        description="New. 1: if the final model fails a diagnostic, fit the airline model and keep the better one.",
    )
    accepts_airline: Literal[0, 1] = Field(
        0,
        alias="ACCEPTAIRLINE",
        description="New. 1: search no further if the airline model's residuals pass the Ljung-Box test.",
    )

    @property
    def searches_orders(self) -> bool:
        return self.order_search > 0

    @property
    def searches_differences(self) -> bool:
        return self.difference_search == 3

    @property
    def is_automatic(self) -> bool:
        return self.searches_orders or self.searches_differences


class OutlierSearch(Frozen):
    """The outlier search"""

    enabled: Literal[0, 1] = Field(0, alias="IATIP", description="1 searches for outliers. A search adds 30 at most.")
    types: Literal[0, 1, 2, 3] = Field(
        2, alias="AIO", description="0: AO, TC, LS and IO (needs SEATS=0). 1: AO, TC. 2: AO, TC, LS. 3: AO, LS."
    )
    seasonal: Literal[0, 1] = Field(0, alias="ISO", description="New. 1 searches for seasonal outliers too.")
    named_types: Annotated[tuple[OutlierType, ...], BeforeValidator(_upper_words)] = Field(
        (), alias="OUTTYPES", description="New. The types searched, in place of AIO's: any of 'AO, TC, LS, SO, IO'."
    )
    critical_value: float | None = Field(
        None,
        alias="VA",
        ge=2,
        description="Smallest |t| kept; by default 3.3 + 0.0025 (n - 50) for n values present, from 3.3 to 4.3.",
    )
    first: PositionOrDate = Field(
        1, alias="INT1", description="Start of the outlier search: a position, or a date in quotes."
    )
    last: PositionOrDate | None = Field(
        None,
        alias="INT2",
        description="End of the outlier search. -k: the last k periods are tested and flagged, not corrected.",
    )
    exact: Literal[0, 1] = Field(0, alias="IMVX", description="1: exact likelihood inside the search.")
    decay: float = Field(
        0.7, alias="DELTATC", gt=0, lt=1, description="Decay of a transitory change, from one period to the next."
    )
    seasonal_form: Literal[2, 3] = Field(
        2,
        alias="SOFORM",
        description="New. A seasonal outlier's variable is 0 before its date (2, as in JDemetra+ 2) or from its date "
        "on (3, as in JDemetra+ 3).",
    )

    @property
    def kinds(self) -> tuple[str, ...]:
        """The types searched, in the order that settles a tie."""
        named = {*(self.named_types or SEARCHED_TYPES[self.types]), *(["SO"] if self.seasonal else [])}
        return tuple([kind for kind in ("AO", "LS", "TC", "IO", "SO") if kind in named])

    @property
    def uncorrected_periods(self) -> int:
        """The k of INT2=-k."""
        return max(-self.last, 0) if isinstance(self.last, int) else 0


class Forecasting(Frozen):
    """Forecasts"""

    series_horizon: int | None = Field(
        None, alias="NPRED", ge=0, le=limits.MAX_HORIZON, description="Forecasts of the series; two years by default."
    )
    component_horizon: int | None = Field(
        None,
        alias="FH",
        ge=0,
        le=limits.MAX_HORIZON,
        description="Forecasts of the components. The outputs run to the larger of NPRED and FH.",
    )
    held_back: int = Field(
        0,
        alias="NBACK",
        le=0,
        ge=-limits.MAX_HORIZON,
        description="-k†: hold the last k values back for a forecast test.",
    )

    def horizon(self, frequency: int) -> int:
        asked = [h for h in (self.series_horizon, self.component_horizon) if h is not None]
        return max(*(asked or [2 * frequency]), -self.held_back)
