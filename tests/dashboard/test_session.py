from concurrent.futures import ThreadPoolExecutor

import pytest
from polars.testing import assert_frame_equal

from olgagents import BubbleEconomy, Parameters, load_scenario
from olgagents.dashboard.form import OWN_TABLE, grouped_fields, policy_entries
from olgagents.dashboard.session import MOST_YEARS
from olgagents.dashboard.view import forced_periods
from olgagents.lifecycle.presets import PRESETS
from tests.dashboard.sessions import opened


@pytest.mark.parametrize("preset", PRESETS)
def test_an_untouched_form_gives_the_run_of_the_preset(preset):
    shown = opened(preset, seed="3").step().step(4).run
    expected = load_scenario(preset).run(5, seed=3)
    assert shown.parameters == expected.parameters
    assert_frame_equal(shown.aggregates, expected.aggregates, check_exact=True)


def test_the_form_can_make_households_rational():
    session = opened("us", expectations="rational").step(optimistic=True).step(optimistic=False)
    years = session.run.aggregates
    assert years["crash_premium"][0] > 0 and years["bubble"][1] == 0


def test_a_file_brings_its_parameters_horizon_and_shocks(tmp_path):
    (tmp_path / "shocks.csv").write_text("tfp_innovation,optimistic\n0.01,1\n0,0\n")
    path = tmp_path / "mine.toml"
    path.write_text(
        'model = "baseline"\nhorizon = 160\nshocks = "shocks.csv"\n'
        f"[parameters]\ndepreciation = 0.07123456789012345\nearnings = {[0.9, 1.1] * 20}\n"
    )
    session = opened(path).step(4)
    assert session.entries["earnings"] == OWN_TABLE and "seed" not in session.entries
    assert (session.years_left, session.problem) == (0, None)
    expected = load_scenario(path).run()
    assert_frame_equal(session.run.aggregates, expected.aggregates, check_exact=True)
    horizons = [session.reset({"horizon": text}).run.settings["horizon"] for text in ("160", "")]
    assert horizons == [160, 150]


def test_forcing_changes_the_sentiment_and_leaves_tfp_alone():
    years = opened().step(2, True).step(1, False).run.aggregates
    assert (years["bubble"] > 0).to_list() == [True, True, False]
    assert years["tfp"].equals(load_scenario().run(3).aggregates["tfp"])


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ({"investment_efficiency": "1"}, "No bubbly steady state exists"),
        ({"risk_aversion": "-1"}, "risk_aversion should be greater than 0"),
        ({"pension_tax": ""}, "pension_tax should be a number"),
        ({"seed": "1.5"}, "seed must be a whole number"),
        ({"seed": "9" * 30}, "seed must be from 0"),
        ({"seed": "9" * 5000}, "seed must be a whole number"),
        ({"horizon": "1"}, "horizon must be from 3"),
        ({"shocks": "luck.csv"}, "Unknown field 'shocks'"),
    ],
)
def test_a_reset_that_fails_says_why_and_keeps_the_run(edits, reason):
    before = opened().step(2)
    after = before.reset(edits)
    assert reason in after.problem.reason
    assert (after.run, after.entries) == (before.run, before.entries)
    never_started = opened(**edits).step().reform({"bubble_tax": "0.01"})
    assert (never_started.run, never_started.years_left) == (None, 0)


@pytest.mark.parametrize("action", ["reset", "reform"])
def test_a_visitor_cannot_name_a_file(tmp_path, action):
    path = tmp_path / "earnings.csv"
    path.write_text("age,earnings\n" + "".join(f"{age},{age}\n" for age in range(21, 81)))
    assert Parameters(earnings=str(path)).earnings
    after = getattr(opened(), action)({"earnings": str(path)})
    assert after.problem.reason == "On this page earnings must be us or flat."


def test_a_year_with_no_equilibrium_keeps_the_past_and_is_not_left_forced():
    session = opened(bubble_creation="5").step(30)
    assert f"insolvent in period {session.run.periods}:" in session.problem.reason
    assert session.run.periods > 0
    forced = session.step(optimistic=False)
    assert forced.problem and forced.run.settings["interventions"] == []


def test_a_reform_takes_notice_and_years_of_borrowing():
    session = opened("us-credit").step(2)
    session = session.reform({"labour_tax": "0", "borrow_for": "3", "notice": "1"}).step(5)
    assert (session.run.aggregates["labour_tax"] == 0).arg_true().to_list() == [3, 4, 5]


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ({"bailout": " 0.0 ", "notice": "2"}, "No value differs"),
        ({"bailout": "0.5", "notice": "-1"}, "notice must be a whole number"),
        ({"risk_aversion": "2"}, "Unknown field"),
        ({"pension_tax": "0.5"}, "After the reform: No bubbly steady state"),
        ({"bubble_creation": "30"}, "in period 3"),  # which only the trial year finds
    ],
)
def test_a_reform_that_fails_leaves_no_trace(edits, reason):
    refused = opened().step(3).reform(edits)
    assert reason in refused.problem.reason
    expected = load_scenario().run(5)
    assert refused.step(2).run.settings == expected.settings
    assert_frame_equal(refused.step(2).run.aggregates, expected.aggregates, check_exact=True)


def test_an_unexpected_error_is_shown_and_logged(monkeypatch, caplog):
    monkeypatch.setattr(BubbleEconomy, "force", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in opened().step(optimistic=True).problem.reason
    assert "Traceback" in caplog.text


def test_the_run_ends_where_its_panel_would_grow_too_large():
    session = opened("no-bubble", working_years="3", retired_years="2").step(MOST_YEARS + 5)
    assert (session.run.periods, session.years_left, session.problem) == (MOST_YEARS, 0, None)


def test_threads_that_go_on_from_one_session_do_not_disturb_one_another():
    session = opened("us-credit").step(2)
    with ThreadPoolExecutor(4) as pool:
        later = list(pool.map(session.step, [60] * 4))
    expected = load_scenario("us-credit").run(62).aggregates
    for one in later:
        assert_frame_equal(one.run.aggregates, expected, check_exact=True)
    assert session.economy.period == 2


def fields_of(entries):
    groups = grouped_fields(entries, entries)
    return {field["name"]: field for group in groups for field in group["fields"]}


def test_the_forms_have_all_that_a_message_may_advise():
    fields = fields_of(opened().entries)
    assert fields.keys() == {*Parameters.model_fields, "horizon", "seed"}
    assert all(field["help"] for field in fields.values())
    assert {"borrow_for", "survival"} < fields_of(policy_entries(Parameters())).keys()


def test_choices_get_a_menu_unless_the_text_is_none_of_them():
    fields = fields_of({**opened().entries, "holdings": "odd"})
    assert fields["allow_borrowing"]["choices"] == ["true", "false"]
    assert fields["holdings"]["choices"] == fields["bubble_ceiling"]["choices"] == []


def test_the_gift_of_an_initial_bubble_is_no_forced_period():
    economy = BubbleEconomy("tirole")
    economy.step()
    economy.force(optimistic=False)
    assert forced_periods(economy.simulate(1)) == [1]
