from libc.math cimport sqrt
from .arrays cimport Index, Vector, dot, to_array, vector

cdef double median(Vector x) noexcept
