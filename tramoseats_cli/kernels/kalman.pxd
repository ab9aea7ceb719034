cimport cython
from libc.math cimport log, sqrt
from .arrays cimport Index, Vector, require, scratch, to_array, vector
from .polynomials cimport arma_autocovariances, convolve, deconvolve, self_products

cdef double start_recursion(Vector ar, Vector ma, bint is_squared, Vector gain, Vector change, Index stride, Vector work) noexcept

@cython.final
cdef class ArmaFilter:
    cdef Vector ar, ma, gains, scales, gain, change, work
    cdef bint is_squared
    cdef Index length, stride
    cdef readonly double log_determinant

    cdef void allocate(self, Vector ar, Vector ma, Index length)
    cdef bint prepare(self) noexcept
    cdef void prepare_conditional(self) noexcept
    cdef void innovate(self, Vector x, Vector out) noexcept
    cdef void whiten(self, Vector x, Vector out) noexcept
    cdef Index reach(self, Index t) noexcept
    cdef void run_backwards(self, Vector innovations) noexcept
    cdef void predict(self, Vector x, Vector out)

cdef ArmaFilter new_filter(Vector ar, Vector ma, Index length)
cdef bint quick_filter(Vector ar, Vector ma, Vector x, Vector out)
