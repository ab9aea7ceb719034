from libc.math cimport sqrt
from .arrays cimport Index, Matrix, Vector, dot, matrix, vector

cdef bint is_spanned(double left, double explained) noexcept
cdef Index triangularise(Matrix a, Index count, Vector diagonal) noexcept
cdef void rotate(Matrix a, Index count, Vector diagonal, Vector x) noexcept
cdef void back_substitute(Matrix a, Index count, Vector diagonal, Vector rotated, Vector out) noexcept
cdef bint cholesky_solve(Matrix a, Index size, Vector b) noexcept
