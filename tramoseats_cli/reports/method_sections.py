"""The report's section on X-11, the structural model or the classical decomposition."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..series import period_names
from .document import Block, Facts, Heading, Table, Text, fixed, general

if TYPE_CHECKING:
    from ..adjustment import OtherDecomposition


def method_section(decomposition: OtherDecomposition) -> Iterator[Block]:
    from ..methods.filtering import ClassicalDecomposition, X11Decomposition

    if isinstance(decomposition, X11Decomposition):
        filters, weights = decomposition.seasonal_filters, decomposition.extreme_weights
        lower, upper = decomposition.sigma_limits
        yield Heading("X-11-ARIMA")
        yield Facts(
            [
                (
                    "Mode",
                    f"{decomposition.mode}, on the linearised series with "
                    f"its forecasts and {decomposition.backcasts} backcasts",
                ),
                (
                    "Final trend filter",
                    f"Henderson {decomposition.trend_filter}; I/C ratio {fixed(decomposition.ic_ratio, 2)}",
                ),
                ("Final seasonal filter", " ".join(filters if len(set(filters)) > 1 else filters[:1])),
                ("Moving seasonality ratio", fixed(decomposition.moving_seasonality_ratio, 2)),
                ("Extreme values", f"{len(weights)} beyond {lower:g} sigma; the weight is 0 from {upper:g} sigma on"),
                ("Their weights", ", ".join(f"{date} {weight:.2f}" for date, weight in weights.items()) or "none"),
            ]
        )
    elif isinstance(decomposition, ClassicalDecomposition):
        indices = decomposition.seasonal_indices
        yield Heading("CLASSICAL DECOMPOSITION")
        yield Text(
            f"{decomposition.mode.title()}. The trend is a centred year's average, and the seasonal does not move."
        )
        yield Table(
            ("PERIOD", "SEASONAL INDEX"), list(zip(period_names(len(indices)), map(general, indices), strict=True))
        )
    else:
        largest = max(decomposition.variances.values())
        rho = f"rho {decomposition.rho:z.4f}"
        if "rho" in decomposition.estimated:
            error = "undefined" if math.isnan(decomposition.rho_se) else fixed(decomposition.rho_se, 4)
            rho += f" (standard error {error})"
        yield Heading("STRUCTURAL MODEL")
        yield Text(
            f"Local linear trend, seasonal (1 - rho B) S(B) s = omega, and irregular; {rho}. "
            f"Estimated: {' and '.join(decomposition.estimated) or 'nothing'}. "
            f"Log-likelihood {decomposition.loglik:.3f}."
        )
        rows = [(name, general(value, 5), fixed(value / largest, 4)) for name, value in decomposition.variances.items()]
        yield Table(("DISTURBANCE", "VARIANCE", "RATIO TO THE LARGEST"), rows)
