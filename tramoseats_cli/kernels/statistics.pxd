from libc.math cimport erfc, exp, lgamma, log, log1p, sqrt
from .arrays cimport Index, Vector, dot, to_array, vector

cdef double median(Vector x) noexcept
