"""The level at the moment when a path is killed, at a rate s: the transform of its distribution.

It is a solution like a stationary one, but of the chain on the edges that starts once and ends.
"""

import numpy as np

from fluidq.arrays import Array, zeros
from fluidq.laws import layered
from fluidq.laws.solution import Solution
from fluidq.mmatrix import wide
from fluidq.process import noise
from fluidq.process.model import Model
from fluidq.slabs.edges import Edges
from fluidq.slabs.heights import slab_of_height
from fluidq.slabs.ladder import Ladder
from fluidq.slabs.layer import layer_of
from fluidq.slabs.slab import stack


def bounded(model: Model, start: float, time: float) -> Model:
    """Return the model with an edge at the start, and a top that is out of reach in that time."""
    if model.bounded:
        return model.between(0.0, model.top, start)
    fluid, discount = noise.split(model, discount=1 / time), np.array([1 / time])
    layer = layer_of(fluid, len(fluid.regimes) - 1, fluid.everywhere, False, discount)
    slab = slab_of_height(layer, height := 1 / (layer.jumps_per_level.max(initial=0) or 1))
    while slab.E.max(initial=0) > 1e-305:
        slab, height = stack(slab, slab), 2 * height
    return model.between(0.0, 2 * max(model.levels[-1], start) + height * layer.level_unit, start)


def solve(given: Model, start: float, first: Array, discounts: Array, is_wide: bool) -> Solution:
    """Solve a bounded model for each discount. It starts on an edge, with the phase's `first`."""
    model = noise.split(given, discount=abs(discounts).max())
    states = model.everywhere
    layers = [layer_of(model, k, states, is_wide, discounts) for k in range(len(model.regimes))]
    ladders = [Ladder(layer, model.height(k)) for k, layer in enumerate(layers)]
    edges = Edges(model, states, layers, [ladder.whole for ladder in ladders], None)
    exits = edges.outcomes(discounts)
    source, entry = zeros(exits, *exits.shape), noise.first_halves(given.regimes[0])[: len(first)]
    # To be killed somewhere is s times the time that is spent there.
    rate = wide.like(exits, discounts[:, None, None]) * model.units.time
    source[model.levels.index(start)][:, entry] = rate * first[:, None]
    weights = edges.chain().until_exit(exits, source, forward=True).mT
    masses = (weights * model.resting[:, None, None])[..., : len(first)]
    entering = [edges.entering(k, weights) for k in range(len(layers))]
    levels, loss = np.array(model.levels), weights[-1] @ layered.spill(model)
    solution = Solution(levels, model.units.level, masses, np.zeros(0), entering, None, loss)
    solution.ladders.update(enumerate(zip(layers, ladders, strict=True)))
    return solution
