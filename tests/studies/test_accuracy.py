import polars as pl
import pytest

import olgagents as olg
from olgagents.lifecycle.presets import PRESETS


@pytest.mark.parametrize("changes", [{}, {"risk_aversion": 2}, {"leisure_weight": 2}])
def test_errors_vanish_without_risk(changes):
    calm = olg.load_scenario(tfp_volatility=0, optimism_persistence=1, allow_borrowing=False)
    # One shock that nobody expected, so that the errors are taken away from the steady state.
    shocks = pl.DataFrame({"tfp_innovation": [0.05, 0.0, 0.0], "optimistic": [1.0, 1.0, 1.0]})
    scenario = olg.Scenario(**{**vars(calm.replace(**changes)), "shocks": shocks})
    result = olg.accuracy(scenario, samples=2)
    assert result.summary()["largest"].max() < 1e-7
    assert result.summary()["undefined"].sum() == 0
    assert result.errors["constrained"].any() == bool(changes)


def test_an_error_agrees_with_a_calculation_by_hand():
    p = olg.Parameters(tfp_volatility=0)
    economy = olg.BubbleEconomy(p, seed=0)
    economy.force(optimistic=True)
    economy.step()
    boom = economy.branch()
    boom.force(optimistic=True)
    paid = boom.simulate(1).aggregates["bubble_return"][-1]
    expected = 0.8 * paid * boom.household("unproductive", 36).consumption ** -4
    wanted = (p.discount_factor * expected) ** -0.25 * (1 + p.technology_growth)
    by_hand = wanted / economy.household("unproductive", 35).consumption - 1

    shocks = pl.DataFrame({"tfp_innovation": [0.0], "optimistic": [1.0]})
    errors = olg.accuracy(olg.Scenario(**{**vars(olg.load_scenario(p)), "shocks": shocks})).errors
    measured = errors.filter(kind="unproductive", age=35)["bubble_error"].item()
    assert measured == pytest.approx(by_hand)
    assert abs(measured) > 1e-4


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_is_measured(preset):
    result = olg.accuracy(preset, periods=4, samples=1, nodes=2)
    assert 0 < result.summary().filter(asset="capital", kind="productive")["mean"].item() < 0.1
    assert result.horizon.drop("period").to_numpy().max() < 1e-5
