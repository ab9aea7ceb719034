from libc.math cimport floor, log
from .arrays cimport Index, Vector, dot, require, scratch, to_array, vector
from .kalman cimport quick_filter
from .least_squares cimport back_substitute, cholesky_solve, rotate, triangularise_above
from .polynomials cimport convolve, deconvolve, expand, is_invertible, roots_inside
