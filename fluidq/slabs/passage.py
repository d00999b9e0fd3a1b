"""Whether and when the level gets somewhere: the chain on the edges, with absorption.

The target and each start become edges. A path may also be killed, at a rate s. The probability of
absorption at the target is then s times the Laplace transform of the probability of getting there
by the time t, and with s = 0 it is that of ever doing so. With time as a reward, it gives the mean.
"""

from typing import Any

import numpy as np

from fluidq.arrays import Array, Indices, Mask, zeros
from fluidq.errors import RangeError
from fluidq.mmatrix import wide
from fluidq.process import noise, routes
from fluidq.process.model import Model
from fluidq.slabs.edges import Edges, discounted_edges
from fluidq.slabs.heights import digits_lost


class Passage:
    """The way from some starts to a model's top if `way` is 1, or to its bottom if it is -1.

    If `fenced`, a path that reaches the other end first has missed. If `to_rest`, a noisy phase
    that touches the target goes on. Each result has a row for each start, by starting phase.
    """

    def __init__(
        self, model: Model, way: int, starts: Array, fenced: bool = False, to_rest: bool = False
    ) -> None:
        self.given = model.between(model.levels[0], model.top, *starts.tolist())
        self.target, self.fenced, self.first = -1 if way > 0 else 0, fenced, -way if fenced else way
        self.entry = noise.first_halves(model.regimes[0])
        self.edges = np.searchsorted(self.given.levels, starts)
        self.model = fluid = noise.split(self.given, self.first)
        goals = ~fluid.everywhere
        self.goals, self.stops = goals[::2], np.zeros(fluid.headings.shape, bool)
        if way > 0 or fenced:
            self.stops[-1] = fluid.headings[-1] == 0
        if way < 0 or fenced:
            self.stops[0] = (fluid.regimes[0].rates < 0) & ~(to_rest & fluid.regimes[0].halves)
        self.goals[self.target] = self.stops[self.target]
        self.moves = fluid.moves(self.stops)
        self.hopeful = routes.leading_to(self.moves, goals)  # By place and phase.

    def chances(self, discount: Any = 0.0, is_wide: bool = False) -> Array:
        """Return the probability of reaching the target, and in a last axis that of missing it."""
        return wide.first_in_doubles(lambda again: self._chances(discount, is_wide or again))

    def mean_times(self) -> Array:
        """Return the mean times. They are infinite from where a trap, or no drift back, is met."""
        lost, top = ~self.hopeful, self.model.regimes[-1]
        for members, drift in zip(top.classes, top.drifts, strict=True):
            lost[-1, members] |= drift.sign >= 0 and not self.model.bounded
        sure = ~routes.leading_to(self.moves, lost)

        def solve(is_wide: bool) -> Array:
            edges, rates = self._edges(sure, 0.0, is_wide, timed=True)
            _check_drifts(edges)
            times = edges.chain().until_exit(rates[..., :1], rates[..., 1:])
            if not is_wide and times.max() > 1e250:  # Then what underflowed could matter.
                raise RangeError
            return self._at_starts(times)[..., 0] * self.model.units.time

        means = wide.like(0.0, wide.first_in_doubles(solve), "The mean time is finite, but it")
        return np.where(self._at_starts(sure[::2, :, None])[..., 0], means, np.inf)

    def _chances(self, discount: Any, is_wide: bool) -> Array:
        edges, exits = self._edges(self.hopeful, discount, is_wide, timed=False)
        # Columns for a miss, for the visits to edges, for the target, and for each half there.
        (halves,) = (self.goals[self.target] & self.model.regimes[0].halves & self.fenced).nonzero()
        gains = zeros(exits, *exits.shape[:-1], 3 + len(halves))
        for k, goals in enumerate(self.goals):
            gains[k][..., 0], gains[k][..., 1] = exits[k][..., 0] * ~goals, 1
            gains[k][..., 2] = goals
        gains[self.target][..., halves, 2:] = np.eye(1 + len(halves))[1:]
        found = edges.chain().until_exit(exits, gains)
        rows = self._at_starts(found)
        miss, visits, hit = rows[..., 0], rows[..., 1], rows[..., 2]
        if len(halves):
            # With both ends absorbing, the split suits only the other one. A second half that
            # arrives here is worth the w for which each first half, starting here, is worth 1. That
            # is H w = H 1 + miss. Elimination subtracts, but harmlessly: its result is added to 1.
            there = wide.plain(found[self.target][..., self.entry[halves], :])
            worth = 1 + np.linalg.solve(there[..., 3:], there[..., :1])
            hit = hit + (rows[..., 3:] @ worth)[..., 0]
        elif not self.fenced:
            hit, miss = hit / (hit + miss), miss / (hit + miss)  # So that certainty is exactly 1.
        if not is_wide:  # Each visit to an edge may have lost a little to underflow.
            smaller = np.maximum(np.minimum(abs(hit), abs(miss)), wide.PROMISED)
            if (abs(visits) * wide.UNDERFLOW > smaller).any():
                raise RangeError
        if not np.ndim(discount) and miss.any():
            _check_drifts(edges)
        return np.stack([hit, miss], axis=-1)

    def _edges(self, states: Mask, s: Any, is_wide: bool, timed: bool) -> tuple[Edges, Array]:
        """Return the chain on the `states`, less the stops, and its `outcomes`."""
        model = noise.split(self.given, self.first, np.max(abs(s)))
        states = states.copy()
        states[::2] &= ~self.stops
        return discounted_edges(model, states, s, is_wide, timed)

    def _at_starts(self, values: Array) -> Array:
        """Pick the user's phases on the starts' edges, from values by edge and state."""
        phases = self.entry[: len(self.given.names)]
        return values.take(self.edges, 0).take(phases, -2)


def in_groups(starts: Array) -> list[Indices]:
    """Group the positions of some starts, so that a chain on the edges has few different ones."""
    groups = np.unique(starts, return_inverse=True)[1] // 16
    return [np.flatnonzero(groups == k) for k in np.unique(groups)]


def _check_drifts(edges: Edges) -> None:
    for layer, regime, slab in zip(edges.layers, edges.model.regimes, edges.slabs, strict=False):
        digits_lost(layer, regime.xi, slab)
