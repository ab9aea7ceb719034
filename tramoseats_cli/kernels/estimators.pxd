from libc.math cimport sqrt
from .arrays cimport Index, Vector, dot, require, to_array, to_list, vector
from .least_squares cimport gauss_solve
from .polynomials cimport arma_autocovariances, convolve, deconvolve, product
from .spectra cimport squared, times
