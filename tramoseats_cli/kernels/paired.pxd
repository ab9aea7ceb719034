cimport cython
from libc.math cimport log, sqrt
from .arrays cimport Index, Vector, vector
from .kalman cimport start_recursion
from .polynomials cimport convolve

@cython.final
cdef class PairedFilter:
    cdef Vector gain, change, ahead, work, variances, log_determinants
    cdef Index length, p, q, width

    cdef void allocate(self, Index p, Index q, Index length)
    cdef bint load(self, Index lane, Vector ar, Vector ma, Vector x, Vector spare) noexcept
    cdef void whiten(self, Vector first, Vector second) noexcept
