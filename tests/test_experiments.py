"""The experiments agree with the paper's findings, and their measures with closed forms."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import fluidq
from fluidqbook import experiments, models

WEAK = models.weakly_connected()


def test_the_papers_table():
    errors = experiments.psi_errors(WEAK)
    assert errors["GLX-SDA"].normwise < 3e-11 and 1e-11 < errors["GLX-SDA"].componentwise < 1e-7
    assert 1e-15 < errors["XXL-SDA"].normwise <= errors["XXL-SDA"].componentwise < 3e-11
    assert 0 < errors["accurate SDA"].normwise <= errors["accurate SDA"].componentwise < 2e-15


@pytest.mark.parametrize("rate", [1, 1e7, 1e14])
def test_the_accurate_sda_keeps_every_digit_of_the_cascade(rate):
    queue = models.cascade(rate)
    exact = experiments.reference(queue).psi().astype(float)
    assert_allclose(experiments.accurate_sda(queue.generator, queue.rates), exact, rtol=5e-15)


def test_the_triplet_keeps_digits_that_expm_loses():
    errors = experiments.density_errors(models.cascade(1e10), [1e10, 3e10, 1e11, 3e11])
    assert errors["fluidq"].componentwise.max() < 1e-12
    assert errors["accurate SDA"].componentwise.max() > 1e-9
    for normwise, componentwise in errors.values():
        assert normwise.shape == (4,) and (normwise <= componentwise * (1 + 1e-12)).all()


def test_both_conditions_of_a_number_are_its_size():
    for condition in experiments.exponential_condition([[-3]], [0.5, 1e4]):
        assert_allclose(condition, [1.5, 3e4], rtol=1e-12)


def test_the_conditions_match_finite_differences():
    K, x = np.array([[-2, 0.5, 0], [1e-6, -1, 3], [0.25, 0, -4]]), 7
    with mpmath.workdps(50):
        A, step = mpmath.matrix(K.tolist()) * x, mpmath.mpf(10) ** -25
        value, slopes = mpmath.expm(A), []
        for i, j in np.ndindex(3, 3):
            nudged = A.copy()
            nudged[i, j] += step
            slopes.append([float(entry) for entry in (mpmath.expm(nudged) - value) / step])
        entries = np.array([float(entry) for entry in value])
    normwise, componentwise = experiments.exponential_condition(K, x)
    expected = np.linalg.norm(slopes, 2) * np.linalg.norm(K * x) / np.linalg.norm(entries)
    assert_allclose(normwise, expected, rtol=1e-10)
    assert_allclose(componentwise, max(abs(K * x).ravel() @ np.abs(slopes) / entries), rtol=1e-10)


def test_the_history_of_the_two_phase_queue_by_hand():
    # α = 1/4 and λ = 1, so δ = 3/5. G₀ = 4/7, and the constants are 120 + 10 + 2 and 56 + 5.
    history = experiments.error_history(models.on_off())
    assert_allclose([history.gap, history.truncation[0]], [0.4, 3 / 7], rtol=1e-14)
    assert_allclose(history.constant, 5 / 7, rtol=1e-14)
    assert_allclose(history.bound[2] * 2.0**53, 2 + 132 + 4 * 193 * (5 / 7) / 0.4, rtol=1e-14)
    proved = experiments.error_history(models.on_off(), factor=24).bound
    assert_allclose(proved[2] * 2.0**53, 2 + 132 + 48 * 193 * (5 / 7) / 0.4, rtol=1e-14)


@pytest.mark.parametrize("delta", [0.1, 0.9, 0.999, 1 - 1e-9])
def test_the_sum_in_the_proof_needs_the_factor_four(delta):
    h = np.arange(1, 60)
    total = (2.0**h * delta ** (2.0 ** (h - 1))).sum() * (1 - delta)
    assert total < 4
    assert (total > 2) == (delta >= 0.9)


def test_the_accurate_sda_takes_phases_in_any_order_and_zero_rates():
    queue = fluidq.FluidQueue(models.random_dense(5).generator, [-3, 1, 0, -2, 0.5])
    exact = experiments.reference(queue).psi().astype(float)
    assert_allclose(experiments.accurate_sda(queue.generator, queue.rates), exact, rtol=5e-15)


@pytest.mark.parametrize(
    "queue",
    [WEAK, models.cascade(1e12), fluidq.FluidQueue(models.reservoir().generator, [-3, 2, -2, 1])],
)
def test_rounding_stays_far_under_the_bound(queue):
    history = experiments.error_history(queue)
    assert 0 < history.rounding.max() < 5e-15 < history.bound.min()
    assert (np.diff(history.truncation) < 0).all() and history.truncation[-1] < 1e-18


def test_refusals(monkeypatch):
    with pytest.raises(ValueError, match="no buffer"):
        experiments.psi_errors(models.on_off(buffer=1))
    with pytest.raises(ValueError, match="zero rate"):
        experiments.error_history(fluidq.FluidQueue(models.reservoir().generator, [1, 1, 0, -3]))
    with pytest.raises(ValueError, match="an up phase and a down phase"):
        experiments.accurate_sda(models.on_off().generator, [-1, -2])
    monkeypatch.setattr(experiments, "MOST_STEPS", 3)
    with pytest.raises(fluidq.ConvergenceError, match="3 steps"):
        experiments.accurate_sda(WEAK.generator, WEAK.rates)
    with pytest.raises(fluidq.ConvergenceError, match="3 steps"):
        experiments.error_history(WEAK)
