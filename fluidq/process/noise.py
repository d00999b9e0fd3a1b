"""Brownian noise, as two more fluid phases.

Before its next jump, a noisy phase falls to its minimum and then rises to its end. The two
distances are independent and exponential, with the rates ω and η of the Wiener-Hopf factors. So a
falling fluid phase followed by a rising one moves the level in exactly the same way. The phase's
density is that of the second half, which keeps its position. The first half is added at the end,
and its time counts for nothing. The mirror image, which rises first, is exact too.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fluidq.arrays import Array, Indices, as_generator
from fluidq.errors import ConvergenceError, ModelError
from fluidq.process.model import Model
from fluidq.process.regime import Drift, Regime


@dataclass(frozen=True, eq=False)
class Halves(Regime):
    """A regime with its noisy phases split. The halves' rates cancel, so the drift is as given."""

    given: Regime = field(kw_only=True)
    digits_lost: float = field(kw_only=True)  # To a variance far from that of other layers.

    @cached_property
    def xi(self) -> Array:
        """Each half has the ξ of its phase."""
        return np.concatenate([self.given.xi, self.given.xi[self.given.noisy]])

    @cached_property
    def drifts(self) -> list[Drift]:
        """The drift of each closed class."""
        return self.given.drifts


def split(model: Model, may_mirror: bool = True) -> Model:
    """Return a model without noise that has the same stationary law."""
    if not model.regimes[0].has_noise:
        return model
    noisy = np.flatnonzero(model.regimes[0].noisy)
    # A row for each layer, and a column for each noisy phase.
    c = np.array([regime.rates[noisy] for regime in model.regimes])
    q = np.array([abs(regime.generator.diagonal()[noisy]) for regime in model.regimes])
    variance = np.array([np.asarray(regime.variances)[noisy] for regime in model.regimes])
    with np.errstate(all="ignore"):
        halves, mirrored = (_halves(s * c, q, variance, model.levels[-1] or 1.0) for s in (1, -1))
    mirrored[:2] *= -1
    use_mirror = may_mirror & (2 * mirrored[3].max(0) < halves[3].max(0))
    first, second, again, cancelling = np.where(use_mirror, mirrored, halves)
    if not (np.isfinite([first, second, again]).all() and first.all() and second.all()):
        raise ModelError("A variance is too near the limits of doubles. Use other units, or zero.")
    if cancelling.max() > 1e13:
        name = model.names[noisy[cancelling.max(0).argmax()]]
        raise ConvergenceError(
            f"The noise of phase {name!r} differs so much between layers that nearly every digit "
            "would be lost. Make its faintest variance larger."
        )

    regimes, extra = [], len(model.names) + np.arange(len(noisy))
    for k, regime in enumerate(model.regimes):
        jumps = _arriving_in_first_halves(regime.generator, noisy)
        jumps[extra, noisy], jumps[noisy, extra] = q[k] + again[k], again[k]
        rates = np.concatenate([regime.rates, first[k]])
        rates[noisy] = second[k]
        digits = math.log10(max(cancelling[k].max(), 1))
        regimes.append(Halves(as_generator(jumps), rates, given=regime, digits_lost=digits))
    fluid = replace(model, regimes=tuple(regimes))

    # A half rests only at zero or at the top, where it turns into the other. Its rate of doing so
    # is 1 in natural units, so that its weight there is a flux.
    boundaries = []
    for edge in range(len(model.levels)):
        jumps = _arriving_in_first_halves(model.generator_on(edge), noisy)
        jumps[noisy] = 0
        jumps[extra, noisy] = jumps[noisy, extra] = 1 / fluid.units.time
        boundaries.append(jumps)
    return replace(fluid, boundaries=tuple(boundaries))


def split_alone(regime: Regime, may_mirror: bool = True) -> Model:
    """Return the split model of an unbounded buffer in which this one regime holds."""
    return split(Model((regime,), (0.0,), (None,), ("",) * len(regime.rates)), may_mirror)


def arrivals(size: int, noisy: Indices) -> Indices:
    """Return, for each of the user's phases, the phase of the split model in which it starts."""
    positions = np.arange(size)
    positions[noisy] = size + np.arange(len(noisy))
    return positions


def _arriving_in_first_halves(generator: Array, noisy: Indices) -> Array:
    jumps = np.zeros((len(generator) + len(noisy),) * 2)
    jumps[: len(generator), arrivals(len(generator), noisy)] = np.maximum(generator, 0)
    return jumps


def _halves(c: Array, q: Array, variance: Array, height: float) -> Array:
    """Return the fluid rates of the fall and the rise, and the jump rate from the phase to itself.

    Such a jump changes nothing, but adds the same to ω and η. It gives the phase one ω in every
    layer, so that the halves can cross thresholds, and makes both positive if q is zero. Last comes
    the factor by which it makes the two fluid rates cancel more than they did.
    """
    r = np.hypot(c, np.sqrt(2 * q) * np.sqrt(variance)) + abs(c)
    fast, slow = r / 2, np.where(q > 0, variance * (q / r), 0)
    rise, fall = np.where(c > 0, fast, slow), np.where(c > 0, slow, fast)  # σ²ω/2 and σ²η/2.
    common = np.where(q > 0, rise / variance, 2 * fast / variance).max(0)  # ω/2
    common[common == 0] = 2.0**-60 / height  # With no drift and no jumps, any small ω will do.
    # Harmless: any amount that is added to both rates gives the same process.
    added = np.where(common > rise / variance, np.maximum(common * variance - rise, 0), 0)
    again = 2 * added * ((rise + fall + added) / variance)
    return np.array(
        [-(fall + added), rise + added, again, common / np.maximum(fast / variance, 1 / height)]
    )
