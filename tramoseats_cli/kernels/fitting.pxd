cimport cython
from libc.math cimport exp, log
from .arrays cimport Index, Matrix, Vector, dot, matrix, to_array, vector
from .kalman cimport ArmaFilter
from .least_squares cimport back_substitute, cholesky_solve, is_spanned, rotate, triangularise
from .polynomials cimport expand, reflect_roots, roots_inside

@cython.final
cdef class Likelihood:
    cdef ArmaFilter kalman
    cdef Matrix data, white
    cdef Vector diagonal, beta, net
    cdef Index p, bp, q, bq, period, missing, regressors, length, criterion
    cdef readonly Index rank
    cdef readonly double ssq, log_determinant, objective
    cdef readonly bint is_admissible

    cdef bint load(self, Vector coefficients) noexcept
    cdef double determinant_term(self, Vector diagonal) noexcept
    cpdef double evaluate(self, Vector coefficients) noexcept
    cdef void differentiate(self, Vector coefficients, Vector free, Matrix jacobian, Matrix spare) noexcept
    cdef bint stabilise(self, Vector coefficients, Vector free) noexcept
