"""The problems of Chapter 15, each solved by another route."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special

from fluidqbook import problems

SEEDS = range(8)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_tick_by_trying_every_time_for_it(seed):
    p = problems.get("15.1", seed)
    tick = np.linspace(0, 1, 400_001)
    level = p.fast * tick - p.down * (1 - tick)
    assert p.check(np.mean((level > 0) & (level < p.slow)))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_time_to_overflow_by_summing_over_the_number_of_attempts(seed):
    p = problems.get("15.2", seed)
    failures = np.arange(3000)
    durations = (failures + 1) * p.tau + failures / p.on_rate
    assert p.check(p.E * (1 - p.E) ** failures @ durations)


@pytest.mark.parametrize("seed", range(4))
def test_ruin_by_laplace_inversion_in_high_precision(seed):
    p = problems.get("15.3", seed)

    def transform(s):
        """That of the chance of ruin, with the shortest time to ruin taken off the clock."""
        up, down = p.begins + s, (p.ends + s) / p.loss
        cross = 2 * mp.sqrt(mp.mpf(p.begins) * p.ends / p.loss)
        root = mp.sqrt(up + down - cross) * mp.sqrt(up + down + cross)
        psi = 2 * p.begins / (up + down + root)
        return psi * mp.exp(p.ends * (psi - 1) * p.capital / p.loss) / s

    with mp.workdps(30):
        ruin = mp.invertlaplace(transform, p.years - mp.mpf(p.capital) / p.loss)
    assert p.check(float(ruin))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_saddle_by_trying_every_line(seed):
    p = problems.get("15.4", seed)
    sigmas = np.geomspace(0.1, 200, 100_001)
    bounds = np.exp(sigmas * p.t) * (1 + sigmas / p.rate) ** -p.stages
    assert p.check([sigmas[bounds.argmin()], bounds.min()])
    assert 0 < special.gammainc(p.stages, p.rate * p.t) < bounds.min() < 1
