"""Slabs of fluid levels, and how to stack them. Every solver here is built from this step."""

from dataclasses import dataclass

import numpy as np

from fluidq.arrays import Array, row_sums
from fluidq.errors import RangeError
from fluidq.mmatrix import gth
from fluidq.mmatrix.products import product_for
from fluidq.storage import Stored


@dataclass(frozen=True, eq=False)
class Slab(Stored):
    """Where fluid leaves a band of levels, given where it enters: P = [E G; H F].

    Entering at the bottom in an up phase, E is the chance of leaving at the top and G of coming
    back, by phase. Entering at the top in a down phase, F is the chance of leaving at the bottom
    and H of coming back. Up phases come first. The iterates of the doubling algorithms are slabs.
    """

    # P, then a column for the chance that the path ends inside, then any expected rewards.
    table: Array
    ups: int

    STORED = ("table", "ups")

    @property
    def P(self) -> Array:
        """The whole stochastic matrix."""
        return self.table[:, : len(self.table)]

    @property
    def E(self) -> Array:
        """From the bottom to the top."""
        return self.table[: self.ups, : self.ups]

    @property
    def G(self) -> Array:
        """From the bottom back to the bottom."""
        return self.table[: self.ups, self.ups : len(self.table)]

    @property
    def H(self) -> Array:
        """From the top back to the top."""
        return self.table[self.ups :, : self.ups]

    @property
    def F(self) -> Array:
        """From the top to the bottom."""
        return self.table[self.ups :, self.ups : len(self.table)]


def earned(slab: Slab) -> Array:
    """Return what a path earns inside the slab, a row for each phase in which it can enter."""
    return slab.table[:, len(slab.table) + 1 :]


def stack(lower: Slab, upper: Slab) -> Slab:
    """Put one slab on another and censor the level between. With equal slabs, this is doubling."""
    return _join(lower, upper)[0]


def double_with_middle(slab: Slab) -> tuple[Slab, Array]:
    """Double a slab. Also return the expected crossings of its middle, by entry and by phase."""
    doubled, crossings, few, many = _join(slab, slab)
    middle = np.empty(slab.P.shape, like=slab.table)
    middle[:, few] = crossings
    middle[:, many] = crossings @ slab.P[few, many]
    middle[many, many] += slab.P[many, many]
    return doubled, middle


def crossings_from_joint(lower: Slab, upper: Slab) -> Array:
    """Return the expected crossings of the level between two slabs, for a start on that level."""
    p, n = lower.ups, len(lower.table)
    bounce = np.zeros((n, n), like=lower.table)
    bounce[:p, p:], bounce[p:, :p] = upper.G, lower.H
    through = np.concatenate([upper.E.sum(1), lower.F.sum(1)])
    return _inverse(bounce, through + np.concatenate([upper.table[:p, n], lower.table[p:, n]]))


def stochastic(table: Array, ups: int) -> Slab:
    """Restore the row sums, whose error could otherwise double with every step."""
    table /= row_sums(table[:, : len(table) + 1])[:, None]
    return Slab(table, ups)


def _join(lower: Slab, upper: Slab) -> tuple[Slab, Array, slice, slice]:
    """Stack two slabs, inverting only the smaller of I - GH and I - HG.

    The comments are for the case with fewer up phases. The other is its mirror image.
    """
    p, n = lower.ups, len(lower.table)
    few, many, near, far = slice(p), slice(p, n), lower.table, upper.table
    if 2 * p > n:
        few, many, near, far = many, few, far, near
    times = product_for(lower.P)
    Z = times(far[:, many], near[many])  # [GH GF; FH FF]
    loops = Z[few, few].copy()
    Z[few, few] = far[few, few]
    Z[few, n:] += far[few, n:]
    # Rows of [E G] and [H F] sum to one, so (I - GH) 1 = E 1 + G F 1 with nothing subtracted.
    visits = _inverse(loops, row_sums(Z[few, : n + 1]))
    if near is far:
        crossings = times(Z[:, few], visits)  # [E; FH] (I - GH)⁻¹
    else:
        crossings = np.empty((n, len(visits)), like=Z)
        crossings[few], crossings[many] = near[few, few] @ visits, Z[many, few] @ visits
    table = times(crossings, Z[few])
    # What never crosses the joint: G from below, and H and FF from above.
    Z[few, few], Z[few, many], Z[few, n:] = 0, near[few, many], near[few, n:]
    Z[many, few] = far[many, few]
    Z[many, n:] += far[many, n:]
    table += Z
    return stochastic(table, p), crossings, few, many


def _inverse(loops: Array, exits: Array) -> Array:
    try:
        return gth.inverse(loops, exits)
    except ZeroDivisionError:
        raise RangeError("The chance of leaving some group of phases") from None
