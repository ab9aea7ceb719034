cimport cython
from libc.math cimport log, sqrt
from .arrays cimport Index, Matrix, Vector, matrix, vector
from .polynomials cimport arma_autocovariances, convolve, deconvolve, self_products

@cython.final
cdef class ArmaFilter:
    cdef Vector ar, ma, scales, numerator, gamma, work, change
    cdef Matrix gains
    cdef Index length, width
    cdef readonly double log_determinant

    cdef bint prepare(self) noexcept
    cdef void prepare_conditional(self) noexcept
    cdef void innovate(self, Vector x, Vector out) noexcept
    cdef void whiten(self, Vector x, Vector out) noexcept
