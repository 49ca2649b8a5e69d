"""Steady states and decision rules, against figures from a separate implementation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from olgagents import InputError, NoSteadyStateError, load_scenario
from olgagents.sunspot.economies import ghh, open_economy, rbc


@pytest.mark.parametrize(
    ("subsistence", "weight", "constant", "slopes"),
    [
        (0, 0.874214, 7.03815e-6, [0.95365724, 0.09089175, 0.0181992, -0.06115887, 0.05140565]),
        (0.8, 4.371069, 1.03313e-4, [0.96488288, 0.05991375, 0.00897895, -0.04748689, 0.03571219]),
    ],
)
def test_the_rbc_rule(subsistence, weight, constant, slopes):
    scenario = load_scenario("rbc", subsistence_share=subsistence)
    steady, rule = scenario.steady_state(), rbc.capital_rule(scenario.parameters)
    assert (steady.capital, steady.leisure_weight) == pytest.approx((14.632169, weight), abs=1e-6)
    (kk, kz), (_, zz) = rule.quadratic[0]
    assert [*rule.linear[0], kk, 2 * kz, zz] == pytest.approx(slopes, abs=2e-8)
    assert rule.constant[0] == pytest.approx(constant, rel=1e-5)


@pytest.mark.parametrize(
    ("subsistence", "constant", "slopes"),
    [
        (0, 1.0960e-5, [0.94362, 0.01004, 0.11525, -0.03822]),
        (0.8, 1.5745e-4, [0.95284, 0.01204, 0.09058, -0.05748]),
    ],
)
def test_the_two_country_rule(subsistence, constant, slopes):
    rule = rbc.capital_rule(load_scenario("two-country", subsistence_share=subsistence).parameters)
    assert rule.linear[0] == pytest.approx(slopes, abs=1e-5)
    assert rule.linear[1] == pytest.approx(rule.linear[0, [1, 0, 3, 2]])
    assert rule.constant[:2] == pytest.approx(constant, rel=1e-4)


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("rbc", {"capital_share": 0.4, "subsistence_share": 0.5}),
        ("two-country", {"trade_elasticity": 1}),
        ("two-country", {"trade_elasticity": 3, "home_bias": 0.7}),
    ],
)
def test_without_a_bubble_the_euler_error_is_of_third_order(preset, changes):
    def error(volatility):
        run = load_scenario(preset, bubble=False, tfp_volatility=volatility, **changes).run(60)
        return run.aggregates["euler_residual"].abs().max()

    assert error(0.004) / error(0.002) == pytest.approx(8, rel=0.1)


@given(alpha=st.floats(0.2, 0.5), beta=st.floats(0.9, 0.995))
def test_full_depreciation_gives_the_long_plosser_rule(alpha, beta):
    scenario = load_scenario("rbc", capital_share=alpha, discount_factor=beta, depreciation=1)
    rule = rbc.capital_rule(scenario.parameters)
    assert rule.linear[0] == pytest.approx([alpha, 1])
    assert np.append(rule.quadratic[0], rule.constant[0]) == pytest.approx(0, abs=1e-10)


def test_the_ghh_rule():
    scenario = load_scenario("ghh-rbc")
    assert scenario.steady_state().capital == pytest.approx(34.398226, abs=1e-6)
    assert ghh.capital_rule(scenario.parameters) == pytest.approx(
        (0.96973656, 0.01189643), abs=1e-8
    )


def test_the_open_economy_rule():
    p = load_scenario("small-open-economy", rule_order=2).parameters
    assert open_economy.asset_rule(p) == pytest.approx((0.90954671, -0.00924148), abs=1e-8)


@given(a=st.floats(0.001, 0.1), sigma=st.floats(0.5, 5))
def test_a_bust_lands_on_the_stable_root_plus_the_floor(a, sigma):
    scenario = load_scenario("small-open-economy", debt_elasticity=a, risk_aversion=sigma)
    root = np.roots([1, -(1 + 1 / 0.99 + a / sigma), 1 / 0.99]).min()
    assets = scenario.run(shocks={"boom": [0, 1, 1, 0]}).aggregates["assets_to_output"]
    assert assets[3] == pytest.approx(root * assets[2] + 0.01)


def test_the_capital_gap_tracks_the_economy_it_linearises():
    scenario = load_scenario("capital-gap")
    gaps = scenario.run(shocks={"boom": [1] * 5}).aggregates["capital_gap"]
    assert list(gaps) == pytest.approx([0.01, 0.010828, 0.012515, 0.015846, 0.022052], abs=1e-6)
    linear, exact = (load_scenario(name).run(200_000) for name in ("capital-gap", "ghh-rbc"))
    assert linear.aggregates["capital_gap"].mean() == pytest.approx(0.0126, abs=2e-4)
    together = np.corrcoef(linear.aggregates["capital"], exact.aggregates["capital"])[0, 1]
    assert together == pytest.approx(0.97, abs=0.015)


def test_two_countries_without_tfp_shocks_are_the_closed_economy():
    closed = load_scenario("rbc", tfp_volatility=0).run(300).aggregates
    nearly = load_scenario("two-country", tfp_volatility=1e-9).run(300).aggregates
    alike = load_scenario("two-country", tfp_volatility=0).run(300).aggregates
    assert alike.columns == nearly.columns
    for pair in (nearly, alike):
        assert pair["foreign_capital"].to_numpy() == pytest.approx(closed["capital"], rel=1e-6)


def test_cohort_shares_are_geometric_and_wealth_pays_for_the_rest_of_life():
    steady = load_scenario("risk-sharing", cohorts=40, newborn_share=0.01).steady_state()
    shares = steady.cohorts["consumption_share"].to_numpy()
    growth = shares[1:] / shares[:-1]
    assert (shares[0], shares.sum()) == pytest.approx((0.01, 1))
    assert growth == pytest.approx(0.99 / steady.aggregate_discount_factor)
    spending = steady.cohorts["consumption"].to_numpy()
    for age in (0, 17, 39):
        discounts = steady.aggregate_discount_factor ** np.arange(40 - age)
        assert steady.cohorts["wealth"][age] == pytest.approx(spending[age:] @ discounts)


def test_a_transition_ends_in_the_new_steady_state():
    scenario = load_scenario(
        "risk-sharing", cohorts=20, newborn_share=0.02, initial_newborn_share=0.08, bubble=False
    )
    run, steady = scenario.run(1500), scenario.steady_state()
    shares = run.agents["consumption_share"].to_numpy().reshape(-1, 20)
    assert shares[:2, 0] == pytest.approx([0.08, 0.02])
    assert shares[-1] == pytest.approx(steady.cohorts["consumption_share"].to_numpy())
    assert run.aggregates["capital"][-1] == pytest.approx(steady.capital)
    assert scenario.run(30).aggregates.equals(run.aggregates.head(30))


@pytest.mark.parametrize(
    ("preset", "changes", "error", "words"),
    [
        ("risk-sharing", {"newborn_share": 0.9}, NoSteadyStateError, "would invest"),
        ("rbc", {"capital_share": 0.999}, NoSteadyStateError, "capital_share"),
        ("long-plosser-sharp", {"bubble_floor": 0.7}, InputError, "below 0.6535"),
        ("dellas", {"tfp_persistence": 0.95}, InputError, "tfp_spillover"),
        ("rbc", {"bust_probability": 1}, InputError, "bust_probability"),
        ("ghh-rbc", {"threshold": True}, InputError, "threshold"),
    ],
)
def test_impossible_parameters_are_explained(preset, changes, error, words):
    with pytest.raises(error, match=words):
        load_scenario(preset, **changes).run(5)
