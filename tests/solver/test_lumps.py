"""Arrivals and claims: stored cases, the classical closed forms, and what stays hidden."""

import math
import pickle

import numpy as np
import pytest
from cases import check, each_case
from measures import batch_estimate, error

from fluidq import FluidQueue, LayeredQueue, ModelError, UnstableQueueError, superpose

T = np.array([[0, 2], [1, 0]])
ERLANG = [1, 0, 0], [[-3, 3, 0], [0, -3, 3], [0, 0, -3]]
SERVER = FluidQueue([[0]], [-1])

pytestmark = pytest.mark.filterwarnings("error")


def insurer(premium, **options):
    return FluidQueue([[0]], [premium], **options).with_claims(rate=1, size=1)


@each_case("lumps.json")
def test_stored_cases(case):
    check(case)


def test_the_values_beside_the_r_package_ruin():
    assert error(insurer(1).ruin_probability(10, within=10), [0.042177904606011]) < 1e-11
    assert error(insurer(1.1).ruin_probability(10, within=10), [0.0319030240905]) < 1e-11


def test_the_wait_in_the_m_m_1_queue():
    queue, x = SERVER.with_arrivals(0.75, 1), np.array([0, 1, 2000])
    law = queue.stationary()
    assert error(law.sf(x), 0.75 * np.exp(-x / 4)) < 1e-12 and law.sf(2000) < 1e-200
    assert error([law.decay_rate, queue.drift, queue.mean_busy_period()], [0.25, -0.25, 4]) < 1e-14
    assert error(queue.mean_hitting_time(0, 3), [12]) < 1e-14
    assert (
        law.pdf(1, by_phase=True).shape == law.rates.shape == queue.phase_distribution.shape == (1,)
    )


def test_pollaczek_and_khinchine():
    # The mean wait is λ E[S²] / 2 (1 - ρ). Two kinds of arrival are one kind with a mixed size.
    assert error(SERVER.with_arrivals(0.7, ERLANG).stationary().mean(), 0.7 * 4 / 3 / 0.6) < 1e-14
    twice = SERVER.with_arrivals(0.3, 0.5).with_arrivals(0.1, 4).stationary()
    mixed = SERVER.with_arrivals(0.4, ([0.75, 0.25], [[-2, 0], [0, -0.25]])).stationary()
    assert error([twice.mean(), twice.sf(900)], [(0.15 + 3.2) / 0.9, mixed.sf(900)]) < 1e-12


@pytest.mark.parametrize("load", [0.5, 2])
@pytest.mark.parametrize("buffer", [0.1, 900])
def test_the_finite_dam(load, buffer):
    # It is the unbounded dam, cut off at the top. An arrival that finds x loses exp(x - buffer).
    queue, fall = SERVER.with_arrivals(load, 1).with_buffer(buffer), -(1 - load) * buffer
    tail = math.exp(min(fall, 0))
    empty = (1 - load) * math.exp(-max(fall, 0)) / (math.exp(-max(fall, 0)) - load * tail)
    loss = (1 - load) * load * tail / (math.exp(-max(fall, 0)) - load * tail)
    law = queue.stationary()
    assert error([law.mass_at_zero[0], law.loss_rate, law.mass_at_top[0]], [empty, loss, 0]) < 1e-12
    if load < 1:
        assert error(queue.smallest_buffer(loss_fraction=loss / load), buffer) < 1e-12


@pytest.mark.parametrize("capital", [0, 10, 3000])
def test_cramer_and_lundberg(capital):
    ruin = 0.8 * math.exp(-0.2 * capital)
    assert error(insurer(1.25).ruin_probability(capital), [ruin]) < 1e-12
    survival = [(1 - 0.8 * math.exp(-0.2 * x)) for x in (capital, 3001)]
    assert (
        error(insurer(1.25).hitting_probability(3001, capital), [survival[0] / survival[1]]) < 1e-12
    )
    # At a loss, the mean time to ruin is the capital and the last claim's excess, over the drift.
    assert error(insurer(0.5).mean_hitting_time(1, capital + 2), [(capital + 2) / 0.5]) < 1e-13


def test_a_dividend_barrier_makes_ruin_certain():
    queue = insurer(1.25, buffer=100)
    assert queue.ruin_probability(50).tolist() == [1] and queue.survival_probability(50) == 0
    assert (
        error(
            queue.ruin_probability(50, within=1e18),
            -np.expm1(-1e18 / queue.mean_hitting_time(0, 50)),
        )
        < 1e-9
    )


def test_lumps_are_in_the_drift_the_summary_and_the_condition():
    queue = FluidQueue(T, [1, -2]).with_arrivals([3, 0], 0.5).with_claims(1, ERLANG)
    assert error([queue.drift, queue.digits_lost], [-1.5, math.log10((5 / 3 + 1.5) / 1.5)]) < 1e-14
    assert "at rate 0 to 3, of mean size 0.5" in repr(queue) and "claims" in repr(queue)
    with pytest.raises(UnstableQueueError, match=r"\+0\.5"):
        SERVER.with_arrivals(1.5, 1).stationary()
    assert 100 < SERVER.with_arrivals(0.99, 1).condition(lambda q: q.stationary().mean()) < 400
    assert SERVER.with_arrivals(0, 1).stationary().mean() == 0


def test_a_loss_fraction_counts_arrivals_and_each_layers_inflow():
    queue = LayeredQueue.from_flows(T, [[3, 0], [2, 0]], 2, [1]).with_arrivals([0, 1], 0.5)
    law = queue.with_buffer(queue.smallest_buffer(loss_fraction=1e-6)).stationary()
    below, phases = law.cdf(np.nextafter(1, 0), True), law.cdf(np.inf, True)
    assert error(law.loss_rate / (below[0] + phases @ [2, 0.5]), 1e-6) < 1e-12


def test_simulation_draws_each_lump_as_one_vertical_step():
    queue = LayeredQueue(T, [[0, -1], [-1, -2]], [1], buffer=3).with_arrivals([2, 0.5], ERLANG)
    paths = [queue.simulate(150, seed=seed, level=1) for seed in range(12)]
    law, path = queue.stationary(), paths[0]
    mean, margin = batch_estimate([[each.mean(), each.lost / 150, each.sf(2)] for each in paths])
    assert (abs(mean - [law.mean(), law.loss_rate, law.sf(2)]) < margin).all()
    rises = np.diff(path.levels) > 0
    assert (np.diff(path.times)[rises] == 0).all() and rises.sum() > 100 and path.phases.max() == 1


def test_queues_and_distributions_pickle():
    queue = FluidQueue(T, [1, -2], buffer=4, variances=[1, 0]).with_arrivals(1, ERLANG)
    for thing in queue.stationary(), queue.transient(30):
        assert pickle.loads(pickle.dumps(thing)).sf(1, True).tolist() == thing.sf(1, True).tolist()
    other = pickle.loads(pickle.dumps(queue))
    assert other.stationary().loss_rate == queue.stationary().loss_rate
    assert not other.lumps[0][1].flags.writeable


@pytest.mark.parametrize(
    ("rate", "size", "message"),
    [
        (-1, 1, "rate is negative"),
        ([1, 2], 1, "rate has shape"),
        (1, 0, "mean size must be a positive"),
        (1, "large", "mean size must be a positive"),
        (1, [1, 2], "a mean, or a pair"),
        (1, ([1, 0], [[-1]]), "starting vector has shape"),
        (1, ([0.5, 0], [[-1, 1], [0, -1]]), "starting vector sums to 0.5"),
        (1, ([1, 0], [[-1, 2], [0, -1]]), r"Row 0 .* sums to \+1"),
        (1, ([1, 0], [[-1, -1], [0, -1]]), "negative transition rate"),
        (1, ([1, 0], [[-1, 1], [1, -1]]), "never ends"),
        (1, ([1, 0, 0], [[-0.3, 0.1, 0.2], [1, -1, 0], [1, 0, -1]]), "never ends"),
        (1, ([1], [[0]]), "never ends"),
    ],
)
def test_bad_lumps(rate, size, message):
    with pytest.raises(ModelError, match=message):
        SERVER.with_arrivals(rate, size)


def test_a_source_with_lumps_is_not_superposed_without_them():
    with pytest.raises(ModelError, match="arrivals or claims"):
        superpose([insurer(1)], 1)


def test_at_a_given_time_the_tail_falls_like_that_of_the_largest_arrivals():
    sizes = [0.5, 0.5], [[-1, 0], [0, -4]]
    assert error(SERVER.with_arrivals(0.5, sizes).transient(2).decay_rate, 1) < 1e-15
    assert insurer(2).transient(2).decay_rate == math.inf
