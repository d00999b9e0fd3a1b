"""How long a drop of fluid waits, first in, first out."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from fluidq.arrays import Array, Progress, block
from fluidq.errors import ModelError, RangeError
from fluidq.laws.solution import Solution
from fluidq.laws.stationary import StationaryLaw
from fluidq.laws.unbounded import Form
from fluidq.mmatrix import gth, perron, wide
from fluidq.process.model import Model

MAX_ORDER = 2_500


class SojournLaw(StationaryLaw):
    """The law of the wait, split by the phase in which the drop arrives."""

    STORED = (*StationaryLaw.STORED, "inflow", "outflow")  # type: ignore[assignment]

    quantity = "sojourn time"

    def __init__(self, model: Model, inflow: Array, outflow: Array, progress: Progress) -> None:
        self.inflow, self.outflow = inflow, outflow
        phases = model.long_run.any(0)
        ups = np.count_nonzero(model.regimes[0].rates[phases] > 0)
        if np.ptp(outflow[phases]) and ups * phases.sum() > MAX_ORDER:
            raise ModelError(
                f"With an outflow that depends on the phase, the up phases ({ups}) times all "
                f"the phases ({phases.sum()}) may be at most {MAX_ORDER:,}. "
                "A constant outflow has no such limit."
            )
        if not inflow[phases].any():
            raise ModelError("In the long run no fluid arrives, so there is no sojourn time.")
        super().__init__(model, progress)

    @cached_property
    def decay_rate(self) -> float:
        """The smallest eigenvalue of λ diag(outflow) - T, where λ is the level's decay rate."""
        model, phases = self._model, self._model.long_run.any(0)
        if (phases & ~model.regimes[0].recurrent).any():
            form = (self._solution if self._solution.whole else self._wide).form
            return form.decay_rate() / model.units.time if form else math.inf
        level = StationaryLaw(model).decay_rate
        if level == math.inf or not np.ptp(self.outflow[phases]):
            return level * float(self.outflow[phases].max() or 1)
        T = model.regimes[0].generator[phases][:, phases]
        inverse = gth.inverse_in_any_range(T, level * self.outflow[phases])
        return float(wide.plain(1 / perron.spectral_radius(inverse)))

    def _solve(self, is_wide: bool) -> Solution:
        """Turn the level's solution into that of the wait.

        A drop that finds the level x leaves when the outflow since then, B(t), reaches x. The
        level's tail is tail exp(Kx) V, so the wait's needs u_j(t) = E[tail exp(K B(t))] from each
        phase j. These solve u' = u (K ⊗ diag(outflow) + I ⊗ Tᵀ), which has a left triplet too.
        """
        model, solution = self._model, super()._solve(is_wide)
        level, phases = solution.form, np.flatnonzero(model.long_run.any(0))
        assert level is not None
        arriving = (solution.masses[0] + level.tail @ level.V) @ self.inflow
        doubt = 0.0 if is_wide else solution.doubt * self.inflow.max() / arriving
        if doubt > 1e-250:
            raise RangeError
        share, speed = self.inflow / arriving, self.outflow[phases] / model.units.rate
        if np.ptp(speed):
            T = block(model.regimes[0].generator, phases, phases).T * model.units.time
            V = _kron(level.V * share, np.ones((len(phases), 1)))
            V *= np.tile(np.eye(len(share))[phases], (len(level.v), 1))
        else:
            speed, T, V = speed[:1], np.zeros((1, 1)), level.V * share
        N = _kron(level.N, np.diag(speed)) + np.kron(np.eye(len(level.v)), T)
        v, tail = (_kron(row[None], np.ones((1, len(speed))))[0] for row in (level.v, level.tail))
        w, source = (_kron(row[None], speed[None])[0] for row in (level.w, level.source))
        form = Form(N, v, w, source, tail, V)
        masses, reach = solution.masses * share, solution.reach / (speed[speed > 0].min(initial=1))
        whole = solution.whole and (is_wide or wide.moderate(share) and wide.moderate(speed))
        unit = model.units.time
        return replace(
            solution, unit=unit, masses=masses, form=form, doubt=doubt, reach=reach, whole=whole
        )


def _kron(left: Array, right: Array) -> Array:
    """Return the Kronecker product, as `np.kron` does. This one takes Wide arrays too."""
    shape = np.multiply(left.shape, right.shape)
    return (left[:, None, :, None] * right[None, :, None, :]).reshape(*shape)
