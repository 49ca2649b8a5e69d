"""What every sunspot economy promises through the shared scenario, files and commands."""

import json
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

from olgagents import InputError, ModelWarning, load_run, load_scenario, plots, resume, simulate
from olgagents.core.errors import Interrupted
from olgagents.sunspot.catalogue import MODELS

PRESETS = [name for model in MODELS for name in model.presets]
NAMES = [model.name for model in MODELS]


@pytest.mark.parametrize("preset", PRESETS)
def test_a_saved_run_resumes_as_if_it_had_never_stopped(preset, tmp_path):
    short = simulate(preset, 700, seed=3)
    opened = load_run(short.save(tmp_path / "run"))
    assert opened.parameters == short.parameters
    assert opened.moments().equals(short.moments())
    longer = resume(opened, 600)
    assert longer.aggregates.head(700).equals(short.aggregates)
    assert longer.aggregates["period"].to_list() == list(range(1300))
    assert not simulate(preset, 700, seed=4).aggregates.equals(short.aggregates)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("off", [{"bubble": False}, {"bubble_floor": 0}])
def test_without_bubble_or_shocks_the_economy_rests_in_its_steady_state(name, off):
    scenario = load_scenario(name, **off)
    quiet = {
        key: 0 for key in ("tfp_volatility", "initial_price") if key in dict(scenario.parameters)
    }
    rows = scenario.replace(**quiet).run(shocks={"boom": [1] * 100}).aggregates
    steady = {k: v for k, v in scenario.steady_state().to_dict().items() if k in rows.columns}
    assert steady
    for column, value in steady.items():
        assert rows[column].to_numpy() == pytest.approx(value, rel=1e-11, abs=1e-14), column


@pytest.mark.parametrize("name", ["rbc", "dellas", "two-country"])
def test_counterfactuals_see_the_same_luck(name):
    both = simulate(name, 4000).aggregates
    assert load_scenario(name, bubble=False).run(4000).aggregates["tfp"].equals(both["tfp"])
    assert load_scenario(name, tfp_volatility=0).run(4000).aggregates["boom"].equals(both["boom"])
    rises = (both["tfp"].diff() > 0)[1:]
    assert abs(np.corrcoef(rises, both["boom"][1:])[0, 1]) < 0.06


def test_busts_come_as_often_as_their_probability_says():
    run = load_scenario("long-plosser", bust_probability=0.2).run(20_000)
    assert run.aggregates["boom"].mean() == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize("name", ["dellas", "two-country"])
def test_each_sign_moves_both_countries_tfp(name):
    shocks = {"boom": [1, 0, 0], "tfp_sign": [1, 1, -1], "foreign_tfp_sign": [1, -1, -1]}
    logs = np.log(simulate(name, shocks=shocks).aggregates["tfp", "foreign_tfp"].to_numpy())
    first, common = 0.008447 - 0.001108, 0.008447 + 0.001108
    wanted = [[0, 0], [first, -first], [0.818 * first - common, -0.818 * first - common]]
    assert logs == pytest.approx(np.array(wanted))


@pytest.mark.parametrize(
    "shocks", [{"boom": [0, 1, 1]}, {"boom": [0, 1, 1], "tfp_sign": [0, 1, 0]}]
)
def test_tfp_signs_are_needed_only_where_tfp_has_shocks(shocks):
    with pytest.raises(InputError, match="tfp_sign must be -1 or 1"):
        simulate("rbc", shocks=shocks)
    calm = load_scenario("rbc", tfp_volatility=0)
    signed = calm.run(shocks={"boom": [1, 1, 1], "tfp_sign": [1, -1, 1]})
    assert calm.run(shocks=shocks).aggregates.equals(signed.aggregates)


def test_an_interrupted_run_keeps_its_finished_periods():
    seen = []

    def observer(finished, run_so_far):
        seen.append((finished, run_so_far().periods))
        if len(seen) == 2:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        simulate("rbc", 10_000, observer=observer)
    assert seen == [(1000, 1000), (2000, 2000)]
    assert caught.value.run.status == "interrupted"
    assert caught.value.run.aggregates.equals(simulate("rbc", 2000).aggregates)


def test_a_cohort_table_too_large_to_hold_is_refused():
    with pytest.raises(InputError, match="--no-agents"):
        simulate("risk-sharing", 50_000)
    assert simulate("risk-sharing", 50_000, record_agents=False).agents is None


def test_the_tfp_response_follows_the_rule():
    response = load_scenario("rbc").impulse_response("tfp", 3)
    assert response["period"].to_list() == [0, 1, 2]
    impact = 100 * np.expm1(0.09089175 * 0.0072 + 0.05140565 * 0.0072**2)
    assert response["capital"][:2].to_list() == pytest.approx([0, impact], rel=1e-4)


def test_the_sentiment_response_is_a_boom_against_a_bust():
    response = load_scenario("long-plosser-sharp").impulse_response("sentiment", 2)
    rise = 0.391616 / 0.3565
    assert response["investment"][0] == pytest.approx(100 * (rise - 1), abs=1e-3)
    assert list(response["output"]) == pytest.approx([0, 100 * (rise**0.35 - 1)], abs=1e-3)


def test_a_response_to_a_shock_that_is_off_says_so():
    with pytest.warns(ModelWarning, match="no bubble"):
        response = load_scenario("rbc", bubble=False).impulse_response("long-boom")
    assert not response.drop("period").to_numpy().any()


@pytest.mark.parametrize("model", MODELS, ids=NAMES)
def test_the_commands_reach_every_model(model, cli):
    for periods in (1, 250):
        ran = cli("run", model.name, "--periods", periods, "--no-figures", "--out", f"r{periods}")
        assert (ran.exit_code, "Euler residual" in ran.stdout) == (0, True)
    rows = json.loads(cli("moments", "r250", "--json").stdout)
    assert [row["variable"] for row in rows] == list(model.moments.variables)
    assert json.loads(cli("steady-state", model.name, "--json").stdout)
    for shock in model.responses:
        response = json.loads(cli("irf", model.name, "--shock", shock, "--json").stdout)
        assert np.abs(list(response.values())).max() > 1e-3
    panels = plots.figures(load_run("r250"))["aggregates"].axes
    assert len(panels) >= sum(row["sd"] != 0 for row in rows)
    assert all(len(panel.lines[-1].get_xdata()) == 250 for panel in panels)


def test_the_command_line_explains_what_it_cannot_do(cli, tmp_path):
    refused = cli("irf", "blanchard", "--shock", "sentiment")
    assert (refused.exit_code, "fundamental price" in refused.stderr) == (2, True)
    pl.DataFrame({"boom": [1] * 300}).write_csv(tmp_path / "booms.csv")
    options = ("--set", "tfp_volatility=0", "--shocks", "booms.csv", "--no-figures")
    failed = cli("run", "rbc", *options, "--out", "failed")
    kept = load_run("failed")
    assert (failed.exit_code, kept.status) == (1, "failed")
    assert f"In period {kept.periods}," in failed.stderr


def test_none_switches_a_threshold_off():
    assert (
        load_scenario("small-open-economy-threshold", threshold="none").parameters.threshold is None
    )


def test_the_catalogue_and_steady_states_do_without_sympy():
    code = "import sys, olgagents; olgagents.steady_state('rbc'); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
