"""The models that are tried, in order, in place of one that has no admissible decomposition.

The first rules give the models that JDemetra+ 3.6 takes. Behind them comes a last resort that always decomposes.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..arima.model import Orders, Sarima
from ..arima.polynomial import from_roots, roots
from .linearised import Linearised

MOST_ATTEMPTS = 10
LARGEST_MA_ORDER = 3
ROOT_WORTH_A_DIFFERENCE = 0.5
NEARLY_REAL = 1e-9
STRONG_SEASONAL_AR = -0.7  # a BPHI below it becomes a seasonal difference
SAFER_BTHETAS = (-0.1, -0.2, -0.4, -0.6)
LAST_RESORT_ROOT = 0.6  # of each MA factor; with it the model decomposes at every frequency and with any d


def replacements(model: Sarima, data: Linearised | None) -> Iterator[Sarima]:
    """Ever simpler models. Without data, only those that need no estimation."""
    is_seasonal = data is not None and model.orders.is_seasonal and data.is_seasonal
    for _ in range(MOST_ATTEMPTS):
        if _is_of_airline_kind(model.orders):
            yield from _with_safer_coefficients(model)
            break
        orders = _simpler_orders(model, is_seasonal)
        simpler = data.estimate(orders) if data and orders else None
        if simpler is None:
            break
        model = simpler
        yield model
    if data:
        yield from _last_resorts(model.orders, is_seasonal, data)


def _is_of_airline_kind(orders: Orders) -> bool:
    return (orders.p, orders.bp, orders.bd) == (0, 0, 1) and orders.q <= 1


def _with_safer_coefficients(model: Sarima) -> Iterator[Sarima]:
    """For (0,d,q)(0,1,Q) with q and Q up to 1, of which one that is absent counts as zero."""
    d, theta, btheta = model.orders.d, sum(model.theta), sum(model.btheta)
    if model.period in (4, 12):
        theta, btheta = (_monthly if model.period == 12 else _quarterly)(d, theta, btheta)
        model = model.with_ma([theta] if theta or model.orders.q else [], [btheta])
        yield model
    for safer in SAFER_BTHETAS:
        if safer < btheta:
            yield model.with_ma(model.theta, [safer])


def _monthly(d: int, theta: float, btheta: float) -> tuple[float, float]:
    """A point just inside the admissible region, whose edge these lines follow."""
    if d == 0:
        return theta, 0.0
    if d == 1:
        return theta, -0.2 if -0.7 < theta < -0.36 else -0.1
    if theta > 0.4:
        return 0.5, -0.9
    if theta > -0.25:
        return theta, -(4.95 + 4 * theta) / 7
    if theta > -0.55:
        return (theta, -1.55 - 3.2 * theta) if btheta <= 0.3 else (-0.55, 0.3)
    return theta, (theta + 1.15) / 2


def _quarterly(d: int, theta: float, btheta: float) -> tuple[float, float]:
    """The same for quarterly data."""
    if d == 0:
        return theta, 0.0
    if d == 1:
        if abs(theta) < 0.2:
            return theta, 0.3 if theta <= 0 else 0.24
        return theta, 0.1 if abs(theta) > 0.4 else 0.2
    if theta <= 0.4:
        return theta, 0.3
    return (0.4, 0.3) if btheta > 0.3 else (0.535 - 0.45 * btheta, btheta)


def _simpler_orders(model: Sarima, is_seasonal: bool) -> Orders | None:
    """The seasonal part gives way first, then the regular AR part, then the MA part."""
    orders = model.orders
    if orders.bp or (orders.bq and not orders.bd):
        return _with_simpler_seasonal_part(model, is_seasonal)
    if orders.p:
        return _with_lower_p(model)
    if orders.q != 1:
        return orders._replace(q=orders.q - 1 if orders.q else 1)
    return None


def _with_simpler_seasonal_part(model: Sarima, is_seasonal: bool) -> Orders:
    """Of a model with a seasonal AR part, or with a seasonal MA part alone."""
    orders, bphi, btheta = model.orders, sum(model.bphi), sum(model.btheta)
    differenced = orders._replace(bp=0, bd=1, bq=1)
    autoregressive = orders._replace(bp=1, bq=0)
    without = differenced if is_seasonal else orders._replace(bp=0, bq=0)  # a seasonal series keeps a seasonal part
    if orders.bd:
        return differenced
    if not orders.bp:
        return autoregressive if btheta > 0 else without
    if orders.bq:
        return differenced if bphi < STRONG_SEASONAL_AR and btheta > 0 else autoregressive
    if (orders.p, orders.d) == (0, 1) and orders.q > 1:
        return orders._replace(q=orders.q - 1)
    return without


def _with_lower_p(model: Sarima) -> Orders:
    """A large real root lives on as a difference. The MA order rises, but no further than balances the model."""
    orders = model.orders
    real_roots = [root.real for root in roots(model.phi) if abs(root.imag) < NEARLY_REAL]
    p, d = orders.p - 1, orders.d
    if max(real_roots, default=0.0) > ROOT_WORTH_A_DIFFERENCE:
        d = min(d + 1, 2)
    return orders._replace(p=p, d=d, q=min(orders.q + 1, d + p, LARGEST_MA_ORDER))


def _last_resorts(orders: Orders, is_seasonal: bool, data: Linearised) -> Iterator[Sarima]:
    """Models with set coefficients, with as many of the regular differences as the series has room for."""
    seasonal_differences = (1, 0) if is_seasonal or orders.bd else (0,)
    for bd in seasonal_differences:
        for d in range(orders.d, -1, -1):
            if data.observations(Orders(d=d, bd=bd)) > 0:
                theta = from_roots([LAST_RESORT_ROOT] * d)[1:].tolist()
                yield Sarima.of(data.period, d, bd, theta=theta, btheta=[-LAST_RESORT_ROOT] * bd)
