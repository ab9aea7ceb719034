"""A closer look at a maximum of the likelihood: whether it is only a local one, and how sharp it is."""

from __future__ import annotations

import math

import numpy as np

from ..kernels.likelihood import EXACT
from .fit import Design, Fit, estimate
from .model import Sarima

NEARLY_ZERO = 0.1  # of a polynomial's value at a unit root
CURVATURE_STEP = 1e-4


def without_cancelling_roots(fit: Fit, criterion: int) -> Fit:
    """A near-unit root that the regular AR and MA parts share is often a local maximum. Start again without it."""
    orders = fit.model.orders
    if not (orders.p and orders.q and (orders.d or orders.bd)):
        return fit
    for root in (1, -1) if orders.bd else (1,):
        model = fit.model
        if max(abs(_value_at(root, model.phi)), abs(_value_at(root, model.theta))) < NEARLY_ZERO:
            phi, theta = _divided(model.phi, root), _divided(model.theta, root)
            start = Sarima.of(model.period, orders.d, orders.bd, phi, theta, model.bphi, model.btheta)
            fit = min(fit, estimate(start, fit.design, criterion), key=lambda one: one.criterion)
    return fit


def _value_at(root: int, coefficients: list[float]) -> float:
    return 1 + sum([c * root**lag for lag, c in enumerate(coefficients, 1)])


def _divided(coefficients: list[float], root: int) -> list[float]:
    """By 1 - root B, from the top lag down, without the remainder. The top coefficient becomes zero."""
    quotient = [0.0]
    for c in coefficients[:0:-1]:
        quotient.append(root * (quotient[-1] - c))
    return quotient[::-1]


def curvature_errors(fit: Fit) -> list[float]:
    """The ARMA coefficients' standard errors from the second derivatives, with the regression held at its estimates.

    NaN where the variance is not positive.
    """
    likelihood = Design.of(fit.likelihood.net_series()).likelihood(fit.model, EXACT)
    point = fit.model.coefficients
    steps = CURVATURE_STEP * np.eye(len(point))
    centre = likelihood.evaluate(point)
    sides = [likelihood.evaluate(point + step) + likelihood.evaluate(point - step) - 2 * centre for step in steps]
    hessian = np.diag(sides)
    for i in range(len(point)):
        for j in range(i):
            step = steps[i] + steps[j]
            both = likelihood.evaluate(point + step) + likelihood.evaluate(point - step) - 2 * centre
            hessian[i, j] = hessian[j, i] = (both - sides[i] - sides[j]) / 2
    undefined = [math.nan] * len(point)
    if not np.isfinite(hessian).all():  # next to an AR unit root
        return undefined
    try:
        variances = np.linalg.inv(hessian).diagonal() * CURVATURE_STEP**2 * 2 * centre / fit.degrees_of_freedom
    except np.linalg.LinAlgError:
        return undefined
    return [math.sqrt(variance) if variance > 0 else math.nan for variance in variances.tolist()]
