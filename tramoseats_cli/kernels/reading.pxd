from .arrays cimport Index, Vector, scratch, to_array
