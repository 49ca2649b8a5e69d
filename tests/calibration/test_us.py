import polars as pl
import pytest

from olgagents import load_scenario, steady_state


@pytest.mark.parametrize("preset", ["us", "us-lifecycle"])
def test_the_preset_meets_its_targets(preset):
    steady = steady_state(preset)
    reached = (steady.capital, steady.consumption, steady.bubble)
    assert [level / steady.output for level in reached] == pytest.approx([3, 0.65, 0.25], rel=1e-4)
    assert steady.saver_return == pytest.approx(0.99, rel=1e-4)
    assert steady.bubble_growth < 1


@pytest.mark.parametrize("preset", ["us", "us-lifecycle"])
def test_it_comes_through_a_very_long_boom_its_burst_and_a_long_slump(preset):
    optimistic = [1] * 250 + [0] * 100 + [1] * 10
    shocks = {"optimistic": optimistic, "tfp_innovation": [0] * len(optimistic)}
    run = load_scenario(preset).run(shocks=shocks, record_agents=False)
    assert (run.status, run.warnings) == ("complete", ())
    assert run.aggregates["bubble"][249] == pytest.approx(run.aggregates["bubble"][239], rel=0.01)


def test_us_lifecycle_works_to_64_on_the_payroll_tax_and_lives_to_100_at_most():
    agents = load_scenario("us-lifecycle").run(1).agents.with_columns(years_old=pl.col("age") + 20)
    workers, retirees = (agents.filter(pl.col(name) > 0) for name in ("hours", "pension"))
    assert (workers["years_old"].min(), workers["years_old"].max()) == (21, 64)
    assert (retirees["years_old"].min(), retirees["years_old"].max()) == (65, 100)
    assert workers.sort("labour_income")["years_old"][-1] == 44
    assert retirees["mortality_credit"].min() > 0
    taxes = (workers["pension_contribution"] / workers["labour_income"]).abs()
    assert taxes.to_list() == pytest.approx([0.124] * workers.height)
