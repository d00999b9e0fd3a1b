"""Chapter 9's problems, each solved from its statement by another route."""

import numpy as np
import pytest

from fluidqbook import experiments, models, problems

pytestmark = pytest.mark.parametrize("seed", range(8))


def test_the_rule_of_thumb_on_a_queue_with_that_load(seed):
    problem = problems.get("9.1", seed)
    kappa = 10 ** models.reservoir(problem.load).digits_lost
    assert problem.check(kappa * (1 - np.log(10.0**-problem.power)) * 1e-6)
    assert not problem.check(kappa * 1e-6)


def test_the_bound_from_its_polynomials_multiplied_out(seed):
    problem = problems.get("9.2", seed)
    n, m = problem.ups + problem.downs, max(problem.ups, problem.downs)
    first, each = np.polyval([4, 30, 89, 66], n) / 3, np.polyval([4, 42, 80, 57], m) / 3
    relative = (problem.steps + first + 24 * n * (first + each) * 10**problem.power) / 2**53
    assert problem.check(relative * 1e-20)
    assert not problem.check(relative)


def test_the_condition_from_the_derivative_of_the_exponential(seed):
    problem = problems.get("9.3", seed)
    condition = experiments.exponential_condition(problem.K, problem.x)
    assert problem.check(condition.componentwise[0])
    assert not problem.check(abs(problem.K).sum(axis=1).max() * problem.x)
