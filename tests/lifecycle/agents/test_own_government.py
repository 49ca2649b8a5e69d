"""A user's government: what it may do, what is kept of it, and what is refused."""

import json
from dataclasses import replace

import numpy as np
import pytest

import olgagents as olg
from olgagents import testing
from olgagents.lifecycle import schedule
from tests.lifecycle.agents.governments import Austere, Rescue
from tests.lifecycle.agents.households import Cautious
from tests.lifecycle.economies import GOVERNED, MORTAL, SMALL, THIRD_REGIME, sentiments

pytestmark = pytest.mark.filterwarnings("ignore:.*(outgrow|horizon):olgagents.ModelWarning")
BURSTS = sentiments([1, 0, 1, 1, 0, 1, 1, 1, 1])


def government(**members):
    return type("Mine", (olg.Government,), members)


@pytest.mark.parametrize(
    ("p", "own"),
    [
        (MORTAL, None),
        (GOVERNED.replace(bailout=0, leisure_weight=1, allow_borrowing=False), None),
        (GOVERNED.replace(bailout=0), Cautious),
        (olg.Parameters(**THIRD_REGIME, optimism_persistence=0.99, pension_tax=0.01), None),
    ],
)
def test_paying_a_share_of_each_loss_is_the_bailout(p, own):
    shocks = {"tfp_innovation": [0.01] * 5, "bubble_return": [1.1, 0.5, 1.0, 0, 0]}
    asked = olg.simulate(p, shocks=shocks, household_class=own, government_class=Rescue)
    by_rule = olg.simulate(p, shocks=shocks, household_class=own, bailout=0.6)
    for name in ("output", "debt", "primary_deficit", "extraordinary_payments", "saver_return"):
        np.testing.assert_allclose(asked.aggregates[name], by_rule.aggregates[name], atol=1e-10)
    for ours, theirs in (("consumption",) * 2, ("extra_transfer", "bailout")):
        np.testing.assert_allclose(asked.agents[ours], by_rule.agents[theirs], atol=1e-9)
    assert by_rule.agents["bailout"].max() > 0
    assert set(testing.equilibrium_report(asked)["status"]) == {"holds", "recorded"}


def test_it_can_save_those_whom_a_burst_would_ruin():
    p = olg.Parameters(**THIRD_REGIME, optimism_persistence=0.99, allow_borrowing=False)
    p, burst = p.replace(balanced_by="labour_tax"), sentiments([0])
    with pytest.raises(olg.InsolvencyError):
        olg.simulate(p, shocks=burst)
    with pytest.raises(olg.InsolvencyError):
        olg.simulate(p, shocks=burst, government_class=government(transfer=lambda *_: 0))
    assert olg.simulate(p, shocks=burst, government_class=Rescue).periods == 1


def test_each_household_is_asked_about_once_when_the_shocks_are_known():
    asked = []

    def transfer(self, household):
        asked.append((self.model.period, household.age, self.model.prices.optimistic))
        return 0.0

    options = {"shocks": sentiments([1, 0]), "household_class": Cautious}
    run = olg.simulate(SMALL, government_class=government(transfer=transfer), **options)
    assert asked == [(t, age, t == 0) for t in (0, 1) for age in [*range(1, 7)] * 2]
    assert run.aggregates.equals(olg.simulate(SMALL, **options).aggregates)


def test_its_step_sees_the_year_and_may_reform():
    economy = olg.BubbleEconomy(GOVERNED, shocks=BURSTS, government_class=Austere)
    run = economy.simulate()
    assert run.aggregates["bursts"].to_list() == [0, 1, 1, 1, 2, 2, 2, 2, 2] and economy.seen == 9
    (reform,) = run.settings["reforms"]
    assert (reform["announced"], reform["period"], economy.parameters.capital_tax) == (5, 6, 0.3)
    assert economy.government not in list(economy.agents)
    assert set(testing.equilibrium_report(run)["status"]) == {"holds", "recorded"}


@pytest.mark.parametrize("stop", [0, 2, 5])
def test_it_resumes_and_branches_to_the_bit(tmp_path, stop):
    economy = olg.BubbleEconomy(GOVERNED, shocks=BURSTS, government_class=Austere)
    saved, twin = economy.simulate(stop).save(tmp_path), economy.branch()
    again = olg.BubbleEconomy.from_run(olg.load_run(saved), government_class=Austere)
    assert [h.resources for h in again.agents] == [h.resources for h in economy.agents]
    whole = economy.simulate()
    for other in (twin.simulate(), olg.resume(saved, 9 - stop, government_class=Austere)):
        assert whole.aggregates.equals(other.aggregates) and whole.agents.equals(other.agents)


def test_a_saved_run_needs_the_same_class():
    run = olg.simulate(SMALL, 2, government_class=Austere)
    with pytest.raises(
        olg.InputError, match=r"government is of the class 'Austere'.*government_class"
    ):
        olg.resume(run, 1)
    with pytest.raises(olg.InputError, match="cannot go on with Rescue"):
        olg.resume(run, 1, government_class=Rescue)
    with pytest.raises(olg.InputError, match="the plain one"):
        olg.resume(olg.simulate(SMALL, 2), 1, government_class=Rescue)
    with pytest.raises(olg.InputError, match="declared bursts, but this class declares nothing"):
        olg.resume(run, 1, government_class=type("Austere", (olg.Government,), {}))
    for damage in (None, {"accounts": 1}, run.state["government"] | {"payments": [1]}):
        state = json.loads(json.dumps(run.state)) | {"government": damage}
        with pytest.raises(olg.InputError, match="damaged"):
            olg.resume(replace(run, state=state), 1, government_class=Austere)


def give(self, *_):
    self.model.household("productive", 2).capital += 1
    return 0


FAULTS = [
    ("transfer", lambda *_: float("nan"), olg.ChoiceError, "Mine.transfer returned nan for the"),
    ("transfer", lambda *_: None, olg.ChoiceError, "must be a finite number"),
    ("transfer", lambda *_: True, olg.ChoiceError, "must be a finite number"),
    ("transfer", lambda *_: -1.0, olg.EquilibriumError, "period 1"),
    ("transfer", give, olg.InputError, "Mine.transfer changed capital .* by what its transfer"),
    ("transfer", lambda s, h: s.model.reform(bailout=1), olg.InputError, "end of the year"),
    ("step", give, olg.InputError, "Mine.step changed capital"),
    ("step", lambda s: setattr(s, "debt", 0), olg.InputError, "cannot set debt"),
    ("step", lambda s: setattr(s, "accounts", 0), olg.InputError, "government's accounts"),
    ("step", lambda s: setattr(s, "count", None), olg.InputError, "count is recorded"),
    ("step", lambda s: s.model.step(), olg.InputError, "government's step is over"),
    ("step", lambda s: s.model.branch(), olg.InputError, "government's step is over"),
    ("step", lambda s: s.model.force(False), olg.InputError, "government's step is over"),
    ("step", lambda s: s.model.reform(public_debt=9), olg.NoSteadyStateError, "Mine.step failed"),
    ("step", lambda s: (s.model.reform(bailout=1), 1 / 0), ZeroDivisionError, "division"),
]


@pytest.mark.parametrize(("method", "fault", "error", "words"), FAULTS)
def test_a_fault_is_refused_and_its_year_is_undone(method, fault, error, words):
    faulty = []

    def act(self, *household):
        self.count += 1
        return fault(self, *household) if faulty else 0.001

    mine = government(count=0, **{method: act})
    economy, twin = (olg.BubbleEconomy(GOVERNED, government_class=mine) for _ in range(2))
    for one in (economy, twin):
        one.step()
        one.household("unproductive", 2).capital += 0.01
    faulty.append(True)
    with pytest.raises(error, match=words):
        economy.step()
    faulty.clear()
    assert economy.government.budget().equals(twin.government.budget())
    ours, theirs = economy.simulate(2), twin.simulate(2)
    assert ours.aggregates.equals(theirs.aggregates) and ours.agents.equals(theirs.agents)
    assert ours.settings == theirs.settings


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (Cautious, "government_class must be a subclass of Government"),
        (government(debt=0.0), "cannot declare 'debt'"),
        (government(output=0.0), "cannot declare 'output'"),
        (government(__init__=lambda self: None), "must take the model"),
        (government(__init__=lambda self, model: None), r"must call super\(\).__init__"),
    ],
)
def test_an_unfit_class_is_refused(given, words):
    with pytest.raises(olg.InputError, match=words):
        olg.BubbleEconomy(SMALL, government_class=given)


def test_other_models_refuse_one():
    with pytest.raises(olg.InputError, match="takes no government_class"):
        olg.simulate("rbc", government_class=Rescue)


def test_what_would_not_be_saved_is_warned_of():
    mine = government(step=lambda self: setattr(self, "log", [1]))
    with pytest.warns(olg.ModelWarning, match="Mine has attributes that are not recorded.*log"):
        olg.simulate(SMALL, 1, government_class=mine)


def test_older_programs_keep_the_names_that_a_government_brought():
    class Older(olg.Household):
        labour_tax = 0.25

        def step(self):
            self.bubble_loss = self.model.government = 1.0

    economy = olg.BubbleEconomy(SMALL, household_class=Older)
    with pytest.warns(olg.ModelWarning, match="not recorded.*bubble_loss"):
        run = economy.simulate(2)
    testing.check_equilibrium(run)
    assert set(run.agents["labour_tax"]) == {0.25}
    assert olg.BubbleEconomy.from_run(run, Older).government == 1.0
    with pytest.raises(olg.InputError, match="cannot declare 'labour_tax'"):
        economy.reform(public_debt=0.01)


@pytest.mark.parametrize("own", [None, Austere])
def test_the_government_cannot_be_swapped_between_years(own):
    economy = olg.BubbleEconomy(GOVERNED, government_class=own)
    plain, economy.government = economy.government, Rescue(economy)
    with pytest.raises(olg.InputError, match="Give your class as government_class"):
        economy.step()
    assert economy.government is plain and economy.simulate(1).periods == 1


def test_its_step_may_look_ahead():
    def step(self):
        self.debt_expected = self.model.expected_path()["debt"][0]

    run = olg.simulate(GOVERNED, 3, government_class=government(debt_expected=0.0, step=step))
    np.testing.assert_allclose(run.aggregates["debt_expected"], run.aggregates["debt"], atol=1e-10)


def test_a_reform_a_year_is_checked_once_and_not_again_with_each_later_one(monkeypatch):
    calls, checked = [], schedule.reformed
    monkeypatch.setattr(schedule, "reformed", lambda *given: calls.append(1) or checked(*given))
    mine = government(step=lambda self: self.model.reform(bailout=self.model.period % 2))
    assert len(olg.simulate(GOVERNED, 30, government_class=mine).settings["reforms"]) == 30
    assert len(calls) <= 2 * 30
