"""What can be asked of every kind of queue."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np

from fluidq import inputs
from fluidq.arrays import Array, Progress
from fluidq.errors import ModelError, UnstableQueueError
from fluidq.laws.law import Law
from fluidq.laws.stationary import StationaryLaw
from fluidq.mmatrix import wide
from fluidq.process.model import Model
from fluidq.process.regime import Regime
from fluidq.queues import simulation, sizing
from fluidq.queues.condition import Nudge, measure_condition
from fluidq.slabs.hitting import mean_hitting_time
from fluidq.storage import Stored
from fluidq.summary import Summarised


class Queue(Summarised, Stored):
    """A queue checks what the user gives it, and hands a `Model` down to the solver."""

    names: inputs.Names
    rates: Array
    buffer: float | None
    variances: Array | None = None
    inflow: Array | None = None

    READ_ONLY = True

    def with_buffer(self, buffer: float | None) -> Self:
        """Return the same queue with another buffer, or with an unbounded one for None."""
        queue = self._replaced(buffer=inputs.buffer_size(buffer))
        vars(queue)["_regimes"] = self._regimes  # They keep ξ and the drift, once those are known.
        return queue

    def stationary(self, *, progress: Progress = None) -> Law:
        """Return the stationary law of the level.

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
        return StationaryLaw.of(self._stable_model(), progress)

    def smallest_buffer(
        self, loss_rate: float | None = None, *, loss_fraction: float | None = None
    ) -> float:
        """Return the smallest buffer that meets a loss target, or 0 if none is needed.

        Parameters
        ----------
        loss_rate : float
            The fluid that may be lost per unit of time.
        loss_fraction : float
            Or the share of the inflow that may be lost, for a queue from `FluidQueue.from_flows`.

        Notes
        -----
        The queue's own buffer is ignored. With thresholds, the answer lies above the last. With
        those or a boundary generator the loss need not fall steadily as the buffer grows, and a
        still smaller buffer may also meet the target.
        """
        if (loss_rate is None) == (loss_fraction is None):
            raise ModelError("Give one target: loss_rate or loss_fraction.")
        if loss_rate is not None:
            target, inflow = inputs.number(loss_rate, "loss_rate"), None
        elif self.inflow is None:
            raise ModelError("loss_fraction needs the inflow: use FluidQueue.from_flows.")
        else:
            target, inflow = inputs.number(loss_fraction, "loss_fraction"), self.inflow
        floor = self._model.levels[len(self._regimes) - 1]
        return sizing.smallest_buffer(
            self.with_buffer(2 * floor or 1)._stable_model(), target, inflow
        )

    def mean_hitting_time(self, level: float, start: Any = 0.0) -> Array:
        """Return, by starting phase, the mean time that the level takes from `start` to `level`.

        It may have to go up or down. The floor at zero, the buffer and any boundary generator are
        in force. The mean is ``inf`` if the level may never get there, or has no drift to bring it
        back. An array of starts gives a row for each.
        """
        self._needs("mean_hitting_time", quiet=True)
        level, starts = self._level(level, "level"), self._levels(start, "start")
        rows = [mean_hitting_time(self._model, level, each) for each in starts.ravel().tolist()]
        return np.reshape(rows, (*starts.shape, len(self.names)))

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
        An answer whose condition is 1e6 has lost about 6 of its 16 digits. If it is 20, rates that
        are known to 1% give the answer to 20%.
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

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A queue cannot be changed. To set {name}, make a new one.")

    @cached_property
    def _regimes(self) -> tuple[Regime, ...]:
        raise NotImplementedError

    @cached_property
    def _model(self) -> Model:
        raise NotImplementedError

    def _stable_model(self) -> Model:
        """Return the model, if it has a long run."""
        if self.buffer is None:
            self._needs_stable()
        return self._model

    def _nudged(self, nudge: Nudge) -> Self:
        raise NotImplementedError

    def _replaced(self, **changes: Any) -> Self:
        queue = object.__new__(type(self))
        queue._restore(self._state() | changes)
        return queue

    def _needs(self, what: str, **needs: bool) -> None:
        """Refuse a question that needs the queue to be quiet, unbounded or plain at zero."""
        for need, fails, cause, way_out in (
            ("quiet", self._regimes[0].has_noise, "noise", "Leave out variances=, or simulate."),
            ("unbounded", self.buffer is not None, "a finite buffer", _WITHOUT_BUFFER),
            ("plain", self._model.boundaries[0] is not None, "a boundary generator", _SIMULATE),
        ):
            if fails and needs.get(need):
                raise ModelError(f"{what} is not supported with {cause}. {way_out}")

    def _needs_stable(self) -> None:
        drift, last = self._regimes[-1].worst, len(self._regimes) - 1
        mean = float(wide.plain(drift.mean))
        if drift.sign > 0:
            cause = f"unstable: its mean drift is {mean:+g}, so the level grows without bound"
        elif drift.sign == 0:
            cause = f"exactly balanced: its mean drift is {mean:g}, which is zero to rounding"
        else:
            return
        raise UnstableQueueError(
            f"{f'The top layer, layer {last},' if last else 'The queue'} is {cause}. "
            "Lower the up rates, or give it a finite buffer with buffer=."
        )

    def _level(self, value: float, what: str) -> float:
        level = inputs.number(value, what, zero=True)
        if self.buffer is not None and level > self.buffer:
            raise ModelError(f"{what} is {level:g}, which is above the buffer of {self.buffer:g}.")
        return level

    def _levels(self, value: Any, what: str) -> Array:
        levels = inputs.real_array(value, what) if isinstance(value, Iterable) else None
        if levels is None or not levels.ndim:
            return np.array(self._level(value, what))
        for extreme in levels.min(initial=0), levels.max(initial=0):
            self._level(float(extreme), what)
        return levels

    def _shared_facts(self) -> dict[str, str]:
        facts = {"names": ", ".join(map(repr, self.names[:6])) + ", ..." * (len(self.names) > 6)}
        if count := self._regimes[0].noisy.sum():
            facts["noise"] = f"in {count} phase{'s' * int(count > 1)}"
        return facts | {"buffer": "unbounded" if self.buffer is None else f"{self.buffer:.6g}"}


_WITHOUT_BUFFER = "For the same queue without one, use queue.with_buffer(None)."
_SIMULATE = "Leave out boundary=, or simulate."
