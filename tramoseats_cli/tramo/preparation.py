"""From a series and a spec to what the procedure starts from: the sample and the model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import limits
from ..arima.model import AIRLINE, Orders, Sarima
from ..dates import Edge
from ..errors import ModelError, SpecError
from ..journal import Journal
from ..series import Array, Series
from ..spec import Spec
from ..spec.catalogue import aliases
from ..spec.tramo import ORDER_PARAMETERS, orders_in
from .problem import Given

DEFAULT_COEFFICIENT = -0.1  # the original programs' value for a coefficient that is not written
FEWEST_OBSERVATIONS, FEWEST_YEARS = 8, 3


class Sample(NamedTuple):
    series: Series
    offset: int  # periods cut from the start
    holdout: Array


def cut_sample(series: Series, spec: Spec) -> Sample:
    """Apply FIRSTOBS, LASTOBS and NBACK."""
    if spec.sample.frequency not in (None, series.frequency):
        raise SpecError(
            f"MQ={spec.sample.frequency}, but the series has {series.frequency} periods a year", parameter="MQ"
        )
    first, stop = 0, len(series)
    if spec.sample.first:
        first = max(series.position(spec.sample.first, "FIRSTOBS", Edge.FIRST), first)
    if spec.sample.last:
        stop = min(series.position(spec.sample.last, "LASTOBS", Edge.LAST) + 1, stop)
    end = stop + spec.forecasting.held_back
    if end <= first:
        raise ModelError(
            "FIRSTOBS, LASTOBS and NBACK leave nothing of the series "
            f"({series.label(0)} to {series.label(len(series) - 1)})"
        )
    return Sample(
        series if (first, end) == (0, len(series)) else series.window(first, end), first, series.values[end:stop]
    )


def check_data(sample: Sample, spec: Spec, orders: Orders) -> None:
    """Refuse a series that no fit could make sense of."""
    series, values = sample.series, sample.series.values
    missing = int(np.count_nonzero(np.isnan(values)))
    if missing > limits.MAX_MISSING:
        raise ModelError(f"{missing:,} values are missing; the limit is {limits.MAX_MISSING:,}")
    check_length(series, spec, orders, "the series")
    if 0 < np.fmax.reduce(np.abs(values)) < limits.MIN_MAGNITUDE:
        raise ModelError(f"every value is smaller than {limits.MIN_MAGNITUDE:g}; give the series in another unit")
    if spec.transformation.choice == 0 and (values <= 0).any():
        at = int((values <= 0).argmax())
        raise ModelError(
            f"LAM=0 asks for logs, but the value for {series.label(at)} is {values[at]:g}; "
            "use LAM=1 for levels, or -99999 if the value is missing",
            position=at + sample.offset,
        )


def check_length(series: Series, spec: Spec, orders: Orders, subject: str) -> None:
    missing = int(np.count_nonzero(np.isnan(series.values)))
    needed, reason = orders.d + series.frequency * orders.bd + orders.size + 2, f"the model {orders}"
    is_estimated = spec.identification.is_automatic or (orders.is_seasonal and spec.arima.initial < 2)
    if is_estimated and (floor := max(FEWEST_OBSERVATIONS, FEWEST_YEARS * series.frequency)) > needed:
        needed, reason = floor, "automatic modelling" if spec.identification.is_automatic else reason
    if len(series) - missing < needed:
        gaps = f" besides {missing} missing" if missing else ""
        raise ModelError(
            f"{subject} is too short: {len(series) - missing} observations{gaps}, and {reason} needs {needed}"
        )


def starting_orders(spec: Spec, frequency: int, journal: Journal) -> Orders:
    """The user's orders, with the airline model's in place of those that are searched."""
    arima, search = spec.arima, spec.identification
    orders = Orders(arima.p, arima.d, arima.q, arima.bp, arima.bd, arima.bq)
    searched = ["p", "q", "bp", "bq"] * search.searches_orders + ["d", "bd"] * search.searches_differences
    if ignored := [name for name in ORDER_PARAMETERS if name.lower() in searched and spec.is_written(name)]:
        remedy = f"MODEL='{orders}' would give the orders and end their search"
        journal.warn_unheeded(f"{', '.join(ignored)} had no effect: the model is searched. {remedy}.")
    given = orders_in(arima.model)
    if ignored := [name for name, value in spec.written if given.get(name, value) != value]:
        journal.warn_unheeded(f"{', '.join(ignored)} had no effect: MODEL gives the orders.")
    orders = orders._replace(**{name: getattr(AIRLINE, name) for name in searched})
    if frequency == 1:
        written = [name for name in ("BP", "BD", "BQ") if spec.is_written(name) or given]
        if any(getattr(arima, name.lower()) for name in written):
            journal.warn_unheeded("The seasonal orders had no effect: the series is annual.")
        orders = Orders(orders.p, orders.d, orders.q)
    return orders


def warn_of_idle_parameters(spec: Spec, series: Series, journal: Journal) -> None:
    """Those that ask for something which the rest of the spec, or the series, rules out."""
    search, method = spec.outliers, spec.method
    if search.enabled and "IO" in search.kinds and method.enabled:
        change = "OUTTYPES was taken without IO" if search.named_types else "AIO=0 was taken as AIO=2"
        journal.warn_unheeded(f"{change}: innovational outliers belong to no component, and need SEATS=0.")
    if search.uncorrected_periods and not search.enabled:
        journal.warn_unheeded(f"INT2={search.last} had no effect: it needs the outlier search, IATIP=1.")
    years = range(max(series.start.year, len(series) + 1), series.date(len(series) - 1).year + 1)
    for name, position in (("INT1", search.first), ("INT2", search.last)):
        if search.enabled and isinstance(position, int) and position in years:
            journal.warn_unheeded(
                f"{name}={position} was taken as a position, beyond the sample; a year is '{position}'."
            )
    identification = spec.identification
    if identification.compares_with_airline and identification.searches_orders != identification.searches_differences:
        journal.warn_unheeded("COMPARE had no effect: it needs both INIC and IDIF=3.")
    if spec.identification.order_search == 4 and spec.uses_seats and series.frequency > 1:
        journal.warn_unheeded("INIC=4 was taken as INIC=3: SEATS takes seasonal orders up to 1.")
    if not spec.calendar.trading_days:
        for name in filter(spec.is_written, ("WEEKEND", "DAYSOFF", "WORKDAYS")):
            journal.warn_unheeded(f"{name} had no effect: it changes the trading-day variables, so it needs ITRAD.")
        asked = spec.calendar
        defining = {"CALENDAR": asked.definitions, "DAYGROUPS": asked.day_groups, "STOCKDAY": asked.stock_day}
        for name in filter(defining.get, defining):
            journal.warn_unheeded(f"{name} had no effect: it defines the trading-day variables, so it needs ITRAD.")
    if spec.calendar.days_test == "F" and spec.calendar.chooses_by_f_tests:
        journal.warn_unheeded("TDTEST had no effect: ITRAD=-8 has its own F tests, at the level PFTD.")
    for name, group in (("X11", spec.x11), ("BSM", spec.structural)):
        if group.model_fields_set and method.enabled and method.name != name:
            idle = [alias for alias in aliases(type(group)) if spec.is_written(alias)]
            journal.warn_unheeded(f"{', '.join(idle)} had no effect: the method is {method.name}, not {name}.")


def given_coefficients(spec: Spec, orders: Orders, frequency: int, initial: int, journal: Journal) -> Given | None:
    """The starting or fixed coefficients under INIT=`initial`."""
    arima = spec.arima
    factors = (
        (orders.p, arima.phi, arima.fixed_phi),
        (orders.bp, arima.bphi, arima.fixed_bphi),
        (orders.q, arima.theta, arima.fixed_theta),
        (orders.bq, arima.btheta, arima.fixed_btheta),
    )
    if initial == 0 or spec.identification.is_automatic:
        if initial or any(
            1 in flags or any(v not in (None, DEFAULT_COEFFICIENT) for v in values) for _, values, flags in factors
        ):
            why = "the model is searched" if spec.identification.is_automatic else "they need INIT=1 or INIT=2"
            journal.warn_unheeded(f"The ARMA coefficients given had no effect: {why}.")
        return None
    for name, (order, values, _) in zip(("PHI", "BPHI", "TH", "BTH"), factors, strict=True):
        if any(value not in (None, 0, DEFAULT_COEFFICIENT) for value in values[order:]):
            journal.warn_unheeded(
                f"{name} has more coefficients than the order {order} of the model {orders}; the rest had no effect."
            )
    written = [(*values, None, None, None)[i] for order, values, _ in factors for i in range(order)]
    fixed = [initial == 2 or (*flags, 0, 0, 0)[i] == 1 for order, _, flags in factors for i in range(order)]
    for name, value, is_fixed in zip(orders.coefficient_names(), written, fixed, strict=True):
        if is_fixed and value is None:
            journal.warn_unheeded(
                f"{name} is fixed but not given; {DEFAULT_COEFFICIENT} is used, as in the original programs."
            )
    model = Sarima(orders, frequency, np.array([DEFAULT_COEFFICIENT if value is None else value for value in written]))
    if initial == 2 and not model.is_stationary:
        raise SpecError(
            "the fixed AR coefficients are not stationary; write a unit root as a difference", parameter="INIT"
        )
    return Given(model, 1.0 - np.array(fixed, dtype=float))
