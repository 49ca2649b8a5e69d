import math

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from olgagents.core.errors import ConvergenceError, NoSteadyStateError
from olgagents.solvers.perturbation import Perturbation
from olgagents.solvers.qz import IndeterminacyError, NoStableSolutionError


def brock_mirman(now, ahead, p):
    """In levels, where the exact rule K′ = αβ·e^z·K^α is far from quadratic."""
    return [
        ahead.z - p.rho * now.z,
        now.c + ahead.k - sympy.exp(now.z) * now.k**p.alpha,
        p.beta * now.c / ahead.c * p.alpha * sympy.exp(ahead.z) * ahead.k ** (p.alpha - 1) - 1,
    ]


def forward_price(now, ahead, p):
    return [ahead.x - p.rho * now.x, now.price - p.beta * ahead.price - sympy.exp(now.x)]


GROWTH = Perturbation(brock_mirman, ["k", "z"], ["c"], ["alpha", "beta", "rho"])
PRICE = Perturbation(forward_price, ["x"], ["price"], ["beta", "rho"])


@given(alpha=st.floats(0.2, 0.6), beta=st.floats(0.8, 0.995), rho=st.floats(0, 0.98))
def test_the_rule_is_the_taylor_expansion_of_a_closed_form(alpha, beta, rho):
    k = (alpha * beta) ** (1 / (1 - alpha))
    steady = {"k": k, "z": 0.0, "c": k**alpha - k}
    rule = GROWTH.solve(steady, {"alpha": alpha, "beta": beta, "rho": rho}, np.diag([0, 0.01]))
    hessian = [[alpha * (alpha - 1) / k, alpha], [alpha, k]]
    assert rule.linear[0] == pytest.approx([alpha, k])
    assert 2 * rule.quadratic[0] == pytest.approx(np.array(hessian))
    assert rule.quadratic[2] == pytest.approx(rule.quadratic[0] * steady["c"] / k)
    assert rule.constant == pytest.approx(0, abs=1e-12)


def test_risk_adds_the_lognormal_variance_term():
    beta, rho, variance = 0.9, 0.7, 1e-6
    rule = PRICE.solve({"x": 0, "price": 10}, {"beta": beta, "rho": rho}, np.array([[variance]]))

    def exact(x):
        spread = [variance * (1 - rho ** (2 * j)) / (1 - rho**2) for j in range(400)]
        return sum(beta**j * math.exp(rho**j * x + spread[j] / 2) for j in range(400)) - 10

    assert rule.constant[1] == pytest.approx(exact(0), rel=1e-5)
    assert rule(np.array([1e-3]))[1] == pytest.approx(exact(1e-3), abs=3e-9)


@pytest.mark.parametrize(
    ("price", "beta", "rho", "error"),
    [
        (9, 0.9, 0.5, NoSteadyStateError),
        (-1, 2, 0.5, IndeterminacyError),
        (10, 0.9, 1.5, NoStableSolutionError),
    ],
)
def test_a_model_without_one_solution_says_so(price, beta, rho, error):
    with pytest.raises(error):
        PRICE.solve({"x": 0, "price": price}, {"beta": beta, "rho": rho})


def test_a_point_outside_the_domain_is_a_typed_error():
    with pytest.raises(ConvergenceError, match="cannot be differentiated"):
        GROWTH.solve({"k": 0, "z": 0, "c": 0}, {"alpha": 0.3, "beta": 0.9, "rho": 0.5})


def test_equations_must_match_variables():
    with pytest.raises(ValueError, match="2 equations for 3 variables"):
        Perturbation(forward_price, ["x"], ["price", "spare"], ["beta", "rho"])
