"""The stationary solve. A finite buffer is one bounded layer, and an unbounded one a top alone.

Each layer's slab says where a path that enters it comes out. That gives a chain on the edges,
whose weights are the masses there and the fluxes into the layers.

The solve runs in doubles. If underflow could have spoiled a result that is promised, the same
solve runs again in Wide numbers.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fluidq.arrays import Array, Progress, row_sums
from fluidq.laws import unbounded, underflow
from fluidq.laws.solution import Solution
from fluidq.mmatrix import wide
from fluidq.process.model import Model
from fluidq.process.noise import Halves
from fluidq.slabs.edges import Edges
from fluidq.slabs.heights import Stock, digits_lost, slab_of_height
from fluidq.slabs.layer import layer_of
from fluidq.slabs.slab import outcomes


def solve_in(
    is_wide: bool, model: Model, progress: Progress = None, stocks: Sequence[Stock] = ()
) -> Solution:
    """Solve in Wide numbers, or in doubles with a `RangeError` if they are not enough.

    Any noise in the model has been split. `stocks` may supply the layers' slabs.
    """
    states = model.states(is_wide)
    # Each slab carries the time that a path spends inside it, as a reward.
    if stocks and not is_wide:
        layers = [stock.layer for stock in stocks]
        slabs = [stock.of_height(model.height(k)) for k, stock in enumerate(stocks)]
    else:
        layers = [layer_of(model, k, states, is_wide) for k in range(len(model.regimes))]
        bounded = enumerate(layers[: len(model.levels) - 1])
        slabs = [slab_of_height(each, model.height(k), each.clock, progress) for k, each in bounded]
    psi, reach = (None, 0.0) if model.bounded else unbounded.first_returns(layers[-1], progress)
    if progress:
        progress("solving for the masses")
    edges = Edges(model, states, layers, slabs, psi)
    weights = edges.weights()
    solution, total = _normalised(edges, weights)
    solution.digits_lost = _digits_lost(edges)
    if not is_wide:
        underflow.assess(solution, edges, weights, total, reach)
    return solution


def solve_scaled(model: Model, progress: Progress) -> Solution | None:
    """Solve a uniform, unbounded model in Wide numbers, but for Ψ, which is nearly all the work.

    ξ gives the tail's scale, so what underflowed in Ψ is in doubt only beside the whole tail. That
    holds unless it moves the masses, and then there is no result.
    """
    rough, layer = (layer_of(model, 0, model.long_run, is_wide) for is_wide in (False, True))
    psi, reach = unbounded.first_returns(rough, progress)
    edges = Edges(model, model.long_run, [layer], [], wide.widen(psi))
    doubt = wide.UNDERFLOW * (max(reach, 1) * underflow.slowness(rough)) ** 3
    weights = edges.weights()
    if (abs(edges.weights(more=min(doubt, 1)) - weights) > 1e-14 * weights).any():  # A test only.
        return None
    solution = _normalised(edges, weights)[0]
    solution.doubt = solution.curve("sf", np.zeros(1), False).sum() * doubt / min(solution.unit, 1)
    return solution


def _normalised(edges: Edges, weights: Array) -> tuple[Solution, Array]:
    """Find the chance that lies on each edge and in each layer, and divide them by their total."""
    model, top = edges.model, edges.layers[-1]
    masses, flows = _masses_and_flows(edges, weights)
    entering = [edges.entering(k, weights) for k in range(len(edges.slabs))]
    inside = np.zeros(len(entering), like=top.T)
    for k, slab in enumerate(edges.slabs):
        inside[k] = wide.like(top.T, entering[k] @ outcomes(slab)[:, 1])
    total, form = wide.like(top.T, masses.sum()) + inside.sum(), None
    if edges.psi is not None:
        if model.uniform:
            form = unbounded.uniform_form(top, model.regimes[-1], edges.psi, weights[0])
        else:
            form = unbounded.general_form(top, model.regimes[-1], edges.psi, weights[-1, top.up])
        total = total + form.tail @ row_sums(form.V)
        form = replace(form, source=form.source / total, tail=form.tail / total)
    masses, inside, flows, *entering = (
        wide.like(top.T, each / total) for each in (masses, inside, flows, *entering)
    )
    levels = np.array(model.levels)
    return Solution(levels, top.level_unit, masses, inside, entering, form, flows, model), total


def _masses_and_flows(edges: Edges, weights: Array) -> tuple[Array, Array]:
    """Return the masses, then the loss rate and the rate of leaving zero, on the weights' scale."""
    model, n = edges.model, len(edges.model.names)
    flows = np.zeros(2, like=weights)
    # Noise touches zero over and over, so only the end of a rest counts as leaving it.
    idle = (model.headings[0] == 0) & ~model.regimes[0].halves
    flows[1] = weights[0, idle] @ (model.generator_on(0) @ ~idle)[idle]
    flows[0] = weights[-1] @ spill(model) if model.bounded else 0
    return (weights * model.resting)[:, :n], flows


def spill(model: Model) -> Array:
    """Return what each state on the top loses. A second half loses what it still had to go."""
    regime = model.regimes[-1]
    noise = regime.offsets / model.units.time if isinstance(regime, Halves) else 0
    return np.where(regime.halves, noise, np.maximum(regime.rates, 0))


def _digits_lost(edges: Edges) -> float:
    """Return the most that any layer's drift costs, by its nearness to zero."""
    regimes = edges.model.regimes
    bounded = zip(edges.layers, regimes, edges.slabs, strict=False)
    costs = [digits_lost(layer, regime.xi, slab) for layer, regime, slab in bounded]
    if edges.psi is not None:
        costs += [math.log10(drift.kappa) for drift in regimes[-1].drifts]
    return max(0.0, *costs)
