from libc.math cimport cos, pi, sin, sqrt
from .arrays cimport Index, Vector, dot, require, to_array, vector
from .least_squares cimport gauss_solve
from .polynomials cimport self_products

cdef Vector times(Vector a, Vector b)
cdef Vector squared(Vector polynomial)
