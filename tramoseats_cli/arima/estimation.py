"""What is kept of a fit once the model is chosen: plain data, without the kernel that computed it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..series import Array
from .fit import Fit
from .model import Sarima
from .polynomial import roots

# The likelihood is symmetric about an MA root on the unit circle, and its slope there is zero whatever the data.
# So near it the usual standard errors mean nothing.
MA_ROOT_AT_BOUNDARY = 0.999


@dataclass(frozen=True, eq=False)
class Estimation:
    model: Sarima
    free: Array | None  # marks the ARMA coefficients that were estimated; None marks all
    arma_errors: list[float]  # NaN where a coefficient is fixed or has none
    at_boundary: list[str]  # the estimated coefficients of an MA factor with a root on the unit circle
    converged: bool
    is_exact: bool  # the series has no random part
    resolution: float  # a residual this small is rounding error
    observations: int
    estimated: int  # ARMA coefficients
    degrees_of_freedom: int
    ssq: float
    loglik: float
    bic: float
    net_series: Array  # differenced, and less the regression
    residuals: Array  # the QR residuals
    kalman_residuals: Array

    @classmethod
    def of(cls, fit: Fit) -> Estimation:
        names, at_boundary = fit.model.orders.coefficient_names(), _at_boundary(fit)
        errors = [
            math.nan if fit.is_exact or name in at_boundary else float(error)
            for name, error in zip(names, fit.arma_errors, strict=True)
        ]
        return cls(
            model=fit.model,
            free=fit.free,
            arma_errors=errors,
            at_boundary=at_boundary,
            converged=bool(fit.converged),
            is_exact=fit.is_exact,
            resolution=fit.design.resolution,
            observations=fit.observations,
            estimated=fit.estimated,
            degrees_of_freedom=fit.degrees_of_freedom,
            ssq=fit.ssq,
            loglik=float(fit.loglik),
            bic=fit.bic,
            net_series=fit.likelihood.net_series(),
            residuals=fit.residuals,
            kalman_residuals=fit.kalman_residuals,
        )

    @property
    def variance(self) -> float:
        return self.ssq / self.degrees_of_freedom

    @property
    def residual_sd(self) -> float:
        return math.sqrt(self.variance)


def _at_boundary(fit: Fit) -> list[str]:
    model = fit.model
    factors = tuple(
        name
        for name, coefficients in (("TH", model.theta), ("BTH", model.btheta))
        if any(abs(root) > MA_ROOT_AT_BOUNDARY for root in roots(coefficients))
    )
    names = model.orders.coefficient_names() if factors else []
    return [name for at, name in enumerate(names) if name.startswith(factors) and (fit.free is None or fit.free[at])]
