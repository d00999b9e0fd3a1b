"""Layers of levels, the edges between them, and what a path does on an edge."""

import copy
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fluidq.arrays import Array, Mask, binary_exponent
from fluidq.errors import ModelError
from fluidq.inputs import Names
from fluidq.mmatrix import graph, wide
from fluidq.process import routes
from fluidq.process.regime import Regime


class Units(NamedTuple):
    """One natural unit of time and of fluid rate, in the user's units.

    They are the powers of two that bring the largest jump rate and the largest fluid rate near 1.
    That is exact, and leaves the whole range of doubles to small probabilities.
    """

    time: float
    rate: float

    @property
    def level(self) -> float:
        """One natural unit of level."""
        return self.time * self.rate


def natural_units(regimes: Sequence[Regime], discount: float = 0.0) -> Units:
    """Return units that suit all these regimes."""
    pace = binary_exponent(max(discount, *[-each.generator.diagonal().min() for each in regimes]))
    flow = binary_exponent(max([abs(each.rates).max() for each in regimes]))
    if max(abs(pace), abs(flow), abs(flow - pace)) > 1000:
        raise ModelError("The rates are too near the limits of doubles. Use other units.")
    return Units(2.0**-pace, 2.0**flow)


@dataclass(frozen=True, eq=False)
class Model:
    """A queue of any kind. An ordinary one has a single layer.

    Attributes
    ----------
    regimes
        What holds in each layer, from the bottom up.
    levels
        The edges: zero, each threshold, and the top if there is one. Layer k lies above edge k.
    boundaries
        For each edge, the generator that holds on it, or None for that of its layer.
    names
        The user's phases. Lumps and `noise.split` add more, in which no time passes.
    """

    regimes: tuple[Regime, ...]
    levels: tuple[float, ...]
    boundaries: tuple[Array | None, ...]
    names: Names

    @property
    def bounded(self) -> bool:
        """Whether the last layer has a top."""
        return len(self.levels) > len(self.regimes)

    @cached_property
    def uniform(self) -> bool:
        """Whether one generator holds at every level, with one closed class that moves it."""
        same_everywhere = len(self.regimes) == 1 and all(own is None for own in self.boundaries)
        return same_everywhere and len(self.regimes[0].classes) == 1 and not self.regimes[0].still

    @property
    def plain(self) -> bool:
        """Whether there is no top, threshold, boundary generator, noise or lump."""
        regime, bare = self.regimes[0], len(self.levels) == 1 and self.boundaries[0] is None
        return bare and len(regime.rates) == len(self.names) and not regime.has_noise

    @cached_property
    def units(self) -> Units:
        """The natural units, which all the layers share."""
        return natural_units(self.regimes)

    @cached_property
    def headings(self) -> Array:
        """By edge and phase: 1 where a path on that edge goes up, -1 down, and 0 where it rests.

        A threshold belongs to the layer above it. A path goes down only if both sides agree.
        """
        headings = np.zeros((len(self.levels), len(self.regimes[0].rates)), np.int8)
        for k, regime in enumerate(self.regimes):
            headings[k] = regime.rates > 0
            if k:
                headings[k, (regime.rates < 0) & (self.regimes[k - 1].rates < 0)] = -1
        if self.bounded:
            headings[-1, self.regimes[-1].rates < 0] = -1
        return headings

    @cached_property
    def resting(self) -> Mask:
        """By edge and phase, where a path rests while time passes. A noisy one never does."""
        noisy = self.regimes[0].noisy | self.regimes[0].halves
        return (self.headings == 0) & ~noisy & (np.arange(len(noisy)) < len(self.names))

    @property
    def top(self) -> float:
        """The highest level, which may be infinite."""
        return self.levels[-1] if self.bounded else np.inf

    @cached_property
    def long_run(self) -> Mask:
        """The phases that the long run can see, with a row for each place, as in `routes`."""
        if self.uniform:
            return self.regimes[0].recurrent[None].repeat(len(self.levels) + 1, 0)
        return routes.closed_class(self.regimes, self.moves(), self.levels, self.names)

    @cached_property
    def visible(self) -> Mask:
        """`long_run`, less any phases so rare that all that passes through them would underflow."""
        regime = self.regimes[0]
        if not self.uniform or not isinstance(regime.xi, wide.Wide):
            return self.long_run
        flux = (regime.xi * abs(regime.rates)).max() / self.units.rate
        common = regime.xi > flux * 2.0**-1070
        joined = graph.components(regime.generator[common][:, common] > 0)[0] == 1
        return self.long_run & common if joined else self.long_run

    @property
    def everywhere(self) -> Mask:
        """All the phases, in every place."""
        return np.ones((len(self.levels) + len(self.regimes), len(self.regimes[0].rates)), bool)

    def states(self, is_wide: bool) -> Mask:
        """Return the phases that a solve needs, by place."""
        return self.long_run if is_wide else self.visible

    def moves(self, stops: Mask | None = None) -> Any:
        """Return the graph of `routes`. The `stops`, by edge and phase, are dead ends."""
        going = self.headings == 0 if stops is None else (self.headings == 0) & ~stops
        jumps = [(self.generator_on(k) > 0) & rows[:, None] for k, rows in enumerate(going)]
        return routes.moves(self.regimes, jumps, self.headings)

    def generator_on(self, edge: int) -> Array:
        """Return the generator that holds on an edge."""
        own = self.boundaries[edge]
        return self.regimes[min(edge, len(self.regimes) - 1)].generator if own is None else own

    def regime_at(self, level: float) -> Regime:
        """Return what holds at a level. A threshold belongs to the layer above it."""
        return self.regimes[min(bisect_right(self.levels, level), len(self.regimes)) - 1]

    def height(self, layer: int) -> float:
        """Return a layer's height in natural units. The subtraction is the problem's own."""
        return (self.levels[layer + 1] - self.levels[layer]) / self.units.level

    def with_top(self, buffer: float) -> "Model":
        """Return a bounded model with its top moved. What is known of its phases still holds."""
        model = copy.copy(self)
        vars(model)["levels"] = (*self.levels[:-1], buffer)
        return model

    def between(self, low: float, high: float, *marks: float) -> "Model":
        """Return the part from `low` to `high`, which may be infinite, with edges at `marks`."""
        levels = sorted(x for x in {*self.levels, low, high, *marks} if low <= x <= high)
        regimes = map(self.regime_at, levels[:-1])
        edges = tuple(x for x in levels if x < np.inf)
        boundaries = map(dict(zip(self.levels, self.boundaries, strict=True)).get, edges)
        return Model(tuple(regimes), edges, tuple(boundaries), self.names)

    def data(self) -> dict[str, Any]:
        """Return the model as arrays, numbers and text, for storing."""
        layers = [(each.generator, each.rates, each.variances) for each in self.regimes]
        others = {name: getattr(self, name) for name in ("levels", "boundaries", "names")}
        return {"layers": layers, **others}

    @classmethod
    def from_data(cls, layers: list[tuple[Any, Any, Any]], **others: Any) -> "Model":
        """Undo `data`."""
        return cls(tuple(Regime(T, c, v, len(others["names"])) for T, c, v in layers), **others)
