"""The distribution of the level at a given time, in any model, by inverting its transform."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NoReturn, Self

import numpy as np

from fluidq.arrays import Array, Indices, Progress, block, read_only
from fluidq.errors import ModelError
from fluidq.horizon import fronts
from fluidq.horizon.estimate import Estimate
from fluidq.horizon.fronts import Step
from fluidq.horizon.inversion import Inversion
from fluidq.laws import killed, sampling
from fluidq.laws.solution import Solution
from fluidq.laws.transient import LawAtTime
from fluidq.laws.unbounded import Kind
from fluidq.mmatrix import graph, wide
from fluidq.process.model import Model
from fluidq.storage import State

Ask = Callable[[Solution, Indices], Array]  # Takes a solution and some points, and returns φ.


class InvertedLaw(LawAtTime):
    """The distribution of the level at a given time, found by the transform.

    Each question is an inversion of its own, so ask for all the levels in one call.

    Attributes
    ----------
    time : float
        When the level is seen.
    start : float
        The level at time zero.
    first : ndarray
        The distribution of the phase at time zero.
    """

    STORED = ("time", "start", "first")

    _precision = 1e-10
    _floor = 0.0  # If set, an absolute error that will do. Nothing is then refused.

    def __init__(
        self, model: Model, time: float, start: float, first: Array, progress: Progress = None
    ) -> None:
        self._take_layout(model)
        self._model, self._progress = model, progress
        self.time, self.start, self.first = time, start, first
        generators = [each.generator for each in model.regimes] + [*model.boundaries]
        jumps = np.any([T > 0 for T in generators if T is not None], axis=0)
        self._seen = graph.reachable(jumps, np.pad(first > 0, (0, len(jumps) - len(first))))
        self._down, self._up = (fronts.Front(model, start, way, self._seen) for way in (-1, 1))
        self._rays = fronts.rays(model, start, first[None], 1.5 * time)
        self.lowest, quiet = self._down.at(time), ~model.regimes[0].noisy & self._seen
        self.rests = self.lowest in model.levels and bool(quiet[: len(first)].any())
        self._moments: dict[tuple[int, float], Estimate] = {}

    @property
    def decay_rate(self) -> float:
        """Infinite, unless arrivals can take the level past any front."""
        top, n = self._model.regimes[-1], len(self.names)
        stages = n + np.flatnonzero((top.rates * self._seen)[n:] > 0)
        if self._end < math.inf or not len(stages):
            return math.inf
        per_level = block(top.generator, stages, stages) / top.rates[stages, None]
        return -float(np.linalg.eigvals(per_level).real.max())

    @property
    def masses(self) -> Array:  # type: ignore[override]
        """The probabilities of resting on an edge or of being on a front, by phase."""
        return self._masses_on(slice(None))

    @cached_property
    def loss_rate(self) -> float:  # type: ignore[override]
        """The rate at which fluid is being lost at that time."""
        spill = np.maximum(np.atleast_2d(self.rates)[-1:].T, 0)
        if self.buffer is None or not self.time:
            return (self.mass_at_top @ spill).item()
        found = self._on_edges([self.buffer], [spill], lambda each, _: each.flows[..., None])
        return self._told(found, "The loss rate").item()

    def expect(self, *_: Any, **__: Any) -> NoReturn:
        """Refuse, since an integrator needs more digits of the density than the fronts allow."""
        raise ModelError(
            "expect is not supported for a distribution that is found by inversion, whose density "
            "has too few digits at its fronts. Use moment, cdf and sf, or average over rvs."
        )

    def plot(self, *arguments: Any, **options: Any) -> Any:
        """Draw it as any other. Close to a front, a density may have a small gap."""
        return LawAtTime.plot(self._rough(1e-2), *arguments, **options)

    @property
    def _end(self) -> float:
        return self._up.at(self.time)

    @cached_property
    def _bounded(self) -> Model:
        return killed.bounded(self._model, self.start, self.time)

    @cached_property
    def _atoms(self) -> dict[float, Array]:
        """The weights of the rays that are under way, by level."""
        t, atoms = self.time, dict[float, Array]()
        for ray in self._rays:
            under_way = ray.time <= t * fronts.SAME_TIME and not ray.ends_by(t)
            if under_way and (weights := ray.at(t)[0]).any():
                atoms[ray.position(t)] = atoms.get(ray.position(t), 0) + weights
        return atoms if t else {self.start: self.first}

    @cached_property
    def _edges(self) -> Array:
        return np.union1d(self._model.levels, list(self._atoms))

    @cached_property
    def _masses(self) -> Estimate:
        n, levels = len(self.names), np.array(self._model.levels)
        values, errors = np.zeros((2, len(self._edges), n))
        rests = self._model.resting[:, :n]

        def ask(solution: Solution, some: Indices) -> Array:
            return solution.masses[solution.levels.searchsorted(levels[some]), :, 0].swapaxes(0, 1)

        rows = self._edges.searchsorted(levels)
        values[rows], errors[rows] = self._on_edges(levels, list(map(np.diag, rests)), ask)
        return Estimate(values + [self._atoms.get(x, np.zeros(n)) for x in self._edges], errors)

    def _masses_on(self, rows: Any) -> Array:
        found = Estimate(self._masses.values[rows], self._masses.errors[rows])
        return read_only(self._told(found, "A mass"))

    @cached_property
    def _by_phase(self) -> Array:
        def ask(solution: Solution, _: Indices) -> Array:
            return solution.masses[0] + solution.curve("sf", np.zeros(1), True)

        found = self._invert(ask, len(self.names), np.zeros(1), [[]])
        return self._told(found, "A phase's probability")[0] if self.time else self.first

    def _delays(self, x: Array) -> Array:
        """Return when the level can first be at each x, or infinity if it cannot be there now."""
        delays = np.maximum(self._up.delays(x), self._down.delays(x))
        return np.where((self.lowest <= x) & (x <= self._end), delays, np.inf)

    def _on_edges(self, levels: Any, totals: list[Array], ask: Ask) -> Estimate:
        """Invert something that rests on edges. Each total turns a ray's weights into its step."""
        delays, steps = self._delays(np.array(levels)), []
        for x, total, delay in zip(levels, totals, delays, strict=True):
            arriving = (ray for ray in self._rays if ray.end == x and delay < np.inf)
            steps.append([step for ray in arriving for step in ray.steps(x, self.time, total)])
        return self._invert(ask, totals[0].shape[1], delays, steps)

    def _estimate(self, kind: Kind, x: Array, by_phase: bool) -> Estimate:
        total = np.eye(len(self.names)) if by_phase else np.ones((len(self.names), 1))
        delays = {"pdf": self._delays, "cdf": self._down.delays, "sf": self._up.delays}[kind](x)
        steps: list[list[Step]] = [[] for _ in x]
        for ray in self._rays:
            rising = np.sign(ray.rate)
            size = {"pdf": 1 / abs(ray.rate or 1), "cdf": -rising, "sf": rising}[kind]
            for k in np.flatnonzero((ray.level <= x) != (ray.end <= x)):
                steps[k] += ray.steps(x[k], self.time, size * total)
        # Nothing lies under the lowest level. On it there is only a ray, unless it is an edge.
        moving = self.lowest not in self._model.levels and kind == "cdf"
        for k in np.flatnonzero((x < self.lowest) | (x == self.lowest) & moving):
            weights = self._by_phase if kind == "sf" and by_phase else self.first * (kind == "sf")
            delays[k], steps[k] = np.inf, [Step(0, self._atoms.get(x[k], weights) @ total, True)]

        def ask(solution: Solution, some: Indices) -> Array:
            return solution.curve(kind, np.minimum(x[some], solution.levels[-1]), True) @ total

        return self._invert(ask, total.shape[1], delays, steps, kind == "pdf")

    def _curve(self, kind: Kind, x: Array, by_phase: bool, deep: bool) -> Array:
        found = self._estimate(kind, x, by_phase)
        if self._precision > 1e-3:  # A picture leaves out what would be visibly wrong.
            scale = found.values if kind == "sf" else found.values.max()
            return np.where(found.errors > scale / 4, np.nan, found.values)
        return self._told(found, f"The {kind} of {{:g}}", x)

    def _invert(
        self, ask: Ask, width: int, delays: Array, steps: Any, pdf: bool = False
    ) -> Estimate:
        def transform(s: Array, some: Indices, is_wide: bool) -> Array:
            solve = partial(killed.solve, self._bounded, self.start, self.first, s)
            return wide.first_in_doubles(lambda again: ask(solve(is_wide or again), some))

        times = np.full(len(delays), self.time)
        options = self._progress, pdf, self._precision, self._floor or 1e-300
        return Inversion(self._model, transform, width, times, delays, steps, *options).estimate()

    def _told(self, found: Estimate, what: str, *points: Array) -> Array:
        return found.values if self._floor else found.told(f"{what} at time {self.time:g}", *points)

    def _rough(self, precision: float, floor: float = 1e-300) -> Self:
        """Return a copy that refuses nothing, for a search or a picture."""
        law = object.__new__(type(self))
        vars(law).update(vars(self), _precision=precision, _floor=floor)
        return law

    def _levels_for(self, kind: Kind, targets: Array) -> Array:
        rough = self._rough(min(self._precision, 1e-4), 1e-12 * targets.min())
        levels = LawAtTime._levels_for(rough, kind, targets)
        if self._floor:  # Nothing is refused, so there is nothing to check.
            return levels
        inside = np.minimum(levels, np.nextafter(self._end, 0))
        values, errors = rough._estimate(kind, inside, False)
        # A level that has a mass is exact, if the target lies well within that mass.
        exact = np.isin(levels, self._edges) & (abs(values - targets[:, None]) > errors)[:, 0]
        self._told(Estimate(targets, errors[:, 0] * ~exact), "A quantile")
        return levels

    def _moment(self, order: int, centre: float = 0.0) -> Array:
        return wide.widen(self._told(self._about(order, centre), "A moment").item())

    def _about(self, order: int, centre: float) -> Estimate:
        def ask(solution: Solution, _: Indices) -> Array:
            unit = wide.widen(1.0, order * math.log2(solution.unit))
            return np.stack(solution.moments(order, centre), axis=-1) * unit

        if self.lowest == self._end:
            return Estimate(np.array([(self._end - centre) ** order]), np.zeros(1))
        if (order, centre) not in self._moments:
            sides, errors = self._rough(1e-11)._invert(ask, 2, np.zeros(1), [[]])
            self._moments[order, centre] = Estimate(sides @ [1, (-1) ** order], errors.sum(1))
        return self._moments[order, centre]

    def _central(self, order: int) -> Array:
        value = LawAtTime._central(self._rough(self._precision), order)
        mean, last = self._about(1, self._centre), self._about(order, self._centre)
        errors = last.errors + order * abs(mean.values) ** (order - 1) * mean.errors
        self._told(Estimate(wide.plain(value), (order - 1) * errors), "A central moment")
        return value

    @cached_property
    def _centre(self) -> float:
        edges = [self._end] if self.lowest == self._end else [*self._model.levels, self.start]
        return edges[abs(edges - self._about(1, 0.0).values).argmin()]

    @cached_property
    def _hazards(self) -> tuple[Array, Array]:
        return sampling.hazard_table(self._rough(1e-7, 1e-19))

    def _state(self) -> State:
        return super()._state() | {"model": self._model.data()}

    def _restore(self, state: State) -> None:
        question = (state[name] for name in self.STORED)
        InvertedLaw.__init__(self, Model.from_data(**state["model"]), *question)

    def _summary(self) -> tuple[str, dict[str, str]]:
        facts = {"mean": f"{self._about(1, 0.0).values.item():.6g}", "start": f"{self.start:.6g}"}
        facts["possible levels"] = f"{self.lowest:.6g} to {self._end:.6g}"
        return f"Law of the level at the time {self.time:g}", facts
