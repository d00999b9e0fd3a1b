"""The probability of emptying within a time limit, and of not doing so.

The buffer empties if the deepest fall of the net input reaches the starting level. By starting
phase, that fall obeys the equations of a level that starts from empty, with the speeds -c.
"""

import numpy as np

from fluidq.arrays import Array, Progress, batches
from fluidq.horizon import cells
from fluidq.horizon.weights import poisson, poisson_range, to_front
from fluidq.process.regime import Regime

_MOST_WEIGHTS = 2**22  # In one pass. More points than fit take several passes.


def ruin_within(
    regime: Regime, starts: Array, times: Array, ruin: bool, seconds: float, progress: Progress
) -> Array:
    """Return the chance of ruin, or else of survival, with a row for each start and its time."""
    generator, rates = regime.generator, regime.rates
    order = np.argsort(-rates)
    (P, clock), speeds = cells.uniformised(generator[np.ix_(order, order)]), -rates[order]
    out = np.full((len(starts), len(rates)), 0.0 if ruin else 1.0)
    with np.errstate(over="ignore"):
        pending = np.flatnonzero((starts <= speeds[-1] * times) & (speeds[-1] > 0))
    if not len(pending):  # Not even the fastest fall gets there in time.
        return out
    pending = pending[times[pending].argsort()]
    cells.check_work(speeds, clock, float(times[pending[-1]]), len(pending), seconds, progress)
    empty_at_once = (starts[:, None] == 0) & (speeds > 0)

    # Most results are large, and need few terms. The others are found again, with enough terms.
    negligible = 1e-36
    while len(pending):
        size = _MOST_WEIGHTS // (poisson_range(clock * times[pending[-1]], negligible)[1] + 1)
        for some in batches(pending[::-1], max(size, 1)):
            points = starts[some], times[some]
            out[some] = _one_pass(P, clock, speeds, *points, ruin, negligible, progress)
        smallest = np.where(empty_at_once, 1, out)[pending].min(1)
        allowed = np.maximum(1e-17 * smallest, cells.NEGLIGIBLE)
        pending = pending[allowed < negligible]
        negligible = max(allowed.min() / 2, cells.NEGLIGIBLE)
    out[empty_at_once] = ruin
    return np.minimum(out, 1)[:, order.argsort()]


@cells.long_rows()
def _one_pass(
    P: Array,
    clock: float,
    speeds: Array,
    starts: Array,
    times: Array,
    ruin: bool,
    negligible: float,
    progress: Progress,
) -> Array:
    """Sum the series at some points, leaving out only `negligible` tails."""
    fronts = cells.fronts_of(speeds)
    # A start on a front belongs to the wedge below: to empty at the last moment is still ruin.
    wedges = (fronts[1:] * times[:, None] < starts[:, None]).sum(1)
    # Border k of N has the weight Poisson(k; a) Poisson(N - k; b).
    width = np.diff(fronts)[wedges]  # Exact whenever it cancels.
    a = -to_front(fronts[wedges], times, starts) / width * clock
    b = to_front(fronts[wedges + 1], times, starts) / width * clock
    first, last = poisson_range(a + b, negligible)
    first_k, last_k = poisson_range(a, negligible)
    sums, end = np.zeros((len(starts), len(P))), last.max()
    by_k, by_rest = poisson(a, last_k.max()), poisson(b, end)[:, ::-1].copy()  # N - k falls.
    for N, atoms, chances in cells.after_each_tick(P, speeds, np.ones(len(P)), end, progress):
        matters = (first <= N) & (last >= N)
        for j in set(wedges[matters].tolist()):
            (some,) = (matters & (wedges == j)).nonzero()
            k = slice(first_k[some].min(), min(last_k[some].max(), N) + 1)
            weights = by_k[some, k] * by_rest[:, end - N :][some, k]
            terms = cells.tail_terms(atoms, chances, j, upper=ruin)[:, k]
            sums[some] += weights @ np.ascontiguousarray(terms).T
    return sums / cells.ONE
