from libc.math cimport sqrt
from .arrays cimport Index, Vector, dot, require, to_array, vector

cdef Vector product(Vector a, Vector b)
cdef void convolve(Vector polynomial, Vector x, Vector out) noexcept
cdef void deconvolve(Vector polynomial, Vector x) noexcept
cdef void expand(Vector coefficients, Index first, Index regular, Index seasonal, Index period, Vector out) noexcept
cdef void self_products(Vector polynomial, Vector out) noexcept
cdef bint arma_autocovariances(Vector ar, Vector numerator, Vector out, Vector work) noexcept
cdef bint roots_inside(Vector coefficients, Index first, Index order) noexcept
cdef bint is_invertible(Vector polynomial)
cdef void reflect_roots(Vector coefficients, Index first, Index order) noexcept
cpdef double real_root(double a, double b, double c) noexcept
