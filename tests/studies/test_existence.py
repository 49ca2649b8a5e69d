import numpy as np
import polars as pl
import pytest

from olgagents import InputError, Parameters, existence_map, load_scenario, plots, sweep


@pytest.fixture(scope="module")
def table():
    grid = {"risk_aversion": [4, 2], "investment_efficiency": [0.6, 1]}
    return existence_map("baseline", grid, workers=1)


def test_points_have_the_regimes_and_bubbles_of_a_separate_implementation(table):
    assert table["outcome"].to_list()[:3] == ["bubble", "no steady state", "bubble"]
    assert "must pay less than the economy's growth" in table["reason"][1]
    bubbly = table.filter(investment_efficiency=0.6)
    capital, bubble = np.array([1.16176504, 1.22338343]), np.array([0.01200722, 0.04179487])
    output = capital**0.35 * 0.73038946**0.65
    assert bubbly["regime"].to_list() == [1, 2]
    assert bubbly["bubble_to_output"].to_numpy() == pytest.approx(bubble / output, rel=1e-6)
    assert (bubbly["bubble_growth"] > 1).to_list() == [False, True]


def test_the_smallest_bubble_exists_just_where_savers_would_earn_less_than_growth():
    scenario = load_scenario("us", bubble_creation=1e-6)
    grid = {"investment_efficiency": [0.97, 1], "discount_factor": [0.98, 1, 1.03]}
    found = existence_map(scenario, grid, workers=1)
    for efficiency, patience, outcome, *_ in found.rows():
        plain = scenario.replace(
            bubble_creation=0, investment_efficiency=efficiency, discount_factor=patience
        )
        assert (outcome == "bubble") == (plain.steady_state().saver_return < 1.03)
    assert found["outcome"].n_unique() == 2


def test_no_bubble_and_values_that_clash_have_outcomes_of_their_own():
    grid = {"leisure_weight": [0, 2], "risk_aversion": [4, 0.5]}
    outcomes = existence_map("no-bubble", grid, workers=1)["outcome"].to_list()
    assert outcomes == ["no bubble"] * 3 + ["invalid parameters"]


def test_any_model_with_a_steady_bubble_can_be_mapped():
    grid = {"discount_factor": [0.99], "pledgeable_share": [0.1, 0.9]}
    found = existence_map("stock-bubble", grid, workers=1)
    assert found["outcome"].to_list() == ["bubble", "no steady state"]
    assert found["regime"].is_null().all()
    with pytest.raises(InputError, match="long-plosser has no bubble"):
        existence_map("long-plosser", {"bubble": [True], "capital_share": [0.3]})
    with pytest.raises(InputError, match="two parameters, not 1"):
        existence_map("baseline", {"capital_share": [0.3]})


def test_the_figure_puts_each_point_in_its_cell(table):
    figure = plots.existence_map(table)
    sizes = figure.axes[1].collections[0].get_array()
    assert (
        sizes[0].tolist()
        == table.filter(investment_efficiency=0.6)["bubble_to_output"].to_list()[::-1]
    )
    assert sizes.mask[1, 1]
    names = {text.get_text() for text in figure.legends[0].get_texts()}
    assert {"bubble, regime 2", "no bubbly steady state", "a boom can outgrow the economy"} <= names


def test_a_map_without_any_bubble_is_still_drawn(table, tmp_path):
    figure = plots.existence_map(table.filter(pl.col("outcome") != "bubble"))
    figure.savefig(tmp_path / "map.png")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["no bubbly steady state"]


@pytest.fixture(scope="module")
def simulated():
    grid = {"bubble_creation": [0.15, 1], "investment_efficiency": [0.6, 1]}
    return existence_map("baseline", grid, replications=3, periods=200, workers=1)


def test_a_steady_state_does_not_mean_that_histories_finish(simulated, table):
    assert simulated["outcome"].to_list() == ["bubble", "no steady state"] * 2
    assert simulated["share_finished"].to_list() == [1, None, 0, None]
    assert simulated["failure"].is_null().to_list() == [True, True, False, True]
    assert simulated.columns[2:7] == table.columns[2:]  # and without histories, no more
    shares = plots.existence_map(simulated).axes[2].collections[0].get_array()
    assert shares.tolist() == [[1, 0], [None, None]]


def test_the_share_is_that_of_the_same_histories_in_a_sweep():
    small = Parameters(working_years=12, retired_years=6, depreciation=0.2)
    grid = {"bubble_creation": [0.3, 0.7, 1], "tfp_volatility": [0]}
    luck = {"replications": 6, "periods": 30, "seed": 3, "workers": 1}
    runs = sweep(small, grid, **luck).runs
    finished = runs.group_by("bubble_creation", maintain_order=True).agg(
        (pl.col("outcome") == "finished").mean()
    )
    shares = existence_map(small, grid, **luck)["share_finished"]
    assert shares.to_list() == finished["outcome"].to_list()
    assert shares.is_between(0, 1, closed="none").any()


def test_too_many_histories_are_refused_before_any_value_is_checked():
    grid = {"depreciation": [-1.0] * 1000, "capital_share": [0.3] * 1000}
    with pytest.raises(InputError, match="too many runs"):
        existence_map("baseline", grid, replications=100)
