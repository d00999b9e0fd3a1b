"""Stationary vectors by GTH. States far rarer than the smallest double keep all their digits."""

import numpy as np

from fluidq.arrays import Array, Indices, block, row_sums, set_diagonal
from fluidq.errors import RangeError
from fluidq.mmatrix import graph, gth, wide

WIDE_BLOCK = 32


def balance(N: Array, members: Indices) -> Array:
    """Return the stationary vector of a chain: in doubles if it is moderate, and otherwise Wide.

    N holds the transition rates, and `members` is the one closed class.
    """
    jumps = N.copy() if len(members) == len(N) else block(N, members, members)
    set_diagonal(jumps, 0)

    def solve(is_wide: bool) -> Array:
        if not is_wide:
            return _in_doubles(jumps)
        try:
            return _in_blocks(wide.widen(jumps).copy())
        except RangeError:  # The state that was kept to the last is absurdly rare.
            return _in_blocks(wide.widen(jumps)[::-1, ::-1])[::-1]

    weights = wide.fit(wide.first_in_doubles(solve))
    if len(members) == len(N):
        return weights / weights.sum()
    out = np.zeros(len(N), like=weights)
    out[members] = weights / weights.sum()
    return out


def balance_of_one_class(N: Array) -> Array:
    """The same for a chain that has one closed class, unless underflow has cut it."""
    members, *others = graph.closed_classes(N > 0)
    if others:
        raise RangeError("The probability of passing between two groups of states")
    return balance(N, members)


def _in_doubles(N: Array) -> Array:
    pace = row_sums(N) if len(N) > 1 else np.ones(1)
    chances = wide.plain(N / pace[:, None])  # Now every state jumps at the same pace.
    visits = _by_halves(chances)
    # Underflow moves flows of 1e-320 or so. That is harmless if much larger ones join all states.
    strong = chances * (visits / visits.max())[:, None] > wide.PROMISED
    if np.count_nonzero(strong) < np.count_nonzero(N > 0) and not (
        strong.any(1).all() and graph.reachable(strong, visits == visits.max()).all()
    ):
        raise RangeError
    with np.errstate(under="raise"):
        return visits / pace


def _by_halves(N: Array) -> Array:
    """Censor the first states, balance the rest, and count the visits in between."""
    if len(N) == 1:
        return np.ones(1)
    # The last few states are left out of a leaf, whose pivots LAPACK would otherwise get wrong.
    cut = (len(N) - 1 - len(N) // 10) if len(N) <= gth.LEAF else len(N) // 2
    a, b = slice(cut), slice(cut, None)
    visits = N[b, a] @ gth.inverse(N[a, a], row_sums(N[a, b]))
    rest = _by_halves(N[b, b] + visits @ N[a, b])
    return np.concatenate([rest @ visits, rest])


def _in_blocks(N: Array) -> Array:
    """The same, in place and a few states at a time, touching only the states that they meet."""
    steps = []
    for end in range(len(N), 1, -WIDE_BLOCK):
        start = max(end - WIDE_BLOCK, 1)
        hidden = slice(start, end)
        into = np.flatnonzero(N[:start, hidden].any(1))
        out = np.flatnonzero(N[hidden, :start].any(0))
        visits = N[into, hidden] @ gth.inverse(N[hidden, hidden], N[hidden, out].sum(1))
        N[np.ix_(into, out)] += visits @ N[hidden, out]
        steps.append((hidden, into, visits))
    weights = wide.widen(np.ones(len(N)))
    for hidden, into, visits in reversed(steps):
        weights[hidden] = weights[into] @ visits
    return weights
