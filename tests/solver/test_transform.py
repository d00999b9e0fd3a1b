"""Questions about time in any model: the transform, its traps, and what it says of its digits."""

import math
import pickle
import re
import tracemalloc
import warnings
from functools import partial

import matplotlib.figure
import numpy as np
import pytest
from cases import check, each_case
from measures import batch_estimate, error
from scipy import special, stats

from fluidq import ConvergenceError, FluidQueue, LayeredQueue, ModelError, expm
from fluidq.horizon import filters
from fluidq.horizon.estimate import Estimate
from fluidq.laws.inverted import InvertedLaw
from fluidqbook import models

T = np.array([[0, 2], [1, 0]])
ON_OFF = FluidQueue(T, [1, -1])
LAYERS = LayeredQueue([T, 2 * T.T], [[2, -1], [1, -2]], [1], buffer=3, boundary={3: 3 * T})
MODELS = {
    "buffer": FluidQueue(T, [2, -1], buffer=3),
    "layers": LAYERS,
    "resting": LayeredQueue(T, [[2, 1], [0, -1]], [2], boundary=T / 2).with_claims([0, 1], 1),
    "noise": LayeredQueue(T, [[1, -1], [0.5, -2]], [1], buffer=3, variances=[[1, 0], [2, 0]]),
    "lumps": FluidQueue(T, [0, -1], buffer=3).with_arrivals([1, 0.5], 0.5).with_claims(0.3, 1),
}

pytestmark = pytest.mark.filterwarnings("error")


def inverted(queue, t, phase=0):
    """A plain queue's distribution, by the transform and not by the recursion."""
    return InvertedLaw(queue._model, t, 0.0, np.eye(len(queue.names))[phase])


def right_or_told(ask, want):
    """Check an answer to the digits that it claims, and return those. A refusal claims none."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            got = ask()
        except ConvergenceError:
            return 0
    digits = int(re.search(r"only (\d+) correct", str(said[0].message))[1]) if said else 9
    assert error(got, want) < 10.0**-digits
    return digits


@each_case("horizons.json")
def test_stored_cases(case):
    check(case)


@pytest.mark.parametrize("seed", range(8))
def test_the_transform_agrees_with_the_recursion(seed):
    random = np.random.default_rng(seed)
    jumps = random.integers(1, 4, (3, 3)) * (1 - np.eye(3))
    queue, t = FluidQueue(jumps, [2, random.integers(-1, 2), -3]), [1, 3, 12, 40][seed % 4]
    far, law, other = queue.with_buffer(1000), queue.transient(t, 0), inverted(queue, t)
    x, digits = t * np.array([0.25, 1, random.uniform(0, 2)]), []
    for level in x:
        for name in ("ruin_probability", "survival_probability"):
            want = getattr(queue, name)(level, within=t)
            digits.append(right_or_told(partial(getattr(far, name), level, within=t), want))
        for kind in ("cdf", "sf", "pdf")[: 3 - (level == t)]:
            want = getattr(law, kind)(level, True)
            digits.append(right_or_told(partial(getattr(other, kind), level, True), want))
    assert digits.count(9) >= 0.7 * len(digits)
    assert error([other.mean(), other.std()], [law.mean(), law.std()]) < 1e-9
    assert error(other.isf([0.3, 1e-3]), law.isf([0.3, 1e-3])) < 1e-8
    assert other.support() == law.support()


@pytest.mark.parametrize("name", MODELS)
def test_the_transform_agrees_with_simulation(name):
    queue, t, x = MODELS[name], 2, np.array([0.5, 1, 2])
    paths = [queue.simulate(t, seed=seed, level=1, phase=0, step=0.02) for seed in range(700)]
    ends = np.array([path.levels[-1] for path in paths])
    with warnings.catch_warnings(action="ignore"):  # Round numbers lie on fronts.
        law = queue.transient(t, 0, start=1)
        want, seen = (
            [*law.sf(x), law.mass_at_zero.sum(), law.mean()],
            [ends[:, None] > x, ends == 0, ends],
        )
        if name != "noise":  # A grid misses extremes.
            want += [
                queue.overflow_probability(2, 1, within=t)[0],
                queue.ruin_probability(1, within=t)[0],
            ]
            seen += [
                [path.levels.max() >= 2 for path in paths],
                [path.levels.min() == 0 for path in paths],
            ]
    mean, margin = batch_estimate(np.column_stack(seen))
    assert (abs(mean - want) <= margin + 0.005).all()


@pytest.mark.parametrize("name", MODELS)
def test_long_times_give_the_long_run(name):
    queue, x = MODELS[name], np.array([0.5, 1, 2])
    law, limit = queue.transient(1e6, 1, start=2), queue.stationary()
    for kind in ("pdf", "cdf", "sf"):
        assert error(getattr(law, kind)(x, True), getattr(limit, kind)(x, True)) < 1e-9
    assert error(law.masses[np.isin(law.mass_levels, limit.mass_levels)], limit.masses) < 1e-9
    assert (
        error([law.mean(), law.var(), law.loss_rate], [limit.mean(), limit.var(), limit.loss_rate])
        < 1e-9
    )
    assert error(law.ppf([0.5, 0.9]), limit.ppf([0.5, 0.9])) < 1e-8
    for ask in queue.hitting_probability, queue.emptying_probability:
        assert error(ask(2, [0, 0.5, 2], within=1e6), ask(2, [0, 0.5, 2])) < 1e-9


@pytest.mark.parametrize(("start", "t"), [(370, 450), (410, 500)])
def test_a_transform_that_underflows_still_gives_every_digit(start, t):
    want = FluidQueue(T.T, [1, -1]).ruin_probability(start, within=t)
    assert 1e-280 < want.min() < want.max() < 1e-200
    assert (
        error(FluidQueue(T.T, [1, -1], buffer=2000).ruin_probability(start, within=t), want) < 1e-9
    )


def test_a_probability_that_dies_away_is_right_or_told():
    times = [5, 50, 150, 250, 600]
    want = ON_OFF.survival_probability(1, within=times)
    ask = ON_OFF.with_buffer(1000).survival_probability
    digits = [
        right_or_told(partial(ask, 1, within=t), row) for t, row in zip(times, want, strict=True)
    ]
    assert digits[:2] == [9, 9] and 3 <= digits[2] < 9 and digits[-1] == 0


def test_a_later_and_far_larger_probability_does_not_alias():
    # A chain of 40 stages must end first, so the probability grows like the 40th power of the time.
    queue = FluidQueue(np.eye(41, k=1), [0] * 40 + [1], buffer=1)
    got = queue.overflow_probability(within=[5, 10, 30])[:, 0]
    assert error(got, stats.gamma(40).cdf([4, 9, 29])) < 1e-9 and got[0] < 1e-25


def test_a_cycle_that_has_not_died_out_is_not_averaged_away():
    queue = FluidQueue(np.roll(np.eye(30), 1, 1) * 30, np.zeros(30), buffer=1)
    assert error(queue.transient(18, 0).mass_at_zero, expm(18 * queue.generator)[0]) < 1e-9
    # A pump that switches at 1 and at 2 makes a saw with the period 2.
    switch = [1e3 * np.array(way) for way in ([[0, 0], [1, 0]], [[0, 0], [0, 0]], [[0, 1], [0, 0]])]
    saw = LayeredQueue(switch, [[1, -1]] * 3, [1, 2], buffer=3)
    with warnings.catch_warnings(action="ignore"):
        assert abs(saw.transient(50.3, 0, start=1).mean() - 1.2) < 0.01


def pump_cdf(switch, t, x):
    """The level runs between 0 and 1 at unit speed, and waits at each for an exponential time."""
    crossings = np.arange(0.0, t, 2)
    comes_down = special.gammainc(crossings + 1, switch * np.maximum(t - crossings - 2 + x, 0))
    goes_up = special.gammainc(crossings + 2, switch * np.maximum(t - crossings - 2 - x, 0))
    return (comes_down - goes_up).sum()


@pytest.mark.parametrize(
    "rates, thresholds, buffer",
    [([[1, -1]], [], 1), ([[1, -1]] * 3, [0.25, 0.5], 1), ([[1, -1], [-1, -1]], [1], None)],
)
@pytest.mark.parametrize(
    "switch, t, least",
    [(20, 84.5, 9), (20, 490.5, 7), (100, 6083.5, 0), (100, 30399.5, 5), (1000, 5000.5, 0)],
)
def test_a_cycle_too_fast_for_the_terms_is_told(rates, thresholds, buffer, switch, t, least):
    ends = {0: [[0, 0], [switch, 0]], 1: [[0, switch], [0, 0]]}
    pump = LayeredQueue(0 * T, rates, thresholds, buffer=buffer, boundary=ends)
    want = pump_cdf(switch, t, 0.3)
    assert right_or_told(lambda: pump.transient(t, 0).cdf(0.3), want) >= least
    assert error(pump.transient(100 * switch**2, 0).cdf(0.3), pump.stationary().cdf(0.3)) < 1e-9


@pytest.mark.parametrize("switch, t, least", [(20, 160.5, 4), (1000, 5000.5, 0)])
@pytest.mark.parametrize("breakdowns", [0.5, 5, 9])
def test_the_cycle_of_a_pump_that_breaks_down(switch, t, least, breakdowns):
    breaks = np.outer([1, 1, 0], [0, 0, breakdowns / t])
    ends = {0: breaks + np.diag([switch, 0], -1), 1: breaks + np.diag([switch, 0], 1)}
    pump = LayeredQueue(breaks, [[1, -1, -1]], [], buffer=1, boundary=ends)
    want = math.exp(-breakdowns) * pump_cdf(switch, t, 0.3)
    got = partial(pump.transient(t, 0).cdf, 0.3, by_phase=True)
    assert right_or_told(lambda: got()[:2].sum(), want) >= least


@pytest.mark.parametrize("buffer", [None, 1000])
def test_a_timer_that_the_boundary_restarts(buffer):
    # The level rises for 36 stages, and takes half as long to fall. Then it waits for the restart.
    timer, restart = np.eye(37, k=1) * 36, np.eye(37, k=-36) * 100
    queue = LayeredQueue(timer, [[1] * 36 + [-2]], [], buffer=buffer, boundary=restart)
    cycle = FluidQueue(timer / 1.5 + restart, np.zeros(37), buffer=1).generator
    assert error(queue.transient(50, 0).cdf(0), expm(50 * cycle)[0, 36]) < 1e-9


def test_round_trips_of_two_lengths_that_fall_into_step():
    # They last 2 or 3, and each starts again after a short wait. So only whole times see a start.
    ends = {0: [[0, 0, 0], [25, 0, 25], [0, 0, 0]], 1: [[0, 1e9, 0], [0, 0, 0], [0, 1e9, 0]]}
    queue = LayeredQueue(np.zeros((3, 3)), [[1, -1, 0.5]], [], buffer=1, boundary=ends)
    waits, long = np.arange(60)[:, None], np.arange(60)  # Each wait that is over began a trip.
    waited = np.maximum(100.1 - (2 + 1e-9) * (waits + 1) - long, 0)
    want = stats.binom.pmf(long, waits, 0.5) * stats.poisson.pmf(waits, 50 * waited)
    assert right_or_told(lambda: queue.transient(100.1, 0).cdf(0), want.sum()) >= 6


def test_a_disagreement_between_two_estimates_counts_as_error():
    first = Estimate(np.array([1.0, 1.0]), np.array([1e-9, 1e-3]))
    values, errors = first.or_better(Estimate(np.full(2, 1 + 1e-6), np.full(2, 1e-12)))
    assert values.tolist() == [1, 1 + 1e-6] and errors[0] > 9e-7 and errors[1] == 1e-12


def test_a_cycle_that_the_answer_does_not_show_costs_no_digits():
    ends = {0: [[0, 0], [1e3, 0]], 1: [[0, 1e3], [0, 0]]}
    pump = LayeredQueue(0 * T, [[1, -1]], [], buffer=1, boundary=ends)
    assert error(pump.overflow_probability(within=5000.5), [1, 1]) < 1e-9


def test_before_on_and_after_the_first_front():
    queue, stay = ON_OFF.with_buffer(2), math.exp(-4)
    got = queue.overflow_probability(within=[0, 1.99, 2])
    assert error(got, [[0, 0], [0, 0], [stay, 0]]) < 1e-15
    for t, least in (2.1, 9), (2.001, 6), (2 + 1e-9, 0):
        want = FluidQueue(T, [-1, 1]).ruin_probability(2, within=t)
        assert right_or_told(partial(ON_OFF.overflow_probability, 4, 2, within=t), want) >= least
    assert FluidQueue(T, [0.1, -1], buffer=0.3).overflow_probability(within=3)[0] > 0
    assert not LAYERS.overflow_probability(within=2.49).any()
    assert not FluidQueue(T, [-1, -2], buffer=5).survival_probability(3, within=3).any()
    assert error(queue.transient(2, 0).mass_at_top, [stay, 0]) < 1e-15


def test_a_ray_carries_its_mass_through_a_threshold():
    law = LAYERS.transient(1.5, 0)
    assert law.mass_levels.tolist() == [0, 1, 2, 3] and law.support() == (0, 2)
    assert error(law.masses[2], [math.exp(-3), 0]) < 1e-15
    assert (law.sf(2), law.cdf(2), law.isf(0.04)) == (0, 1, 2)
    still = FluidQueue(T, [0, -1]).transient(1, 0, start=5)
    assert error(still.masses[-1], [math.exp(-2), 0]) < 1e-15 and still.support() == (4, 5)
    assert still.cdf(3.9) == still.cdf(4) == 0 and still.logcdf(4) == -np.inf


def test_time_zero():
    law = LAYERS.transient(0, 1, start=2)
    assert law.mean() == law.median() == 2 and law.std() == 0
    assert law.cdf([1, 2], True).tolist() == [[0, 0], [0, 1]]
    assert LAYERS.ruin_probability([0, 1], within=0).tolist() == [[0, 1], [0, 0]]
    assert LAYERS.survival_probability(0, within=0).tolist() == [1, 0]


@pytest.mark.parametrize("variances", [None, 1])
def test_an_unbounded_queue_at_time_zero(variances):
    law = FluidQueue(T, [1, -1], variances=variances).transient(0, 0, start=1)
    assert law.var() == 0 and law.rvs() == 1
    ax = matplotlib.figure.Figure().subplots()
    assert law.plot(ax=ax) is ax


def test_reflected_brownian_motion():
    law, x = FluidQueue([[0]], [-1], variances=1).transient(4, start=1), np.array([0.1, 3, 60])
    want = stats.norm.sf((x + 3) / 2) + np.exp(-2 * x) * stats.norm.sf((x - 3) / 2)
    assert error(law.sf(x), want) < 1e-9 and want[-1] < 1e-210
    assert law.logcdf(0) == -np.inf and not law.masses.any() and law.support() == (0, math.inf)


def test_a_warning_names_the_point():
    with pytest.warns(UserWarning, match=r"from 1 by time 150 has only \d correct digits"):
        ON_OFF.with_buffer(1000).survival_probability(1, within=[5, 150])


@pytest.mark.parametrize("kind", ["pdf", "cdf", "sf"])
@pytest.mark.parametrize("by_phase", [False, True])
def test_a_classroom_example_plots_without_complaint(kind, by_phase):
    ax = matplotlib.figure.Figure().subplots()
    ON_OFF.with_buffer(2).transient(3).plot(kind, by_phase=by_phase, ax=ax)
    heights = np.asarray(ax.lines[0].get_ydata(), float)
    assert len(heights) > 100 and np.isfinite(heights).mean() > 0.95


def test_curves_and_grids_agree_with_single_points():
    starts, times = np.linspace(0, 3, 20)[:, None], np.array([20, 300, 1e4])
    queue, lines = models.reservoir(0.5, buffer=200), []
    grid = queue.overflow_probability(start=starts, within=times + 100, progress=lines.append)
    assert error(grid[17, 1], queue.overflow_probability(start=starts[17, 0], within=400)) < 1e-9
    assert grid.shape == (20, 3, 4) and "term" in lines[0]
    assert queue.overflow_probability(within=[]).shape == (0, 4)


def test_a_large_model_interpolates_its_terms_and_loses_nothing(monkeypatch):
    queue, times, few, many = models.random_dense(40, buffer=1), [20, 60, 3e4], [], []
    quick = queue.overflow_probability(within=times, progress=few.append)
    monkeypatch.setattr(filters.Curve, "LOW", 0)
    assert error(quick, queue.overflow_probability(within=times, progress=many.append)) < 1e-10
    assert len(few) < 0.7 * len(many)


def test_past_the_recursion_the_transform_takes_over():
    queue = models.reservoir()
    assert error(queue.transient(1e5).sf(100), queue.stationary().sf(100)) < 1e-9
    assert (
        error(
            models.reservoir(2).ruin_probability(30, within=1e9),
            models.reservoir(2).ruin_probability(30),
        )
        < 1e-9
    )


@pytest.mark.parametrize("queue", [ON_OFF, LAYERS, MODELS["noise"], MODELS["lumps"]])
@pytest.mark.parametrize("risk", [0.01, 1e-30])
def test_the_smallest_buffer_for_a_risk(queue, risk):
    buffer = queue.smallest_buffer(overflow_probability=risk, within=1000)
    first = queue.transient(0).cdf(0, True)
    assert (
        1 - 1e-9 < queue.with_buffer(buffer).overflow_probability(within=1000) @ first / risk <= 1
    )


def test_risks_that_need_no_buffer_or_one_past_the_front():
    assert ON_OFF.smallest_buffer(overflow_probability=0.9, within=0.1) == 0
    assert ON_OFF.smallest_buffer(overflow_probability=0.1, within=0) == 0
    buffer = ON_OFF.smallest_buffer(overflow_probability=1e-6, within=2)
    assert error(buffer, 2) < 1e-14 and not ON_OFF.overflow_probability(buffer, within=2).any()


def test_memory_does_not_grow_with_the_time():
    def peak(t):
        tracemalloc.start()
        queue.overflow_probability(within=t)
        bytes_held = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return bytes_held

    queue = models.random_dense(8, buffer=5)
    assert peak(1e30) < 1.5 * peak(1e3)


def test_an_inverted_distribution_pickles_and_draws():
    law = FluidQueue([[0]], [-1], variances=1, buffer=3).transient(
        2, start=2, progress=lambda line: None
    )
    other = pickle.loads(pickle.dumps(law))
    assert other.sf(1, True).tolist() == law.sf(1, True).tolist() and repr(other) == repr(law)
    mean, margin = batch_estimate(law.rvs(4000, random_state=0))
    assert abs(mean - law.mean()) < margin
    with pytest.raises(ModelError, match="expect is not supported"):
        law.expect(abs)
