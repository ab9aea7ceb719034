from libc.math cimport log
from .arrays cimport Index, Matrix, Vector, dot, matrix, vector
from .least_squares cimport back_substitute, rotate, triangularise
from .polynomials cimport convolve, deconvolve, expand
