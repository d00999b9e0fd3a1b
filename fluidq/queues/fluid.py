"""The fluid queue: one generator and one set of rates, at every level."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fluidq import inputs, traces
from fluidq.arrays import Array, Progress, read_only
from fluidq.errors import ModelError, UnstableQueueError
from fluidq.horizon.ruin import ruin_within
from fluidq.laws.law import Law
from fluidq.laws.sojourn import SojournLaw
from fluidq.laws.stationary import StationaryLaw
from fluidq.laws.transient import TransientLaw
from fluidq.mmatrix import graph, wide
from fluidq.process.model import Model
from fluidq.process.regime import Regime
from fluidq.queues.base import Queue
from fluidq.queues.condition import Nudge
from fluidq.slabs import doubling, passage
from fluidq.slabs.layer import whole_layer
from fluidq.slabs.returns import FirstReturn
from fluidq.slabs.slab import Slab, earned
from fluidq.summary import drift_cost

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class FluidQueue(Queue):
    """A buffer whose level changes at the rate ``rates[i]`` while a Markov chain is in phase i.

    Parameters
    ----------
    generator : array_like, sparse matrix or DataFrame, shape (n, n)
        The chain's transition rates, with one closed class. The diagonal is checked but never
        used, and may be all zero.
    rates : array_like
        The net rate in each phase, as a vector, a row, a column or a diagonal matrix. A labelled
        Series is matched to the phases by label.
    names : sequence, optional
        The phases' names. By default a DataFrame's labels, or else "0", "1" and so on.
    buffer : float, optional
        The buffer's size. Fluid that does not fit is lost. By default it is unbounded.
    boundary : array_like, shape (n, n), optional
        Another generator, which the chain follows while the buffer is empty. Its rows for up
        phases are never used, since those leave zero at once.
    variances : array_like or float, optional
        σ² in each phase, or one for all. The level then also moves like a Brownian motion with
        that variance per unit of time, and reflects at zero and at the top. Zero is allowed.

    Attributes
    ----------
    generator : ndarray
        A read-only copy, with each diagonal entry recomputed from its row. Likewise `boundary`.
    rates : ndarray
        A read-only vector. Likewise `inflow` and `outflow`, which are None unless the queue came
        from `from_flows`, and `variances`, which is None unless it was given.
    names : tuple of str
        The phases' names.
    buffer : float or None
        The buffer's size.

    Examples
    --------
    >>> queue = FluidQueue([[-1, 1], [2, -2]], [-1, 1], names=["off", "on"])
    >>> print(f"{queue.stationary().sf(460):.10e}")
    1.1180135457e-200
    """

    generator: Array
    boundary: Array | None
    outflow: Array | None = None

    STORED = ("generator", "rates", "names", "buffer", "boundary", "variances", "inflow", "outflow")

    def __init__(
        self,
        generator: Any,
        rates: Any,
        names: Iterable[Any] | None = None,
        *,
        buffer: float | None = None,
        boundary: Any = None,
        variances: Any = None,
    ) -> None:
        labels = self._read(generator, names, buffer, boundary, variances)
        vars(self)["rates"] = read_only(
            inputs.phase_vector(rates, "rates", len(self.names), labels)
        )
        graph.only_class(self._regime.classes, self.names.__getitem__, "The generator")

    @classmethod
    def from_flows(
        cls,
        generator: Any,
        inflow: Any,
        outflow: Any,
        names: Iterable[Any] | None = None,
        *,
        buffer: float | None = None,
        boundary: Any = None,
        variances: Any = None,
    ) -> Self:
        """Return the queue whose rates are ``inflow - outflow``, which has a sojourn time too.

        Each flow is nonnegative, and is given by phase or as one number for all phases. The
        other arguments are as for `FluidQueue`.
        """
        queue = cls.__new__(cls)
        labels = queue._read(generator, names, buffer, boundary, variances)
        inflow = inputs.amounts(inflow, "inflow", queue.names, labels)
        outflow = inputs.amounts(outflow, "outflow", queue.names, labels)
        # The problem's own subtraction, and exact whenever it cancels.
        vars(queue).update(inflow=inflow, outflow=outflow, rates=read_only(inflow - outflow))
        graph.only_class(queue._regime.classes, queue.names.__getitem__, "The generator")
        return queue

    @classmethod
    def from_trace(
        cls,
        inflow: Any,
        outflow: Any,
        step: float = 1.0,
        *,
        phases: int = 100,
        memory: float | None = None,
        names: Iterable[Any] | None = None,
        buffer: float | None = None,
        boundary: Any = None,
    ) -> Self:
        """Return a queue fitted to measured flows, with their drift and nearly their losses.

        It warns if its loss rate misses that of `replay` by more than a factor of 2, at a buffer
        where the trace has enough overflows to tell. `backtest` shows the two side by side.

        Parameters
        ----------
        inflow, outflow : sequence, Series or float
            The fluid rates over equal steps. One of the two may be a single number.
        step : float
            The length of a step, in the unit of time of the fluid rates.
        phases : int
            The most phases that the fit may have, from 2 to 500.
        memory : float, optional
            The half-life, as a time, of the recent mean that the phases remember, or 0 for none.
            By default the fit chooses.
        names, buffer, boundary
            As for `from_flows`.
        """
        fit = traces.fit(cls.from_flows, inflow, outflow, step, phases, memory)
        names = fit.names if names is None else names
        return cls.from_flows(
            fit.generator, fit.inflow, fit.outflow, names, buffer=buffer, boundary=boundary
        )

    @cached_property
    def phase_distribution(self) -> Array:
        """ξ, the stationary distribution of `generator`. Transient phases have zero."""
        return read_only(wide.plain(self._regime.xi))

    @property
    def drift(self) -> float:
        """The mean rate, ξ c. An unbounded buffer is stable if it is negative."""
        return float(wide.plain(self._regime.worst.mean))

    @property
    def digits_lost(self) -> float:
        """The digits that the drift's nearness to zero costs any solver, log10 of κ.

        κ is the mean of abs(c) over abs(drift). With a finite buffer this is an upper bound, and
        the law's summary has the exact figure. It covers the overall drift only: a nearly closed
        group of phases whose own drift is near zero costs digits too, and `condition` sees that.
        """
        kappa, moves = self._regime.worst.kappa, self.rates != 0
        if self.buffer is not None and moves.any():
            with np.errstate(over="ignore"):
                jumps = abs(self.generator.diagonal()[moves] / self.rates[moves]).max()
            kappa = min(kappa, 1 + self.buffer * float(jumps))
        return math.log10(max(kappa, 1.0))

    def sojourn_time(self, *, progress: Progress = None) -> Law:
        """Return the law of the time that a drop spends in the buffer, first in, first out.

        The queue must come from `from_flows`, and have an unbounded buffer. If the outflow depends
        on the phase, the number of up phases times the number of phases may be at most 2,500.
        """
        self._needs("sojourn_time", quiet=True, unbounded=True)
        if self.inflow is None or self.outflow is None:
            raise ModelError(
                "A sojourn time depends on the inflow and the outflow, not only on their "
                "difference. Build the queue with FluidQueue.from_flows."
            )
        return SojournLaw(self._stable_model(), self.inflow, self.outflow, progress)

    def first_return(
        self,
        method: str = "adda",
        *,
        discount: float = 0.0,
        eta: float | str = doubling.ETA,
        max_steps: int = doubling.MAX_STEPS,
        progress: Progress = None,
    ) -> FirstReturn:
        """Return Ψ, Ψ̂ and the matrices made from them, at any drift, for an unbounded buffer.

        Parameters
        ----------
        method : {"adda", "sda", "sda-ss"}
        discount : float
            A rate s >= 0. Each return then counts as exp(-s t), where t is the time that it took,
            so that `psi` is the Laplace transform Ψ(s) of the busy period.
        eta : float or "subtraction-free"
            The safety factor in (0, 1] on the optimal α and β, or the choice of them that needs
            no subtraction at all.
        max_steps : int
            A `ConvergenceError` is raised after this many doubling steps.
        progress : callable, optional
            As in `stationary`.
        """
        self._needs("first_return", quiet=True, unbounded=True)
        layer = whole_layer(self._regime, inputs.number(discount, "discount", zero=True))
        certain = self._regime.worst.sign <= 0 and not layer.leak.any()
        steps = inputs.whole_number(max_steps, "max_steps")
        return FirstReturn(
            layer, layer.flux(self.phase_distribution), certain, method, eta, steps, progress
        )

    def iterates(self, method: str = "adda", *, eta: float | str = doubling.ETA) -> Iterator[Slab]:
        """Return an endless iterator over P₀, P₁, ..., each with blocks E, G, H and F.

        G rises to Ψ and H to Ψ̂. The arguments are as in `first_return`.
        """
        self._needs("iterates", quiet=True)
        return doubling.iterates(doubling.start(whole_layer(self._regime), method, eta))

    def mean_busy_period(self, by_phase: bool = False) -> Any:
        """Return the mean time from leaving zero to returning there.

        With ``by_phase=True``, return it for a start in each up phase, like the rows of Ψ. That
        needs an unbounded buffer.
        """
        self._needs("mean_busy_period", quiet=True)
        if not by_phase:
            return StationaryLaw.of(self._stable_model()).mean_busy_period()
        self._needs("mean_busy_period(by_phase=True)", unbounded=True)
        self._needs_stable()
        layer = whole_layer(self._regime)
        return earned(doubling.until_return(layer, layer.clock))[: layer.ups, 0] * layer.time_unit

    def hitting_probability(self, level: float, start: Any = 0.0) -> Array:
        """Return, by starting phase, the chance of reaching `level` before the buffer empties.

        The level starts at `start`. The buffer empties when it is at zero in a down phase. An array
        of starts gives a row for each, with the phase as the last axis.
        """
        return self._exits("hitting_probability", level, start)[0]

    def emptying_probability(self, level: float, start: Any = 0.0) -> Array:
        """Return the complement of `hitting_probability`: the chance of emptying first."""
        return self._exits("emptying_probability", level, start)[1]

    def ruin_probability(
        self, start: Any = 0.0, *, within: Any = None, progress: Progress = None
    ) -> Array:
        """Return, by starting phase, the chance that an unbounded buffer empties.

        Parameters
        ----------
        start : float or array_like
            The level to start from. From zero in an up phase, this gives the busy period's law.
        within : float or array_like, optional
            The time by which it must have emptied. By default there is no limit. It is broadcast
            with `start`, and the phase is the result's last axis.
        progress : callable, optional
            As in `transient`, whose limits hold for `within` too.
        """
        return self._ruin("ruin_probability", start, within, progress)

    def survival_probability(
        self, start: Any = 0.0, *, within: Any = None, progress: Progress = None
    ) -> Array:
        """Return the complement of `ruin_probability`, computed directly and not as 1 minus it."""
        return self._ruin("survival_probability", start, within, progress)

    def transient(self, t: float, phase: Any = None, *, progress: Progress = None) -> TransientLaw:
        """Return the law of the level at the time t, from an empty buffer, at any drift.

        Parameters
        ----------
        phase : str, int or array_like, optional
            The starting phase's name or position, or its distribution. By default that is ξ.
        progress : callable, optional
            Called with an estimate of the work, and then with a line of text after each twentieth.

        Raises
        ------
        ModelError
            With a finite buffer, a boundary generator or noise, or if the work would take many
            minutes. It grows as the square of t times the fastest jump rate.
        """
        self._needs("transient", quiet=True, unbounded=True, plain=True)
        t, first = inputs.number(t, "t", zero=True), self._first_phase(phase)
        return TransientLaw(self.generator, self.rates, self.names, first, t, progress)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the phase graph. Needs matplotlib, and returns the axes."""
        from fluidq.plotting import plot_queue

        return plot_queue(self, ax=ax)

    def _read(
        self, generator: Any, names: Any, buffer: Any, boundary: Any, variances: Any
    ) -> inputs.Names:
        """Check and keep all but the fluid rates. Return the labels to match those by."""
        generator, names, labels = inputs.named_generator(generator, "The generator", names)
        if boundary is not None:
            boundary = inputs.further_generator(boundary, "The boundary generator", names, labels)
        if variances is not None:
            variances = inputs.amounts(variances, "The variance", names, labels)
        vars(self).update(generator=generator, names=names, boundary=boundary, variances=variances)
        vars(self)["buffer"] = inputs.buffer_size(buffer)
        return labels

    @cached_property
    def _regimes(self) -> tuple[Regime, ...]:
        return (Regime(self.generator, self.rates, self.variances),)

    @property
    def _regime(self) -> Regime:
        return self._regimes[0]

    @cached_property
    def _model(self) -> Model:
        if self.buffer is None:
            return Model(self._regimes, (0.0,), (self.boundary,), self.names)
        return Model(self._regimes, (0.0, self.buffer), (self.boundary, None), self.names)

    def _stable_model(self) -> Model:
        if not self._regime.still:
            return super()._stable_model()
        if (self.rates > 0).any() or self._regime.has_noise:
            raise UnstableQueueError(
                "The queue is exactly balanced: its mean drift is 0, since every recurrent "
                "phase has rate zero. The level stays wherever the transient phases leave it."
            )
        return self._model  # Nothing ever flows in, so the buffer is taken to be empty.

    def _nudged(self, nudge: Nudge) -> Self:
        changes = {"generator": nudge.jumps(self.generator, self.rates)}
        if self.boundary is not None:
            changes["boundary"] = nudge.jumps(self.boundary, self.rates)
        if self.variances is not None:
            changes["variances"] = nudge.rates(self.variances)
        if self.inflow is None or self.outflow is None:
            return self._replaced(**changes, rates=nudge.rates(self.rates))
        # A constant outflow is one number, and flows that are equal stay so.
        outflow = nudge.rates(self.outflow if np.ptp(self.outflow) else self.outflow[:1], -1)
        outflow = outflow * np.ones(len(self.names))
        inflow = np.where(self.rates == 0, outflow, nudge.rates(self.inflow))
        return self._replaced(**changes, inflow=inflow, outflow=outflow, rates=inflow - outflow)

    def _exits(self, what: str, level: float, start: Any) -> Array:
        self._needs(what, quiet=True)
        level = self._level(inputs.number(level, "level"), "level")
        starts = self._levels(start, "start")
        if starts.max(initial=0) > level:
            raise ModelError(
                f"start must be between 0 and the level {level:g}, not {starts.max():g}."
            )
        return passage.exit_probabilities(self._regime, level, starts)

    def _ruin(self, what: str, start: Any, within: Any, progress: Progress) -> Array:
        self._needs(what, unbounded=True)
        starts, ruin = self._levels(start, "start"), what == "ruin_probability"
        if within is None or (isinstance(within, float) and within == math.inf):
            return passage.ruin_and_survival(self._regime, starts)[0 if ruin else 1]
        self._needs(f"{what}(within=)", quiet=True, plain=True)
        times = self._levels(within, "within")
        try:
            starts, times = np.broadcast_arrays(starts, times)
        except ValueError:
            raise ModelError(
                f"start has shape {starts.shape} and within has shape {times.shape}, which do not "
                "broadcast. For every start with every time, give the starts as a column."
            ) from None
        points = starts.ravel(), times.ravel()
        rows = ruin_within(self.generator, self.rates, *points, ruin, progress)
        return rows.reshape(*starts.shape, len(self.names))

    def _first_phase(self, phase: Any) -> Array:
        """Return the distribution of a starting phase, however that is given."""
        if phase is None:
            return self.phase_distribution
        if isinstance(phase, str) or not np.iterable(phase):
            return 1.0 * (np.arange(len(self.names)) == inputs.phase_position(phase, self.names))
        chances = inputs.amounts(phase, "The distribution of phase", self.names, self.names)
        if abs(chances.sum() - 1) > 1e-6:
            raise ModelError(
                f"The distribution of phase sums to {chances.sum():.9g}. Scale it to sum to 1."
            )
        return chances / chances.sum()

    def _summary(self) -> tuple[str, dict[str, str]]:
        signs = (self.rates > 0).sum(), (self.rates < 0).sum(), (self.rates == 0).sum()
        verdict = self._regime.worst.verdict
        facts = {
            "phases": "{} up, {} down, {} of rate zero".format(*signs),
            **self._shared_facts(),
            "drift": f"{self.drift:+.6g}" + f" ({verdict})" * (self.buffer is None),
            "digits lost": drift_cost(self.digits_lost),
        }
        if self.boundary is not None:
            facts["when empty"] = "follows the boundary generator"
        return f"Fluid queue with {len(self.rates)} phase{'s' * (len(self.rates) > 1)}", facts
