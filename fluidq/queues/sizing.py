"""The smallest buffer that meets a target: for the loss in the long run, or for a risk in time."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from fluidq.arrays import EPS, Array, Progress
from fluidq.errors import ModelError
from fluidq.horizon import fronts
from fluidq.horizon.estimate import Estimate
from fluidq.horizon.reaching import Reaching
from fluidq.laws import layered, roots
from fluidq.laws.solution import Solution
from fluidq.mmatrix import gth, wide
from fluidq.process import noise
from fluidq.process.model import Model
from fluidq.slabs.heights import Stock
from fluidq.slabs.layer import layer_of


def for_risk(model: Model, first: Array, target: float, time: float, progress: Progress) -> float:
    """Find the level that an unbounded model reaches in a time with the probability `target`."""
    if not wide.PROMISED <= target <= 1:
        raise ModelError(f"overflow_probability must be from 1e-290 to 1, not {target:g}.")
    floor, end = model.levels[-1], fronts.Front(model, 0.0, 1).at(time)
    least = math.nextafter(floor, math.inf) if floor else 0.0
    typical = model.units.level * len(model.names)

    @cache
    def risk(level: float) -> Estimate:
        question = Reaching(model.between(0.0, level), 1)
        found = question.inverted(np.zeros(1), np.array([time]), floor=1e-12 * target)
        if progress:
            progress(f"A buffer of {level:.12g} has the risk {found.values[0] @ first:.6g}.")
        return Estimate(found.values @ first, found.errors @ first)

    def risks(levels: Array) -> Array:
        return np.concatenate([risk(level).values for level in levels.tolist()])

    # The risk may jump to zero past the furthest front, and by a ray's weight at any other.
    tiny = max(least, 1e-30 * min(typical, end))
    if end < least or not end or risk(tiny).values <= target * (1 + 1e-11):
        return least
    if end < math.inf and end < 1e3 * typical and risk(end).values > target:
        return end * (1 + 16 * EPS)
    aim, low, high = np.array([[target * (1 - 2e-11)], [floor], [end]])
    level = roots.crossing(risks, aim, -1, low, high, typical, 1e-11).item()
    if (found := risk(level)).values + found.errors > target * (1 - 1e-9):
        found.told("The overflow probability at the smallest buffer")
    return level


def for_loss(given: Model, target: float, inflow: Array | None, progress: Progress) -> float:
    """Find the top that loses `target`: a rate, or a fraction of `inflow` if that is given.

    The model's own top is ignored. The answer lies above its last threshold.
    """
    model, floor = noise.split(given), given.levels[-2]
    layers = [layer_of(model, k, model.visible) for k in range(len(model.regimes))]
    least = math.nextafter(floor, math.inf) if floor else 0.0
    if not (model.long_run[-1] & (model.regimes[-1].rates > 0)).any():  # Nothing is ever lost.
        return least
    one_jump = layers[-1].level_unit / (layers[-1].jumps_per_level.max(initial=0) or 1)
    stocks = [Stock(layer, layer.clock) for layer in layers]
    offered = 1.0 if inflow is None else _offered(given, inflow, None)

    def excess_by(stocks: Sequence[Stock], buffer: float) -> float:
        """Return the logarithm of the loss over the target."""
        solve = partial(layered.solve_in, model=model.with_top(buffer), stocks=stocks)
        solution = wide.first_in_doubles(solve)
        total = offered
        if inflow is not None and not given.uniform:  # Then ξ does not say how much flows in.
            total = _offered(given, inflow, solution)
        loss = wide.widen(solution.flows[0]) / total
        if progress:
            progress(f"A buffer of {buffer:.12g} loses {wide.plain(loss):.6g}.")
        return max(float(wide.log(loss / target)), -2000.0)

    excess = cache(lambda buffer: excess_by(stocks, buffer))
    # A buffer so small that it loses as much as none at all. With noise, that is without limit.
    tiny = max(floor + one_jump * 2.0 ** (-60 if model is given else -800), least)
    drift = given.regimes[-1].worst
    if drift.sign > 0 and target * offered <= drift.mean and len(given.regimes[-1].classes) == 1:
        if floor and excess(tiny) <= 0:
            return least
        raise _below_drift(given, target, float(wide.plain(drift.mean)), float(wide.plain(offered)))
    if target < wide.PROMISED * (model.units.rate if inflow is None else 1):
        raise ModelError(f"The target {target:g} is too near the smallest double to be resolved.")

    low, high = tiny, max(floor + _rounded(one_jump * len(layers[-1].T)), tiny)
    if excess(high) > 0:
        low, high = _bracket_upwards(excess, floor, high)
    elif excess(tiny) <= 1e-14:
        return least
    else:
        while (lower := floor + (high - floor) / 16) > tiny and excess(lower) <= 0:
            high = lower
        low = max(lower, tiny)
    buffer, nudge = _root(excess, low, high), 8 * EPS
    # The stock's slabs round differently from those of an ordinary solve, which has the last word.
    while excess_by((), buffer := buffer * (1 + nudge)) > -2 * EPS * (inflow is not None):
        nudge *= 4
    return buffer


def _offered(model: Model, inflow: Array, solution: Solution | None) -> Array:
    """Return the mean inflow, with arrivals. That on an edge is the inflow of its layer."""
    regime, n = model.regimes[-1], len(model.names)
    # The time in each hidden stage, per unit of time in each phase, gives what its arrivals bring.
    T, lifts = regime.generator, np.maximum(regime.rates[n:], 0)
    inflows = np.atleast_2d(inflow) + T[:n, n:] @ gth.inverse(T[n:, n:], T[n:, :n].sum(1)) @ lifts
    if solution is None:
        return regime.xi[:n] @ inflows[-1]
    inside = (solution.masses[k] + solution.whole_layer(k, True)[0] for k in range(len(inflows)))
    return sum(map(np.matmul, inside, inflows), solution.masses[-1] @ inflows[-1])


def _bracket_upwards(
    excess: Callable[[float], float], floor: float, low: float
) -> tuple[float, float]:
    """Go up from a buffer that is too small, to a little past where the last two losses point."""
    first, high = low, floor + 4 * (low - floor)
    while excess(high) > 0:
        slope = (excess(low) - excess(high)) / (high - low)
        reach = 1.25 * excess(high) / slope if slope > 0 else math.inf
        step = min(max(reach, (high - floor) / 4), 15 * (high - floor))
        if high > 1e100 * first:
            raise ModelError("No buffer meets the target: the loss stops falling as it grows.")
        low, high = high, floor + _rounded(high - floor + step)
    return low, high


def _rounded(height: float) -> float:
    """Round up to two binary digits, so that the stock has the slab almost ready."""
    mantissa, exponent = math.frexp(height)
    return math.ldexp(math.ceil(4 * mantissa) / 4, exponent)


def _root(excess: Callable[[float], float], low: float, high: float) -> float:
    """Take secant steps, and halve the bracket if one leaves it. The last needs no solve."""
    before, last = low, high
    while high > low * (1 + 4 * EPS):
        fall = excess(before) - excess(last)
        guess = last + excess(last) * (last - before) / fall if fall else low
        if low <= guess <= high and abs((guess / last - 1) * (guess / before - 1)) < EPS / 16:
            return guess
        before, last = last, guess if low < guess < high else math.sqrt(low) * math.sqrt(high)
        low, high = (last, high) if excess(last) > 0 else (low, last)
    return high


def _below_drift(model: Model, target: float, drift: float, offered: float) -> ModelError:
    if not model.uniform:
        what = "thresholds" if len(model.regimes) > 1 else "a boundary generator"
        return ModelError(
            f"With {what} at positive drift, a target below the drift of {drift:+g} is not "
            "supported: a larger buffer may then lose more."
        )
    return ModelError(
        f"No buffer meets the target {target:g}: the mean drift is {drift:+g}, so more "
        f"than {drift / offered:g} is lost however large the buffer is."
    )
