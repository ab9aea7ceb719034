"""What the report prints: Tables 1 to 9 here, and each series' five tables in `decompositions.json`."""

from __future__ import annotations

import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from ...arima.model import Sarima
from ...dates import Period

NAN = float("nan")


class Subject(NamedTuple):
    """A row of Tables 1 and 2. Every series starts in January."""

    meaning: str
    first_year: int
    length: int
    has_trading_days: bool = False
    holiday_t: float = NAN


SUBJECTS = {
    "BDE": Subject("New orders and demand on foreign markets, balance", 1986, 132),
    "BDI": Subject("New orders and demand on domestic markets, balance", 1986, 132),
    "LGO": Subject("Employment in large firms", 1989, 95),
    "PCO": Subject("Consumer prices of goods", 1989, 96),
    "PPI": Subject("Producer prices, total industry", 1981, 192),
    "CIT": Subject("Imports, quantity index", 1980, 202, True),
    "CET": Subject("Exports, quantity index", 1980, 202, True),
    "IPI": Subject("Industrial production, total", 1981, 192, True, -5.04),
    "IPIIN": Subject("Industrial production, investment goods", 1981, 192, True, -5.15),
    "IFAE": Subject("Industrial turnover, foreign market", 1985, 144, True, -2.16),
    "IFAN": Subject("Industrial turnover, domestic market", 1985, 144, True, -2.56),
}

# Table 3: the namelists. Table 4: logs; the counts of AO, TC and LS; t of trading days, Easter and holidays, with "6"
# for six variables. Table 5: PHI; TH; BTH. Table 7: RMSE, BIC. Table 8: Q, N, skewness t, kurtosis t, Qs. Table 9: F
# for 12, 18.
_TABLES = """
BDE   |RSA=3                                 |0|0 0 2|- - -       |           |-.321          |-.931|4.8367  3.28|21.5  4.0  1.2 -1.5 3.3|0.71 0.59
BDI   |RSA=3                                 |0|0 0 0|- - -       |           |-.248 .105 .284|-.980|3.5336  2.65|16.1  0.8 -0.5 -1.0 4.1|0.98 0.92
BDI2  |P=1 Q=2 IMEAN=0 IATIP=1 LAM=1         |0|0 0 0|- - -       |-.791      |-1.050 .431    |-.987|3.4560  2.61|11.7  1.4 -0.9 -0.7 3.9|1.04 0.97
LGO   |RSA=3 VA=3.3 INT2=-2                  |0|0 1 3|- - -       |-.674      |               |-.896|0.1503 -3.54|14.7  2.1  1.2  0.7 4.2|1.89 1.52
PCO   |RSA=3                                 |0|0 0 0|- - -       |           |.342 .421      |-.811|0.1587 -3.56|17.9  1.3  0.8 -0.8 5.0|1.48 1.26
PCO2  |P=2 Q=0 IMEAN=0 LAM=1 IATIP=1         |0|0 0 0|- - -       |-.276 -.232|               |-.737|0.1647 -3.49|20.4  0.8  0.9 -0.1 3.7|1.47 1.46
PPI   |RSA=3 VA=3.1                          |0|1 2 1|- - -       |-.848      |-.302          |-.494|0.2577 -2.55|24.4  4.0  0.6  1.8 0.2|1.15 1.12
CIT   |RSA=4 VA=3.4                          |1|3 1 1|5.9 - -     |           |-.674          |-.502|0.0697 -5.15|23.3  8.3 -1.7  2.2 1.9|0.20 0.37
CIT2  |RSA=3 ITRAD=1 IEAST=1 IDUR=4          |1|4 1 1|6.1 -2.2 -  |           |-.665          |-.485|0.0673 -5.17|32.4  3.2 -0.8  1.5 2.0|0.20 0.39
CET   |RSA=3 ITRAD=1 VA=3                    |1|3 0 1|1.8 - -     |           |-.807          |-.539|0.0761 -5.00|31.4  0.3  0.0 -0.6 0.1|0.53 0.66
CET2  |RSA=3 ITRAD=1 IEAST=1 IDUR=4 VA=3.3   |1|2 2 0|1.5 -1.6 -  |-.630 -.265|-.668          |-.425|0.0717 -5.02|31.1  5.8 -2.3  0.5 3.6|0.63 0.84
IPI   |RSA=4 VA=3.2 IREG=1                   |1|3 0 1|17.7 - -6.0 |           |-.583          |-.598|0.0244 -7.24|25.7  4.9  2.1  0.1 5.5|0.55 0.61
IPI2  |RSA=6 VA=3 IREG=1                     |1|4 0 1|6 - -6.9    |           |-.541          |-.569|0.0236 -7.17|31.7  4.4  1.8  1.1 5.7|0.52 0.60
IPIIN |RSA=4 IREG=1                          |1|5 0 0|14.7 - -5.2 |           |-.544          |-.622|0.0413 -6.16|14.3 15.9  1.4  3.5 1.1|0.29 0.53
IFAE  |RSA=6 VA=3.2 IREG=1                   |1|2 0 0|6 - -2.5    |           |-.373          |-.564|0.0362 -6.32|33.6  4.5  2.0  0.6 0.9|0.49 0.72
IFAN  |RSA=4 IREG=1                          |1|2 0 1|16.9 - -2.6 |           |-.393          |-.469|0.0263 -7.07|31.9  5.6  2.1  1.1 1.7|0.62 0.74
"""  # noqa: E501
SIX_VARIABLES = 6.0
WITH_MEAN = ("CET2",)  # and it alone has no regular difference


class KnownOutlier(NamedTuple):
    kind: str  # empty if the text gives only the date
    date: Period
    t: float = NAN


def _augusts(kind: str, *years: int) -> list[KnownOutlier]:
    return [KnownOutlier(kind, Period(year, 8)) for year in years]


# What is legible of Table 6 in the scan, and the August outliers that the text names.
KNOWN_OUTLIERS = {
    "BDE": [KnownOutlier("LS", Period(1993, 9), 4.1), KnownOutlier("LS", Period(1996, 3), -3.9)],
    "LGO": [
        KnownOutlier("TC", Period(1992, 9), -7.8),
        KnownOutlier("LS", Period(1993, 12), -5.8),
        KnownOutlier("LS", Period(1994, 12), -7.4),
        KnownOutlier("LS", Period(1996, 1), 4.6),
    ],
    "PPI": [
        KnownOutlier("TC", Period(1988, 1), -5.7),
        KnownOutlier("AO", Period(1989, 10), -3.2),
        KnownOutlier("LS", Period(1990, 8), 3.9),
    ],
    "IPI": _augusts("", 1984, 1987, 1992, 1995),
    "IPIIN": _augusts("AO", 1984, 1988, 1992, 1995),
}


class Case(NamedTuple):
    """One of the 16 namelists, with its rows of Tables 4 to 9."""

    name: str
    parameters: str
    log: bool
    outlier_counts: dict[str, int]
    effects: list[float]  # t of trading days, Easter and holidays; NaN for none
    model: Sarima
    fit: list[float]
    diagnostics: list[float]
    out_of_sample: list[float]

    @property
    def subject(self) -> str:
        return self.name.removesuffix("2")


def _case(line: str) -> Case:
    name, parameters, *cells = (cell.strip() for cell in line.split("|"))
    log, counts, effects, phi, theta, btheta, fit, diagnostics, tests = (
        [NAN if word == "-" else float(word) for word in cell.split()] for cell in cells
    )
    model = Sarima.of(12, int(name not in WITH_MEAN), 1, phi, theta, (), btheta)
    outliers = dict(zip(("AO", "TC", "LS"), map(int, counts), strict=True))
    return Case(name, parameters, bool(log[0]), outliers, effects, model, fit, diagnostics, tests)


CASES = {case.name: case for case in map(_case, _TABLES.strip().splitlines())}


@cache
def decompositions() -> dict[str, Any]:
    """For each series: the `model` that SEATS decomposed, the `printed` figures, and the paths `not_comparable`."""
    return json.loads(files(__package__).joinpath("decompositions.json").read_text(encoding="utf-8"))
