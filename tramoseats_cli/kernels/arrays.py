"""The array types of the kernels, and the loop that all of them share."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from typing import TypeAlias

    from numpy.typing import NDArray

    Vector: TypeAlias = NDArray[np.float64]
    Matrix: TypeAlias = NDArray[np.float64]
    Index: TypeAlias = int

    TSADJ_CHECKED = True

_empty = np.empty

# Making a numpy array costs more than most kernels' work, so small vectors are cut from a shared chunk, which lives
# as long as any of them does. Compiled code holds the interpreter's lock throughout, so threads cannot collide.
CHUNK = cython.declare(Index, 12_000)
_chunk = cython.declare(Vector, np.zeros(0))
_used = cython.declare(Index, 0)


def is_checked() -> bool:
    """Whether indices are checked and scratch memory is poisoned."""
    return TSADJ_CHECKED


def require(holds: bool, what: str) -> int:
    """Compiled loops do not check their indices, so every function that Python calls checks its lengths with this."""
    if not holds:
        raise ValueError(f"a kernel needs {what}")
    return 0


def scratch(length: Index) -> Vector:
    """Room that must be written before it is read. In a checked build it holds NaN, so that tests see a breach."""
    global _chunk, _used
    require(length >= 0, "a length of zero or more")
    if TSADJ_CHECKED:
        return np.full(length, np.nan)
    if 2 * length > CHUNK:
        return _empty(length)
    if _used + length > len(_chunk):
        _chunk, _used = _empty(CHUNK), 0
    _used += length + length % 2
    return _chunk[_used - length - length % 2 : _used - length % 2]


def vector(length: Index) -> Vector:
    """Zeros."""
    out = scratch(length)
    for i in range(length):
        out[i] = 0.0
    return out


def to_array(x: Vector, first: Index, stop: Index) -> np.ndarray:
    """A numpy copy of x[first:stop]."""
    result = _empty(stop - first)
    view: Vector = result
    for i in range(first, stop):
        view[i - first] = x[i]
    return result


def to_list(x: Vector, first: Index, stop: Index) -> list[float]:
    return [float(x[i]) for i in range(first, stop)]


def dot(x: Vector, i: Index, y: Vector, j: Index, count: Index) -> float:
    """Inner product of x[i:i+count] and y[j:j+count]. Separate sums let the processor overlap the additions."""
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = 0.0
    while count >= 8:
        s0 += x[i] * y[j]
        s1 += x[i + 1] * y[j + 1]
        s2 += x[i + 2] * y[j + 2]
        s3 += x[i + 3] * y[j + 3]
        s4 += x[i + 4] * y[j + 4]
        s5 += x[i + 5] * y[j + 5]
        s6 += x[i + 6] * y[j + 6]
        s7 += x[i + 7] * y[j + 7]
        i, j, count = i + 8, j + 8, count - 8
    for k in range(count):
        s0 += x[i + k] * y[j + k]
    return ((s0 + s2) + (s4 + s6)) + ((s1 + s3) + (s5 + s7))
