"""The economy as a Mesa model: its agents are its state, and it can be copied and steered."""

import copy
import gc
import weakref

import mesa
import polars as pl
import pytest

from olgagents import BubbleEconomy, Household, InputError, InsolvencyError, Parameters, simulate
from tests.lifecycle.economies import sentiments


@pytest.fixture
def economy():
    economy = BubbleEconomy(seed=1)
    economy.simulate(5)
    return economy


def test_households_are_born_age_and_die(economy):
    oldest, young = economy.household("productive", 60), economy.household("productive", 1)
    last_income = oldest.capital_income
    economy.step()
    assert oldest.capital_income == last_income
    assert isinstance(economy, mesa.Model)
    assert len(economy.agents) == len({agent.unique_id for agent in economy.agents}) == 120
    assert oldest not in economy.agents
    assert economy.household("productive", 2) is young
    row = economy.to_run().agents.filter(period=5, agent_id=young.unique_id).row(0, named=True)
    for name in row.keys() - {"period", "agent_id"}:
        assert getattr(young, name) == row[name], name


@pytest.mark.parametrize("changes", [{}, {"risk_aversion": 2}, {"leisure_weight": 2}])
def test_moving_wealth_changes_consumption_and_the_later_path(changes):
    economy = BubbleEconomy(Parameters(**changes), seed=1)
    economy.simulate(3)
    untouched = economy.branch()
    giver, taker = economy.household("productive", 45), economy.household("unproductive", 45)
    giver.capital -= 1.0
    taker.wealth += giver.weight / taker.weight
    economy.step()
    untouched.step()
    assert giver.consumption < 0.99 * untouched.household("productive", 46).consumption
    assert taker.consumption > 1.01 * untouched.household("unproductive", 46).consumption
    later = [e.simulate(10).aggregates["capital"][-1] for e in (economy, untouched)]
    assert abs(later[0] - later[1]) > 1e-5


@pytest.mark.parametrize(
    ("meddle", "message"),
    [
        (lambda e: setattr(e.household("productive", 60), "capital", 1.0), "would vanish"),
        (lambda e: setattr(e.household("productive", 9), "bubble", float("nan")), "finite"),
        (lambda e: setattr(e.household("productive", 9), "bubble", "much"), "finite"),
        (lambda e: e.household("productive", 9).remove(), "cannot be added or removed"),
    ],
)
def test_impossible_edits_are_refused(economy, meddle, message):
    meddle(economy)
    with pytest.raises(InputError, match=message):
        economy.step()


def test_a_branch_has_its_own_future_and_leaves_the_original_alone(economy):
    burst, boom, same = (economy.branch() for _ in range(3))
    burst.force(optimistic=False)
    boom.force(optimistic=True, tfp_innovation=0.01)
    assert burst.simulate(3).aggregates["bubble"][5] == 0
    assert boom.simulate(3).aggregates["bubble"][5] > 0
    assert boom.to_run().settings["interventions"][0].startswith("period 5")
    straight = simulate(periods=10, seed=1)
    for twin in (economy, same, copy.deepcopy(economy)):
        assert twin.simulate(10 - twin.period).agents.equals(straight.agents)
    assert not economy.branch(seed=2).simulate(2).aggregates.equals(economy.simulate(2).aggregates)


def test_counterfactuals_see_the_same_luck():
    columns = ["tfp_innovation", "optimistic"]
    runs = [simulate(name, 40, seed=3).aggregates for name in ("baseline", "no-bubble")]
    assert runs[0][columns].equals(runs[1][columns])
    calm = simulate(Parameters(tfp_volatility=0), 40, seed=3).aggregates
    assert calm["optimistic"].equals(runs[0]["optimistic"])


def test_shocks_follow_their_laws():
    p = Parameters(working_years=2, retired_years=1, bubble_creation=0)
    years = BubbleEconomy(p, horizon=20, record_agents=False).simulate(6000).aggregates
    stays = years.group_by(was=pl.col("optimistic").shift()).agg(pl.col("optimistic").mean())
    chances = dict(stays.drop_nulls().rows())
    assert chances == pytest.approx({True: 0.8, False: 0.1}, abs=0.03)
    assert years["tfp_innovation"].std() == pytest.approx(0.0142, rel=0.04)
    log_tfp = years["tfp"].log()
    assert (log_tfp - 0.814 * log_tfp.shift() - years["tfp_innovation"]).abs().max() < 1e-14


def test_a_failed_step_fails_again_and_the_economy_can_go_another_way():
    economy = BubbleEconomy(Parameters(bubble_creation=0.5), shocks=sentiments([0] * 30))
    for _ in range(3):
        with pytest.raises(InsolvencyError):
            economy.simulate()
        assert economy.period == economy.steps == 26
    economy.force(optimistic=True)
    assert economy.simulate(1).periods == economy.steps == 27


def test_an_interrupt_in_the_middle_of_a_year_loses_nothing(economy, monkeypatch):
    def interrupt(household, amount):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as caught:
        patch.setattr(Household, "buy_bubble", interrupt)
        economy.simulate(5)
    assert (caught.value.run.periods, caught.value.run.status) == (5, "interrupted")
    straight = simulate(periods=10, seed=1).agents
    assert economy.simulate(5).agents.equals(straight)
    assert BubbleEconomy.from_run(caught.value.run).simulate(5).agents.equals(straight)


def test_a_shock_table_sets_the_length():
    economy = BubbleEconomy(shocks=sentiments([1, 0]))
    with pytest.raises(InputError, match="covers 2 more periods, not 3"):
        economy.simulate(3)
    assert economy.simulate().periods == 2


def test_mesa_idioms_work(economy):
    retirees = economy.agents.select(lambda agent: not agent.working)
    assert len(retirees) == 40
    weights = economy.agents.groupby("kind").agg("weight", sum)
    assert weights == pytest.approx({"productive": 0.05, "unproductive": 0.95})
    collector = mesa.DataCollector({"period": "period"}, {"wealth": "wealth"})
    for _ in range(3):
        economy.step()
        collector.collect(economy)
    assert list(collector.get_model_vars_dataframe()["period"]) == [6, 7, 8]
    assert len(collector.get_agent_vars_dataframe()) == 360


def test_a_finished_economy_is_freed():
    economy = BubbleEconomy()
    run, twin = economy.simulate(3), economy.branch()
    twin.step()
    references = [weakref.ref(economy), weakref.ref(twin)]
    del economy, twin
    gc.collect()
    assert [reference() for reference in references] == [None, None]
    assert run.periods == 3


def test_objects_describe_themselves(economy):
    household, run = economy.household("unproductive", 45), economy.to_run()
    assert repr(Parameters(risk_aversion=2)) == "Parameters(risk_aversion=2.0)"
    assert "unproductive, age 45" in repr(household)
    assert "5 periods" in repr(economy)
    assert "seed 1" in repr(run)
    for thing, word in ((household, "bubble_income"), (run, "complete"), (run.parameters, "ε")):
        assert word in thing._repr_html_()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Parameters(risk_aversoin=2), "Did you mean 'risk_aversion'"),
        (lambda: Parameters(capital_share=1), "capital_share should be less than 1"),
        (lambda: Parameters(depreciation=float("nan")), "depreciation should be a finite"),
        (lambda: Parameters(risk_aversion=True), "should be a number"),
        (lambda: Parameters(working_years=10**9), "at most 500"),
        (lambda: Parameters(risk_aversion=0.5, leisure_weight=2), "not concave"),
        (lambda: Parameters().model_copy(update={"holdings": "x"}), "holdings should be"),
        (lambda: BubbleEconomy(horizon=10**6), "horizon must be from"),
        (lambda: BubbleEconomy(seed=-1), "seed must be from"),
        (lambda: BubbleEconomy().simulate(10**9), "periods must be from"),
        (lambda: BubbleEconomy().simulate(10**6), "record_agents=False"),
        (lambda: BubbleEconomy().household("rich", 3), "Unknown kind"),
        (lambda: BubbleEconomy().household("productive", 0), "age must be from 1 to 60"),
        (lambda: BubbleEconomy().force(optimistic=2), "0 or 1"),
        (lambda: BubbleEconomy(shocks={"period": [0]}), "none of the columns"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_what_households_carry_out_is_shared_among_next_years_people():
    run = simulate(Parameters(population_growth=0.02), 1, seed=1)
    year = run.aggregates.row(0, named=True)
    held = {name: run.agents[name].dot(run.agents["weight"]) for name in ("capital", "bubble")}
    capital = year["productive_capital"] + year["unproductive_capital"]
    assert held == pytest.approx({"capital": 1.02 * capital, "bubble": 1.02 * year["bubble"]})
    assert run.agents["consumption"].dot(run.agents["weight"]) == pytest.approx(year["consumption"])


def test_parameters_are_frozen_and_described():
    with pytest.raises(ValueError, match="frozen"):
        Parameters().risk_aversion = 2
    assert all(Parameters().describe()["description"])
