"""How large an input may be. Past these it is refused at once, before it fills the memory."""

from .errors import InputError

LIMITS = {
    "bytes": 512 * 2**20,
    "substrate nodes": 50_000,
    "substrate links": 2_000_000,
    "requests": 1_000_000,
    "nodes in a request": 1_000,
    "virtual nodes and links": 50_000_000,
    "failures": 5_000_000,
    "levels of nesting": 64,
    "bytes in a table": 128 * 2**20,
    "rows": 5_000_000,
    "columns": 16_384,
    "cells": 50_000_000,
    "characters in a cell": 131_072,
    "characters in a row": 2**20,
    "bytes in a workbook": 64 * 2**20,
    "bytes of memory for a workbook": 400 * 2**20,
    "seconds for a workbook": 120,
    "seconds for a pipe": 60,
    "seconds for a pipe without a writer": 3,
    "runs": 1_000_000,
}
# The matrices here are small: a BLAS thread pool only burns time, and crowds other workers.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def within_limit(count: float, what: str, place: str) -> None:
    """Refuse an input that has too many of something.

    Args:
        count: How many there are.
        what: A key of `LIMITS`.
        place: The file, and the place in it, for the error.

    Raises:
        InputError: The count is over the limit.
    """
    if count > LIMITS[what]:
        raise InputError(f"{place}: more than the limit of {LIMITS[what]:,} {what}")
