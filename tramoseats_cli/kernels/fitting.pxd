from libc.math cimport sqrt
from .arrays cimport Index, Vector, dot, require, scratch, to_list, vector
from .least_squares cimport cholesky_solve
from .likelihood cimport Likelihood
from .polynomials cimport reflect_roots, roots_inside
