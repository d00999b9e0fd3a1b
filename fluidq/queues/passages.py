"""What any queue can say about where its level goes from a given start, and when."""

import math
from typing import Any

import numpy as np

from fluidq import inputs
from fluidq.arrays import Array, Progress
from fluidq.errors import ModelError
from fluidq.horizon import cells
from fluidq.horizon.reaching import Reaching
from fluidq.laws.inverted import InvertedLaw
from fluidq.laws.law import Law
from fluidq.laws.stationary import StationaryLaw
from fluidq.laws.transient import TransientLaw
from fluidq.queues.base import QueueData
from fluidq.slabs.passage import Passage, in_groups


class Passages(QueueData):
    """Each of these works with any buffer, boundary generator, thresholds, noise and lumps."""

    def overflow_probability(
        self,
        level: float | None = None,
        start: Any = 0.0,
        *,
        within: Any = None,
        progress: Progress = None,
    ) -> Array:
        """Return, by starting phase, the probability of reaching a level.

        The buffer may empty on the way.

        Parameters
        ----------
        level : float, optional
            By default, the buffer's size.
        start : float or array_like
            The level to start from. An array gives a row for each.
        within : float or array_like, optional
            The time by which it must have happened. By default there is no limit. It is broadcast
            with `start`, and the phase is the result's last axis.
        progress : callable, optional
            Called with a line of text after each step of the work for a time limit.

        Warns
        -----
        UserWarning
            If a result with a time limit has fewer than nine correct digits, as close to a front.
            Fewer than three is a `ConvergenceError`.
        """
        if level is None and (level := self.buffer) is None:
            raise ModelError("An unbounded buffer never overflows. Give the level to reach.")
        return self._reach("overflow", level, start, within, progress)

    def hitting_probability(
        self, level: float, start: Any = 0.0, *, within: Any = None, progress: Progress = None
    ) -> Array:
        """Return, by starting phase, the probability of reaching `level` before the buffer empties.

        The buffer empties when it is at zero in a down phase or a noisy one. The other arguments
        are as in `overflow_probability`.
        """
        return self._reach("hitting", level, start, within, progress)

    def emptying_probability(
        self, level: float, start: Any = 0.0, *, within: Any = None, progress: Progress = None
    ) -> Array:
        """Return the probability of emptying before `level` is reached, computed directly."""
        return self._reach("emptying", level, start, within, progress)

    def ruin_probability(
        self, start: Any = 0.0, *, within: Any = None, progress: Progress = None
    ) -> Array:
        """Return, by starting phase, the probability that the buffer empties.

        From zero in an up phase, this is the busy period's distribution function. The arguments
        are as in `overflow_probability`.
        """
        return self._reach("ruin", None, start, within, progress)

    def survival_probability(
        self, start: Any = 0.0, *, within: Any = None, progress: Progress = None
    ) -> Array:
        """Return the complement of `ruin_probability`, which keeps its digits when it is small."""
        return self._reach("survival", None, start, within, progress)

    def mean_hitting_time(self, level: float, start: Any = 0.0) -> Array:
        """Return, by starting phase, the mean time that the level takes from `start` to `level`.

        It may have to go up or down, and a lump may take it past. Zero and the top still bound
        the level, and any boundary generator applies. The mean is ``inf`` if the level may never
        get there, or has no drift to bring it back. An array of starts gives a row for each.
        """
        level, starts = self._level(level, "level"), self._levels(start, "start")
        means = np.zeros((starts.size, len(self.names)))
        for way, low, high in (1, 0.0, level), (-1, level, self._model.top):
            side = np.flatnonzero(way * starts < way * level)
            for some in in_groups(starts.flat[side]):
                passage = Passage(self._model.between(low, high), way, starts.flat[side[some]])
                means[side[some]] = passage.mean_times()
        return means.reshape(*starts.shape, len(self.names))

    def mean_busy_period(self, by_phase: bool = False) -> Any:
        """Return the mean time from leaving zero to returning there.

        Noise touches zero over and over, so only a return in a phase without noise counts. With
        ``by_phase=True``, return it for a start in each phase that is up at zero, like Ψ's rows.
        """
        model = self._stable_model()
        if not by_phase:
            return StationaryLaw(model)._between_rests()
        if any(way > 0 for way, *_ in self.lumps):
            raise ModelError(
                "mean_busy_period(by_phase=True) is not defined with arrivals, which start a busy "
                "period in any phase. Leave out by_phase, or use mean_hitting_time(0, start)."
            )
        (means,) = Passage(model, -1, np.zeros(1), to_rest=True).mean_times()
        return means[model.regimes[0].rates[: len(self.names)] > 0]

    def transient(
        self, t: float, phase: Any = None, start: float = 0.0, *, progress: Progress = None
    ) -> Law:
        """Return the distribution of the level at time t, at any drift.

        Parameters
        ----------
        phase : str, int or array_like, optional
            The starting phase's name or position, or its distribution. By default that is ξ, and
            with thresholds the ξ of the layer that holds the start.
        start : float
            The level at time zero.
        progress : callable, optional
            Called with a line of text after each step of the work, now or when it is asked more.
        """
        t, start = inputs.number(t, "t", zero=True), self._level(start, "start")
        model, first = self._model, self._first_phase(phase, start)
        try:
            if model.plain and not start:
                (regime,) = model.regimes
                return TransientLaw(regime.generator, regime.rates, self.names, first, t, progress)
        except cells.TooLong:
            pass
        return InvertedLaw(model, t, start, first, progress)

    def _reach(self, what: str, level: Any, start: Any, within: Any, progress: Progress) -> Array:
        model, starts = self._model, self._levels(start, "start")
        if what in ("overflow", "hitting", "emptying"):
            level = self._level(inputs.number(level, "level"), "level")
            if starts.max(initial=0) > level:
                raise ModelError(
                    f"start must be between 0 and the level {level:g}, not {starts.max():g}."
                )
            model = model.between(0.0, level)
        ever = within is None or (isinstance(within, float) and within == math.inf)
        times = self._levels(0 if ever else within, "within", capped=False)
        try:
            starts, times = np.broadcast_arrays(starts, times)
        except ValueError:
            raise ModelError(
                f"start has shape {starts.shape} and within has shape {times.shape}, which do not "
                "broadcast. For every start with every time, give the starts as a column."
            ) from None
        way, fenced = 1 if what in ("overflow", "hitting") else -1, what in ("hitting", "emptying")
        question = Reaching(model, way, fenced, what == "survival", progress)
        rows, going = np.full((*starts.shape, len(self.names)), float(way > 0)), starts != level
        if ever:
            rows[going] = question.ever(starts[going])
        else:
            points, name = (starts[going], times[going]), f"The {what} probability"
            rows[going] = question.within(*points).told(name + " from {:g} by time {:g}", *points)
        return rows
