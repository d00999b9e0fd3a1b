"""Oscillations that have not yet died out, which too short a filter would average away.

The phase may cycle by itself, as the eigenvalues of a generator show. Or it may switch at one level
and back at another. Then the level enters or crosses some layer at nearly regular times, and the
transform of the count of those events has a pole near the imaginary axis.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from fluidq.arrays import Array, row_sums, zeros
from fluidq.mmatrix import wide
from fluidq.process import noise
from fluidq.process.model import Model
from fluidq.slabs.edges import discounted_edges

DEAD = 40  # An oscillation that has shrunk by exp(-DEAD) no longer shows.
EVENTS = 32  # So many events are counted, for a first guess at their rhythm.


def frequencies(model: Model, time: float, reach: float) -> Array:
    """Return the cycles per unit of time of each oscillation that may still show at a time.

    Those that are only suspected are listed if they are within the filters' `reach`.
    """
    n, generators = len(model.names), [each.generator for each in model.regimes]
    chains = {T.tobytes(): T[:n, :n] for T in (*generators, *model.boundaries) if T is not None}
    poles = np.concatenate([np.linalg.eigvals(T - np.diag(T.sum(1))) for T in chains.values()])
    suspected = []
    if len(chains) > 1:
        counts = cache(lambda s: wide.first_in_doubles(lambda is_wide: _counts(model, s, is_wide)))
        kinds = range(3 * len(model.regimes))
        poles = np.append(poles, [_pole(counts, kind, time) for kind in kinds])
        # Round trips of different lengths can fall into step at a far higher frequency than their
        # own, if the phase can last both ways. Then only the waits between them blur the rhythm.
        fastest = max(abs(T).max() for T in chains.values())
        for regime, height in zip(model.regimes, np.diff(model.levels), strict=False):
            lasting = regime.rates[abs(regime.generator.diagonal()) * time < 2 * DEAD]
            if (trips := abs(regime.rates[:n]).max() / (2 * height)) < reach:
                both_ways = lasting.min(initial=0) < 0 < lasting.max(initial=0)
                suspected.append(min(fastest, reach) if both_ways else trips)
    alive = poles.imag[(poles.imag > 0) & (poles.real * time > -DEAD)]
    return np.append(alive / (2 * math.pi), suspected)


def _pole(counts: Callable[[complex], Array], kind: int, time: float) -> complex:
    """Find the pole of one kind of event's rhythm, or return 0 if it has none that matters."""
    discount = 1 / time
    while (events := counts(discount)[kind].max()) > 2 * EVENTS:
        discount *= 2.0 ** math.floor(math.log2(events / EVENTS))
    start = counts(discount)[kind].argmax()

    def fitted(frequency: complex, step: float) -> tuple[complex, complex]:
        """Fit r / (s - p) + constant to three counts. Return r and p. This is only a search."""
        a, b, c = (counts(frequency + k * step)[kind, start] for k in (1, 2, 3))
        with np.errstate(all="ignore"):
            distance = 2 * step * (b - c) / (a - 2 * b + c)  # From the pole to the first s.
            return (a - b) * distance * (distance + step) / step, frequency + step - distance

    # On the real axis r is the rate of events while they last. Past 1e15, t is too coarse for them.
    pole = guess = 2j * math.pi * fitted(0, discount)[0]
    if not (events > 1.5 and 4 < guess.imag * time / (2 * math.pi) < 1e15):
        return 0
    for _ in range(10):
        last, pole = pole, fitted(1j * pole.imag, discount)[1]
        if not abs(pole - guess) < abs(guess) / 2:
            return 0
        if abs(pole - last) < max(1 / time, -pole.real / 16):
            break
        discount = max(abs(pole - last) / 8, 1 / time)
    return pole


def _counts(model: Model, discount: complex, is_wide: bool) -> Array:
    """Return discounted counts, by kind of event and by starting state.

    Each layer has three kinds: entries from below, entries from above, and upward crossings.
    """
    fluid = noise.split(model, discount=abs(discount))
    edges, exits = discounted_edges(fluid, fluid.everywhere, np.array([discount]), is_wide)
    gains = zeros(exits, *exits.shape[:-1], 3 * len(edges.layers))
    for k, layer in enumerate(edges.layers):
        gains[k][0][layer.up, 3 * k] = 1
        if k < len(edges.slabs):
            gains[k + 1][0][layer.down[edges.falling(k)], 3 * k + 1] = 1
            gains[k][0][layer.up, 3 * k + 2] = row_sums(edges.slabs[k].E[0])
    counts = edges.chain().until_exit(exits, gains)
    return wide.plain(counts).reshape(-1, gains.shape[-1]).T
