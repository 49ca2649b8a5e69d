"""The planning kernels against a general optimiser on one household's problem."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from olgagents import Parameters
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations
from olgagents.lifecycle.kernels.layout import OUTLOOK_ROWS, Tastes
from olgagents.lifecycle.kernels.outlook import complete_outlook
from olgagents.lifecycle.kernels.spells import plan_one_life

WORKING, AGES, GROWTH, BETA = 5, 8, 1.02, 0.97


def optimise(returns, wages, other_income, cash, aversion, psi, negative_hours, borrowing):
    """Maximise lifetime utility over log consumption and log leisure, with no Euler equation."""

    def choices(x):
        hours = 1 - np.exp(x[AGES:]) if psi else np.ones(WORKING)
        return np.exp(x[:AGES]), np.pad(hours, (0, AGES - WORKING))

    def wealth(x):
        held, path = cash, []
        for t, (consumption, hours) in enumerate(zip(*choices(x), strict=True)):
            path.append((held + wages[t] * hours + other_income[t] - consumption) / GROWTH)
            held = returns[t + 1] * path[-1]
        return np.array(path)

    def loss(x):
        logs = x[:AGES] + np.arange(AGES) * np.log(GROWTH)
        logs[:WORKING] += psi * x[AGES:] if psi else 0
        utility = logs if aversion == 1 else np.expm1((1 - aversion) * logs) / (1 - aversion)
        return -(BETA ** np.arange(AGES)) @ utility

    constraints = [{"type": "eq", "fun": lambda x: wealth(x)[-1]}]
    if not borrowing:
        constraints.append({"type": "ineq", "fun": lambda x: wealth(x)[:-1]})
    bounds = [(-6, 4)] * AGES + [(-6, 4 if negative_hours else 0)] * (WORKING if psi else 0)
    found = minimize(
        loss, np.full(len(bounds), -0.5), method="SLSQP", jac="3-point", bounds=bounds,
        constraints=constraints, options={"ftol": 1e-14, "maxiter": 1000},
    )  # fmt: skip
    return np.array([*choices(found.x), wealth(found.x)])


@pytest.mark.parametrize("borrowing", [True, False])
@pytest.mark.parametrize(("psi", "negative_hours"), [(0, False), (1.5, False), (1.5, True)])
@pytest.mark.parametrize(("seed", "aversion"), [(0, 0.8), (1, 1), (2, 2), (3, 3)])
def test_a_plan_is_the_optimum(seed, aversion, psi, negative_hours, borrowing):
    rng = np.random.default_rng(seed)
    returns, wages = rng.uniform(0.7, 1.4, AGES + 1), rng.uniform(0.3, 3, AGES + 1)
    extra, pension, cash = rng.uniform(0, 0.6, AGES + 1), rng.uniform(0.3, 1, AGES + 1), 0.2
    tastes = Tastes(
        WORKING, AGES, GROWTH, BETA, 1.0 * aversion, 1.0 * psi, negative_hours, borrowing
    )
    outlook = np.empty((OUTLOOK_ROWS, AGES + 1))
    outlook[:4] = returns, wages, extra, pension
    complete_outlook(outlook, AGES + 1, tastes)
    other = np.where(np.arange(AGES + 1) < WORKING, extra, pension)
    slow = optimise(returns, wages, other, cash, aversion, psi, negative_hours, borrowing)
    np.testing.assert_allclose(plan_one_life(outlook, 0, cash, tastes), slow, atol=2e-4)


@given(st.integers(0, 1000), st.booleans(), st.sampled_from([0.0, 2.0]))
def test_a_sweep_adds_up_the_plans_of_single_households(seed, borrowing, psi):
    p = Parameters(
        working_years=9,
        retired_years=4,
        bubble_creation=0,
        pension_tax=0.03,
        leisure_weight=psi,
        allow_borrowing=borrowing,
    )
    equations, horizon = PathEquations(p, 30, 3 if psi else 2), 30
    unknowns = equations.steady_unknowns()
    unknowns[1] += np.random.default_rng(seed).normal(0, 0.3, horizon)
    equations.sweep(equations.steady_problem(), unknowns)
    work, wealth, hours = equations.work, np.zeros((2, 2 * horizon)), np.zeros(2 * horizon)
    for kind in range(2):
        for born in range(1 - p.ages, horizon):
            start, index = max(born, 0), max(-born, 0)
            cash = work.cash[kind, index] if start == 0 else 0.0
            life = plan_one_life(work.outlook[kind, :, start:].copy(), index, cash, work.tastes)
            years = slice(start, start + life.shape[1])
            wealth[kind, years] += equations.population.saver_weights[kind, index:] * life[2]
            hours[years] += work.weights[kind, index:] * life[1]
            if start == 0:
                np.testing.assert_allclose(work.decisions[kind, :, index], life[:, 0], atol=1e-12)
    np.testing.assert_allclose(work.wealth, wealth[:, :horizon], atol=1e-12)
    np.testing.assert_allclose(work.hours, hours[:horizon], atol=1e-12)
