"""The default horizon is long enough for the economy, and no longer."""

import pytest

import olgagents as olg
from olgagents.lifecycle.presets import PRESETS


def too_short(run):
    return any("too short" in warning for warning in run.warnings)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_presets_keep_two_and_a_half_lives(preset):
    run = olg.simulate(preset, 1)
    assert run.settings["horizon"] == max(150, 2.5 * run.parameters.ages)


def test_an_economy_that_settles_slowly_gets_longer_unless_a_horizon_is_given():
    p = olg.load_scenario("us", pension_tax=0.01).parameters
    given, default = (olg.BubbleEconomy(p, horizon=h).simulate(500) for h in (100, None))
    assert given.settings["horizon"] == 100 and too_short(given)
    assert default.settings["horizon"] == 300 and not too_short(default)


def test_a_far_end_that_cannot_reach_the_present_gets_no_warning():
    usual, longer = (olg.BubbleEconomy("us-credit", horizon=h).simulate(40) for h in (None, 450))
    steady, end = olg.steady_state("us-credit"), olg.expected_path(usual, 10).row(-1, named=True)
    assert end["bubble"] - steady.bubble > 1e-3 * steady.capital and not too_short(usual)
    assert (usual.aggregates["output"] - longer.aggregates["output"]).abs().max() < 1e-9
    assert too_short(olg.BubbleEconomy("us-credit", horizon=140).simulate(40))


def test_a_few_early_years_in_the_second_regime_do_not_make_the_horizon_short():
    economies = [olg.BubbleEconomy("us-credit", seed=20, horizon=h) for h in (None, 450)]
    usual, longer = (economy.simulate(32) for economy in economies)
    assert usual.aggregates["regime"].max() == 2 and not too_short(usual)
    assert (usual.aggregates["output"] - longer.aggregates["output"]).abs().max() < 1e-9


def test_a_resumed_run_keeps_its_horizon(tmp_path):
    economy = olg.BubbleEconomy(olg.load_scenario("us", pension_tax=0.01).parameters, horizon=150)
    economy.simulate(2).save(tmp_path / "run")
    assert olg.resume(tmp_path / "run", 2).aggregates.equals(economy.simulate(2).aggregates)


def test_a_reform_takes_the_horizon_that_the_reformed_economy_needs():
    transition = olg.reform("baseline", {"pension_tax": 0.01}, periods=60)
    assert transition.reformed.settings["horizon"] == 300 and not too_short(transition.reformed)
