import numpy as np
import pytest

from olgagents.core.errors import ConvergenceError
from olgagents.solvers.qz import IndeterminacyError, NoStableSolutionError, solve_qz


def asset_price(persistence, discount):
    """d₊ = ρd and p = d + βE p₊, whose stable solution is p = d/(1 − βρ)."""
    return np.array([[1, 0], [0, discount]]), np.array([[persistence, 0], [-1, 1]])


@pytest.mark.parametrize("persistence", [0, 0.9, -0.5, 1])
def test_an_asset_is_priced_at_its_present_value(persistence):
    solution = solve_qz(*asset_price(persistence, 0.95), states=1)
    assert solution.transition.item() == pytest.approx(persistence, abs=1e-14)
    assert solution.policy.item() == pytest.approx(1 / (1 - 0.95 * persistence))
    assert solution.roots == pytest.approx([abs(persistence), 1 / 0.95])


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_solution_is_found_whatever_the_units_of_the_equations(seed):
    rng = np.random.default_rng(seed)
    transition, policy = rng.normal(size=(4, 4)), rng.normal(size=(3, 4))
    transition *= 0.95 / np.abs(np.linalg.eigvals(transition)).max()
    gap = np.hstack([-policy, np.eye(3)])  # explodes unless it is zero; its last row is static
    lead = np.vstack([np.eye(4, 7), np.diag([0.9, 0.5, 0]) @ gap])
    current = np.vstack([transition @ np.eye(4, 7), gap])
    mix = np.diag(10.0 ** rng.integers(-14, 14, 7)) @ rng.normal(size=(7, 7))
    solution = solve_qz(mix @ lead, mix @ current, states=4)
    np.testing.assert_allclose(solution.transition, transition, atol=1e-10)
    np.testing.assert_allclose(solution.policy, policy, atol=1e-10)


def test_an_explosive_dividend_has_no_stable_solution():
    with pytest.raises(NoStableSolutionError, match=r"no stable solution.*1\.02"):
        solve_qz(*asset_price(1.02, 0.95), states=1)


def test_a_negative_interest_rate_gives_many_solutions():
    with pytest.raises(IndeterminacyError, match=r"many stable solutions.*0\.8"):
        solve_qz(*asset_price(0.5, 1.25), states=1)


def test_the_right_count_of_roots_is_not_enough():
    with pytest.raises(NoStableSolutionError, match="one state explodes"):
        solve_qz(np.eye(2), np.diag([2.0, 0.5]), states=1)


def test_a_repeated_equation_is_named():
    with pytest.raises(IndeterminacyError, match="not independent"):
        solve_qz(np.array([[1, 0], [2, 0]]), np.array([[0.5, 0], [1, 0]]), states=1)


def test_a_coefficient_that_is_not_finite_is_named():
    with pytest.raises(ConvergenceError, match="Equation 2"):
        solve_qz(*asset_price(0.5, np.nan), states=1)
