"""The exponential of a matrix with nonnegative off-diagonal entries, accurate in every entry.

The matrix K comes as a left triplet of -K: off-diagonal entries N >= 0, v > 0 and w = -v K >= 0.
Then v exp(Kx) + w ∫ exp(Ky) dy = v for every x. Restoring that balance after each squaring keeps
the error in proportion to the decay of exp(Kx), and not to the norm of K.

Two more states, which feed the others at the rates w and `source`, give the integrals. So the rows
of a power are exp(Kx), then w ∫ exp(Ky) dy, then source ∫ exp(Ky) dy, with y from 0 to x.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from fluidq.arrays import EPS, Array, binary_exponent, set_diagonal
from fluidq.mmatrix.wide import plain

STRIDE = 64  # A sparse matrix is applied to a vector over this many steps at a time.


class Exponential:
    """Row vectors times exp(Kx), for any number of levels x, from one set of squarings."""

    def __init__(
        self, N: Array, v: Array, w: Array, source: Array, longest_step: float = math.inf
    ) -> None:
        self.v, self.size = v, len(v)
        B = np.zeros((len(v) + 2, len(v) + 2), like=N)
        B[:-2, :-2], B[-2, :-2], B[-1, :-2] = N, w, source
        set_diagonal(B, 0)
        decay = np.append(plain((w + v @ B[:-2, :-2]) / v), [0, 0])
        self.shift = float(decay.max()) or 1.0
        self.step = min(2.0 ** -(binary_exponent(self.shift) + 1), longest_step)
        # Harmless: an error of one rounding of shift * step < 1/2, in the exponent.
        set_diagonal(B, self.shift - decay)
        self.B = B * self.step  # (K + shift I) step, which is nonnegative.
        self._powers: dict[int, Array] = {}

    def powers(self) -> Iterator[Array]:
        """Yield the powers for the widths step, 2 step, 4 step and so on. Keep the first ones."""
        power = self._powers[0] if self._powers else self._first_power()
        for k in count():
            if k < max(32, 2**24 // self.size**2):
                self._powers[k] = power
            yield power
            power = self._powers[k + 1] if k + 1 in self._powers else self._squared(power)

    def propagate(self, start: Array, x: Array) -> Array:
        """Return start exp(Kx), a row for each level."""
        return self._advance(np.concatenate([start, [0, 0]]), x)

    def integrate(self, x: Array) -> Array:
        """Return source ∫ exp(Ky) dy from 0 to x, a row for each level."""
        start = np.zeros(self.size + 2, like=self.B)
        start[-1] = 1
        return self._advance(start, x)

    def _advance(self, start: Array, x: Array) -> Array:
        """Cover what is left after whole steps by a series, then each binary digit by a power."""
        if self._marching_is_cheaper(x.max()):
            return self._march(start, x)
        rows = self._series(_terms(start, self.B), np.fmod(x, self.step), self.step)
        powers, width, highest, feeding = self.powers(), self.step, x.max(), bool(start[-1])
        while width <= highest:
            power = next(powers)
            if not power[0, 0] and not power[:-2].any():  # No later power differs.
                rows[x >= width] = power[-1] if feeding else 0
                break
            pairs = np.minimum(x, width * 2.0**60) / width / 2  # Further out, this digit is 0.
            chosen = (pairs - np.floor(pairs) >= 0.5).nonzero()[0]  # An exact subtraction.
            if len(chosen):
                moved = rows.take(chosen, 0) @ power[:-2]
                rows[chosen] = moved + power[-1] if feeding else moved
            width *= 2
        return rows

    def _series(self, terms: Array, x: Array, width: float) -> Array:
        """Sum Taylor's series at each x, given its terms for the whole width."""
        weights = np.empty((len(terms), len(x)), like=terms)
        weights[0], weights[1:] = np.exp(-self.shift * x), x / width
        return weights.cumprod(0).T @ terms[:, :-2]

    def _first_power(self) -> Array:
        """Sum the series over a much shorter step, and square.

        Between states that are many jumps apart, the series needs as many terms. But with a short
        step for each state, a path that makes over twenty jumps in one of them is negligible.
        """
        halvings = self.size.bit_length()
        B, step = self.B / 2**halvings, self.step / 2**halvings
        term = total = np.eye(len(B), like=B)
        for k in range(1, 22):
            term = term @ B / k
            total = total + term
            if (term <= EPS / 8 * total).all():
                break
        power = self._balanced(total[:, :-2] * math.exp(-self.shift * step))
        for _ in range(halvings):
            power = self._squared(power)
        return power

    def _squared(self, power: Array) -> Array:
        square = power @ power[:-2]
        square[-2:] += power[-2:]
        return self._balanced(square)

    def _balanced(self, power: Array) -> Array:
        # The sum is v to rounding, unless a state is so rare that its column has underflowed.
        power *= self.v / np.maximum(self.v @ power[:-2] + power[-2], self.v / 2)
        return power

    def _marching_is_cheaper(self, highest: float) -> bool:
        """Compare the times of sparse products with a vector, and of a dozen dense squarings."""
        if self.size < 256 or self._powers or not isinstance(self.B, np.ndarray):
            return False
        entries, products = int(np.count_nonzero(self.B)), 100 + 2 * float(highest) / self.step
        return entries < self.size**2 / 8 and products * (entries + 2e4) < self.size**3 / 2

    def _march(self, start: Array, x: Array) -> Array:
        """Carry one vector up through the levels, by a new series for each stride."""
        from scipy.sparse import csr_array

        B, width = csr_array(self.B) * STRIDE, self.step * STRIDE

        def stride(terms: Array) -> Array:
            return terms.sum(0)[:-2] * math.exp(-self.shift * width)

        balance = self.v / stride(_terms(np.append(self.v, [1, 0]), B))
        rows, strides = np.empty((len(x), self.size)), x // width
        for k in range(int(strides.max()) + 1):
            terms = _terms(start, B)
            rows[strides == k] = self._series(terms, np.fmod(x[strides == k], width), width)
            start = np.append(stride(terms) * balance, start[-2:])
        return rows


def _terms(start: Array, B: Any) -> Array:
    """Return start B**k / k! for k = 0, 1, ..., until the smallest entry has all its digits."""
    terms, total = [start], start
    while len(terms) < 16 or not (terms[-1] <= EPS / 8 * total).all():
        for k in range(len(terms), len(terms) + 4):
            terms.append(terms[-1] @ B / k)
        total = total + terms[-1]  # A lower bound on the sum, which is all that the test needs.
    return np.stack(terms)
