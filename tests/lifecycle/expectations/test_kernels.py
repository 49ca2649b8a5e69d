"""The planning kernels against a general optimiser on one household's problem."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from olgagents import Parameters
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations
from olgagents.lifecycle.expectations.extended_path.foreseen import path_population
from olgagents.lifecycle.expectations.unknowns import unknowns_of
from olgagents.lifecycle.kernels.layout import TERM_ROWS, Preferences
from olgagents.lifecycle.kernels.spells import plan_one_life
from olgagents.lifecycle.kernels.terms import age_profiles, complete_terms
from olgagents.lifecycle.population import Population

WORKING, AGES, BETA = 5, 8, 0.97


def optimise(returns, wages, other_income, technology, survived, cash, preferences):
    """Maximise lifetime utility over log consumption and log leisure, with no Euler equation."""
    _, aversion, psi, negative_hours, borrowing = preferences

    def choices(x):
        hours = 1 - np.exp(x[AGES:]) if psi else np.ones(WORKING)
        return np.exp(x[:AGES]), np.pad(hours, (0, AGES - WORKING))

    def wealth(x):
        held, path = cash, []
        for t, (consumption, hours) in enumerate(zip(*choices(x), strict=True)):
            path.append(
                (held + wages[t] * hours + other_income[t] - consumption) / technology[t + 1]
            )
            held = returns[t + 1] * path[-1] / survived[t + 1]
        return np.array(path)

    def loss(x):
        logs = x[:AGES] + np.log(technology[:AGES]).cumsum()
        logs[:WORKING] += psi * x[AGES:] if psi else 0
        utility = logs if aversion == 1 else np.expm1((1 - aversion) * logs) / (1 - aversion)
        return -(BETA ** np.arange(AGES) * survived[:AGES].cumprod()) @ utility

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
    rng, working = np.random.default_rng(seed), np.arange(AGES) < WORKING
    returns, wages = rng.uniform(0.7, 1.4, AGES + 1), rng.uniform(0.3, 3, AGES + 1)
    extra, pension, cash = rng.uniform(0, 0.6, AGES + 1), rng.uniform(0.3, 1, AGES + 1), 0.2
    technology, survived = rng.uniform(1, 1.05, AGES + 1), rng.uniform(0.8, 1, AGES + 1)
    earnings = rng.uniform(0.5, 1.5, AGES) * working
    preferences = Preferences(BETA, 1.0 * aversion, 1.0 * psi, negative_hours, borrowing)
    terms = np.empty((TERM_ROWS, AGES + 1))
    terms[:5] = returns, wages, extra, pension, technology
    complete_terms(terms, preferences)
    other = np.where(working, extra[:AGES], pension[:AGES])
    slow = optimise(
        returns, wages[:AGES] * earnings, other, technology, survived, cash, preferences
    )
    profile = age_profiles(earnings, survived[:AGES], preferences)
    np.testing.assert_allclose(plan_one_life(terms, profile, cash, preferences), slow, atol=3e-4)


@settings(max_examples=50)
@given(st.integers(0, 1000), st.booleans(), st.sampled_from([0.0, 2.0]), st.booleans())
def test_an_evaluation_adds_up_the_plans_of_single_households(seed, borrowing, psi, changing):
    rng, horizon = np.random.default_rng(seed), 30
    p = Parameters(
        working_years=9, retired_years=4, bubble_creation=0, pension_tax=0.03, leisure_weight=psi,
        allow_borrowing=borrowing, earnings=rng.uniform(0.6, 1.4, 13),
        survival=rng.uniform(0.9, 1, 12),
    )  # fmt: skip
    earlier = p.replace(working_years=7, retired_years=6, survival=None, technology_growth=0.05)
    years = [Population.of(earlier if changing else p)]
    for year in range(horizon + p.ages):
        years.append(years[-1].following(earlier if changing and year < 3 else p))
    equations = PathEquations(p, horizon, unknowns_of(p))
    work, unknowns = equations.work, equations.steady_unknowns()
    unknowns[1] += rng.normal(0, 0.3, horizon)
    people = path_population(years[: 20 if changing else 1], horizon, work.preferences)
    equations.evaluate(equations.steady_problem()._replace(population=people), unknowns)

    wealth, labour = np.zeros((2, 2 * horizon)), np.zeros(2 * horizon)
    for kind, born in product(range(2), range(1 - p.ages, horizon)):
        start, index = max(born, 0), max(-born, 0)
        lived = [(years[born + age], age) for age in range(index, p.ages)]
        earnings, survived, weights, carried = np.transpose(
            [
                (y.earnings[a], y.survived[a], y.weights[kind, a], y.saver_weights[:, a].sum())
                for y, a in lived
            ]
        )
        cash = work.cash[kind, index] if start == 0 else 0.0
        profile = age_profiles(earnings, survived, work.preferences)
        life = plan_one_life(work.terms[kind, :, start:].copy(), profile, cash, work.preferences)
        wealth[kind, start : start + len(lived)] += carried * life[2]
        labour[start : start + len(lived)] += weights * earnings * life[1]
        if start == 0:
            np.testing.assert_allclose(work.decisions[kind, :, index], life[:, 0], atol=1e-11)
    np.testing.assert_allclose(work.wealth, wealth[:, :horizon], atol=1e-11)
    np.testing.assert_allclose(work.labour, labour[:horizon], atol=1e-11)
