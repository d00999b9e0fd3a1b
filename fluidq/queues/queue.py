"""What can be asked of every kind of queue."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fluidq import inputs
from fluidq.arrays import Progress
from fluidq.errors import ModelError
from fluidq.laws.law import Law
from fluidq.laws.stationary import StationaryLaw
from fluidq.queues import simulation, sizing
from fluidq.queues.condition import measure_condition
from fluidq.queues.passages import Passages

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Queue(Passages):
    """The long run, sizing, sensitivity and simulation, besides the questions about passages."""

    @inputs.enough_memory()
    def stationary(self, *, progress: Progress = None) -> Law:
        """Return the stationary distribution of the level.

        Parameters
        ----------
        progress : callable, optional
            Called with a line of text after each step of the solve. ``print`` will do.

        Raises
        ------
        UnstableQueueError
            If the buffer is unbounded and the drift is not negative. With thresholds, that is the
            top layer's drift.
        """
        return StationaryLaw(self._stable_model(), progress)

    def smallest_buffer(
        self,
        loss_rate: float | None = None,
        *,
        loss_fraction: float | None = None,
        overflow_probability: float | None = None,
        within: float | None = None,
        progress: Progress = None,
    ) -> float:
        """Return the smallest buffer that meets a target, or 0 if none is needed.

        Parameters
        ----------
        loss_rate : float
            The fluid that may be lost per unit of time.
        loss_fraction : float
            Or the fraction of the inflow that may be lost, for a queue from `from_flows`. Arrivals
            count as inflow, and are all of it if no flows were given and no rate is positive.
        overflow_probability, within : float
            Or the probability with which the buffer may fill up within that time, from empty and
            with the phase drawn from ξ.
        progress : callable, optional
            Called with a line of text for each size that is tried.

        Notes
        -----
        The queue's own buffer is ignored. With thresholds, the answer lies above the last. With
        those or a boundary generator the loss need not fall steadily as the buffer grows, and a
        still smaller buffer may also meet the target.
        """
        if sum(each is not None for each in (loss_rate, loss_fraction, overflow_probability)) != 1:
            raise ModelError("Give one target: loss_rate, loss_fraction or overflow_probability.")
        if (overflow_probability is None) != (within is None):
            raise ModelError("overflow_probability and within go together: a risk needs a time.")
        if overflow_probability is not None:
            risk = inputs.number(overflow_probability, "overflow_probability")
            time, first = inputs.number(within, "within", zero=True), self._first_phase(None, 0.0)
            return sizing.for_risk(self.with_buffer(None)._model, first, risk, time, progress)
        inflow = None if loss_fraction is None else self.inflow
        if loss_fraction is not None and inflow is None:
            if self.rates.max() > 0 or not any(way > 0 for way, *_ in self.lumps):
                raise ModelError(
                    f"loss_fraction needs the inflow: use {type(self).__name__}.from_flows."
                )
            inflow = np.zeros(self.rates.shape)
        name = "loss_rate" if inflow is None else "loss_fraction"
        target = inputs.number(loss_rate if inflow is None else loss_fraction, name)
        floor = self._model.levels[len(self._regimes) - 1]
        model = self.with_buffer(2 * floor or 1)._stable_model()
        return sizing.for_loss(model, target, inflow, progress)

    def condition(self, question: Callable[[Self], Any]) -> Any:
        """Return how sensitive an answer is to the numbers in the model.

        That is the relative change in each entry of ``question(queue)``, per relative change in
        the jump rates, the fluid rates and the variances. It is measured by solving again a few
        times, is the same on every run, and is right within a factor of ten. Levels stay as given.

        Parameters
        ----------
        question : callable
            Takes a queue and returns a number or an array, such as
            ``lambda queue: queue.stationary().sf(10)``.

        Notes
        -----
        An answer whose condition number is 1e6 has lost about 6 of its 16 digits. If it is 20,
        rates that are known to 1% give the answer to 20%.
        """
        if not callable(question):
            raise ModelError(f"question must be a function that takes a queue, not {question!r}.")
        return measure_condition(lambda nudge: question(self._nudged(nudge) if nudge else self))

    def simulate(
        self,
        duration: float,
        *,
        seed: Any = None,
        level: float = 0.0,
        phase: int | str | None = None,
        step: float | None = None,
    ) -> simulation.SamplePath:
        """Return a sample path of the given duration. It is exact, unless there is noise.

        Parameters
        ----------
        seed
            Anything that `numpy.random.default_rng` takes.
        level, phase
            The start. A phase is a position or a name, and by default is drawn from ξ.
        step : float, optional
            A noisy path is drawn on a grid of times, with this step. By default the step is short
            beside the time between jumps and the time to cross a layer.
        """
        duration, level = inputs.number(duration, "duration"), self._level(level, "level")
        step = None if step is None else inputs.number(step, "step")
        return simulation.simulate(self._model, duration, seed, level, phase, step)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the phase graph, or one for each layer. Needs matplotlib, and returns the axes."""
        from fluidq.plotting import plot_queue

        return plot_queue(self, ax=ax)
