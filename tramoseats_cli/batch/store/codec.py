"""The published figures of a series, packed to a few kilobytes and still exact to the CSV file's twelve digits.

Each column is stored as its difference from what the columns before it predict. Predictions use only subtraction and
division, which give the same bits on every machine. docs/history.md has the format.
"""

from __future__ import annotations

import zlib

import numpy as np
from numpy.typing import NDArray

from ...series import Array
from .database import decompressed

# Each column with the one that predicts it, and the components that are taken off that one.
PREDICTORS: dict[str, tuple[str, ...]] = {
    "original": ("data",),
    "interpolated": ("original",),
    "sa": ("interpolated",),
    "trend": ("sa",),
    "separate": (),
    "seasonal": ("interpolated", "sa", "separate"),
    "regression_in_sa": (),
    "calendar": (),
    "transitory": (),
    "linearized": ("interpolated", "calendar", "separate"),
    "irregular": ("sa", "trend", "transitory", "regression_in_sa"),
}
STORED_COLUMNS = (*PREDICTORS, "benchmarked")  # few series have the last, and a vintage keeps it among its details
DROPPED_BITS = 11  # of a double's 52. The error of 2.3e-13 is less than half a unit of the twelfth digit.


def pack(columns: dict[str, Array], data: Array, log: bool) -> bytes:
    """The columns have the CSV file's digits. `data` are the series' values from the first row's date on."""
    codes = _codes(np.array([columns[name] for name in PREDICTORS]))
    known = _start(data, codes.shape[1]) | dict(zip(PREDICTORS, _values(codes), strict=True))
    with np.errstate(all="ignore"):
        signed = codes - _prediction_codes(np.array([_predicted(name, known, log) for name in PREDICTORS]))
    unsigned = (signed << 1) ^ (signed >> 63)
    planes = unsigned.astype("<i8", copy=False).view(np.uint8).reshape(*signed.shape, 8).transpose(2, 0, 1)
    return zlib.compress(planes.tobytes(), 1)


def unpack(packed: bytes, data: Array, log: bool, last: str = "irregular") -> dict[str, Array]:
    """Unpack the columns up to the one named `last`."""
    names = list(PREDICTORS)[: list(PREDICTORS).index(last) + 1]
    planes = np.frombuffer(decompressed(packed), np.uint8).reshape(8, len(PREDICTORS), -1)
    unsigned = planes[:, : len(names)].transpose(1, 2, 0).copy().view("<i8")[:, :, 0]
    known = _start(data, unsigned.shape[1])
    with np.errstate(all="ignore"):
        for name, differences in zip(names, (unsigned >> 1) ^ -(unsigned & 1), strict=True):
            known[name] = _values(differences + _prediction_codes(_predicted(name, known, log)))
    del known["data"]
    return known


def _start(data: Array, rows: int) -> dict[str, Array]:
    return {"data": np.concatenate([data[:rows], np.zeros(max(rows - len(data), 0))])}


def _predicted(name: str, known: dict[str, Array], log: bool) -> Array:
    if not PREDICTORS[name]:
        return np.full(len(known["data"]), float(log))
    whole, *parts = (known[other] for other in PREDICTORS[name])
    for part in parts:
        whole = whole / part if log else whole - part
    return whole


def _prediction_codes(values: Array) -> NDArray[np.int64]:
    """A prediction that is not finite counts as zero, since its bits differ between machines."""
    return _codes(np.where(np.isfinite(values), values, 0.0))


def _codes(values: Array) -> NDArray[np.int64]:
    return (values.view(np.int64) + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS


def _values(codes: NDArray[np.int64]) -> Array:
    return (codes << DROPPED_BITS).view(np.float64)
