"""Tables of numbers as text. Python's own formatting would take longer than the adjustment."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import floor, log10
    from typing import TypeAlias

    from .arrays import Index, Matrix, Vector

    Bytes: TypeAlias = bytearray
    Digits: TypeAlias = int

POWERS = cython.declare(Vector, np.array([float(f"1e{k}") for k in range(300)]))
SIGNIFICANT = cython.declare(Index, 12)
ZERO = cython.declare(Index, ord("0"))


def delimited_rows(table: Matrix) -> list[str]:
    """Each row as comma-led fields of twelve significant digits. What is not finite is left empty."""
    buffer = bytearray(table.shape[0] * (table.shape[1] * 22 + 1))
    out: Bytes = buffer
    end: Index = 0
    for i in range(table.shape[0]):
        for j in range(table.shape[1]):
            out[end] = 44  # comma
            end = _write_general(out, end + 1, table[i, j])
        out[end] = 10  # newline
        end += 1
    return buffer[:end].decode("ascii").splitlines()


def fixed_rows(table: Matrix, width: Index, decimals: Index) -> list[str]:
    """Each row as right-aligned fields. NaN is left blank, and a value too wide for its field shows as asterisks."""
    line = table.shape[1] * width + 1
    buffer = bytearray(b" ") * (table.shape[0] * line)
    out: Bytes = buffer
    for i in range(table.shape[0]):
        for j in range(table.shape[1]):
            value: float = table[i, j]
            stop = i * line + (j + 1) * width
            if value != value:
                continue
            scaled: float = abs(value) * POWERS[decimals] + 0.5
            digits: Digits = cython.cast(cython.longlong, scaled) if scaled < 1e18 else -1
            count: Index = max(_count_digits(digits), decimals + 1)
            start: Index = stop - count - (1 if decimals else 0)
            if digits < 0 or start - (1 if value < 0.0 else 0) <= stop - width:
                for k in range(stop - width + 1, stop):
                    out[k] = 42  # asterisk
                continue
            _write_digits(out, start, digits, count, decimals)
            if value < 0.0 and digits > 0:
                out[start - 1] = 45  # minus
        out[(i + 1) * line - 1] = 10
    return buffer.decode("ascii").splitlines()


@cython.cfunc
@cython.exceptval(check=False)
def _write_general(out: Bytes, end: Index, value: float) -> Index:
    size: float = abs(value)
    if not size < 1e280:
        return end
    if size < 1e-280:
        out[end] = ZERO
        return end + 1
    if value < 0.0:
        out[end] = 45
        end += 1
    exponent: Index = cython.cast(cython.Py_ssize_t, floor(log10(size)))
    shift = SIGNIFICANT - 1 - exponent
    digits: Digits = cython.cast(cython.longlong, (size * POWERS[shift] if shift >= 0 else size / POWERS[-shift]) + 0.5)
    count: Index = SIGNIFICANT
    if digits >= POWERS[SIGNIFICANT]:  # rounded up to the next power of ten
        digits, exponent = digits // 10, exponent + 1
    plain: bool = -5 <= exponent < SIGNIFICANT
    decimals: Index = count - 1 - (exponent if plain else 0)
    while decimals > 0 and digits % 10 == 0:
        digits, decimals, count = digits // 10, decimals - 1, count - 1
    end = _write_digits(out, end, digits, max(count, decimals + 1), decimals)
    if plain:
        return end
    out[end], out[end + 1] = 101, 45 if exponent < 0 else 43  # e- or e+
    magnitude: Index = exponent if exponent > 0 else -exponent
    return _write_digits(out, end + 2, magnitude, 3 if magnitude > 99 else 2, 0)


@cython.cfunc
@cython.exceptval(check=False)
def _write_digits(out: Bytes, start: Index, digits: Digits, count: Index, decimals: Index) -> Index:
    """Write `count` digits, the last `decimals` of them after a point, and return where they end."""
    stop: Index = start + count + (1 if decimals else 0)
    point: Index = stop - 1 - decimals if decimals else -1
    for k in range(stop - 1, start - 1, -1):
        if k == point:
            out[k] = 46
        else:
            out[k] = ZERO + digits % 10
            digits //= 10
    return stop


@cython.cfunc
@cython.exceptval(check=False)
def _count_digits(digits: Digits) -> Index:
    count: Index = 1
    while digits >= POWERS[count]:
        count += 1
    return count
