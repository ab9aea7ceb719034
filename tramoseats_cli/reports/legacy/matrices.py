"""The `.m` files, which hold a row for each series. What is undefined, or not computed, is a dash."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ...adjustment import Adjustment
from ...regressors.variable import Kind
from ...seats.analysis import Analysis
from ...seats.decomposition import SeatsDecomposition
from ...tramo.result import Term
from ..outcome import Outcome
from .fortran import exponent_form, g_format, quoted

LARGEST_T = 99.99


def _label(outcome: Outcome) -> str:
    return f"{outcome.number:7d}  {quoted(outcome.title):42}"


def _fields(values: Iterable[float | str], width: int, decimals: int = 0) -> str:
    words = (
        value if isinstance(value, str) else "-" if math.isnan(value) else f"{value:z.{decimals}f}" for value in values
    )
    return "".join(f" {word:>{width - 1}}" for word in words)


def _significant(value: float, digits: int = 7) -> str:
    if not math.isfinite(value):
        return "-"
    return f"{value:.{digits}f}"[: digits + 2] if 1e-3 <= abs(value) < 1e5 else exponent_form(value, 4)


def _with_t(value: float | None, t: float, width: int) -> str:
    shown = "-" if value is None else _significant(value, width - 4)
    return f" {shown:>{width - 1}} ({'-' if value is None or math.isnan(t) else f'{t:.2f}':>7})"


def _terms(adjustment: Adjustment, *kinds: Kind) -> list[Term]:
    return [term for term in adjustment.regarima.terms if term.variable.kind in kinds]


def _slots(terms: list[Term], count: int, width: int) -> str:
    return "".join(
        _with_t(terms[i].coefficient, terms[i].t, width) if i < len(terms) else _with_t(None, 0, width)
        for i in range(count)
    )


def _calendar_counts(adjustment: Adjustment) -> tuple[int, int]:
    return len(_terms(adjustment, Kind.TRADING_DAYS, Kind.LEAP_YEAR)), len(_terms(adjustment, Kind.EASTER))


def _fit(outcome: Outcome, adjustment: Adjustment) -> str:
    regarima, series = adjustment.regarima, adjustment.series
    sizes = _fields([series.frequency], 4) + _fields([len(series)], 4) + _fields([regarima.removed], 6)
    flags = _fields(
        [len(regarima.interpolations), not regarima.log, regarima.mean is not None, regarima.model.orders.p], 4
    )
    statistics = f" {_significant(regarima.fit.residual_sd):>10} {regarima.fit.bic:9.5f}"
    counts = _fields([len(regarima.outliers)], 5) + _fields(_calendar_counts(adjustment), 4)
    return f"{_label(outcome)}{sizes}{flags}{_fields(regarima.model.orders[1:], 3)}{statistics}{counts}\n"


def _test(outcome: Outcome, adjustment: Adjustment) -> str:
    tests = adjustment.residuals
    first = [
        tests.ljung_box.statistic,
        tests.normality.statistic,
        *tests.shape_t_values,
        tests.squared_ljung_box.statistic,
        tests.runs.statistic,
    ]
    verdict = ("Good", "Acceptable", "Poor", "Poor")[adjustment.quality.grade]
    rest = _fields(["-"] * 6 + [tests.out_of_sample.statistic], 8, 2)
    return f"{_label(outcome)}{_fields([tests.mean.statistic], 11, 2)}{_fields(first, 7, 2)}{rest}   {verdict:14} -\n"


def _arma(outcome: Outcome, adjustment: Adjustment) -> str:
    fit = adjustment.regarima.fit
    found = dict(
        zip(
            fit.model.orders.coefficient_names(),
            zip(fit.model.coefficients.tolist(), fit.arma_errors, strict=True),
            strict=True,
        )
    )
    names = ("PHI(1)", "PHI(2)", "PHI(3)", "BPHI(1)", "TH(1)", "TH(2)", "TH(3)", "BTH(1)")
    cells = [
        _with_t(found[name][0], found[name][0] / found[name][1], 11) if name in found else _with_t(None, 0, 11)
        for name in names
    ]
    return f"{_label(outcome)}{_slots(_terms(adjustment, Kind.MEAN), 1, 10)}{''.join(cells)}\n"


def _deterministic(outcome: Outcome, adjustment: Adjustment) -> str:
    kinds = [term.outlier.kind for term in adjustment.regarima.outliers if term.outlier]
    counts = [
        *_calendar_counts(adjustment),
        len(kinds),
        *map(kinds.count, ("AO", "TC", "LS", "SO")),
        len(_terms(adjustment, Kind.USER, Kind.USER_DAYS)),
    ]
    return f"{_label(outcome)}{_fields(counts, 8)}   -\n"


def _calendar(outcome: Outcome, adjustment: Adjustment) -> str:
    slots = ((Kind.TRADING_DAYS, 6), (Kind.LEAP_YEAR, 1), (Kind.EASTER, 1))
    return _label(outcome) + "".join(_slots(_terms(adjustment, kind), count, 10) for kind, count in slots) + "\n"


def _bounded(t: float) -> str:
    return f"{'-':>6}" if math.isnan(t) else f"{min(max(t, -LARGEST_T), LARGEST_T):6.2f}"


def _outliers(outcome: Outcome, adjustment: Adjustment) -> str:
    cells = []
    for kind in ("AO", "TC", "LS", "SO", "IO"):
        dated = [
            (adjustment.series.date(t.outlier.position), t.t)
            for t in adjustment.regarima.outliers
            if t.outlier and t.outlier.kind == kind
        ]
        cells += [
            f" {kind}{i:02d}({date.period:02d}{date.year:04d},{_bounded(t)});" for i, (date, t) in enumerate(dated, 1)
        ]
    return f"{_label(outcome)}{''.join(cells)}".rstrip() + "\n"


def _regressors(outcome: Outcome, adjustment: Adjustment) -> str:
    terms = enumerate(_terms(adjustment, Kind.USER, Kind.USER_DAYS, Kind.RAMP), 1)
    return (
        _label(outcome).rstrip()
        + "".join(f" Reg{i:02d}({g_format(t.coefficient, 13, 4)},{_bounded(t.t)});" for i, t in terms)
        + "\n"
    )


def _analysis(adjustment: Adjustment) -> Analysis | None:
    return adjustment.decomposition.analysis if isinstance(adjustment.decomposition, SeatsDecomposition) else None


def _seats_label(outcome: Outcome) -> str:
    return f"{outcome.number:4d}   {quoted(outcome.title.lower()):42}"


def _general(outcome: Outcome, adjustment: Adjustment) -> str:
    if not isinstance(adjustment.decomposition, SeatsDecomposition):
        return ""
    analysis, mean = adjustment.decomposition.analysis, adjustment.decomposition.mean
    model, regarima = analysis.canonical.model, adjustment.regarima
    changed = "Y" if model.orders != regarima.model.orders else "N"
    slots = [(model.phi, 3), (model.bphi, 1), (model.theta, 3), (model.btheta, 1)]
    values = "".join(
        f"{factor[i]:7.2f}" if i < len(factor) else "   0   " for factor, count in slots for i in range(count)
    )
    orders = (
        _fields([mean != 0, model.orders.p], 4)
        + _fields(model.orders[1:3], 3)
        + _fields(model.orders[3:4], 4)
        + _fields(model.orders[4:], 3)
    )
    ratio = analysis.sigma / regarima.fit.residual_sd
    return (
        f"{_seats_label(outcome)}   Y    {changed}   {changed}     -{ratio:9.3f} "
        f"     -{orders} {g_format(mean, 11, 2)}{values}\n"
    )


def _parameters(outcome: Outcome, adjustment: Adjustment) -> str:
    if (analysis := _analysis(adjustment)) is None:
        return ""
    parts, errors, names = analysis.canonical.components, analysis.error_variances, ("trend", "adjusted")
    variances = [1.0] + [
        parts[n].variance if n in parts else 0.0
        for n in ("trend", "seasonal", "transitory", "", "irregular", "adjusted")
    ]
    variances += [errors[name].total if name in errors else math.nan for name in names]
    variances += [errors[name].revision if name in errors else math.nan for name in names]
    period, _, annual = analysis.growth_errors.values()
    growth = [(period, name) for name in names] + [(annual, name) for name in ("original", *names)]
    rates = [by_name[name].by_revisions[0] if name in by_name else math.nan for by_name, name in growth]
    deviations = "".join(g_format(analysis.sigma * math.sqrt(variance), 13, 4) for variance in variances)
    return f"{_seats_label(outcome)}{deviations}{_fields(rates, 11, 2)}{_fields(['-'], 11)}\n"


def _header(columns: str, *more: str) -> str:
    return "".join(f"{line}\n" for line in (f"{'n':>5}     {'TITLE':43}{columns}", *(" " * 53 + line for line in more)))


def _with_t_columns(names: str) -> str:
    return "".join(f"{name:>10}       (t) " for name in names.split()).rstrip()


TRAMO_MATRICES = [
    ("tfit.m", _header("Mq  Nz RemObs MO Lam Mean  P  D  Q BP BD BQ   SE(res)    BIC     #OUT  TD  EE"), _fit),
    (
        "ttest.m",
        _header(
            "t_mean(a)  Q-val N-test  SK(t) KUR(t)     Q2   RUNS        "
            "MeanStab         VarStab CloseTD LEV/LOG  OofS_F   Model_Fit  Fmodel",
            " " * 52 + "full per Last 10y full per Last 10y",
        ),
        _test,
    ),
    ("tarmapar.m", _header(_with_t_columns("MEAN PHI1 PHI2 PHI3 BPHI TH1 TH2 TH3 BTH")), _arma),
    ("tdeterm.m", _header("    TD      EE    #OUT      AO      TC      LS      SO     REG DETseas"), _deterministic),
    ("tcalend.m", _header(_with_t_columns("TD1 TD2 TD3 TD4 TD5 TD6 LY EE")), _calendar),
    ("toutlier.m", "", _outliers),
    ("tregvar.m", "", _regressors),
]
SEATS_MATRICES = [
    (
        "sgeneral.m",
        _header(
            "Pread.  Approximation                  Model                                     Parameters",
            "   MCS ANA Quality  Ksd  Kqstat   m   p  d  q  bp bd bq    mean "
            "    phi(1) phi(2) phi(3)   bphi  th(1)  th(2)  th(3)    bth",
        ),
        _general,
    ),
    (
        "sparami.m",
        _header(
            f"SD(a){'SD(component innovation)':>52}{'SE of Estimation':>52}"
            f"{'SE of Revision':>26}{'SE of rog':>22}{'SE of rog':>28}{'SIGD':>17}",
            f"{'(Concurrent)':>107}{'(Concurrent)':>26}{'(period)':>24}{'(centered)':>28}",
            " " * 9
            + "".join(f"{name:>13}" for name in ["TC", "S", "Trans", "StocTD", "U", "SA", "TC", "SA", "TC", "SA"])
            + _fields(["TC", "SA", "X", "TC", "SA"], 11),
        ),
        _parameters,
    ),
]
