import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import olgagents as olg
from olgagents import testing
from tests.lifecycle.economies import sentiments

FEW = settings(max_examples=10)


@FEW
@given(testing.parameters(allow_borrowing=False, risk_aversion=st.sampled_from([2, 3])))
def test_any_parameter_can_be_fixed_or_drawn(p):
    assert not p.allow_borrowing and p.risk_aversion in (2, 3)
    assert olg.steady_state(p).capital > 0


@FEW
@given(testing.shock_histories(periods=st.integers(3, 4), optimistic=False))
def test_a_historys_length_and_shocks_can_be_too(shocks):
    assert shocks["optimistic"] in ([False] * 3, [False] * 4)


@FEW
@given(testing.runs(shocks=sentiments([1, 0, 0]), periods=2, working_years=5, horizon=30))
def test_and_so_can_a_runs(run):
    assert run.aggregates["optimistic"].to_list() == [True, False][: run.periods]
    assert (run.parameters.working_years, run.settings["horizon"]) == (5, 30)


@settings(max_examples=20)
@given(testing.runs(shocks=sentiments([1, 0])))
def test_a_test_that_knows_of_no_government_or_credit_meets_neither(run):
    years = run.aggregates
    uses = years["consumption"] + years["investment"] + years["friction_loss"]
    assert (uses + years["net_exports"]).to_list() == pytest.approx(years["output"].to_list())
    assert not any(years.filter(optimistic=False)["bubble"])


def test_a_misspelt_parameter_is_refused_at_once():
    with pytest.raises(olg.InputError, match="Did you mean 'risk_aversion'"):
        testing.runs(risk_aversio=2)


def test_they_shrink_to_a_small_plain_economy():
    shrinking = settings(phases=[Phase.generate, Phase.shrink])
    p = find(testing.parameters(), lambda p: p.pension_tax > 0, settings=shrinking)
    assert (p.ages, p.pension_tax, p.allow_borrowing) == (3, 0.001, True)
    assert not (p.leisure_weight or p.bubble_creation or p.foreign_capital or p.bubble_tax)
    shocks = find(testing.shock_histories(), lambda s: not all(s["optimistic"]), settings=shrinking)
    assert shocks == sentiments([True, False])


def test_a_planted_mistake_is_found():
    class Generous(olg.Household):
        def choose_consumption(self, advice):
            return 1.01 * advice if advice > 0 else advice

    @settings(max_examples=100, phases=[Phase.generate])
    @given(testing.runs(household_class=Generous))
    def holds(run):
        testing.check_equilibrium(run)

    with pytest.raises(olg.ChoiceError, match="cannot borrow") as caught:
        holds()
    assert any("allow_borrowing=False" in note for note in caught.value.__notes__)
