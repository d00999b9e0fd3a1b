"""Oscillations that have not yet died out, which too short a filter would average away.

The phase may cycle by itself, as the eigenvalues of a generator show. Or it may switch at one level
and back at another. Then the level enters or crosses some layer at nearly regular times, and the
transform of the count of those events has a pole near the imaginary axis.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from fluidq.arrays import Array, row_sums, zeros
from fluidq.mmatrix import wide
from fluidq.process import noise
from fluidq.process.model import Model
from fluidq.slabs.edges import discounted_edges

DEAD = 40  # An oscillation that has shrunk by exp(-DEAD) no longer shows.
EVENTS = 100  # At most so many events are counted, for a first guess at their rhythm.


@lru_cache(1)  # A search for a quantile asks again and again.
def frequencies(model: Model, time: float) -> Array:
    """Return the cycles per unit of time of each oscillation that still shows at a time."""
    chains = _generators(model)
    poles = np.concatenate([np.linalg.eigvals(T - np.diag(T.sum(1))) for T in chains])
    if len(chains) > 1:
        counts, kinds = lru_cache(16)(partial(_counts, model)), range(3 * len(model.regimes))
        poles = np.append(poles, [_pole(counts, kind, time) for kind in kinds])
    return poles.imag[(poles.imag > 0) & (poles.real * time > -DEAD)] / (2 * math.pi)


def suspected(model: Model, time: float, reach: float) -> float:
    """Return a frequency, up to `reach`, that covers any other rhythm of round trips in a layer.

    If the phase can last both ways, trips of different lengths can fall into step at a far higher
    frequency than their own. Only the waits between them blur that.
    """
    chains, highest = _generators(model), 0.0
    for regime, height in zip(model.regimes, np.diff(model.levels), strict=False):
        trips = abs(regime.rates[: len(model.names)]).max() / (2 * height)
        lasting = regime.rates[abs(regime.generator.diagonal()) * time < 2 * DEAD]
        if len(chains) > 1 and 8 / time < trips < reach:  # The shortest filter sees eight trips.
            both_ways = lasting.min(initial=0) < 0 < lasting.max(initial=0)
            highest = max(highest, trips, both_ways * np.max(chains))
    return min(highest, reach)


def _generators(model: Model) -> list[Array]:
    """List the different generators that hold anywhere, on the user's phases."""
    generators = [each.generator for each in model.regimes] + list(model.boundaries)
    named = slice(len(model.names))
    return list({T.tobytes(): T[named, named] for T in generators if T is not None}.values())


def _pole(counts: Callable[[complex, float], Array], kind: int, time: float) -> complex:
    """Find the pole of one kind of event's rhythm, or return 0 if it has none that matters."""
    discount = 1 / time
    while (events := counts(0, discount)[kind, 0].max()) > EVENTS:
        discount *= 8.0 ** math.ceil(math.log(events / EVENTS, 8))
    start = counts(0, discount)[kind, 0].argmax()

    def fitted(centre: complex, step: float) -> tuple[complex, complex]:
        """Fit r / (s - p) + constant to three counts. Return r and p. This is only a search."""
        a, b, c = counts(centre, step)[kind, :, start]
        with np.errstate(all="ignore"):
            distance = 2 * step * (b - c) / (a - 2 * b + c)  # From the pole to the first s.
            return (a - b) * distance * (distance + step) / step, centre + step - distance

    # On the real axis r is the rate of events while they last. Past 1e15, t is too coarse for them.
    rate = fitted(0, discount)[0].real
    if not (events > 1.5 and 4 < rate * time < 1e15):
        return 0
    pole = guess = 2j * math.pi * 2 ** (round(8 * math.log2(rate)) / 8)  # So kinds share solves.
    for _ in range(10):
        last, pole = pole, fitted(1j * pole.imag, discount)[1]
        if not abs(pole - guess) < abs(guess) / 2:
            return 0
        moved = abs(pole - last)
        if moved < max(1 / time, -pole.real / 16) or (pole.real + 4 * moved) * time < -DEAD:
            break
        discount = max(moved / 8, 1 / time)
    return pole


def _counts(model: Model, centre: complex, step: float) -> Array:
    """Count events at 1, 2 and 3 steps from a discount. Return them by kind, step and first state.

    Each layer has three kinds: entries from below, entries from above, and upward crossings.
    """
    s = centre + step * np.arange(1, 4)
    fluid = noise.split(model, discount=abs(s[-1]))

    def solve(is_wide: bool) -> Array:
        edges, exits = discounted_edges(fluid, fluid.everywhere, s, is_wide)
        gains = zeros(exits, *exits.shape[:-1], 3 * len(edges.layers))
        for k, layer in enumerate(edges.layers):
            gains[k][:, layer.up, 3 * k] = 1
            if k < len(edges.slabs):
                gains[k + 1][:, layer.down[edges.falling(k)], 3 * k + 1] = 1
                gains[k][:, layer.up, 3 * k + 2] = row_sums(edges.slabs[k].E)
        return wide.plain(edges.chain().until_exit(exits, gains))

    return np.concatenate(wide.first_in_doubles(solve), axis=1).transpose(2, 0, 1)
