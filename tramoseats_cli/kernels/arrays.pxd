ctypedef double[::1] Vector
ctypedef double[:, ::1] Matrix
ctypedef Py_ssize_t Index

cdef extern from *:
    const bint TSADJ_CHECKED  # a macro of the build

cdef int require(bint holds, str what) except -1
cdef Vector scratch(Index length)
cdef Vector vector(Index length)
cdef object to_array(Vector x, Index first, Index stop)
cdef list to_list(Vector x, Index first, Index stop)
cdef double dot(Vector x, Index i, Vector y, Index j, Index count) noexcept
