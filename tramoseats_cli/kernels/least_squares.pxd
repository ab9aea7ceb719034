from libc.math cimport sqrt
from .arrays cimport Index, Matrix, Vector, dot, require, scratch, to_array, vector

cdef bint is_spanned(double left, double explained) noexcept
cdef Index triangularise(Vector a, Index m, Index count, Vector diagonal) noexcept
cdef Index triangularise_above(Vector a, Index m, Index count, Vector diagonal, double share) noexcept
cdef void rotate(Vector a, Index m, Index count, Vector diagonal, Vector x) noexcept
cdef void back_substitute(Vector a, Index m, Index count, Vector diagonal, Vector rotated, Vector out) noexcept
cdef void less_regression(Matrix rows, Vector beta, Vector out) noexcept
cdef bint cholesky_solve(Vector a, Index size, Vector b) noexcept
cdef bint gauss_solve(Vector a, Index size, Vector b) noexcept
