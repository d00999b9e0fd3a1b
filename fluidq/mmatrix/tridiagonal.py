"""Chains whose states come in groups, with jumps only within a group or to a neighbouring one.

Censoring one group at a time makes the work proportional to the number of groups.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from fluidq.arrays import Array, Mask, block, row_sums
from fluidq.mmatrix import gth, wide
from fluidq.mmatrix.balance import balance_of_one_class


@dataclass(frozen=True, eq=False)
class BlockChain:
    """Transition rates within group k, from k up to k + 1, and from k + 1 down to k.

    A set of states is a mask with a row for each group.
    """

    same: list[Array]
    up: list[Array]
    down: list[Array]

    def stationary(self, members: Mask) -> Array:
        """Return the stationary vector on the closed class `members`, a row for each group.

        A few groups can span more than the doubles do, and then the result is Wide.
        """
        groups, kept = np.flatnonzero(members.any(1)), [row.nonzero()[0] for row in members]
        same = [block(self.same[k], kept[k], kept[k]) for k in groups]
        up = [wide.fit(block(self.up[k], kept[k], kept[k + 1])) for k in groups[:-1]]
        down = [wide.fit(block(self.down[k], kept[k + 1], kept[k])) for k in groups[:-1]]
        # Censor towards about the heaviest group, so that no weight comes from a far smaller one.
        rises, falls = ([wide.log(each.sum() or 5e-324) for each in side] for side in (up, down))
        base = int(np.cumsum([0, *np.subtract(rises, falls)]).argmax())
        above = BlockChain(same[base:], up[base:], down[base:])
        below = BlockChain([0 * same[base], *same[:base][::-1]], down[:base][::-1], up[:base][::-1])
        folds = [side._folded(None, gth.inverse_in_any_range) for side in (above, below)]
        weights, home = wide.widen(np.zeros(members.shape)), groups[base]
        weights[home, kept[home]] = balance_of_one_class(folds[0][1] + folds[1][1])
        for way, side, (times, _, _) in zip((1, -1), (above, below), folds, strict=True):
            for k, onward, stays in zip(count(home + way, way), side.up, times, strict=False):
                weights[k, kept[k]] = wide.fit(weights[k - way, kept[k - way]]) @ onward @ stays
        return wide.fit(weights)

    def until_exit(self, exits: Array, gains: Array, forward: bool = False) -> Array:
        """Return what each state gains until the chain exits, which it must do in the end.

        For each group, `exits` is a column of rates, and `gains` has columns of rates. If
        `forward`, those are where the chain starts, and the result is its time in each state.
        """
        times, censored, leaving = self._folded(exits, gth.inverse)
        times, up, down = [gth.inverse(censored, leaving[..., 0]), *times], self.up, self.down
        if forward:
            times, up, down = ([each.mT for each in blocks] for blocks in (times, down, up))
        # First what is gained until the group below is reached, then the sum of those stages.
        totals = [times[-1] @ gains[-1]]
        for k in reversed(range(len(up))):
            totals.insert(0, times[k] @ (gains[k] + up[k] @ totals[0]))
        for k in range(1, len(totals)):
            totals[k] += times[k] @ (down[k - 1] @ totals[k - 1])
        return np.stack(totals)

    def _folded(
        self, exits: Any, inverse: Callable[[Array, Array], Array]
    ) -> tuple[list[Array], Array, Array]:
        """Censor the groups from the last down to the first, and return its rates and its exits.

        Before those come, for each censored group, the expected times in its states until the
        chain exits or reaches the group below.
        """
        exits = [np.zeros((len(each), 1)) for each in self.same] if exits is None else exits
        times, censored, leaving = list[Array](), self.same[-1], exits[-1]
        for k in reversed(range(len(self.up))):
            times.insert(0, inverse(censored, row_sums(self.down[k]) + leaving[..., 0]))
            censored = self.same[k] + self.up[k] @ (times[0] @ self.down[k])
            leaving = exits[k] + self.up[k] @ (times[0] @ leaving)
        return times, censored, leaving
