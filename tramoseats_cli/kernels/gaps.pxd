cimport cython
from libc.math cimport log, sqrt
from .arrays cimport Index, Vector, dot, require, scratch, to_array, vector
from .kalman cimport ArmaFilter, new_filter
from .polynomials cimport product

@cython.final
cdef class GapFilter:
    cdef ArmaFilter complete, kalman
    cdef Vector differences, is_gap, variances, carried, covariance, innovations, plain_gain, gain
    cdef Index width, count
    cdef readonly double log_determinant

    cpdef void prepare(self)
    cdef double observe(self, Index t) noexcept
    cdef void skip(self, Index t, Index number, Vector integrated_ar) noexcept
    cdef double whiten(self, Vector x, Vector out) noexcept
    cdef Vector smooth(self, Vector x)
    cdef Vector smoothing_variances(self)
