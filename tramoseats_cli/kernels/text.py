"""Tables of numbers as text. Python's own formatting would take longer than the adjustment."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import floor, log10
    from typing import TypeAlias

    from .arrays import Index, Vector, scratch, vector

    Bytes: TypeAlias = bytearray
    Digits: TypeAlias = int

POWERS = cython.declare(Vector, np.array([float(f"1e{k}") for k in range(300)]))
SIGNIFICANT = cython.declare(Index, 12)
BLANKS = cython.declare(list, [" " * count for count in range(80)])
ZERO = cython.declare(Index, ord("0"))
PAIRS = cython.declare(Bytes, bytearray(b"".join([b"%02d" % pair for pair in range(100)])))


def delimited_rows(columns: list[np.ndarray], head: bytes, labels: tuple[bytes, ...], observed: Index) -> bytes:
    """CSV lines: the head, a label, 0 for the first `observed` lines and 1 after, and the columns' values.

    Numbers have twelve significant digits, and what is not finite is left empty.
    """
    count, rows = len(columns), len(labels)
    table = scratch(count * rows)
    for j in range(count):
        column: Vector = columns[j]
        for i in range(rows):
            table[i * count + j] = column[i]
    buffer = bytearray(rows * (len(head) + count * 22 + 24))
    out: Bytes = buffer
    end: Index = 0
    for i in range(rows):
        end = _write_text(out, _write_text(out, end, head), labels[i])
        out[end], out[end + 1] = 44, ZERO + (0 if i < observed else 1)  # comma
        start: Index = end + 2
        out[start] = 44
        stop = end = _write_general(out, start + 1, table[i * count])
        for j in range(i * count + 1, (i + 1) * count):
            out[end] = 44
            if table[j] == table[i * count]:  # other columns often repeat the first
                for k in range(start, stop):
                    out[end + k - start] = out[k]
                end += stop - start
            else:
                end = _write_general(out, end + 1, table[j])
        out[end] = 10  # newline
        end += 1
    return bytes(memoryview(buffer)[:end])


def fixed_rows(
    values: Vector, per_row: Index, skipped: Index, width: Index, decimals: Index, scale: float
) -> list[str]:
    """The values times `scale` in right-aligned fields, `per_row` to a row, with the first `skipped` fields blank."""
    rows: Index = (skipped + len(values) + per_row - 1) // per_row
    line: Index = per_row * width + 1
    buffer = bytearray(b" ") * (rows * line)
    out: Bytes = buffer
    for k in range(skipped, skipped + len(values)):
        _write_fixed(out, k // per_row * line + (k % per_row + 1) * width, width, values[k - skipped] * scale, decimals)
    for i in range(1, rows):
        out[i * line - 1] = 10
    return buffer.decode("ascii").rstrip().split("\n")


def fixed_columns(columns: list[tuple], width: Index) -> tuple:
    """Rows of right-aligned fields from columns of (values, significant digits), and each column's power of ten."""
    rows: Index = len(columns[0][0])
    line: Index = len(columns) * width + 1
    buffer = bytearray(b" ") * (rows * line)
    out: Bytes = buffer
    powers = []
    for j in range(len(columns)):
        values: Vector = columns[j][0]
        power, places = layout(values, columns[j][1])
        powers.append(power)
        decimals: Index = places
        scale: float = 10.0**-power
        for i in range(rows):
            _write_fixed(out, i * line + (j + 1) * width, width, values[i] * scale, decimals)
            out[(i + 1) * line - 1] = 10
    return buffer.decode("ascii").splitlines(), powers


def aligned_cells(rows: list[tuple], left: Index) -> str:
    """Lines of cells, three blanks apart. The first `left` columns are aligned left, and the rest right."""
    count: Index = len(rows[0])
    widths = vector(count)
    for row in rows:
        for j in range(min(count, len(row))):
            cell = row[j]
            widths[j] = max(widths[j], len(cell))
    pieces = []
    for row in rows:
        blanks: Index = 1
        for j in range(min(count, len(row))):
            cell = row[j]
            spare: Index = cython.cast(cython.Py_ssize_t, widths[j]) - len(cell)
            blanks += 0 if j < left else spare
            if cell:
                pieces.append(BLANKS[blanks] if blanks < len(BLANKS) else " " * blanks)
                pieces.append(cell)
                blanks = 0
            blanks += 3 + (spare if j < left else 0)
        pieces.append("\n")
    return "".join(pieces)


def labelled_lines(labels: list[str], rows: list[str]) -> str:
    pieces = []
    for i in range(min(len(labels), len(rows))):
        pieces.append(labels[i])
        pieces.append(rows[i])
        pieces.append("\n")
    return "".join(pieces)


def layout(values: Vector, digits: Index) -> tuple:
    """The power of ten to take out, and the decimals, that show the largest value with so many significant digits."""
    largest: float = 0.0
    for i in range(len(values)):
        if largest < abs(values[i]) < 1e300:
            largest = abs(values[i])
    whole: Index = cython.cast(cython.Py_ssize_t, floor(log10(largest * (1.0 + 1e-7)))) + 1 if largest > 1e-290 else 1
    power: Index = 0 if digits - 8 <= min(whole, 1) + 1 and whole <= 8 else (whole + 899) // 3 * 3 - 900
    return power, min(max(digits - (whole - power), 0), 7)


@cython.cfunc
@cython.exceptval(check=False)
def _write_fixed(out: Bytes, stop: Index, width: Index, value: float, decimals: Index) -> cython.void:
    """NaN is left blank, and a value too wide for its field shows as asterisks."""
    if value != value:
        return
    scaled: float = abs(value) * POWERS[decimals] + 0.5
    digits: Digits = cython.cast(cython.ulonglong, scaled) if scaled < 1e18 else 0
    count: Index = _count_digits(digits, decimals + 1)
    start: Index = stop - count - (1 if decimals else 0)
    if not scaled < 1e18 or start - (1 if value < 0.0 else 0) <= stop - width:
        for k in range(stop - width + 1, stop):
            out[k] = 42
        return
    _write_digits(out, start, digits, count, decimals)
    if value < 0.0 and digits > 0:
        out[start - 1] = 45  # minus


@cython.cfunc
def _write_text(out: Bytes, end: Index, text: bytes) -> Index:
    character: cython.uchar
    for character in text:
        out[end] = character
        end += 1
    return end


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
    if size == 1.0:  # a neutral factor, of which there are whole columns
        out[end] = ZERO + 1
        return end + 1
    exponent: Index = _exponent(size)
    shift = SIGNIFICANT - 1 - exponent
    digits: Digits = cython.cast(
        cython.ulonglong, (size * POWERS[shift] if shift >= 0 else size / POWERS[-shift]) + 0.5
    )
    count: Index = SIGNIFICANT
    if digits >= POWERS[SIGNIFICANT]:  # rounded up to the next power of ten
        digits, exponent = digits // 10, exponent + 1
    plain: bool = -5 <= exponent < SIGNIFICANT
    decimals: Index = count - 1 - (exponent if plain else 0)
    while decimals > 3 and digits % 10_000 == 0:
        digits, decimals, count = digits // 10_000, decimals - 4, count - 4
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
def _exponent(size: float) -> Index:
    if not 1e-4 <= size < 1e9:
        return cython.cast(cython.Py_ssize_t, floor(log10(size)))
    return _count_digits(cython.cast(cython.ulonglong, size * 1e4), 1 if size < 0.1 else 4) - 5


@cython.cfunc
@cython.exceptval(check=False)
def _write_digits(out: Bytes, start: Index, digits: Digits, count: Index, decimals: Index) -> Index:
    """Write `count` digits, the last `decimals` of them after a point, and return where they end."""
    stop: Index = start + count + (1 if decimals else 0)
    if decimals:
        digits = _write_lowest(out, stop, digits, decimals)
        out[stop - decimals - 1] = 46
    _write_lowest(out, start + count - decimals, digits, count - decimals)
    return stop


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _write_lowest(out: Bytes, stop: Index, digits: Digits, count: Index) -> Digits:
    """Write the lowest `count` digits before `stop`, and return the others."""
    while count > 1:
        pair: Index = 2 * (digits % 100)
        tens, units = PAIRS[pair], PAIRS[pair + 1]
        out[stop - 2], out[stop - 1] = tens, units
        digits, stop, count = digits // 100, stop - 2, count - 2
    if count:
        out[stop - 1] = ZERO + digits % 10
        digits //= 10
    return digits


@cython.cfunc
@cython.exceptval(check=False)
def _count_digits(digits: Digits, fewest: Index) -> Index:
    size = cython.cast(cython.double, cython.cast(cython.longlong, digits))
    while size >= POWERS[fewest]:
        fewest += 1
    return fewest
