from libc.math cimport log
from .arrays cimport Index, Vector, dot, require, scratch, to_array, vector
from .kalman cimport quick_filter
from .least_squares cimport cholesky_solve
from .polynomials cimport convolve, deconvolve, expand, roots_inside
