"""Reference values come from a separate implementation, and are matched to their last digit."""

import numpy as np
import pytest

from olgagents import InputError, NoSteadyStateError, load_scenario, simulate, steady_state
from olgagents.estimation.variants import published_posterior
from olgagents.linear.catalogue import solve
from olgagents.solvers.qz import NoStableSolutionError


@pytest.mark.parametrize(
    ("preset", "printed"),
    [
        (
            "stock-bubble",
            {
                "liquidity_premium": "0.03329856",
                "capital_to_effective_capital": "1.03280820",
                "effective_capital_to_output": "4.92736971",
                "investing_share": "0.07849511",
                "bubble_to_output": "0.81899210",
                "marginal_depreciation": "0.06291177",
                "premium_elasticity": "-3.35731234",
                "bubbly_firm_share": "0.44543430",
                "interest_rate": "0.0016895",
                "stock_price_to_output": "5.90801996",
                "output": "0.495194",
                "disutility_of_work": "3.540715",
            },
        ),
        (
            "stock-bubble-no-bubble",
            {
                "effective_capital_to_output": "6.774997",
                "liquidity_premium": "0.084623",
                "investing_share": "0.088310",
                "interest_rate": "-0.04571",
                "bubble": "0.000000",
            },
        ),
    ],
)
def test_the_steady_state(preset, printed):
    steady = steady_state(preset)
    for name, text in printed.items():
        assert f"{getattr(steady, name):.{len(text.split('.')[1])}f}" == text, name


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"pledgeable_share": 0.81}, "pay for their investment without one"),
        ({"investment_share": 0.23}, "no bubbly steady state"),
        ({"investment_share": 0.3}, "more than every firm"),
        ({"bubbly_entrant_share": 0}, "no entrant"),
        ({"steady_sentiment": 1.03}, "must be below 1"),
        ({"bubble": False, "investment_share": 0.35}, "no steady state without a bubble"),
    ],
)
def test_a_missing_steady_state_is_explained(changes, reason):
    with pytest.raises(NoSteadyStateError, match=reason):
        load_scenario("stock-bubble", **changes).steady_state()


def test_the_bubble_survives_just_below_the_limit_on_collateral():
    assert 0 < load_scenario("stock-bubble", pledgeable_share=0.80).steady_state().bubble < 0.01


@pytest.mark.parametrize(
    ("shock", "quarter", "expected"),
    [
        ("sentiment", 0, [0.2756, 0.2314, 0.4524, -0.0607, 7.7642, 0.0019]),
        ("sentiment", 19, [2.6588, 2.6149, 2.8344, 0.0277, 13.2710, 0.0002]),
        ("tfp_growth", 0, [-0.1205, 0.2039, -1.4183, -0.4201, -0.3881, -0.0509]),
        ("tfp", 0, [0.6106, 0.3434, 1.6792, -0.1658, 0.6113, 0.0530]),
        ("investment_technology", 3, [0.1644, 0.0325, 0.6918, 0.1387, -0.2499, -0.9046]),
        ("labour_supply", 0, [-0.4748, -0.2760, -1.2698, -0.6723, -0.4718, -0.0394]),
        ("collateral", 0, [0.0486, -0.0049, 0.2630, 0.0668, -0.0313, 0.0086]),
    ],
)
def test_responses_in_levels(shock, quarter, expected):
    row = load_scenario("stock-bubble").impulse_response(shock).row(quarter)
    assert row[1:7] == pytest.approx(expected, abs=5e-5)


def test_the_roots():
    p = load_scenario("stock-bubble").parameters
    persistences = [value for name, value in p if name.endswith("_persistence")]
    roots = np.sort(np.abs(np.linalg.eigvals(solve(p).transition)))
    expected = sorted([0.97755, 0.93792, 0.50295, 0.07208, *persistences])
    assert roots[roots > 1e-3] == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize("preset", ["stock-bubble", "stock-bubble-extended"])
def test_the_defaults_are_the_published_modes(preset):
    p = load_scenario(preset).parameters
    assert len(published := published_posterior(p)) >= 20
    assert {name: getattr(p, name) for name in published} == {
        name: row.mode for name, row in published.items()
    }


def test_a_run_keeps_the_bubble_as_a_deviation():
    run = simulate("stock-bubble", shocks={"sentiment_innovation": [0.1785, 0]}).aggregates
    assert "bubble" not in run.columns
    assert run["bubble_deviation"][0] == pytest.approx(1.424, abs=5e-4)
    assert run["capital_price_deviation"][0] == pytest.approx(-0.145, abs=5e-4)


def test_the_variants_see_the_same_luck():
    first, second = (
        simulate(name, 30).aggregates for name in ("stock-bubble", "stock-bubble-no-sentiment")
    )
    assert first["tfp_innovation"].equals(second["tfp_innovation"])
    assert first["sentiment_innovation"].std() > 0 == second["sentiment_innovation"].std()


def test_a_shock_that_is_off_has_no_response():
    with pytest.raises(InputError, match="sentiment shock is off"):
        load_scenario("stock-bubble-no-bubble").impulse_response("sentiment")


def test_the_survey_follows_sentiment_and_past_growth():
    run = simulate("stock-bubble-extended", 40).aggregates
    growth = np.diff(
        np.log(run["output"]), prepend=np.log(steady_state("stock-bubble-extended").output)
    )
    expected = (
        0.25 * run["sentiment_deviation"].to_numpy()
        + np.convolve(growth, [2.91, 3.79, 1.66, 0.38])[:40]
        + run["survey_error_innovation"].to_numpy()
    )
    np.testing.assert_allclose(np.log(run["consumer_sentiment"]), expected, atol=1e-10)


def test_the_errors_of_the_hybrid_follow_their_var():
    scenario = load_scenario(
        "stock-bubble-hybrid", hours_error_impact_consumption=2, investment_error_lag_hours=0.5
    )
    run, steady = (
        scenario.run(shocks={"consumption_error_innovation": [0.01, 0, 0]}),
        scenario.steady_state(),
    )
    logs = {
        name: np.log(run.aggregates[name] / getattr(steady, name)).to_list()
        for name in ("consumption", "hours", "investment", "output")
    }
    assert logs["consumption"] == pytest.approx([0.01, 0.01, 0.01])
    assert logs["hours"] == pytest.approx([0.02, 0.018, 0.0162])
    assert logs["investment"] == pytest.approx([0, 0.01, 0.019])
    assert logs["output"] == pytest.approx([0.008, 0.01, 0.0118])


@pytest.mark.parametrize("persistence", [1, 1.05])
def test_errors_that_never_die_out_are_refused(persistence):
    with pytest.raises(NoStableSolutionError):
        load_scenario("stock-bubble-hybrid", hours_error_lag_hours=persistence).run(5)
