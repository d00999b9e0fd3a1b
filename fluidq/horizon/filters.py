"""Summing a slowly converging Fourier series under smooth filters of several lengths."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from fluidq.arrays import EPS, Array, Indices

CUTOFFS = np.round(65 * 2 ** (np.arange(30) / 4)).astype(int)  # How many terms each filter takes.


class Curve:
    """Many terms from few solves, where those are costly and φ is smooth along the line.

    Far from any front it is, and a Chebyshev series in log k then settles to rounding.
    """

    LOW, HIGH, NODES = 12, 185, chebyshev.chebpts1(48)

    def __init__(self, solved: Callable[[Array], Array], batch: int) -> None:
        self.series, self.doubt = np.zeros(0), np.array(np.inf)
        if batch < self.LOW:
            k = self.LOW * (self.HIGH / self.LOW) ** ((self.NODES + 1) / 2)
            to_series = np.linalg.inv(chebyshev.chebvander(self.NODES, 47))
            self.series = np.tensordot(to_series, solved(k), 1)
            self.doubt = abs(self.series[-4:]).max(0) / EPS

    def covers(self, k: Indices) -> bool:
        """Tell whether the series is good for these terms."""
        return bool(k[0] >= self.LOW and k[-1] <= self.HIGH and self.doubt.max() < 100)

    def at(self, k: Indices, rows: Indices) -> tuple[Array, Array]:
        """Return those terms for some points, and their error in roundings of φ(σ)."""
        x = 2 * np.log(k / self.LOW) / math.log(self.HIGH / self.LOW) - 1
        return np.tensordot(chebyshev.chebvander(x, 47), self.series[:, rows], 1), self.doubt[rows]


@cache
def weights() -> Array:
    """Return a row of weights for each cutoff. It falls from 1 to 0 as Kaiser's window adds up."""
    table = np.zeros((len(CUTOFFS), CUTOFFS[-1]))
    for row, count in zip(table, CUTOFFS, strict=True):
        tails = np.kaiser(count, 35).cumsum()
        row[:count] = tails[::-1] / tails[-1]
    table[:, 0] = 0.5
    return table


def band(distances: Indices) -> Array:
    """Return the weights that pick out one frequency: the shortest filter, to either side of it."""
    return np.where(distances == 0, 1, weights()[0, abs(distances)])


def limit(sums: Array) -> tuple[Array, Array]:
    """Return the limit of the filtered sums, and its error, judged by how they still move.

    Their imaginary parts count too: at a jump only those move. Exactly on a front the error is a
    series in 1 / N, so there the sums are extrapolated, after Richardson.
    """
    value, error = sums[-1].real, 12 * abs(sums[-1] - sums[-2])
    if len(sums) > 10:
        limits = []
        for last in range(len(sums) - 3, len(sums)):
            chosen = np.arange(last - 8, last + 1, 2)
            powers = np.vander(CUTOFFS[last] / CUTOFFS[chosen], increasing=True)
            limits.append(np.tensordot(np.linalg.inv(powers)[0], sums[chosen], 1))
        moved = 12 * abs(np.diff(limits, axis=0)).max(0)
        value, error = np.where(moved < error, limits[-1].real, value), np.minimum(moved, error)
    return value, error
