from libc.math cimport floor, log10
from .arrays cimport Index, Vector, require, scratch, vector

ctypedef unsigned char[::1] Bytes
ctypedef unsigned long long Digits
