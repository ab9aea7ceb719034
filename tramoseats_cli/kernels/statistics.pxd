from libc.math cimport erfc, exp, lgamma, log, log1p, sqrt
from .arrays cimport Index, Vector, dot, require, to_array, vector

cdef double median(Vector x) noexcept
