"""Which end of a band of levels is reached first."""

from functools import partial

import numpy as np

from fluidq.arrays import Array, row_sums
from fluidq.process import noise
from fluidq.process.regime import Regime
from fluidq.slabs import doubling
from fluidq.slabs.heights import Stock, digits_lost, slab_of_height
from fluidq.slabs.layer import whole_layer
from fluidq.slabs.slab import crossings_from_joint


def exit_probabilities(regime: Regime, level: float, starts: Array) -> Array:
    """Return the chances of leaving at `level`, then at zero, by start and by starting phase.

    `level` may be infinite. Neither result is found as one minus the other.
    """
    layer = whole_layer(regime)
    shape, starts = (2, *starts.shape, layer.size), starts.ravel()
    exits, p = np.zeros((2, len(starts), layer.size)), layer.ups
    exits[0, starts == level] = 1
    if not len(layer.T):
        return exits.reshape(shape)
    slab_of = Stock(layer).of_height if len(starts) > 1 else partial(slab_of_height, layer)
    if level == np.inf:
        upper = doubling.limit(doubling.iterates(doubling.start(layer)))[0]
    for k in np.flatnonzero(starts < level):
        lower = slab_of(float(starts[k]) / layer.level_unit)
        digits_lost(layer.flux(regime.xi), lower)
        if level < np.inf:
            # The problem's own subtraction, and exact whenever it cancels.
            upper = slab_of(float(level - starts[k]) / layer.level_unit)
            digits_lost(layer.flux(regime.xi), upper)
        crossings = crossings_from_joint(lower, upper)
        moving = np.array(
            [crossings[:, :p] @ row_sums(upper.E), crossings[:, p:] @ row_sums(lower.F)]
        )
        exits[:, k, layer.moving], exits[:, k, layer.zero] = moving, moving @ layer.resume.T
    return np.minimum(exits, 1).reshape(shape)


def ruin_and_survival(regime: Regime, starts: Array) -> tuple[Array, Array]:
    """Return the chances that the buffer ever empties, and that it never does."""
    n = len(regime.rates)
    if regime.still:  # A level that has stopped for good survives, just as if it rose for ever.
        rising = np.where(regime.recurrent, abs(regime.rates).max() or 1, regime.rates)
        regime = Regime(regime.generator, rising, regime.variances)
    if regime.worst.sign <= 0:
        return np.ones((*starts.shape, n)), np.zeros((*starts.shape, n))
    # A noisy phase falls first, so its lowest point is exact.
    fluid = noise.split_alone(regime, may_mirror=False).regimes[0]
    exits = exit_probabilities(fluid, np.inf, starts)
    escapes, ruin = exits[..., noise.arrivals(n, np.flatnonzero(regime.noisy))]
    return ruin, escapes
