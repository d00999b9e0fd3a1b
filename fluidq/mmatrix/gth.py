"""Elimination with nothing subtracted, after Grassmann, Taksar and Heyman (GTH).

An M-matrix A is given here by a right triplet: the sizes N >= 0 of its off-diagonal entries,
a vector v > 0, and w = A v >= 0. Its diagonal is then (w + N v) / v, a sum of nonnegative terms,
and each Schur complement gets a triplet of its own in the same way. The diagonal of N is never
read. A singular matrix raises ZeroDivisionError.
"""

import numpy as np
from scipy.linalg import lapack

from fluidq.arrays import EPS, Array, ones, set_diagonal, zeros
from fluidq.errors import RangeError
from fluidq.mmatrix import wide
from fluidq.mmatrix.products import product_for

# Blocks up to this size go to SciPy's LAPACK, which runs them on one thread. All larger work is
# matrix products in NumPy, so the two libraries' thread pools never compete.
LEAF = 64


def factorise(N: Array, v: Array, w: Array) -> tuple[Array, Array]:
    """Return L and U with A = L U, a pivot at a time. The last pivot may be zero."""
    N, w, pivots = N.copy(), w.copy(), np.empty(len(w), like=N)
    for k in range(len(w)):
        rest = slice(k + 1, None)
        pivots[k] = (w[k] + N[k, rest] @ v[rest]) / v[k]
        if k + 1 == len(w):
            break
        if pivots[k] == 0:
            raise ZeroDivisionError
        N[rest, k] /= pivots[k]
        N[rest, rest] += N[rest, k, None] * N[k, rest]
        w[rest] += N[rest, k] * w[k]
    # Signs only: the two terms of each difference have no entry in common.
    identity, below = np.eye(len(w)), np.tri(len(w), k=-1)
    return identity - N * below, identity * pivots - N * below.T


def inverse(N: Array, w: Array, v: Array | None = None) -> Array:
    """Return the inverse of A, accurate in every entry. By default v is all ones."""
    out = zeros(N, *N.shape)
    if w.size:
        _invert(N, ones(w.shape[-1]) if v is None else v, w, out)
    return out


def inverse_in_any_range(N: Array, w: Array, v: Array | None = None) -> Array:
    """Return the inverse of A: in doubles if nothing came near their limits, and otherwise Wide."""

    def invert(is_wide: bool) -> Array:
        if is_wide:
            return inverse(wide.widen(N), wide.widen(w), v)
        triplet = [N, w, ones(w.shape[-1]) if v is None else v]
        # Entries shrink by moderate factors, so none can underflow unless another is immoderate.
        if all(map(wide.moderate, triplet)):
            result = inverse(*map(wide.plain, triplet))
            if wide.moderate(result):
                return result
        raise RangeError

    return wide.first_in_doubles(invert)


def _invert(N: Array, v: Array, w: Array, out: Array) -> None:
    """Invert by halves, so that nearly all the work is products of nonnegative blocks."""
    size = len(v)
    if size == 1:
        if (w == 0).any():
            raise ZeroDivisionError
        out[..., 0] = v / w
        return
    shortcut = _invert_in_doubles if isinstance(out, wide.Wide) else _invert_by_lapack
    if size <= LEAF and shortcut(N, v, w, out):
        return
    a, b = slice(size // 2), slice(size // 2, None)
    first, second, N_ab = out[..., a, a], out[..., b, b], N[..., a, b]
    _invert(N[..., a, a], v[a], w[..., a] + N_ab @ v[b], first)
    times = product_for(N_ab)
    left, right = times(N[..., b, a], first), times(first, N_ab)
    complement = times(left, N_ab)
    complement += N[..., b, b]
    _invert(complement, v[b], w[..., b] + (left @ w[..., a, None])[..., 0], second)
    out[..., a, b] = times(right, second)
    out[..., b, a] = times(second, left)
    first += times(out[..., a, b], left)


def _invert_by_lapack(N: Array, v: Array, w: Array, out: Array) -> bool:
    """Try ordinary LU, and keep its inverse X only if that takes w back to v.

    LU and GTH differ in the pivots alone, which LU finds by subtracting. So X is the inverse of a
    matrix with the right N and a disturbed diagonal, whose triplet is (N, X w, w). If X w matches v
    to a few units of rounding, that triplet is as good as ours. It would not be enough for each
    pivot to keep half of its diagonal entry: along a cascade the errors then double at each step.
    """
    if N.ndim > 2 and len(v) <= 3:  # Many tiny blocks are quicker by halves.
        return False
    A = np.negative(N, order="C")
    diagonal = A.reshape(*w.shape[:-1], -1)[..., :: len(v) + 1]  # A view.
    diagonal[...] = 0
    diagonal[...] = (w - A @ v) / v  # A v <= 0 here, so this adds.
    # It is the transpose that needs no row swaps. One would show as a negative pivot.
    if A.ndim == 2:
        factors, order, _ = lapack.dgetrf(A.T, overwrite_a=True)
        if not factors.diagonal().min() > 0:
            return False
        out[...] = lapack.dgetri(factors, order, overwrite_lu=True)[0].T
    else:
        try:
            out[...] = np.linalg.inv(A.mT).mT
        except np.linalg.LinAlgError:
            return False
    gap = (out @ w[..., None])[..., 0] / v - 1  # This subtraction only measures.
    return bool(abs(gap).max() <= (1 + 1.25 * len(v) ** 0.5) * EPS)


def _invert_in_doubles(N: Array, v: Array, w: Array, out: Array) -> bool:
    """Try a Wide block in doubles, scaled so that it counts the visits of a chain to its states."""
    rates = N * v
    set_diagonal(rates, 0)
    pace = abs(w) + abs(rates).sum(-1)
    chances, exits = rates / pace[..., None], w / pace
    try:
        with np.errstate(all="ignore"):
            visits = inverse(wide.plain(chances), wide.plain(exits))
    except ZeroDivisionError:
        return False
    # Underflow adds under 1e-320 to a chance, and that times the visits squared to the visits.
    largest, smallest = abs(visits).max(), abs(visits).min()
    no_underflow = wide.moderate(chances) and wide.moderate(visits)
    if not (largest < 1e140 and (smallest > 1e-300 * largest**2 or no_underflow)):
        return False
    out[...] = wide.widen(visits) * v[:, None] / pace[..., None, :]
    return True
