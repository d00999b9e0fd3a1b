"""What exists only so that programs and pickles from earlier releases keep working.

The first release kept every module at the top of the package, and its pickles (format 1) hold
private attributes. Here its module names lead to today's classes, and its states become today's.
"""

import sys
from dataclasses import fields
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from fluidq.arrays import Array
from fluidq.errors import RangeError
from fluidq.laws import law
from fluidq.laws.solution import Solution
from fluidq.laws.stationary import StationaryLaw
from fluidq.laws.unbounded import Form
from fluidq.mmatrix import chains, expm, triplet, wide
from fluidq.queues import fluid, simulation, sources
from fluidq.slabs import returns, slab
from fluidq.storage import MIGRATIONS, State


class Attributes:
    """Stands in for a private class of format 1, until its owner has taken what it needs."""


class PhaseTypeLaw(StationaryLaw):
    """An unbounded law of format 1. It has a form but no model, so it cannot be solved again."""

    STORED = (*StationaryLaw.STORED, "tail", "exponent")  # type: ignore[assignment]

    tail: Array  # The form's tail is tail * 2**exponent.
    exponent: int

    _model = _scaled = None  # type: ignore[assignment]

    @cached_property
    def decay_rate(self) -> float:
        """The λ with which the tail falls like exp(-λx)."""
        return self._wide.form.decay_rate() / self._solution.unit  # type: ignore[union-attr]

    @cached_property
    def _wide(self) -> Solution:
        solution = self._solution.widened()
        form = solution.form.data()  # type: ignore[union-attr]
        if not all(
            wide.clear_of_underflow(abs(form[name]), 1e-300) for name in ("N", "v", "w", "V")
        ):
            raise RangeError(
                "Solve the queue again: in this law, stored by the first release, a number"
            )
        tail = wide.widen(self.tail, self.exponent)
        solution.form = Form(**{**form, "tail": tail})
        return solution

    def _summary(self) -> tuple[str, dict[str, str]]:
        try:
            return super()._summary()
        except RangeError:
            return f"Stationary law of the {self.quantity}", {
                "mass at zero": f"{self.masses.sum():.6g}"
            }


def _phase_type_law(old: State) -> State:
    form, masses = vars(old["_form"]), old["mass_at_zero"][None]
    arrays: dict[str, Array] = {field.name: form[field.name] for field in fields(Form)}
    arrays["tail"] = np.ldexp(form["tail"], form["exponent"])
    solution = Solution(
        np.zeros(1), form["unit"], masses, np.zeros(0), [], Form(**arrays), np.zeros(2)
    )
    solution.doubt, solution.reach = wide.PROMISED, 1.0
    kept = {name: old[name] for name in ("names", "rates", "buffer", "loss_rate", "quantity")}
    if old["buffer"] is not None:  # Nothing ever flows in.
        masses = np.concatenate([masses, old["mass_at_top"][None]])
    kept |= {"masses": masses, "thresholds": np.zeros(0), "digits_lost": old["_digits_lost"]}
    return kept | {"solution": solution.data(), "tail": form["tail"], "exponent": form["exponent"]}


def _first_return(old: State) -> State:
    model = vars(old["_model"])
    doubled = {"slab": old["_slab"].table, "max_steps": old["_max_steps"]}
    return old | doubled | {"layer": model, "flux": model["flux"]}


def _bounded_law(queue: fluid.FluidQueue, *_: Any) -> law.Law:
    """Format 1 stored a finite buffer's law as a call that solves its queue again."""
    return queue.stationary()


def _noisy_law(old: State) -> State:
    """Format 2 split a noisy phase in another way, so its fluxes are found again when needed."""
    noisy = np.any(old["model"]["layers"][0][2])
    return old | {"solution": None} if noisy else old


MIGRATIONS[PhaseTypeLaw, 1], MIGRATIONS[returns.FirstReturn, 1] = _phase_type_law, _first_return
MIGRATIONS[StationaryLaw, 2] = _noisy_law

MODULES: dict[str, dict[str, Any]] = {
    "bounded": {"BoundedLaw": _bounded_law},
    "exponential": {"Exponential": Attributes},
    "matrix_exponential": {"expm": expm.expm},
    "model": {"Model": Attributes},
    "phasetype": {"PhaseTypeLaw": PhaseTypeLaw, "Form": Attributes},
    "queue": {"FluidQueue": fluid.FluidQueue},
}
MOVED = chains, law, returns, simulation, slab, sources, triplet  # These kept their names.


def install(package: str) -> None:
    """Make the first release's module names importable, and attributes of the package."""
    modules = {module.__name__.rpartition(".")[2]: module for module in MOVED}
    for name, contents in MODULES.items():
        modules[name] = ModuleType(f"{package}.{name}", __doc__)
        vars(modules[name]).update(contents)
    for name, module in modules.items():
        sys.modules[f"{package}.{name}"] = module
        setattr(sys.modules[package], name, module)
