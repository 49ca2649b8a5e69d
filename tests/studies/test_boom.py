"""Policy results come with a warning if a long boom would end their economy."""

import json
import re
import warnings
from pathlib import Path

import pytest

import olgagents as olg
from olgagents.lifecycle.boom import boom_warnings
from tests.lifecycle.economies import SMALL, sentiments

AGEING = [
    {"at": 10, "population_growth": 0.0075},
    {"at": 20, "population_growth": 0.005, "working_years": 41},
]


@pytest.mark.parametrize(
    ("preset", "changes", "year"),
    [
        ("us", {"pension_tax": 0.04}, 112),
        ("baseline", {"pension_tax": 0.03}, 30),
        ("us", {"reforms": AGEING}, 353),
    ],
)
def test_the_year_in_which_a_boom_outgrows_the_economy(preset, changes, year):
    (text,) = boom_warnings(olg.load_scenario(preset, **changes), "It")
    assert f"outgrows it in year {year} of" in text


@pytest.mark.parametrize("preset", ["baseline", "no-bubble", "us", "us-lifecycle"])
def test_the_presets_pass(preset):
    assert boom_warnings(olg.load_scenario(preset), "It") == []


def test_a_reform_is_followed_from_its_own_date_and_says_which_economy_fails():
    with pytest.warns(olg.ModelWarning, match="The reformed economy has no equilibrium"):
        result = olg.reform("us", {"pension_tax": 0.04}, at=6, notice=2, periods=66)
    (text,) = result.warnings
    horizon = result.reformed.settings["horizon"]
    economy = olg.BubbleEconomy("us", shocks=sentiments([1] * 406), horizon=horizon)
    economy.simulate(4)
    economy.reform(2, pension_tax=0.04)
    with pytest.raises(olg.BubbleOutgrewError) as caught:
        economy.simulate()
    assert f"in year {caught.value.period} of" in text
    back = olg.reform(olg.load_scenario("us", pension_tax=0.04), {"pension_tax": 0}, periods=60)
    assert [text.split()[1] for text in back.warnings] == ["unreformed"]


def test_each_command_warns_and_keeps_the_warning(cli):
    words = ("us", "--change", "pension_tax=0.04", "--periods", 60, "--no-figures", "--json")
    for command, options in (("reform", ()), ("welfare", ("--histories", 1))):
        result = cli(command, *words, *options, "--out", command)
        (text,) = json.loads(result.stdout)["warnings"]
        assert result.exit_code == 0 and "outgrows it" in text and "long boom" in result.stderr
        assert "11% of output is lost" in result.stderr and "government purchases" in result.stderr
        assert "long boom" in cli("export", command, "--to", "csv").stderr
    free = ("--free", "pension_tax=0:0.06", "--target", "bubble_to_output=0.5")
    result = cli("calibrate", "us", *free, "--out", "mine.toml")
    assert "The calibrated economy has no equilibrium" in result.stderr
    assert "# Warning: The calibrated" in Path("mine.toml").read_text()
    assert cli("steady-state", "mine.toml").exit_code == 0


def test_households_that_cannot_live_so_long_do_not_cost_the_result():
    class Scripted(olg.Household):
        def choose_consumption(self, advice):
            return advice * ([1.0] * 20)[self.model.period]

    result = olg.reform(SMALL, {"bubble_tax": 0.1}, periods=20, household_class=Scripted)
    assert all(re.search("could not be followed.*IndexError", text) for text in result.warnings)
    assert len(result.warnings) == 2


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "changes",
    [{"optimism_persistence": 0.9}, {"pessimism_persistence": 0.1, "tfp_volatility": 0.1}],
)
def test_news_of_a_law_does_not_redraw_that_years_shocks(seed, changes):
    economy = olg.BubbleEconomy("us", seed=seed)
    twin = economy.branch()
    with warnings.catch_warnings(action="ignore"):
        twin.reform(**changes)
    kept, changed = (one.simulate(2).aggregates for one in (economy, twin))
    for name in ("optimistic", "tfp_innovation", "bubble_return"):
        assert kept[name][0] == changed[name][0]
    scale = twin.parameters.tfp_volatility / economy.parameters.tfp_volatility
    assert changed["tfp_innovation"][1] == pytest.approx(scale * kept["tfp_innovation"][1])


@pytest.mark.parametrize("seed", [0, 2])
def test_so_savers_of_61_expect_no_loss_from_it(seed):
    result = olg.reform("us", {"optimism_persistence": 0.9}, periods=60, seed=seed)
    assert result.gains.filter(age=41)["expected_gain"].abs().max() < 1e-9
