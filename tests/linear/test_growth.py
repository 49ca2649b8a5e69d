import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from olgagents import (
    EquilibriumError,
    NoSteadyStateError,
    load_run,
    load_scenario,
    resume,
    simulate,
)
from olgagents.linear import growth
from olgagents.linear.growth import GrowthParameters

parameters = st.builds(
    GrowthParameters,
    capital_share=st.floats(0.05, 0.8),
    depreciation=st.floats(0.02, 1),
    discount_factor=st.floats(0.8, 0.998),
    technology_growth=st.floats(-0.01, 0.05),
    government_share=st.floats(0, 0.5),
    tfp_persistence=st.floats(-0.99, 0.99),
    government_persistence=st.floats(-0.99, 0.99),
)


def test_the_balanced_growth_path_rounds_to_the_published_one():
    steady = load_scenario("stochastic-growth").steady_state()
    values = [steady.output, steady.capital, steady.investment, steady.consumption, steady.wage]
    assert np.round(values, 1).tolist() == [2.9, 24.1, 0.7, 1.6, 1.9]
    exact = [2.88675135, 24.05626122, 0.72168784, 1.58771324, 1.92450090]
    assert values == pytest.approx(exact, abs=5e-9)


def test_the_decision_rules_match_a_separate_implementation():
    rules = growth.decision_rules(GrowthParameters())
    assert rules.consumption == pytest.approx([0.70134018, 0.08175334, -0.03172024], abs=5e-9)
    assert rules.next_capital == pytest.approx([0.96389209, 0.07423311, -0.02179748], abs=5e-9)


@settings(max_examples=200)
@given(parameters)
def test_the_closed_form_equals_the_qz_solution(p):
    assume(p.capital_share + p.government_share < 0.95)
    closed, numerical = growth.solve(p), growth.solve_by_qz(p)
    np.testing.assert_allclose(closed.transition, numerical.transition, atol=1e-10, rtol=0)
    for name, row in closed.readouts.items():
        np.testing.assert_allclose(row, numerical.readouts[name], atol=1e-10, rtol=0)


def test_full_depreciation_gives_the_exact_rule_of_brock_and_mirman():
    p = GrowthParameters(depreciation=1, government_share=0, capital_share=0.4)
    for rule in growth.decision_rules(p):
        assert rule == pytest.approx([0.4, 0.6, 0])


@pytest.mark.parametrize(
    ("shock", "quarter", "expected"),
    [
        ("tfp", 1, [0.666667, 0.081753, 2.486809, 0, 0.011354]),
        ("tfp", 5, [0.084377, 0.094973, 0.128567, 0.128131, -0.002584]),
        ("tfp", 40, [0.012711, 0.026743, -0.007993, 0.038132, -0.000980]),
        ("government", 1, [0, -0.031720, -0.730215, 0, 0.000581]),
        ("government", 2, [-0.007266, -0.031148, -0.360539, -0.021797, 0.000851]),
        ("government", 40, [-0.003732, -0.007853, 0.002347, -0.011197, 0.000288]),
    ],
)
def test_responses_match_a_separate_implementation(shock, quarter, expected):
    response = load_scenario("stochastic-growth").impulse_response(shock).drop("period", "wage")
    assert response.row(quarter - 1) == pytest.approx(expected, abs=5e-7)


def test_a_run_with_tiny_shocks_obeys_the_nonlinear_constraints():
    scenario = load_scenario("stochastic-growth", tfp_volatility=1e-5, government_volatility=1e-5)
    p, run = scenario.parameters, scenario.run(200).aggregates
    y, c, i, g, k, a = (
        run[name].to_numpy()
        for name in ("output", "consumption", "investment", "government", "capital", "tfp")
    )
    assert y.std() > 1e-5
    np.testing.assert_allclose(y, c + i + g, atol=1e-8, rtol=0)
    np.testing.assert_allclose(y, k**p.capital_share * a ** (1 - p.capital_share), rtol=1e-12)
    np.testing.assert_allclose(1.005 * k[1:], (0.975 * k + i)[:-1], atol=1e-8, rtol=0)


def test_one_innovation_in_a_table_traces_the_impulse_response():
    scenario = load_scenario("stochastic-growth")
    run = scenario.run(shocks={"government_innovation": [0.01] + [0] * 39})
    gap = 100 * np.log(run.aggregates["capital"] / scenario.steady_state().capital)
    np.testing.assert_allclose(gap, scenario.impulse_response("government")["capital"], atol=1e-10)
    assert run.seed is None


@pytest.mark.parametrize("preset", ["stochastic-growth", "stock-bubble", "stock-bubble-hybrid"])
def test_a_saved_run_resumes_to_the_bit(preset, tmp_path):
    short = simulate(preset, 37, seed=4)
    longer = resume(load_run(short.save(tmp_path / "run")), 963)
    assert longer.aggregates.head(37).equals(short.aggregates)
    assert longer.aggregates.equals(simulate(preset, 1000, seed=4).aggregates)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"government_share": 0.8}, "positive consumption"),
        ({"technology_growth": -0.03}, "positive investment"),
        ({"capital_share": 0.9999, "government_share": 0}, "Lower capital_share"),
    ],
)
def test_a_missing_growth_path_is_explained(changes, reason):
    with pytest.raises(NoSteadyStateError, match=reason):
        load_scenario("stochastic-growth", **changes).steady_state()


@pytest.mark.parametrize("size", [1e4, -1e4])
def test_a_level_beyond_the_floats_stops_the_run_and_keeps_its_past(size):
    with pytest.raises(EquilibriumError, match="In period 2") as stop:
        simulate("stochastic-growth", shocks={"tfp_innovation": [0, 0.01, size, 0]})
    assert (stop.value.period, stop.value.run.periods, stop.value.run.status) == (2, 2, "failed")
