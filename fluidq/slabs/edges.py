"""The queue as it is seen on its edges alone: zero, the thresholds and the top.

A state of this chain is an edge and a phase. One that rests there jumps as the edge's generator
says. One that moves on is left at the rate 1, for wherever its layer's slab lets it out. So the
stationary weight of the first kind is a mass, and that of the second is a flux.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fluidq.arrays import Array, Mask, zeros
from fluidq.mmatrix import wide
from fluidq.mmatrix.balance import balance_of_one_class
from fluidq.mmatrix.tridiagonal import BlockChain
from fluidq.process.model import Model
from fluidq.slabs import doubling
from fluidq.slabs.heights import slab_of_height
from fluidq.slabs.layer import Layer, layer_of
from fluidq.slabs.slab import Slab, outcomes


@dataclass(eq=False)
class Edges:
    """A model with all its layers, the bounded ones' slabs, and an unbounded one's Ψ."""

    model: Model
    states: Mask  # The phases that count, by place.
    layers: list[Layer]
    slabs: list[Slab]
    psi: Array | None

    def falling(self, k: int) -> Mask:
        """Mark the down phases of layer k that can enter it from the edge above."""
        return self.model.headings[k + 1, self.layers[k].down] < 0

    def entering(self, k: int, weights: Array) -> Array:
        """Return the fluxes that enter a bounded layer, from the chain's weights."""
        falling = weights[k + 1][..., self.layers[k].down] * self.falling(k)
        return np.concatenate([weights[k][..., self.layers[k].up], falling], axis=-1)

    def chain(self, more: float = 0.0) -> BlockChain:
        """Return the chain. `more` is added to each entry of a slab, to see if it matters."""
        model, T = self.model, self.layers[0].T
        shape, time = (*T.shape[:-2], *model.generator_on(0).shape), wide.like(T, model.units.time)
        same = [
            zeros(T, *shape) + model.generator_on(k) * (time * resting)[:, None]
            for k, resting in enumerate((model.headings == 0) & self.states[::2])
        ]
        up, down = ([zeros(T, *shape) for _ in self.slabs] for _ in range(2))
        for k, slab in enumerate(self.slabs):
            ups, downs, falling = self.layers[k].up, self.layers[k].down, self.falling(k)
            same[k][..., ups[:, None], downs] = slab.G + more
            up[k][..., ups[:, None], ups] = slab.E + more
            same[k + 1][..., downs[falling, None], ups] = slab.H[..., falling, :] + more
            down[k][..., downs[falling, None], downs] = slab.F[..., falling, :] + more
        if self.psi is not None:
            same[-1][..., self.layers[-1].up[:, None], self.layers[-1].down] = self.psi + more
        return BlockChain(same, up, down)

    def outcomes(self, discount: Any, above: Array | None = None) -> Array:
        """Return, by edge and state, the rate of ending and then any rate of earning time.

        `above` has these for the up phases of a layer with no top.
        """
        T, found = self.layers[0].T, [outcomes(slab) for slab in self.slabs]
        (edges, size), columns = self.model.headings.shape, found[0] if above is None else above
        rates = zeros(T, edges, *T.shape[:-2], size, columns.shape[-1])
        for k, timed in enumerate(self.model.resting):
            rates[k][..., timed, :] = 1
            rates[k][..., 0] *= wide.like(T, np.expand_dims(discount, -1)) * self.model.units.time
        for k, (layer, table) in enumerate(zip(self.layers, found, strict=False)):
            rates[k][..., layer.up, :] = table[..., : layer.ups, :]
            falling = np.flatnonzero(self.falling(k))
            rates[k + 1][..., layer.down[falling], :] = table[..., layer.ups + falling, :]
        if above is not None:
            rates[-1][..., self.layers[-1].up, :] = above
        return rates

    def weights(self, more: float = 0.0) -> Array:
        """Return the chain's stationary vector, by edge and phase. It may be Wide."""
        if not self.model.uniform:
            return self.chain(more).stationary(self.states[::2])
        # With one generator everywhere, a chain on the layer's own phases is enough. A down phase
        # rests at zero, and an up phase at the top. A jump to the other kind releases the path.
        (layer,) = self.layers
        T, up, down = layer.T, slice(layer.ups), slice(layer.ups, len(layer.T))
        if self.psi is None:
            P = self.slabs[0].P + more
            chain = np.concatenate([T[up, down] @ P[down], T[down, up] @ P[up]])
            chain[up, up] += T[up, up]
            chain[down, down] += T[down, down]
            masses = _stationary(chain, more)
            ends = [(masses[down], down), (masses[up], up)]
        else:
            ends = [(floor_masses(layer, self.psi, more), down)]
        rows = []
        for masses, resting in ends:
            onward = masses @ wide.fit(np.concatenate([T[resting], layer.idle[resting]], axis=1))
            onward[resting] = masses
            rows.append(row := zeros(onward, self.states.shape[1]))
            row[np.concatenate([layer.moving, layer.zero])] = onward
        return np.stack(rows)


def discounted_edges(
    model: Model, states: Mask, s: Any, is_wide: bool, timed: bool = False
) -> tuple[Edges, Array]:
    """Return the chain that is killed at the rate s, and its `outcomes`, with the time if `timed`.

    All but the `states` exit at once.
    """
    edges, above = Edges(model, states, [], [], None), None
    for k, regime in enumerate(model.regimes):
        edges.layers.append(layer := layer_of(model, k, states, is_wide, s))
        rewards = layer.clock if timed else None
        if k + 1 < len(model.levels):
            edges.slabs.append(slab_of_height(layer, model.height(k), rewards))
            continue
        pairs = [] if np.ndim(s) else zip(regime.classes, regime.drifts, strict=True)
        adrift = [(members, drift.sign) for members, drift in pairs if drift.sign >= 0]
        slab = doubling.until_return(layer, rewards, adrift=adrift)
        edges.psi, above = slab.G, outcomes(slab)[..., : layer.ups, :]
        for members, sign in adrift:  # A path escapes only if the drift is positive.
            above[:, 0] += sign * (slab.E @ np.isin(layer.up, members))
    rates = edges.outcomes(s, above)
    for k, live in enumerate(states[::2]):
        rates[k][..., ~live, :] = np.eye(1, rates.shape[-1])
    return edges, rates


def floor_masses(layer: Layer, psi: Array, more: float = 0.0) -> Array:
    """Return the stationary vector of W = T₋₋ + T₋₊ Ψ: the masses on a floor, up to a factor."""
    p = layer.ups
    return _stationary(layer.T[p:, p:] + layer.T[p:, :p] @ (psi + more), more)


def _stationary(chain: Array, more: float) -> Array:
    if more and not isinstance(chain, wide.Wide):  # Its own products may have underflowed too.
        chain += min(more, wide.UNDERFLOW)
    return balance_of_one_class(chain)
