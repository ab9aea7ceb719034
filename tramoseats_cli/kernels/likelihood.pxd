cimport cython
from libc.math cimport exp, log, sqrt
from .arrays cimport Index, Matrix, Vector, dot, require, scratch, to_array, to_list, vector
from .gaps cimport GapFilter
from .kalman cimport ArmaFilter, new_filter
from .least_squares cimport back_substitute, is_spanned, less_regression, rotate, triangularise
from .paired cimport PairedFilter
from .polynomials cimport expand

@cython.final
cdef class Likelihood:
    cdef ArmaFilter kalman
    cdef GapFilter gaps
    cdef PairedFilter paired
    cdef Matrix data
    cdef Vector white, diagonal, beta, net, spare
    cdef Index p, bp, q, bq, period, missing, regressors, periods, length, criterion
    cdef bint is_conditional, is_paired
    cdef readonly Index rank
    cdef readonly double ssq, log_determinant, objective
    cdef readonly bint is_admissible

    cdef void expand(self, Vector coefficients) noexcept
    cdef bint prepare(self)
    cdef double whiten(self, Vector x, Vector out) noexcept
    cdef void whiten_variable(self, Vector x, Vector out) noexcept
    cdef void whiten_variables(self, Index count, Vector out) noexcept
    cdef double filter_term(self) noexcept
    cdef double pulses_term(self, Vector diagonal) noexcept
    cpdef double evaluate(self, Vector coefficients)
    cdef double regress(self)
    cdef void differentiate(self, Vector coefficients, Vector places, Vector jacobian)
    cdef double perturb(self, Vector coefficients, Index place, Index lane, Vector out)
    cdef Vector interpolated_net(self)
    cdef Vector inverse_factor(self)
    cdef Vector error_sizes(self)
