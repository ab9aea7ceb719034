from libc.math cimport sqrt
from .arrays cimport Index, Matrix, Vector, vector
from .polynomials cimport convolve, deconvolve
