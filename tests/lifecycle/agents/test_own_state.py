"""A user's households through failures, branches, files and the studies."""

import math
from pathlib import Path

import numpy as np
import pytest

import olgagents as olg
from olgagents import BubbleEconomy, Household, InputError, testing
from tests.lifecycle.agents.households import Cautious, Learner
from tests.lifecycle.economies import SMALL, sentiments

SAMPLES = Path(__file__).parents[2] / "samples"


def learners(periods=0, **options):
    economy = BubbleEconomy(SMALL, seed=4, horizon=50, **{"household_class": Learner, **options})
    economy.simulate(periods)
    return economy


def assert_same(run, other):
    assert run.aggregates.equals(other.aggregates)
    assert run.agents is other.agents or run.agents.equals(other.agents)
    assert run.state == other.state


def test_declared_numbers_are_recorded_after_the_years_step():
    economy = learners(8)
    panel = economy.to_run().agents
    assert panel.columns[-5:] == ["advice", "memory", "years", "burnt", "thrift"]
    assert panel["years"].equals(np.minimum(panel["age"], panel["period"] + 1))
    assert panel["thrift"].n_unique() == panel["agent_id"].n_unique()
    household = economy.household("productive", 3)
    assert household.history()["memory"][-1] == household.memory
    assert isinstance(household, Learner) and repr(household).startswith("Learner(")
    assert not any("not recorded" in text for text in economy.to_run().warnings)


@pytest.mark.parametrize("method", ["__init__", "choose_consumption", "bubble_appetite", "step"])
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_after_an_exception_the_economy_is_as_it_was(method, error, monkeypatch):
    economy, untouched = learners(3), learners(3)
    for one in (economy, untouched):
        one.force(optimistic=True)
        one.household("productive", 2).capital += 0.01
        one.household("productive", 2).memory = 7.0
    before = [(household, vars(household).copy()) for household in economy.agents]
    usual = getattr(Learner, method)

    def failing(self, *arguments):
        result = usual(self, *arguments)
        if self.kind == "unproductive" and self.age in (1, 4):
            raise error
        return result

    with monkeypatch.context() as patch, pytest.raises(error):
        patch.setattr(Learner, method, failing)
        economy.step()
    assert [(household, vars(household)) for household in economy.agents] == before
    assert (economy.period, economy.steps, economy.prices) == (3, 3, untouched.prices)
    assert_same(economy.simulate(4), untouched.simulate(4))


def test_a_list_of_its_own_is_undone_too_and_warned_of():
    class Diarist(Household):
        def step(self):
            self.__dict__.setdefault("diary", []).append(self.model.period)
            if self.model.period == 2 and self.kind == "unproductive":
                raise RuntimeError

    with pytest.warns(olg.ModelWarning, match="not recorded.*diary"):
        economy = learners(2, household_class=Diarist)
    with pytest.raises(RuntimeError):
        economy.step()
    assert economy.household("productive", 4).diary == [0, 1]


def test_a_branch_is_independent_and_goes_the_same_way():
    economy = learners(3)
    twin = economy.branch()
    assert_same(twin.simulate(5), learners(8).to_run())
    assert economy.household("productive", 6).years == 3


@pytest.mark.parametrize("panel", [True, False])
@pytest.mark.parametrize("stop", [0, 3])
def test_a_saved_run_resumes_to_the_bit_when_given_its_class(tmp_path, panel, stop):
    economy = learners(stop, record_agents=panel)
    economy.household("unproductive", 2).memory = 3.0
    saved = olg.load_run(economy.to_run().save(tmp_path))
    assert saved.settings["household_class"] == "Learner" and "Learner" in repr(saved)
    resumed = BubbleEconomy.from_run(saved, Learner)
    assert [{**vars(h), "model": 0, "_saving": 0} for h in resumed.agents] == [
        {"memory": 1.0, "years": 0, "burnt": False, **vars(h), "model": 0, "_saving": 0}
        for h in economy.agents
    ]
    assert type(resumed.household("productive", 4).years) is int
    assert_same(olg.resume(tmp_path, 5, household_class=Learner), economy.simulate(5))


def test_resuming_says_which_class_it_needs(tmp_path, cli):
    run = learners(2).to_run()
    run.save("own")
    with pytest.raises(InputError, match=r"'Learner'.*give that class again"):
        olg.resume(run, 1)
    result = cli("resume", "own", "--periods", 1)
    assert result.exit_code == 2 and "'Learner'" in result.stderr
    with pytest.raises(InputError, match=r"'Learner', so it cannot go on with Cautious"):
        olg.resume(run, 1, household_class=Cautious)
    with pytest.raises(InputError, match=r"declared memory, .* but this class declares nothing"):
        olg.resume(run, 1, household_class=type("Learner", (Household,), {}))
    with pytest.raises(InputError, match="the plain ones"):
        olg.resume(olg.simulate(SMALL, 2), 1, household_class=Learner)


def test_the_sample_opens_as_data_and_resumes(cli):
    folder = SAMPLES / "run-v2-own-households"
    saved = olg.load_run(folder)
    assert (
        testing.equilibrium_report(saved)["status"].to_list()[-3:] == ["holds"] + ["recorded"] * 2
    )
    assert cli("inspect", folder, "--age", 3, "--json").exit_code == 0
    resumed = olg.resume(saved, 2, household_class=Learner)
    assert resumed.agents["years"].max() == 6
    testing.check_equilibrium(resumed)


def test_a_name_in_a_file_is_never_imported(tmp_path, rewrite, cli):
    run = learners(2).to_run()
    (tmp_path / "trap.py").write_text("open('sprung', 'w')")
    settings = {**run.settings, "household_class": "trap.Learner"}
    rewrite(run.save("own") / "run.json", settings=settings)
    assert cli("verify", "own").exit_code == 0
    assert cli("resume", "own", "--periods", 1).exit_code == 2
    assert not Path("sprung").exists()


def test_the_last_years_plans_need_no_panel():
    with_panel, without = (learners(3, record_agents=panel) for panel in (True, False))
    plans = (economy.household("productive", 2).plan() for economy in (with_panel, without))
    assert next(plans).equals(next(plans))


@pytest.mark.parametrize("name", ["wealth", "age", "advice", "pension", "period"])
def test_a_name_that_is_taken_cannot_be_declared(name):
    with pytest.raises(InputError, match=f"cannot declare '{name}'"):
        learners(household_class=type("Mine", (Household,), {name: 0.0}))


@pytest.mark.parametrize("value", [math.nan, None, "high"])
def test_a_declared_attribute_stays_a_number(value):
    class Forgetful(Household):
        memory = np.float32(0)

        def step(self):
            self.memory = value if self.model.period else self.memory

    economy = learners(1, household_class=Forgetful)
    with pytest.raises(InputError, match=r"Forgetful.memory .* productive household of age 1"):
        economy.step()
    assert economy.to_run().state["own"]["memory"] == [0.0] * 12


@pytest.mark.parametrize(
    "act",
    [
        lambda self: self.model.simulate(1),
        lambda self: self.model.branch(),
        lambda self: self.model.force(optimistic=True),
        lambda self: self.model.reform(pension_tax=0),
        lambda self: self.budget(),
    ],
)
def test_what_belongs_between_years_is_refused_within_one(act):
    economy = learners(household_class=type("Mine", (Household,), {"step": act}))
    with pytest.raises(InputError, match="must wait for the end of the year"):
        economy.step()
    assert (economy.period, economy.steps) == (0, 0)


def test_wealth_moved_in_step_is_a_recorded_gift():
    class Heir(Household):
        def step(self):
            self.capital += 0.001 * (self.age < 4)

    run = learners(3, household_class=Heir).to_run()
    assert run.settings["interventions"][0] == "period 1: the holdings of 6 households changed"
    report = testing.equilibrium_report(run)
    assert report.filter(condition="gifts")["note"][0].startswith("12 in all")
    assert set(report["status"]) == {"holds", "recorded"}


@pytest.mark.parametrize("wrong", [int, "Learner", Learner.step])
def test_only_a_subclass_of_household_is_taken(wrong):
    with pytest.raises(InputError, match="must be a subclass of Household"):
        BubbleEconomy(household_class=wrong)
    with pytest.raises(InputError, match="no household agents"):
        olg.simulate("rbc", household_class=Learner)


def test_an_economy_starts_from_a_preset_a_file_or_a_scenario(tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text('model = "us"\nperiods = 4\nseed = 5\nhorizon = 160\n')
    expected = olg.simulate(file)
    for source in (file, str(file), olg.load_scenario(file)):
        assert_same(BubbleEconomy(source).simulate(), expected)
    assert_same(BubbleEconomy("us", seed=5, horizon=160).simulate(4), expected)
    assert BubbleEconomy(file, seed=0).simulate().seed == 0
    own = olg.load_scenario(file, household_class=Cautious)
    assert isinstance(BubbleEconomy(own).household("productive", 1), Cautious)
    with pytest.raises(InputError, match="rbc has no household agents"):
        BubbleEconomy("rbc")


def test_welfare_compares_own_households_with_plain_ones(recwarn):
    own = olg.load_scenario(SMALL, household_class=Cautious)
    result = olg.welfare(SMALL, own, periods=14, histories=1)
    direct = olg.cohort_gains(olg.simulate(SMALL, 14), own.run(14))
    assert result.cohorts.equals(direct) and direct["gain"].abs().max() > 1e-4
    assert not any("itself" in str(warning.message) for warning in recwarn)
    with pytest.warns(olg.ModelWarning, match="with itself"):
        olg.welfare(SMALL, own, periods=14, histories=1, household_class=Cautious)


def test_a_reform_and_accuracy_use_the_class():
    change = olg.reform(SMALL, {"pension_tax": 0.02}, at=2, notice=1, household_class=Learner)
    for run in (change.reformed, change.unreformed):
        assert run.settings["household_class"] == "Learner"
        testing.check_equilibrium(run)
    assert change.share_in_favour is not None
    calm = SMALL.replace(bubble_creation=0, tfp_volatility=0)
    plain, own = (
        olg.accuracy(calm, periods=3, samples=1, household_class=kind) for kind in (None, Cautious)
    )
    assert plain.errors["capital_error"].abs().max() < 1e-8
    last_at_work = own.errors.filter(age=4)["capital_error"]
    assert (last_at_work > 0.05).all()


def test_a_sweep_sends_the_class_to_its_workers_and_saves_its_name(tmp_path):
    class Local(Household):
        def choose_consumption(self, advice):
            return 0.9 * advice

    options = {"periods": 10, "replications": 2, "household_class": Local}
    here = olg.sweep(SMALL, workers=1, **options)
    there = olg.sweep(SMALL, workers=2, out=tmp_path, **options)
    assert there.runs.equals(here.runs)
    assert not here.runs.equals(olg.sweep(SMALL, workers=1, periods=10, replications=2).runs)
    saved = olg.load_sweep(tmp_path)
    assert saved.runs.equals(here.runs)
    with pytest.raises(InputError, match=r"'Local'.*give that class again"):
        saved.scenario.run()
    with pytest.warns(olg.ModelWarning, match="if you have changed it since"):
        olg.sweep(SMALL, out=tmp_path, **options)
    with pytest.raises(InputError, match="differs in: household_class"):
        olg.sweep(SMALL, out=tmp_path, periods=10, replications=2)


def test_what_knows_only_plain_households_says_so():
    own = olg.load_scenario("us", household_class=Cautious)
    with pytest.warns(olg.ModelWarning, match="households that follow their advice"):
        olg.steady_state(own)
    with pytest.raises(InputError, match="no known steady state"):
        own.impulse_response("tfp")
    calm = own.run(shocks=sentiments([0] * 3)).aggregates["capital"]
    assert calm[0] == pytest.approx(olg.steady_state("us").capital) and calm[2] > 1.01 * calm[0]
