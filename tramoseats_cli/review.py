"""The review of a finished adjustment: warnings about its figures, and its grade."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from .adjustment import Decomposition
from .components import LARGEST_LOG, Components, combine
from .diagnostics import quality
from .diagnostics.leftovers import leftover_checks
from .diagnostics.residuals import ResidualDiagnostics
from .errors import ModelError
from .final import FinalSeries
from .journal import Journal
from .seats.decomposition import SeatsDecomposition
from .seats.theory import theory_check
from .series import Series
from .tramo.result import RegArima, Term

FILTER_ROUNDING = 1000  # filtering leaves so many times the rounding error that differencing does
IMPLAUSIBLE_ANNUAL_GAP = 0.5
LARGEST_MISMATCH = 1e-6


def review_figures(regarima: RegArima, components: Components | None, final: FinalSeries, journal: Journal) -> None:
    series, n = regarima.series, len(regarima.series)
    if regarima.log and regarima.horizon and np.abs(regarima.extended[n:]).max() > LARGEST_LOG:
        journal.warn(f"The far forecasts explode, and are cut off at exp({LARGEST_LOG:g}); lower NPRED.")
    if components is None:
        return
    if not _add_up(final, n, regarima.log):
        raise ModelError(
            f"the components overflow under the model {regarima.model.orders}; "
            "look for an error in the data, or use LAM=1 or more differences"
        )
    negative = final.sa[:n] < 0
    if negative.any() and not (series.values < 0).any():
        journal.warn(
            f"The SA series is negative in {negative.sum()} periods, first {series.label(int(negative.argmax()))}, "
            "although the original never is: an additive adjustment does not know that bound."
        )


def _add_up(final: FinalSeries, n: int, log: bool) -> bool:
    """Whether the components are finite and make up the SA series. They fail to if one was cut off in `bounded_exp`."""
    with np.errstate(all="ignore"):
        if not log:
            return math.isfinite((final.sa - final.trend)[:n].sum())
        ratios = final.trend * final.transitory * final.irregular * final.regression_in_sa / final.sa
        return bool(np.abs(ratios[:n] - 1).max() < LARGEST_MISMATCH)


def grade(
    regarima: RegArima,
    decomposition: Decomposition | None,
    final: FinalSeries,
    residuals: ResidualDiagnostics,
    journal: Journal,
) -> quality.Quality:
    found = [term for term in regarima.outliers if term.is_found]
    checks = [*quality.residual_checks(residuals), *outlier_checks(regarima.series, found)]
    if isinstance(decomposition, SeatsDecomposition):
        checks.append(theory_check(decomposition, regarima))
    if decomposition is not None:
        checks += figure_checks(regarima, decomposition.components, final, journal)
    return quality.Quality(checks)


def outlier_checks(series: Series, found: list[Term], provisional: Collection[str] = ()) -> list[quality.Check]:
    """Judge the outliers that a search found. The user's own are no fault of the model.

    A provisional outlier does not count in their share. In a cluster each date counts once, and a seasonal outlier
    does not count, since it is the remedy for one.
    """
    confirmed = [term for term in found if term.variable.name not in provisional]
    positions = {term.outlier.position for term in found if term.outlier and term.outlier.kind != "SO"}
    periods = [series.date(position).period for position in sorted(positions)]
    return [
        quality.outlier_share_check(len(confirmed), len(series)),
        quality.outlier_cluster_check(periods, series.frequency),
    ]


def figure_checks(
    regarima: RegArima, components: Components, final: FinalSeries, journal: Journal
) -> list[quality.Check]:
    """Those that judge the figures, whatever model or method gave them."""
    series, n, log = regarima.series, len(regarima.series), regarima.log
    seasonal = components.seasonal[:n]
    irregular = combine(components.irregular[:n], components.transitory[:n], log)
    if log:
        seasonal, irregular = np.log(seasonal), np.log(irregular)
    resolution = FILTER_ROUNDING * regarima.fit.resolution
    checks = leftover_checks(series, log, regarima.linearised[:n] - seasonal, irregular, resolution)
    adjusted = combine(final.sa[:n], final.separate[:n], log)
    totals = quality.annual_totals_check(series, final.interpolated[:n], adjusted)
    if totals.value > IMPLAUSIBLE_ANNUAL_GAP:
        journal.warn(f"The model does not suit the series: {totals.finding}.")
    return [*checks, totals]
