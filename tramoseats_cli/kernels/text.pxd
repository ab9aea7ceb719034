from libc.math cimport floor, log10
from .arrays cimport Index, Matrix, Vector

ctypedef unsigned char[::1] Bytes
ctypedef long long Digits
