"""The rate at which a density falls with the level. It depends on T, c and σ² alone."""

import math
from bisect import bisect_left
from collections import defaultdict
from decimal import Context, Decimal, localcontext
from functools import partial

import numpy as np

from fluidq.arrays import Indices, Mask, block
from fluidq.errors import RangeError
from fluidq.laws import unbounded
from fluidq.mmatrix import wide
from fluidq.process import noise
from fluidq.process.model import Model
from fluidq.process.regime import Regime
from fluidq.slabs.layer import layer_of

Step = tuple[int, list[int], list[int]]  # A phase, those that jump to it, and those it jumps to.


def decay_rate(regime: Regime, phases: Mask, form: unbounded.Form | None, unit: float) -> float:
    """Return the λ of a layer that has these phases. Its `form` saves work, if it is whole.

    In a bounded layer, λ is zero at zero drift and negative at positive drift.
    """
    if not phases.any():
        return math.inf
    signs = [
        d.sign if phases[m[0]] else -1 for m, d in zip(regime.classes, regime.drifts, strict=True)
    ]
    if max(signs) == 0 and not regime.still:
        return 0.0
    if max(signs) > 0:
        rising = [m for m, sign in zip(regime.classes, signs, strict=True) if sign > 0]
        return -_stable_rate(_among(regime, np.concatenate(rising), -1))
    if form:
        return form.decay_rate() / unit
    return _stable_rate(_among(regime, phases.nonzero()[0], 1))


def _among(regime: Regime, phases: Indices, direction: int) -> Regime:
    variances = None if regime.variances is None else regime.variances[phases]
    return Regime(
        block(regime.generator, phases, phases), direction * regime.rates[phases], variances
    )


def _stable_rate(regime: Regime) -> float:
    if not (regime.rates > 0).any() and not regime.has_noise:
        return math.inf
    if steps := _sparse_steps(regime.generator > 0):
        return _by_bisection(regime, steps)
    model = noise.split(Model((regime,), (0.0,), (None,), ("",) * len(regime.rates)))

    def through_K(is_wide: bool) -> float:
        fluid = model.regimes[0]
        layer = layer_of(model, 0, model.everywhere, is_wide)
        psi = unbounded.first_returns(layer, None)[0]
        if not is_wide and psi.min() * layer.T[layer.T > 0].min() < wide.PROMISED:
            raise RangeError
        source = np.zeros(layer.ups, like=psi) + 1
        return unbounded.general_form(layer, fluid, psi, source).decay_rate() / layer.level_unit

    return wide.first_in_doubles(through_K)


def _sparse_steps(edges: Mask) -> list[Step]:
    """Plan an elimination, least connected phase first. Return no steps if it fills in too much."""
    budget, steps, edges = 16 * len(edges) + 200, [], edges.copy()
    for k in np.argsort(edges.sum(0) * edges.sum(1), kind="stable").tolist():
        edges[k, k] = False
        into, out = edges[:, k].nonzero()[0], edges[k].nonzero()[0]
        if (budget := budget - len(into) * len(out)) < 0:
            return []
        edges[into[:, None], out], edges[k], edges[:, k] = True, False, False
        steps.append((k, into.tolist(), out.tolist()))
    return steps


def _by_bisection(regime: Regime, steps: list[Step]) -> float:
    """Find the largest λ at which -(T + λ C + λ² σ²/2) is an M-matrix.

    No triplet of it is known, so its pivots are found by subtracting. That is made harmless by
    decimals of many digits, and a result stands only if eight times as many confirm it.
    """
    variances = 0 * regime.rates if regime.variances is None else regime.variances
    terms = [(Decimal(c), Decimal(v)) for c, v in zip(regime.rates, variances, strict=True)]
    T = defaultdict[tuple[int, int], Decimal](Decimal)
    with localcontext(Context(prec=2000)):  # These sums of doubles are exact.
        for i, j in np.argwhere(regime.generator > 0).tolist():
            T[i, j] = Decimal(regime.generator[i, j])
            T[i, i] -= T[i, j]

    def is_too_large(digits: int, bits: int) -> bool:
        with localcontext(Context(prec=digits, Emin=-(10**9), Emax=10**9)):
            A, rate = T.copy(), +Decimal(np.int64(bits).view(float))
            for k, into, out in steps:
                c, variance = terms[k]
                if (pivot := A[k, k] + rate * (c + rate * variance / 2)) >= 0:
                    return True
                for i in into:
                    share = A[i, k] / pivot
                    for j in out:
                        A[i, j] -= share * A[k, j]
        return False

    scale = float(abs(regime.generator).max()) / float(abs(regime.rates).max())
    for digits in (50, 400, 3200):
        # Positive doubles are in the same order as their bit patterns, so 63 halvings are enough.
        # Far below the model's own scale, these digits cannot tell λ from zero.
        low, high = np.array([scale * 10.0 ** -(digits // 2), 1e308]).view(np.int64).tolist()
        bits = bisect_left(range(high), True, low + 2, key=partial(is_too_large, digits))
        # At a λ that is itself a double, rounding decides the last pivot. So look just outside.
        if is_too_large(8 * digits, bits + 1) and not is_too_large(8 * digits, bits - 2):
            return np.int64(bits).view(float).item()
    raise RangeError("The decay rate")
