"""The matrices here are small: a BLAS thread pool only burns time, and crowds other workers."""

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
