"""Every steady state, and the verdict on its stability against a search for a path back to it."""

import numpy as np
import pytest

import olgagents as olg
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations
from olgagents.lifecycle.expectations.extended_path.stability import is_stable
from olgagents.lifecycle.expectations.steady import every_stationary
from olgagents.lifecycle.expectations.unknowns import unknowns_of
from tests.lifecycle.economies import MORTAL, ON_CREDIT, SMALL


def least_miss(p, state, horizon=200):
    """Disturb the capital market, and fit a linearised path that is back three lives early."""
    equations = PathEquations(p, horizon, unknowns_of(p), state)
    problem, steady = equations.steady_problem(), equations.steady_unknowns()
    assert equations.evaluate(problem, steady)[1] < 1e-9  # it is a steady state of the path too
    first = 0 if state.regime == 2 else 1

    def residuals(row, year, change):
        moved = steady.copy()
        moved[row, year] += change
        equations.evaluate(problem, moved)
        return equations.work.residuals[first:].flatten()

    places = [(r, t) for r in range(first, len(steady)) for t in range(horizon - 3 * p.ages)]
    jacobian = np.array([residuals(*at, 1e-5) - residuals(*at, -1e-5) for at in places]).T / 2e-5
    push = np.zeros(len(jacobian))
    push[(1 - first) * horizon] = 1
    return np.linalg.norm(jacobian @ np.linalg.lstsq(jacobian, push)[0] - push)


@pytest.mark.parametrize(
    "p",
    [
        SMALL,
        MORTAL.replace(bubble_creation=0),
        ON_CREDIT,
        ON_CREDIT.replace(bubble_creation=0, bubble_ceiling=None),
        SMALL.replace(leisure_weight=1, bubble_creation=0, allow_borrowing=False),
    ],
)
def test_a_steady_state_is_stable_just_when_a_path_leads_back(p):
    states = every_stationary(p)
    verdicts = [is_stable(p, state) for state in states]
    assert verdicts == [least_miss(p, state) < 1e-4 for state in states] == [True, False]


@pytest.mark.parametrize("preset", ["baseline", "us-credit"])
def test_with_new_bubbles_a_second_steady_state_lies_below_growth(preset):
    usual, other = olg.steady_state(preset, all=True)
    assert usual.to_dict() == {"stable": True} | olg.steady_state(preset).to_dict()
    assert not other.stable and other.bubble > usual.bubble
    assert usual.saver_return < other.saver_return < 1.03
    spent = other.consumption + other.investment + other.friction_loss + other.net_exports
    assert spent + other.government_purchases == pytest.approx(other.output)


def test_the_goods_market_clears_beside_a_pure_bubble_on_credit():
    _, pure = olg.steady_state("us-credit", all=True, bubble_creation=0)
    assert pure.saver_return == pytest.approx(1.03) and pure.foreign_loans > 0
    spent = pure.consumption + pure.investment + pure.net_exports + pure.government_purchases
    assert spent == pytest.approx(pure.output)


def test_without_any_steady_state_the_reason_is_given():
    with pytest.raises(olg.NoSteadyStateError, match="Lower bubble_creation"):
        olg.steady_state("us", all=True, bubble_creation=5)
