from libc.math cimport cos, pi, sin
from .arrays cimport Index, Matrix, Vector, vector
