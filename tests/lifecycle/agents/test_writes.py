"""Whatever a user's code writes takes effect, or is refused by name."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest

import olgagents as olg
from olgagents import BubbleEconomy, Household, InputError, testing
from olgagents.lifecycle.agents.writes import GUARDED, HOLDINGS
from tests.lifecycle.economies import MORTAL, SMALL, sentiments

METHODS = ["__init__", "choose_consumption", "bubble_appetite", "step"]
NAMES = [name for name in GUARDED if "loan" not in name]  # those have their tests with credit


def economy_of(household_class, periods=0, **options):
    options = options or {"shocks": sentiments([1] * 12)}
    economy = BubbleEconomy(SMALL, horizon=50, household_class=household_class, **options)
    economy.simulate(periods)
    return economy


def doing(method, act):
    """Return a class whose `method` also does `act`, from period 2 on."""

    def overridden(self, *arguments):
        result = getattr(Household, method)(self, *arguments)
        if self.model.period >= 2:
            act(self)
        return result

    return type("Mine", (Household,), {method: overridden})


def change(household, name):
    setattr(household, name, "rich" if name == "kind" else getattr(household, name) + 1)


def state_of(economy):
    return [
        (h, [getattr(h, name) for name in GUARDED if name != "_saving"]) for h in economy.agents
    ]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("method", METHODS)
def test_a_write_in_a_method_is_refused_by_name_and_undone(method, name):
    economy = economy_of(doing(method, lambda self: self.age < 3 and change(self, name)), 2)
    before = state_of(economy)
    if method == "step" and name in HOLDINGS:
        economy.step()
        assert economy.to_run().state["gifts"]["rows"]
        return
    whom = r"productive household of age 1 \(21 years old\)"
    with pytest.raises(InputError, match=rf"period 2, Mine.{method} changed {name} of .*{whom}"):
        economy.step()
    assert state_of(economy) == before and economy.period == 2


@pytest.mark.parametrize("method", ["collect_income", "settle_budget", "buy_bubble"])
def test_the_steps_of_a_budget_cannot_age_a_household_either(method):
    with pytest.raises(InputError, match=f"Mine.{method} changed age"):
        economy_of(doing(method, lambda self: change(self, "age")), 3)


@pytest.mark.parametrize("method", ["__init__", "choose_consumption", "bubble_appetite", "die"])
def test_a_write_on_another_household_is_refused_too(method):
    def bequeath(self):
        next(h for h in self.model.agents if h.age == 3).capital += 0.1

    with pytest.raises(InputError, match=rf"Mine.{method} changed capital .* age 3 .* in step\(\)"):
        economy_of(doing(method, bequeath), 3)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda self: setattr(self, "wealth", 1.0), r"age 6 \(26 years old\) .* would vanish"),
        (lambda self: setattr(self, "bubble", np.nan), "bubble of the productive .* finite"),
        (lambda self: self.age == 2 and self.remove(), "cannot be added or removed"),
    ],
)
def test_impossible_holdings_are_refused_in_the_year_that_made_them(act, message):
    economy = economy_of(doing("step", act), 2)
    before = state_of(economy)
    with pytest.raises(InputError, match=rf"In period 2, Mine.step .*{message}"):
        economy.step()
    assert state_of(economy) == before


def test_a_write_that_changes_nothing_or_notes_the_answer_is_no_fault():
    class Habit(Household):
        def choose_consumption(self, advice):
            return 0.9 * advice + 0.05 * self.consumption

    class Noting(Habit):
        def choose_consumption(self, advice):
            self.age += 0
            self.consumption = super().choose_consumption(advice)
            return self.consumption

    assert economy_of(Noting, 4).to_run().agents.equals(economy_of(Habit, 4).to_run().agents)


@pytest.mark.parametrize("own", [None, doing("step", repr)])
@pytest.mark.parametrize("name", [name for name in NAMES if name not in HOLDINGS])
def test_a_write_between_years_is_refused_once_and_put_back(own, name):
    economy, untouched = economy_of(own, 2), economy_of(own, 2)
    change(economy.household("unproductive", 3), name)
    assert economy.to_run().state == untouched.to_run().state
    for one in (economy.branch(), economy):
        with pytest.raises(InputError, match=rf"Between two years.* {name} of the unproductive"):
            one.simulate(2)
    assert economy.simulate(2).agents.equals(untouched.simulate(2).agents)


def test_code_that_runs_between_the_years_of_one_call_is_watched():
    class Ageing(BubbleEconomy):
        def step(self):
            super().step()
            self.agents.do(change, "age")

    plain = economy_of(None)
    with pytest.raises(InputError, match="changed age"):
        plain.simulate(3, lambda *_: plain.agents.do(change, "age"))
    with pytest.raises(InputError, match="changed age"):
        Ageing(SMALL).simulate(3)


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ({"__init__": lambda self, *arguments: None}, r"__init__ must call super\(\).__init__"),
        ({"__init__": lambda self, model: None}, "__init__ must take model, kind, age and born"),
        ({"die": lambda self: None}, r"die must call super\(\).die"),
    ],
)
def test_a_method_that_leaves_the_usual_work_undone_is_named(methods, message):
    with pytest.raises(InputError, match=f"Mine.{message}"):
        economy_of(type("Mine", (Household,), methods), 1)


class Fearful(Household):
    """Its consumption depends on a slot and on a number that it keeps on the model."""

    __slots__ = ("scars",)
    fails_in = ()

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.scars = 0

    def choose_consumption(self, advice):
        return advice * (1 - 0.002 * self.scars - getattr(self.model, "fear", 0))

    def step(self):
        self.scars += 1
        self.model.fear = getattr(self.model, "fear", 0) + np.float64(1e-4)
        if self.model.period in self.fails_in and self.kind == "unproductive":
            raise ZeroDivisionError


def test_slots_and_numbers_on_the_model_survive_a_resume_a_branch_and_a_failure(
    tmp_path, monkeypatch
):
    straight, economy = economy_of(Fearful, 6).to_run(), economy_of(Fearful, 3)
    assert straight.agents["scars"].max() == 6 and not straight.warnings
    resumed = olg.resume(economy.to_run().save(tmp_path), 3, household_class=Fearful)
    branched = economy.branch().simulate(3)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Fearful, "fails_in", (3,))
        economy.step()
    for run in (resumed, branched, economy.simulate(3)):
        assert run.agents.equals(straight.agents) and run.state == straight.state
    assert json.loads(json.dumps(straight.state))["model"] == {"fear": pytest.approx(72e-4)}


def test_a_run_that_recorded_no_slots_still_resumes_and_says_what_it_lost():
    run = economy_of(Fearful, 2).to_run()
    own = {"advice": run.state["own"]["advice"]}
    older = replace(run, agents=run.agents.drop("scars"), state=run.state | {"own": own})
    with pytest.warns(olg.ModelWarning, match="start afresh: scars"):
        assert olg.resume(older, 2, household_class=Fearful).periods == 4


@pytest.mark.parametrize("name", ["step", "period", "_luck", "random"])
def test_a_file_cannot_replace_the_models_own_attributes(name):
    run = economy_of(Fearful, 1).to_run()
    with pytest.raises(InputError, match=f"damaged.*{name}"):
        BubbleEconomy.from_run(replace(run, state=run.state | {"model": {name: 1}}), Fearful)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda self: vars(self.model).setdefault("news", []).append(1), "lack them: news"),
        (lambda self: setattr(self.model, "_mood", 1.0), "lack them: _mood"),
        (lambda self: setattr(self.model, "mood", np.nan), "lack them: mood"),
        (lambda self: setattr(type(self), "MOOD", self.model.period), "of its class: MOOD"),
        (lambda self: self.log.append(1), "of its class: log"),
        (lambda self: setattr(self, "pos", (0, 1)), "afresh: pos"),
    ],
)
def test_what_a_resume_would_lose_is_warned_of(act, message):
    mine = type("Mine", (doing("step", act),), {"log": []})
    with warnings.catch_warnings(action="error"):
        economy = economy_of(mine, 2)
    with pytest.warns(olg.ModelWarning, match=message):
        economy.step()


def test_changing_the_model_while_choosing_is_warned_of():
    def count(self):
        self.model.asked = getattr(self.model, "asked", 0) + 1

    with pytest.warns(olg.ModelWarning, match="choose_consumption changes model.asked"):
        economy_of(doing("choose_consumption", count), 3)


@pytest.mark.parametrize("name", ["year", "birth_year"])
def test_an_attribute_cannot_replace_the_dates(name):
    mine, dated = type("Mine", (Household,), {name: 0}), sentiments([1, 1]) | {"year": [1990, 1991]}
    with pytest.raises(InputError, match=f"Mine cannot declare '{name}' in a run with dates"):
        economy_of(mine, shocks=dated)
    undated = economy_of(mine, 1)
    testing.check_equilibrium(undated.to_run())
    with pytest.raises(InputError, match="in a run with dates"):
        undated.branch(shocks=dated)


def test_a_branch_with_new_luck_keeps_what_was_forced():
    economy = economy_of(None, 2)
    economy.force(optimistic=False, tfp_innovation=0.02)
    for seed in range(3):
        year = economy.branch(seed=seed).simulate(12).aggregates.row(2, named=True)
        assert (year["optimistic"], year["tfp_innovation"]) == (False, 0.02)


def test_what_economies_share_cannot_be_changed():
    economy = BubbleEconomy(MORTAL)
    economy.step()
    people = economy.population
    arrays = [x for x in vars(people).values() if isinstance(x, np.ndarray)]
    assert len(arrays) == 8
    for array in arrays:
        with pytest.raises(ValueError, match="read-only"):
            array *= 2
    economy.past[0, "output"] = 0.0
    assert economy.past["output"][0] > 0


@pytest.mark.parametrize("method", ["die", "collect_income", "settle_budget", "buy_bubble"])
def test_an_interrupted_year_keeps_the_plain_households(method, monkeypatch):
    economy = economy_of(None, 3)
    before, usual = state_of(economy), getattr(Household, method)

    def once(household, *arguments):
        monkeypatch.setattr(Household, method, usual)
        usual(household, *arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(Household, method, once)
    with pytest.raises(KeyboardInterrupt):
        economy.step()
    assert state_of(economy) == before
    young = economy.household("productive", 1)
    assert economy.simulate(2).agents.equals(economy_of(None, 5).to_run().agents)
    assert young.age == 3
