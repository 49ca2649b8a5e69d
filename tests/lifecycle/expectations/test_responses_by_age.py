import json

import numpy as np
import pytest

import olgagents as olg
from olgagents.studies.contributions import live_calmly
from tests.lifecycle.economies import ON_CREDIT, RISKY_CREDIT, SMALL

pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")


@pytest.mark.parametrize("p", [ON_CREDIT, SMALL.replace(leisure_weight=1, allow_borrowing=False)])
def test_the_response_is_what_the_agents_do_after_that_shock(p):
    response = olg.load_scenario(p).impulse_response("burst", 15, by_age=True)
    shocked, calm = olg.BubbleEconomy(p), olg.BubbleEconomy(p)
    shocked.force(optimistic=False, tfp_innovation=0)
    shocked.step()
    live_calmly(shocked, 14)
    live_calmly(calm, 15)
    ours, usual, output = shocked.to_run().agents, calm.to_run().agents, olg.steady_state(p).output
    assert response["period", "kind", "age", "born"].equals(ours["period", "kind", "age", "born"])
    due = 100 * (ours["consumption"] / usual["consumption"] - 1)
    assert response["consumption"].to_list() == pytest.approx(due.to_list(), abs=1e-6)
    due = 100 * (ours["wealth"] - usual["wealth"]) / output
    assert response["wealth"].to_list() == pytest.approx(due.to_list(), abs=1e-6)
    assert due.abs().max() > 0.1


def test_rational_households_add_up_to_the_aggregate_response():
    scenario = olg.load_scenario(RISKY_CREDIT)
    each, whole = (scenario.impulse_response("burst", 4, by_age=flag) for flag in (True, False))
    usual = scenario.run(1).agents
    shares = (usual["weight"] * usual["consumption"]).to_numpy()
    mean = each["consumption"].to_numpy().reshape(4, -1) @ shares / shares.sum()
    # The weights are those of one year, and not of the mean future.
    assert mean == pytest.approx(whole["consumption"].to_numpy(), rel=0.05, abs=0.002)
    assert np.abs(mean).max() > 0.05


def test_the_command_draws_it_and_refuses_a_model_without_ages(cli):
    words = ["irf", "us", "--shock", "tfp", "--periods", "3", "--by-age"]
    assert "years_old" in cli(*words, "--out", "irf").stdout
    assert cli(*["export", "irf", "--to", "csv", "--figure-format", "svg"]).exit_code == 0
    assert len(json.loads(cli(*words, "--json").stdout)) == 3 * 120
    done = cli(*["irf", "stock-bubble", "--shock", "sentiment", "--by-age"])
    assert done.exit_code == 2 and "no households of different ages" in done.stderr
