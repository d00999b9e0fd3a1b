"""The stationary law of the level. It asks its solution in doubles, and a Wide one if in doubt."""

import contextlib
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from fluidq.arrays import Array, Progress, read_only
from fluidq.errors import ModelError, RangeError
from fluidq.laws import decay, layered
from fluidq.laws.law import Law
from fluidq.laws.solution import Solution
from fluidq.laws.unbounded import Form, Kind
from fluidq.mmatrix import wide
from fluidq.mmatrix.wide import PROMISED
from fluidq.process import noise
from fluidq.process.model import Model
from fluidq.storage import State
from fluidq.summary import drift_cost


class StationaryLaw(Law):
    """Masses on the edges of a model, and a density in each layer."""

    STORED = ("names", "rates", "thresholds", "buffer", "masses", "loss_rate", "quantity")

    _progress: Progress = None

    def __init__(self, model: Model, progress: Progress = None) -> None:
        """Solve a model, which must be bounded or stable."""
        self._model, self._progress = model, progress
        self._take_layout(model)
        self.masses = read_only(wide.plain(self._solution.masses))
        self.loss_rate = float(wide.plain(self._solution.flows[0]))
        self._digits_lost = self._solution.digits_lost

    @cached_property
    def decay_rate(self) -> float:
        """The λ of the last layer."""
        solution, phase_count = self._solution, len(self._model.regimes[0].rates)
        places = self._fluid.long_run[:, :phase_count]
        inside = places[2 * len(self._model.regimes) - 1]
        phases = inside if inside.any() else places[-1]  # The buffer may always be full.
        form = solution.form if solution.whole else None
        return decay.decay_rate(self._model.regimes[-1], phases, form, solution.unit)

    def mean_busy_period(self) -> float:
        """Return the mean time from leaving zero to returning there."""
        if self._model.regimes[0].has_noise or self.quantity != "level":
            raise ModelError(
                "A sojourn time has no busy periods, and a noisy level returns to zero at once. "
                "queue.mean_busy_period() gives the mean time between two rests at zero."
            )
        return self._between_rests()

    def _between_rests(self) -> float:
        """Return the probability of a level above zero, over the rate at which rests end."""

        def parts(solution: Solution) -> Array:
            return np.concatenate([solution.curve("sf", np.zeros(1), False)[0], solution.flows[1:]])

        floors = np.array([1, 1 / self._fluid.units.time])
        busy, starts = self._trusted(parts, lambda values, doubt: (values < doubt * floors).any())
        if not starts > 0:
            raise ModelError(
                "Busy periods never start, so they have no mean: in the long run the level either "
                "never rests at zero, or never leaves it."
            )
        return float(wide.like(0.0, wide.widen(busy) / starts, "The mean busy period"))

    def _curve(self, kind: Kind, x: Array, by_phase: bool, deep: bool) -> Array:
        doubt = self._solution.doubt / (min(self._solution.unit, 1) if kind == "pdf" else 1)
        rows = self._trusted(lambda solution: solution.curve(kind, x, by_phase), lambda *_: False)
        if not deep and doubt <= PROMISED:
            return rows
        # At level zero a whole solution gives its own numbers, so there a zero is a true zero.
        unsure = (rows < doubt).any(1) & ((x > 0) | deep | (not self._solution.whole))
        if unsure.any():
            if ((x[unsure] > 0) & (x[unsure] < 1e-305 * self._solution.unit)).any():
                raise RangeError("Beside this queue's own scale, so small a level")
            rows = wide.widen(rows)
            closer = self._scaled and self._scaled.curve(kind, x[unsure], by_phase)
            if closer is None or not (closer > self._scaled.doubt).all():
                closer = self._wide.curve(kind, x[unsure], by_phase)
            rows[unsure] = closer
        return rows

    def _logarithm(self, kind: Kind, x: Array) -> Array:
        # So far out, all but -λx is below the last digit, and exponents are no longer exact.
        far = (x > 1e20 * self._solution.unit) & (kind != "cdf" and self.buffer is None)
        if not far.any() or self.decay_rate == math.inf:
            return super()._logarithm(kind, x)
        with np.errstate(over="ignore"):
            logs = -self.decay_rate * (x - self._edges[-1])
        if logs.min() == -np.inf:
            raise RangeError("Even the logarithm of that probability")
        logs[logs > -1e22] = super()._logarithm(kind, x[logs > -1e22])
        return logs

    def _moment(self, order: int, centre: float = 0.0) -> Array:
        def too_small(sides: Array, doubt: float) -> bool:
            far = math.log(max(self._solution.reach * order, 1))
            return bool(doubt) and wide.log(sides.sum()) < math.log(doubt) + order * far

        above, below = self._trusted(lambda each: np.stack(each.moments(order, centre)), too_small)
        # An odd moment about a point inside the range may cancel. That is the problem's own.
        unit_to_the_order = wide.widen(1.0, order * math.log2(self._solution.unit))
        return (above + (-1) ** order * below) * unit_to_the_order

    def _trusted(
        self, ask: Callable[[Solution], Array], spoiled: Callable[[Array, float], Any]
    ) -> Any:
        """Ask the solution in doubles, and the Wide one if its doubt has spoiled the answer."""

        def attempt(is_wide: bool) -> Array:
            values = ask(self._wide if is_wide else self._solution)
            if not is_wide and spoiled(values, self._solution.doubt):
                raise RangeError
            return values

        return wide.first_in_doubles(attempt)

    @cached_property
    def _by_phase(self) -> Array:
        return self.mass_at_zero + wide.plain(self._curve("sf", np.zeros(1), True, False))[0]

    @cached_property
    def _wide(self) -> Solution:
        return self._solution.widened() if self._solution.whole else self._solve(is_wide=True)

    @cached_property
    def _scaled(self) -> Any:
        """A Wide solution from a Ψ in doubles, if that is any use. It is far quicker."""
        rare = self._fluid.uniform and (self._fluid.visible != self._fluid.long_run).any()
        if rare and self.buffer is None and self.quantity == "level":
            with contextlib.suppress(RangeError, ZeroDivisionError):
                return layered.solve_scaled(self._fluid, self._progress)
        return None

    def _solve(self, is_wide: bool) -> Solution:
        return layered.solve_in(is_wide, self._fluid, self._progress)

    @cached_property
    def _solution(self) -> Solution:
        return wide.first_in_doubles(self._solve)

    @cached_property
    def _fluid(self) -> Model:
        """The model with any noise split."""
        return noise.split(self._model)

    def _state(self) -> State:
        # A Wide solution is not stored, but found again when it is needed.
        solution = vars(self).get("_solution")
        data = None if solution is None or solution.is_wide else solution.data()
        kept = {"model": self._model and self._model.data(), "solution": data}
        return {**super()._state(), **kept, "digits_lost": self._digits_lost}

    def _restore(self, state: State) -> None:
        super()._restore(state)
        self._digits_lost = state["digits_lost"]
        if state.get("model"):  # The first release stored none.
            self._model = Model.from_data(**state["model"])
        if data := state["solution"]:
            form, model = data["form"] and Form(**data["form"]), self._model and self._fluid
            self._solution = Solution(**{**data, "form": form}, model=model)

    def _summary(self) -> tuple[str, dict[str, str]]:
        facts = {"mean": f"{self.mean():.6g}", "standard deviation": f"{self.std():.6g}"}
        facts["mass at zero"] = f"{self.mass_at_zero.sum():.6g}"
        if count := len(self.thresholds):
            facts["mass on thresholds"] = f"{self.masses[1 : count + 1].sum():.6g}"
        if self.buffer is None:
            facts["decay rate"] = f"{self.decay_rate:.6g}"
        else:
            facts["buffer"] = f"{self.buffer:.6g}"
            facts["mass at the top"] = f"{self.mass_at_top.sum():.6g}"
            facts["loss rate"] = f"{self.loss_rate:.6g}"
        facts["digits lost"] = drift_cost(self._digits_lost)
        return f"Stationary law of the {self.quantity}", facts
