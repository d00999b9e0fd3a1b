"""Nguyen and Poloni's experiments, and their error bound, measured against mpmath.

Each function takes a stable queue with an unbounded buffer. Every doubling algorithm here is
SDA with the safety factor of the paper's experiments, one half.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice, pairwise
from typing import Any, NamedTuple

import mpmath
import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike, NDArray

import fluidq
from fluidqbook.comparison import (
    MOST_STEPS,
    componentwise_error,
    expm_density,
    glx_sda,
    normwise_error,
    xxl_sda,
)
from fluidqbook.reference import Reference

__all__ = [
    "ALGORITHMS",
    "Errors",
    "History",
    "accurate_sda",
    "density_errors",
    "error_history",
    "exponential_condition",
    "psi_errors",
    "reference",
]

ETA = 0.5
ROUNDOFF = 2.0**-53


class Errors(NamedTuple):
    """Relative errors, or condition numbers, in the two senses."""

    normwise: Any
    componentwise: Any


class History(NamedTuple):
    """The accurate SDA step by step. Each array has an entry for k = 0, 1, ...

    Attributes
    ----------
    rounding
        The largest error in an entry of the computed Gₖ, relative to that entry of Ψ.
    truncation
        The same measure of Ψ - Gₖ, in exact arithmetic.
    bound
        The bound on `rounding`, with the factor that was given to `error_history`.
    gap
        1 - δ, where δ is the rate of convergence.
    constant
        The least K̃₀ for which `truncation` is at most K̃₀ δ^(2^k) at these steps.
    """

    rounding: NDArray
    truncation: NDArray
    bound: NDArray
    gap: float
    constant: float


def accurate_sda(generator: ArrayLike, rates: ArrayLike) -> NDArray:
    """Ψ by the paper's accurate SDA, stopped as in the paper: once no entry of G moves."""
    blocks = _computed_blocks(fluidq.FluidQueue(generator, rates))
    for old, new in islice(pairwise(blocks), MOST_STEPS):
        if (abs(new - old) <= 16 * ROUNDOFF * new).all():
            return new
    raise fluidq.ConvergenceError(f"No convergence in {MOST_STEPS} steps. Use first_return().")


#: The paper's three ways to Ψ, each a function of the generator and the rates.
ALGORITHMS: dict[str, Callable[[ArrayLike, ArrayLike], NDArray]] = {
    "GLX-SDA": glx_sda,
    "XXL-SDA": xxl_sda,
    "accurate SDA": accurate_sda,
}


@lru_cache(maxsize=32)
def reference(queue: fluidq.FluidQueue) -> Reference:
    """The queue's exact quantities as mpmath numbers, so that errors under one rounding show."""
    _require_unbounded(queue)
    return Reference(queue.generator, queue.rates, rounded=False)


def psi_errors(queue: fluidq.FluidQueue) -> dict[str, Errors]:
    """The errors in Ψ, for each of `ALGORITHMS`."""
    exact, errors = reference(queue).psi(), {}
    for name, algorithm in ALGORITHMS.items():
        psi = algorithm(queue.generator, queue.rates)
        errors[name] = Errors(normwise_error(psi, exact), componentwise_error(psi, exact))
    return errors


def density_errors(queue: fluidq.FluidQueue, levels: ArrayLike) -> dict[str, Errors]:
    """The errors in the density by phase, with an entry for each level.

    The Ψ of each of `ALGORITHMS` goes through `scipy.linalg.expm`. Under "fluidq" are the
    errors of the library's own density, which keeps the triplet of K.
    """
    x, model = np.atleast_1d(levels), (queue.generator, queue.rates)
    exact = reference(queue).pdf(x, by_phase=True)
    densities = {name: expm_density(*model, psi(*model), x) for name, psi in ALGORITHMS.items()}
    densities["fluidq"] = queue.stationary().pdf(x, by_phase=True)
    return {
        name: Errors(
            np.array(list(map(normwise_error, rows, exact))),
            np.array(list(map(componentwise_error, rows, exact))),
        )
        for name, rows in densities.items()
    }


def exponential_condition(K: ArrayLike, levels: ArrayLike) -> Errors:
    """The condition numbers of exp(Kx) as a function of the entries of K, at each level x > 0.

    The normwise one is in the Frobenius norm. The componentwise one is the largest relative
    change in an entry of exp(Kx), per unit of relative change in the entries of K. K has no
    negative entry off its diagonal, so the derivative of exp is monotone, and the worst change
    is in the direction abs(K). That derivative is a block of a larger exponential.

    Both are worked out in doubles, so they lose their meaning as the normwise one nears 1e16.
    """
    matrix, normwise, componentwise = np.asarray(K, dtype=float), [], []
    m = len(matrix)
    # A shift scales exp and its derivative alike. This one keeps both from underflowing.
    shifted = matrix - np.linalg.eigvals(matrix).real.max() * np.eye(m)
    size = np.linalg.norm(matrix)
    for x in np.atleast_1d(levels):
        A = shifted * x - np.eye(m)  # Never zero, so its norm can be divided out.
        normwise.append(scipy.linalg.expm_cond(A) * size * x / np.linalg.norm(A))
        both = fluidq.expm(np.block([[A, abs(matrix) / size], [np.zeros((m, m)), A]]))
        value, change = both[:m, :m], both[:m, m:]
        componentwise.append(size * x * (change[value > 0] / value[value > 0]).max())
    return Errors(np.array(normwise), np.array(componentwise))


def error_history(queue: fluidq.FluidQueue, *, factor: float = 2) -> History:
    """Run the accurate SDA beside the same steps in mpmath, until Ψ - Gₖ is below 1e-18 Ψ.

    The queue must have no zero rates, and no zero in Ψ. `factor` stands in front of the bound's
    last term. The paper prints 2, and the book's Theorem 9.1 proves 24.
    """
    _require_unbounded(queue)
    decay, returns = queue.stationary().decay_rate, queue.first_return("sda", eta=ETA)
    if not (queue.rates.all() and returns.psi.all()):
        raise ValueError("The bound needs a queue with no zero rate and no zero in Ψ.")
    gap = 2 * returns.alpha * decay / (1 + returns.alpha * decay)
    blocks = list(_exact_blocks(queue, returns.alpha, digits=60 - 2 * int(np.log10(gap))))
    psi, rounding, truncation = blocks[-1], [], []
    for computed, G in zip(_computed_blocks(queue), blocks, strict=False):
        rounding.append(float((abs(G - computed) / psi).max()))
        truncation.append(float((abs(G - psi) / psi).max()))
        if truncation[-1] < 1e-18:
            break
    k, missing = np.arange(len(rounding)), np.array(truncation)
    # The last step is left out, as it may be the one that stands for Ψ.
    constant = float((missing / np.exp(2.0**k * np.log1p(-gap)))[:-1].max(initial=0))
    n, larger = len(queue.rates), max(psi.shape)
    first = _gth_constant(n) + 5 * n + 2
    each = _gth_constant(larger) + 4 * larger**2 + 2 * larger - 1
    bound = (k + first + factor * (first + each) * n * constant / gap) * ROUNDOFF
    return History(np.array(rounding), missing, bound, gap, constant)


def _require_unbounded(queue: fluidq.FluidQueue) -> None:
    if queue.buffer is not None or queue.boundary is not None:
        raise ValueError("The experiments need a queue with no buffer and no boundary generator.")


def _gth_constant(m: int) -> float:
    return 2 * (2 * m + 5) * (m + 2) * (m + 3) / 3


def _computed_blocks(queue: fluidq.FluidQueue) -> Iterator[NDArray]:
    """Yield G₀, G₁, ... of the accurate SDA in doubles.

    This is the algorithm that the error bound covers: two GTH inverses in each step, and no
    rescaling of rows. The library's own step is arranged differently.
    """
    moving = np.flatnonzero(queue.rates)
    rates = queue.rates[moving]
    order, p = np.argsort(rates < 0, kind="stable"), int((rates > 0).sum())
    if not 0 < p < len(rates):
        raise ValueError("Doubling needs a queue with an up phase and a down phase.")
    T = fluidq.censor(queue.generator, moving)[np.ix_(order, order)]
    speeds = abs(rates[order])
    alpha = ETA / (-T.diagonal() / speeds).max()
    Q = fluidq.Triplet(-alpha * T, np.ones(len(T)), speeds)
    P = Q.solve(np.diag(speeds) + alpha * T)
    E, G, H, F = P[:p, :p], P[:p, p:], P[p:, :p], P[p:, p:]
    while True:
        yield G
        above, below = E @ _bounces(G, H, E, F), F @ _bounces(H, G, F, E)
        E, G, H, F = above @ E, G + above @ G @ F, H + below @ H @ E, below @ F


def _bounces(G: NDArray, H: NDArray, E: NDArray, F: NDArray) -> NDArray:
    """The inverse of I - GH, from the triplet (I - GH) 1 = E 1 + G F 1."""
    leak = E.sum(axis=1) + G @ F.sum(axis=1)
    return fluidq.Triplet(-G @ H, np.ones(len(G)), leak).inverse()


def _exact_blocks(queue: fluidq.FluidQueue, alpha: float, digits: int) -> Iterator[NDArray]:
    """Yield G₀, G₁, ... of SDA by the textbook formulas, until one is Ψ to 30 digits."""
    mp = mpmath.MPContext()
    mp.dps = digits
    order, p = np.argsort(queue.rates < 0, kind="stable"), int((queue.rates > 0).sum())
    jumps = queue.generator - np.diag(queue.generator.diagonal())
    T = mp.matrix(jumps[np.ix_(order, order)].tolist())
    T -= mp.diag(T * mp.ones(len(order), 1))
    speeds = mp.diag(abs(queue.rates[order]).tolist())
    P = mp.inverse(speeds - T * alpha) * (speeds + T * alpha)
    E, G, H, F = P[:p, :p], P[:p, p:], P[p:, :p], P[p:, p:]
    for _ in range(MOST_STEPS):
        yield np.array(G.tolist(), dtype=object)
        # The rows of Ψ - G have the same sums as those of E.
        if mp.mnorm(E, "inf") * 10**30 < min(G):
            return
        above = E * mp.inverse(mp.eye(E.rows) - G * H)
        below = F * mp.inverse(mp.eye(F.rows) - H * G)
        E, G, H, F = above * E, G + above * G * F, H + below * H * E, below * F
    raise fluidq.ConvergenceError(f"No convergence in {MOST_STEPS} steps. Use first_return().")
