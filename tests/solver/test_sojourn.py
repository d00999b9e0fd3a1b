"""Sojourn times, and the builders that give queues their flows."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from measures import error, seeded, stiff_models

from fluidq import FluidQueue, ModelError, on_off_sources, superpose

T = [[-2, 2], [1, -1]]


def test_constant_outflow_in_closed_form():
    wait = FluidQueue.from_flows(T, [3, 1], 2).sojourn_time()  # sf(t) = 0.8 exp(-2 t)
    assert error(wait.sf(200), 0.8 * math.exp(-400)) < 5e-13
    assert error(wait.pdf(1, by_phase=True), np.array([1.2, 0.4]) * math.exp(-2)) < 3e-15
    assert error([wait.cdf(0), wait.decay_rate, wait.moment(2)], [0.2, 2, 0.4]) < 3e-15
    assert error(wait.isf(1e-80), math.log(0.8e80) / 2) < 3e-15


@pytest.mark.parametrize("t", [0, 0.3, 400])
def test_a_server_that_stops(t):
    # The level's density is exp(-x) / 3 in each phase. So a drop that arrives in phase j waits
    # longer than t with weight inflow[j] / 3 times E[exp(-B(t))], where B is the outflow.
    wait = FluidQueue.from_flows(T, [1, 2], [0, 3]).sojourn_time()
    with mpmath.workdps(40):
        P = mpmath.expm(t * (mpmath.matrix(T) - mpmath.diag([0, 3])))
        want = [float((P[j, 0] + P[j, 1]) * (j + 1) / 5) for j in (0, 1)]
    assert error(wait.sf(t, by_phase=True), want) < 3e-15 * (1 + 2 * t)
    assert error(wait.decay_rate, 3 - math.sqrt(3)) < 3e-15


@seeded
@given(stiff_models())
def test_littles_law(model):
    jumps, rates = model
    through = abs(rates).min(where=rates != 0, initial=np.inf) * (np.arange(len(rates)) % 2)
    inflow, outflow = np.maximum(rates, 0) + through, np.maximum(-rates, 0) + through
    for boundary in (None, jumps.T):
        queue = FluidQueue.from_flows(jumps, inflow, outflow, boundary=boundary)
        law, wait = queue.stationary(), queue.sojourn_time()
        assert error(law.cdf(np.inf, True) @ inflow * wait.mean(), law.mean()) < 3e-14
        assert error(wait.cdf(wait.mean()) + wait.sf(wait.mean()), 1) < 3e-14


def test_constant_outflow_has_no_size_limit_and_the_general_case_has():
    queue = on_off_sources(120, 0.5, 1, 1, 45.5)
    assert error(queue.sojourn_time().mean() * 40, queue.stationary().mean()) < 1e-13
    with pytest.raises(ModelError, match="at most 2,500"):
        FluidQueue.from_flows(
            queue.generator, queue.inflow, 45.5 + queue.inflow / 99
        ).sojourn_time()


def test_fluid_that_never_waits_or_never_comes():
    assert FluidQueue.from_flows(T, [1, 2], [2, 2.5]).sojourn_time().cdf(0) == 1
    with pytest.raises(ModelError, match="no fluid arrives"):
        FluidQueue.from_flows(T, 0, 1).sojourn_time()
    with pytest.raises(ModelError, match="from_flows"):
        FluidQueue(T, [1, -1]).sojourn_time()


def test_superposed_sources_agree_with_the_counted_ones():
    source = FluidQueue([[0, 0.5], [1, 0]], [0, 2], names=["off", "on"])
    separate, counted = (
        superpose([source] * 4, 3, buffer=90),
        on_off_sources(4, 0.5, 1, 2, 3, buffer=90),
    )
    assert (separate.names[1], counted.names[1]) == ("off, off, off, on", "1 on")
    assert error(separate.stationary().loss_rate, counted.stationary().loss_rate) < 1e-13


def test_superposing_unlike_sources_and_a_server():
    source = FluidQueue.from_flows([[0, 1], [3, 0]], [0, 5], 0)
    server = FluidQueue([[0, 1, 0], [0, 0, 2], [2, 0, 0]], [-4, -1, 0])
    queue = superpose([source, server])
    assert queue.rates.tolist() == [-4, -1, 0, 1, 4, 5]
    want = np.kron(source.phase_distribution, server.phase_distribution)
    assert error(queue.phase_distribution, want) < 1e-15


def test_flows_that_differ_only_by_rounding_give_rate_zero():
    assert on_off_sources(5, 1, 1, 0.1, 0.3).rates[3] == 0


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: on_off_sources(2.5, 1, 1, 1, 1), "count must be a whole number"),
        (lambda: on_off_sources(2, -1, 1, 1, 1), "on_rate"),
        (lambda: on_off_sources(10**9, 1, 1, 1, 1), "limit of 10,000"),
        (lambda: superpose([FluidQueue(T, [1, 0])] * 40), "limit of 10,000"),
        (lambda: superpose([]), "one or more"),
        (lambda: superpose([FluidQueue(T, [1, 0], buffer=1)]), "cannot have a buffer"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(ModelError, match=message):
        build()


def test_the_decay_rate_when_a_phase_is_entered_only_from_an_empty_buffer():
    generator, when_empty = [[0, 1, 0], [0, 0, 2], [0, 1, 0]], [[0, 1, 0], [1, 0, 2], [1, 1, 0]]
    queue = FluidQueue.from_flows(generator, [4, 3, 0], [1, 2, 3], boundary=when_empty)
    for law in queue.stationary(), queue.sojourn_time():
        assert error(law.decay_rate, law.logsf(400) - law.logsf(401)) < 1e-11
    assert error(queue.stationary().decay_rate, 1 / 3) < 1e-15  # That of phase 0 alone.
