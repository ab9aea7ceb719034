"""The error of the SA series under national calendars, on series simulated from each country's working days.

python benchmarks/calendars.py [COUNTRY ...]
"""

from __future__ import annotations

import sys
import warnings
from datetime import date, timedelta

import holidays
import numpy as np

from tramoseats_cli import Series, Spec, TsadjError, adjust

COUNTRIES = ("IT", "IL", "EG", "IR", "SA", "AE", "JO", "BD", "DZ", "KW", "CN", "HU", "RU", "UA", "TW", "BY")
YEARS = range(2005, 2025)
DRAWS = 10
DAY_EFFECT, TREND_SD, IRREGULAR_SD = 0.02, 0.003, 0.005  # in logs


def working_days(country: str) -> np.ndarray:
    """A row for each year and a column for each month, counted by the package and not by tsadj."""
    calendar = holidays.country_holidays(country, years=range(YEARS[0] - 1, YEARS[-1] + 2))
    counts, day = np.zeros((len(YEARS), 12)), date(YEARS[0], 1, 1)
    while day.year in YEARS:
        counts[day.year - YEARS[0], day.month - 1] += calendar.is_working_day(day)
        day += timedelta(1)
    return counts


def error(days: np.ndarray, spec: Spec, seed: int) -> float:
    """The standard deviation of the SA series' log ratio to the true one, in percent."""
    random = np.random.RandomState(seed)
    trend = np.cumsum(0.002 + TREND_SD * random.standard_normal(days.size))
    true_sa = 100 * np.exp(trend + IRREGULAR_SD * random.standard_normal(days.size))
    seasonal = 0.05 * random.standard_normal(12) + DAY_EFFECT * (days - days.mean())
    series = Series(true_sa * np.exp(seasonal.ravel()), (YEARS[0], 1), 12)
    return 100 * float(np.std(np.log(adjust(series, spec).sa / true_sa)))


def main(countries: list[str]) -> None:
    warnings.simplefilter("ignore")
    print("| HOLIDAYS | RSA=4 | RSA=5 | RSA='FULL' |\n|---|---|---|---|")
    for country in countries:
        days, cells = working_days(country), []
        for preset in (4, 5, "FULL"):
            try:
                errors = [error(days, Spec(RSA=preset, HOLIDAYS=country), seed) for seed in range(DRAWS)]
                cells.append(f"{np.mean(errors):.2f} ({max(errors):.2f})")
            except TsadjError:
                cells.append("refused")
        print(f"| {country} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(sys.argv[1:] or list(COUNTRIES))
