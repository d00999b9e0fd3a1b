"""Array types, and the few helpers that every kernel uses."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # Of doubles. In a kernel, a `mmatrix.wide.Wide` may stand in for one.
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Progress = Callable[[str], object] | None

EPS = 2.0**-52


def block(matrix: Array, rows: Indices, columns: Indices) -> Array:
    """Return a copy of the chosen rows and columns."""
    return matrix.take(rows, 0).take(columns, 1)


def row_sums(matrix: Array) -> Array:
    """Return ``matrix.sum(1)``, several times faster, as a product."""
    return matrix @ ones(matrix.shape[1])


@lru_cache(256)
def ones(size: int) -> Array:
    """Return a shared vector of ones."""
    return read_only(np.ones(size))


def read_only(array: Array) -> Array:
    """Lock an array that is handed out and also kept."""
    array.setflags(write=False)
    return array


def as_generator(jumps: Array) -> Array:
    """Give a matrix of transition rates, in place, the diagonal that makes it a generator."""
    np.fill_diagonal(jumps, 0)
    np.fill_diagonal(jumps, 0 - jumps.sum(1))
    return jumps


def binary_exponent(value: float) -> int:
    """Return the e with ``2**(e - 1) <= value < 2**e``, or 0 for 0."""
    return math.frexp(value)[1]
