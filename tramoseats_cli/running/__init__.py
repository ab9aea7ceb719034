"""A job to its outcome and its files: in this process, on workers or on a cluster."""

# The matrices are small, and the cores serve the series. It must be in the environment before numpy loads.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
