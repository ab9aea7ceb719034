"""The moving averages of X-11, with their end weights."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from ..series import Array

# For each seasonal filter the symmetric weights, and then those with 0, 1, ... later years, from the oldest year on.
SEASONAL_WEIGHTS: dict[str, list[Array]] = {
    "3x3": [np.array(w) / 27 for w in ([3, 6, 9, 6, 3], [5, 11, 11], [3, 7, 10, 7])],
    "3x5": [
        np.array(w) / 60
        for w in ([4, 8, 12, 12, 12, 8, 4], [9, 17, 17, 17], [4, 11, 15, 15, 15], [4, 8, 13, 13, 13, 9])
    ],
    "3x9": [np.array([1, 2, 3, 3, 3, 3, 3, 3, 3, 2, 1]) / 27]
    + [
        np.array(w) / 1000
        for w in (
            [51, 112, 173, 197, 221, 246],
            [28, 92, 144, 160, 176, 192, 208],
            [32, 79, 123, 133, 143, 154, 163, 173],
            [34, 75, 113, 117, 123, 128, 132, 137, 141],
            [34, 73, 111, 113, 114, 116, 117, 118, 120, 84],
        )
    ],
}


def centred_average(x: Array, period: int) -> Array:
    """Over one year, 2 x period if that is even. It is shorter than x by period // 2 at each end."""
    weights = np.ones(period) if period % 2 else np.convolve(np.ones(period), [0.5, 0.5])
    return np.convolve(x, weights / period, "valid")


def smooth(x: Array, weights: list[Array]) -> Array:
    """By symmetric weights and their end weights. A point too near both ends for any of them gets the mean."""
    symmetric, *ends = weights
    reach, out = len(ends), np.full(len(x), x.mean())
    if len(x) > 2 * reach:
        out[reach:-reach] = np.convolve(x, symmetric, "valid")
    for later, end in enumerate(ends):
        if len(end) <= len(x):
            out[-1 - later], out[later] = x[-len(end) :] @ end, x[: len(end)] @ end[::-1]
    return out


@cache
def henderson(length: int, ratio: float) -> list[Array]:
    """Henderson's weights, and Musgrave's end weights for this ratio of the irregular's change to the trend's."""
    reach = length // 2
    j, n = np.arange(-reach, reach + 1.0), reach + 2
    symmetric = ((n - 1) ** 2 - j**2) * (n**2 - j**2) * ((n + 1) ** 2 - j**2) * (3 * n**2 - 16 - 11 * j**2)
    symmetric /= symmetric.sum()
    weights, slope = [symmetric], 4 / (math.pi * ratio**2)
    for size in range(reach + 1, length):
        centred, lost = np.arange(length) - (size - 1) / 2, symmetric[size:]
        tilt = slope / (1 + slope * size * (size * size - 1) / 12) * (centred[size:] @ lost)
        weights.append(symmetric[:size] + lost.sum() / size + tilt * centred[:size])
    return weights
