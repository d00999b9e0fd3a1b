"""Triplets, GTH, stationary vectors and censoring."""

import mpmath
import numpy as np
import pytest
from measures import error, stiff_jumps

from fluidq import ModelError, Triplet, censor, stationary_vector
from fluidqbook import reference


def exact_matrix(sizes, v, w):
    A = -mpmath.matrix(sizes.tolist())
    for i in range(len(v)):
        A[i, i] = (mpmath.fdot(sizes[i].tolist(), v.tolist()) + w[i]) / v[i]
    return A


def exact_inverse(sizes, v, w):
    with mpmath.workdps(120):
        return np.array((exact_matrix(sizes, v, w) ** -1).tolist(), float)


@pytest.fixture(params=["right", "left"])
def nearly_singular(request):
    random = np.random.default_rng(1)
    sizes, v = stiff_jumps(random, 9, 12), 10 ** random.uniform(-8, 8, 9)
    w = np.append(np.zeros(8), 1e-40)
    inverse = exact_inverse(sizes, v, w)
    if request.param == "left":
        sizes, inverse = sizes.T, inverse.T
    return Triplet(-sizes, v, w, request.param), inverse


def test_solves_with_the_matrix_and_its_transpose(nearly_singular):
    triplet, inverse = nearly_singular
    b = np.arange(9.0)
    assert error(triplet.inverse(), inverse) < 5e-15
    assert error(triplet.solve(b), inverse @ b) < 5e-15
    assert error(triplet.solve(np.diag(b), transpose=True), inverse.T * b) < 5e-15


def test_the_factors_multiply_back_and_keep_the_tiny_pivot(nearly_singular):
    triplet, inverse = nearly_singular
    L, U = triplet.lu()
    assert (np.triu(L) == np.eye(9)).all() and not np.tril(U, -1).any()
    assert (abs(L @ U - triplet.matrix) <= 2e-15 * abs(L) @ abs(U)).all()
    assert error(U[-1, -1], 1 / inverse[-1, -1]) < 5e-15


def test_a_cascade_whose_pivots_all_look_safe():
    # Each LU pivot keeps 55% of its diagonal entry, yet their errors grow like 0.55**-k.
    size = 40
    sizes = np.diag(np.full(size - 1, 0.55), 1)
    sizes[1:, 0] = 0.45
    ones, w = np.ones(size), np.append(np.zeros(size - 1), 0.55)
    assert error(Triplet(-sizes, ones, w).inverse(), exact_inverse(sizes, ones, w)) < 1e-14


def test_blocks_larger_than_a_leaf():
    # For the path with unit rates and an exit at state 0, the inverse is 1 + min(i, j).
    size, states = 200, np.arange(200)
    order = np.random.default_rng(0).permutation(size)
    sizes = (np.eye(size, k=1) + np.eye(size, k=-1))[order][:, order]
    inverse = Triplet(-sizes, np.ones(size), (states == 0)[order]).inverse()
    assert error(inverse, 1 + np.minimum.outer(order, order)) < 2e-14


@pytest.mark.parametrize("side", ["right", "left"])
def test_kernels(side):
    jumps, v = stiff_jumps(np.random.default_rng(2), 6, 20), 2.0 ** np.arange(6)
    sizes = jumps / v if side == "right" else (jumps / v).T
    triplet = Triplet(-sizes, v, np.zeros(6), side)
    other = "left" if side == "right" else "right"
    assert error(triplet.kernel(side), v / v.sum()) < 1e-15
    assert error(triplet.kernel(other), reference.stationary_vector(jumps)) < 3e-15
    assert triplet.lu()[1][-1, -1] == 0
    with pytest.raises(ModelError, match="singular"):
        triplet.inverse()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 1], [-1, 0]], [1, 1], [1, 1]), r"no positive entry.*\[0, 1\]"),
        (([[0, -1], [-1, 0]], [1, 0], [1, 1]), "v is positive"),
        (([[0, -1], [-1, 0]], [1, 1], [-1, 1]), "w is nonnegative"),
        (([[0, -1], [-1, 0]], [1, 1], [1, 1], "up"), "side"),
    ],
)
def test_what_is_not_a_triplet(arguments, message):
    with pytest.raises(ModelError, match=message):
        Triplet(*arguments)


@pytest.mark.parametrize("size, up", [(7, 1e-60), (30, 1e-9), (150, 1e-9), (600, 0.25)])
@pytest.mark.parametrize("shuffle", ["none", "reversed", "random"])
def test_birth_and_death_down_to_and_past_the_smallest_double(size, up, shuffle):
    order = {
        "none": np.arange(size),
        "reversed": np.arange(size)[::-1],
        "random": np.random.default_rng(0).permutation(size),
    }[shuffle]
    jumps = up * np.eye(size, k=1) + np.eye(size, k=-1)
    want = up ** np.arange(size) * (1 - up)
    assert error(stationary_vector(jumps[order][:, order]), want[order]) < 1e-14


def test_two_wells_behind_a_barrier_beyond_the_range_of_doubles():
    towards_middle = np.repeat([1e-10, 1.0], 40)
    jumps = np.diag(towards_middle, 1) + np.diag(towards_middle[::-1], -1)
    assert error(stationary_vector(jumps)[[0, -1]], [(1 - 1e-10) / 2] * 2) < 1e-14


def test_transient_states_and_closed_classes():
    assert error(stationary_vector([[-1, 1, 0], [0, -1, 1], [0, 3, -3]]), [0, 0.75, 0.25]) < 1e-15
    with pytest.raises(ModelError, match=r"2 closed classes, \{0\}, \{1\}"):
        stationary_vector(np.zeros((2, 2)))


@pytest.mark.parametrize("stochastic", [True, False])
def test_censoring_has_the_quotient_property_and_keeps_the_stationary_vector(stochastic):
    jumps = stiff_jumps(np.random.default_rng(3), 7, 25) / 7
    chain = jumps + np.diag(stochastic - jumps.sum(1))
    seen = censor(chain, [5, 0, 3])
    assert error(abs(censor(censor(chain, [0, 1, 3, 5]), [3, 0, 2])), abs(seen)) < 3e-15
    assert abs(seen.sum(1) - stochastic).max() < 1e-15
    want = reference.stationary_vector(jumps)[[5, 0, 3]]
    assert error(stationary_vector(seen - np.diag(seen.diagonal())), want / want.sum()) < 3e-15


@pytest.mark.parametrize("keep", [[], [0, 0], [5], [0.5], "a"])
def test_censor_needs_states(keep):
    with pytest.raises(ModelError, match="keep must list"):
        censor([[-1, 1], [1, -1]], keep)


def test_censor_refuses_a_chain_that_may_never_be_seen_again():
    with pytest.raises(ModelError, match="never reaches"):
        censor([[-1, 1], [0, 0]], [0])
