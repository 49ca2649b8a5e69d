import pytest

from olgagents import load_scenario, steady_state


def test_the_preset_meets_its_targets():
    steady = steady_state("us")
    reached = (steady.capital, steady.consumption, steady.bubble)
    assert [level / steady.output for level in reached] == pytest.approx([3, 0.65, 0.25], rel=1e-4)
    assert steady.saver_return == pytest.approx(0.99, rel=1e-4)
    assert steady.bubble_growth < 1


def test_it_comes_through_a_very_long_boom_its_burst_and_a_long_slump():
    optimistic = [1] * 250 + [0] * 100 + [1] * 10
    shocks = {"optimistic": optimistic, "tfp_innovation": [0] * len(optimistic)}
    run = load_scenario("us").run(shocks=shocks, record_agents=False)
    assert (run.status, run.warnings) == ("complete", ())
    assert run.aggregates["bubble"][249] == pytest.approx(run.aggregates["bubble"][239], rel=0.01)
