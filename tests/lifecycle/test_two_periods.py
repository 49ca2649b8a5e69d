"""Diamond's and Tirole's economies, against their closed forms."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import olgagents as olg

textbooks = st.fixed_dictionaries(
    {
        "discount_factor": st.floats(0.6, 1.5),
        "capital_share": st.floats(0.1, 0.25),
        "population_growth": st.floats(0, 0.6),
        "technology_growth": st.floats(0, 0.8),
    }
)


def closed_form(p, bubble=0.0, tfp=(1.0,) * 30):
    """Output, capital and the bubble of each period, from the young's saving of β/(1+β).

    `bubble` is what they pay for it in period 0, as a share of output.
    """
    alpha, saved = p.capital_share, p.discount_factor / (1 + p.discount_factor)
    workers = (1 + p.population_growth) / (2 + p.population_growth)
    capital = workers * (saved * (1 - alpha) / p.growth) ** (1 / (1 - alpha))
    rows, share = [], bubble
    for level in tfp:
        output = level * capital**alpha * workers ** (1 - alpha)
        rows.append((output, capital, share * output / p.growth))
        invested = saved * (1 - alpha) - share
        capital, share = invested * output / p.growth, share * alpha / invested
    return np.array(rows)


def largest_share(p):
    saved = p.discount_factor / (1 + p.discount_factor)
    return saved * (1 - p.capital_share) - p.capital_share


def series(run):
    return run.aggregates["output", "capital", "bubble"].to_numpy()


@pytest.mark.parametrize("expectations", ["extended-path", "rational"])
def test_diamonds_economy_follows_its_closed_form_through_shocks(expectations):
    run = olg.simulate("diamond", expectations=expectations)
    assert run.periods == 30 and run.aggregates["tfp"].std() > 0.02
    expected = closed_form(run.parameters, tfp=run.aggregates["tfp"])
    np.testing.assert_allclose(series(run), expected, rtol=1e-8)


def test_tiroles_preset_follows_its_closed_form_and_is_an_equilibrium():
    run = olg.simulate("tirole")
    expected = closed_form(run.parameters, 0.08 * 1.35)
    np.testing.assert_allclose(series(run), expected, rtol=1e-8)
    assert run.aggregates["bubble"][0] / run.aggregates["output"][0] == pytest.approx(0.08)
    assert not run.warnings
    olg.testing.check_equilibrium(run)
    young, old = (run.agents.filter(age=age).partition_by("kind") for age in (1, 2))
    for one, other in (young, old):  # the two kinds are alike
        np.testing.assert_allclose(one["consumption"], other["consumption"], rtol=1e-9)


@settings(max_examples=15)
@given(textbooks, st.floats(0.05, 0.95))
def test_any_smaller_bubble_fades_as_in_the_closed_form(values, part):
    p = olg.load_scenario("tirole", **values).parameters
    share = part * largest_share(p)
    run = olg.simulate(p.replace(initial_bubble=share / p.growth), 8)
    np.testing.assert_allclose(series(run), closed_form(p, share)[:8], rtol=1e-7)


@settings(max_examples=15)
@given(textbooks)
def test_both_steady_states_and_their_stability(values):
    p = olg.load_scenario("tirole", **values).parameters
    diamond, tirole = olg.steady_state(p, all=True)
    assert (diamond.stable, tirole.stable) == (True, False)
    assert diamond.capital == pytest.approx(closed_form(p)[0, 1]) == olg.steady_state(p).capital
    assert (diamond.bubble, tirole.interest_rate) == (0, pytest.approx(p.growth))
    assert tirole.bubble_to_output == pytest.approx(largest_share(p) / p.growth)
    assert tirole.consumption_to_output == pytest.approx(1 - p.capital_share)  # the golden rule
    assert tirole.profiles["consumption"][1] > diamond.profiles["consumption"][1]


def test_the_largest_bubble_reaches_its_steady_state_with_a_warning():
    tirole = olg.steady_state("tirole", all=True)[1]
    with pytest.warns(olg.ModelWarning, match="largest that can be sustained"):
        run = olg.simulate("tirole", initial_bubble=tirole.bubble_to_output)
    last = run.aggregates.row(-1, named=True)
    for name in ("interest_rate", "capital", "bubble"):
        assert last[name] == pytest.approx(getattr(tirole, name), rel=1e-5)


def test_a_bubble_just_below_the_largest_lingers_and_then_fades():
    run = olg.simulate("tirole", 40, initial_bubble=0.09259)
    np.testing.assert_allclose(
        series(run), closed_form(run.parameters, 0.09259 * 1.35, [1] * 40), rtol=1e-4
    )
    assert not run.warnings


@pytest.mark.parametrize("size", [0.0925926, 0.1, 50])
def test_a_larger_bubble_has_no_equilibrium_and_the_error_names_the_limit(size):
    with pytest.raises(olg.BubbleOutgrewError, match="No equilibrium has so large") as caught:
        olg.simulate("tirole", initial_bubble=size)
    assert f"initial_bubble is {size:g}," in str(caught.value) and "shocks" not in str(caught.value)
    assert "can be sustained is 0.0925925." in str(caught.value)  # 1/8 ÷ 1.35, rounded down


@pytest.mark.parametrize(
    ("preset", "changes", "size"),
    [
        ("tirole", {"risk_aversion": 2}, 0.2),
        ("us", {"bubble_creation": 0, "optimism_persistence": 1, "tfp_volatility": 0}, 4.2),
    ],
)
def test_without_a_closed_form_the_named_limit_parts_runs_that_finish_from_those_that_cannot(
    preset, changes, size
):
    with pytest.raises(olg.BubbleOutgrewError) as caught:
        olg.simulate(preset, 3, initial_bubble=size, **changes)
    limit = float(re.search(r"sustained is ([\d.]+)\.", str(caught.value))[1])
    olg.testing.check_equilibrium(olg.simulate(preset, 3, initial_bubble=0.99 * limit, **changes))
    assert olg.simulate(preset, 3, initial_bubble=0.9999 * limit, **changes).periods == 3
    with pytest.raises(olg.BubbleOutgrewError):
        olg.simulate(preset, 3, initial_bubble=1.0001 * limit, **changes)


@pytest.mark.parametrize("size", [1e-30, 0.05])
def test_where_the_return_exceeds_growth_no_bubble_exists_however_small(size):
    (only,) = olg.steady_state("tirole", all=True, discount_factor=0.49)
    assert only.stable and only.interest_rate > 1.35
    with pytest.raises(olg.BubbleOutgrewError, match="however small"):
        olg.simulate("tirole", discount_factor=0.49, initial_bubble=size)


def test_a_bubble_given_by_hand_gets_the_same_error():
    economy = olg.BubbleEconomy("diamond")
    economy.household("unproductive", 1).bubble += 0.2
    with pytest.raises(olg.BubbleOutgrewError, match="No equilibrium has so large"):
        economy.step()


def test_the_map_of_existence_shows_where_tiroles_bubble_has_room():
    grid = {"discount_factor": [0.49, 0.51], "population_growth": [0.35]}
    assert olg.existence_map("tirole", grid, workers=1)["outcome"].to_list() == [
        "no bubble",
        "bubble",
    ]


def test_a_run_with_a_given_bubble_is_saved_resumed_and_lived_again(tmp_path):
    whole = olg.simulate("tirole", 8)
    olg.simulate("tirole", 5).save(tmp_path / "run")
    saved = olg.load_run(tmp_path / "run")
    assert saved.parameters.initial_bubble == 0.08
    for end in (None, 1):
        economy = olg.BubbleEconomy.from_run(saved, end=end)
        assert np.array_equal(series(economy.simulate(8 - economy.period)), series(whole))


def test_a_size_also_starts_an_economy_that_creates_bubbles():
    shocks = {"tfp_innovation": [0, 0], "bubble_return": [1, 1]}
    none, some = (olg.simulate("us", shocks=shocks, initial_bubble=size) for size in (False, 0.5))
    olg.testing.check_equilibrium(some)
    expected = olg.steady_state("us", bubble_creation=0)
    more = (some.aggregates["bubble"][0] - none.aggregates["bubble"][0]) / expected.output
    assert more == pytest.approx(0.5 / expected.saver_return)


@pytest.mark.parametrize(
    ("given", "read"),
    [("false", False), ("no", False), (0, False), ("0.0", False), ("yes", True), ("0.25", 0.25)],
)
def test_initial_bubble_is_a_switch_or_a_size(given, read):
    value = olg.Parameters(initial_bubble=given).initial_bubble
    assert value == read and type(value) is type(read)


@pytest.mark.parametrize("one", [1, 1.0, "1", "1.0"])
def test_a_one_still_means_true_and_says_so(one):
    with pytest.warns(olg.ModelWarning, match="1 means true"):
        assert olg.Parameters(initial_bubble=one).initial_bubble is True


@pytest.mark.parametrize("bad", [-0.1, "big", float("nan"), float("inf"), None, [0.1]])
def test_other_values_of_initial_bubble_are_refused(bad):
    with pytest.raises(olg.InputError, match="initial_bubble should be true, false or a size"):
        olg.Parameters(initial_bubble=bad)


def test_rational_households_refuse_a_size():
    with pytest.raises(olg.InputError, match="must be true or false"):
        olg.load_scenario("tirole", expectations="rational")


def test_a_sweep_over_sizes_may_include_none():
    table = olg.sweep("tirole", {"initial_bubble": [0, 0.05, 0.2]}, replications=1, workers=1).runs
    assert table["initial_bubble"].to_list() == [0, 0.05, 0.2]
    assert table["outcome"].to_list() == ["finished", "finished", "bubble outgrew the economy"]


def test_a_scenario_file_takes_the_presets_length_unless_it_has_shocks(tmp_path):
    (tmp_path / "a.toml").write_text('model = "diamond"')
    (tmp_path / "b.toml").write_text('model = "diamond"\nshocks = "shocks.csv"')
    (tmp_path / "shocks.csv").write_text("tfp_innovation\n0.01\n0.02\n")
    assert [olg.simulate(tmp_path / name).periods for name in ("a.toml", "b.toml")] == [30, 2]


def test_the_commands_speak_of_young_and_old_and_of_periods(cli):
    commands = [
        "run tirole --set optimism_persistence=0.5 --set initial_bubble=0.01",
        "run diamond --set population_growth=0",
        "inspect runs/tirole",
        "inspect runs/tirole --age 2",
        "irf diamond --shock tfp --by-age",
        "reform diamond --change public_debt=0.05",
        "welfare diamond tirole --histories 1",
        "forecast runs/diamond --years 2 --histories 3 --workers 1",
    ]
    results = [cli(*words.split(), "--no-figures") for words in commands]
    results += [cli("verify", "runs/tirole"), cli("moments", "runs/diamond")]
    for result in results:
        assert result.exit_code == 0
        assert not re.findall(r".*(?:\byears?\b|years_old|extreme).*", result.output)
    assert all(" old " in results[place].stdout for place in (3, 4, 5, 8))


def test_an_error_names_the_old():
    economy = olg.BubbleEconomy("diamond")
    economy.household("productive", 1).capital = -1.0
    with pytest.raises(olg.InsolvencyError, match="productive household that is old is insolvent"):
        economy.step()


def test_the_command_lists_every_steady_state(cli):
    assert re.search(r"1 \(stable\) +2 \(unstable\)", cli("steady-state", "tirole", "--all").stdout)
    listed = json.loads(cli("steady-state", "tirole", "--all", "--json").stdout)
    assert [(one["stable"], round(one["interest_rate"], 9)) for one in listed] == [
        (True, 0.9),
        (False, 1.35),
    ]
    refused = cli("steady-state", "rbc", "--all")
    assert refused.exit_code == 2 and "Only the life-cycle economy" in refused.stderr
