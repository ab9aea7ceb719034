from libc.math cimport sqrt
from .arrays cimport Index, Vector, require, scratch, vector
from .likelihood cimport Likelihood
from .polynomials cimport convolve, deconvolve
from .statistics cimport median
