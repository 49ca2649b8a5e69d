import threading

import pytest
from polars.testing import assert_frame_equal

from olgagents import BubbleEconomy, load_scenario
from olgagents.dashboard.form import first_entries
from olgagents.dashboard.page import form_field
from olgagents.dashboard.session import Session
from olgagents.lifecycle.presets import PRESETS


def opened(scenario="baseline", **changes):
    scenario = load_scenario(scenario)
    return Session(scenario, first_entries(scenario, {}) | changes)


def played(session, years):
    for _ in range(years):
        session.step()
    return session


@pytest.mark.parametrize("preset", PRESETS)
def test_an_untouched_form_gives_the_run_of_the_preset(preset):
    shown = played(opened(preset, seed="3"), 5).to_run()
    expected = load_scenario(preset).run(5, seed=3)
    assert shown.parameters == expected.parameters
    assert_frame_equal(shown.aggregates, expected.aggregates, check_exact=True)


def test_the_form_can_make_households_rational():
    session = opened("us", expectations="rational")
    for optimistic in (True, False):
        session.step(optimistic)
    years = session.to_run().aggregates
    assert years["crash_premium"][0] > 0 and years["bubble"][1] == 0


def test_a_file_brings_its_parameters_horizon_and_shocks(tmp_path):
    (tmp_path / "shocks.csv").write_text("tfp_innovation,optimistic\n0.01,1\n0,0\n")
    path = tmp_path / "mine.toml"
    path.write_text(
        'model = "baseline"\nhorizon = 160\nshocks = "shocks.csv"\n'
        "[parameters]\ndepreciation = 0.07123456789012345\n"
    )
    entries = first_entries(load_scenario(path), {})
    assert "depreciation" in entries and "seed" not in entries
    session = played(opened(path), 4)
    assert (session.out_of_shocks, session.running, session.problem) == (True, False, None)
    assert session.to_run().settings["horizon"] == 160
    expected = load_scenario(path).run()
    assert_frame_equal(session.to_run().aggregates, expected.aggregates, check_exact=True)


def test_forcing_changes_the_sentiment_and_leaves_tfp_alone():
    session = opened()
    for optimistic in (True, True, False):
        session.step(optimistic)
    years = session.to_run().aggregates
    assert (years["bubble"] > 0).to_list() == [True, True, False]
    assert years["tfp"].equals(load_scenario().run(3).aggregates["tfp"])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"investment_efficiency": "1"}, "No bubbly steady state exists"),
        ({"risk_aversion": "-1"}, "risk_aversion should be greater than 0"),
        ({"pension_tax": ""}, "pension_tax should be a number"),
        ({"seed": "1.5"}, "seed must be a whole number"),
        ({"seed": "9" * 30}, "seed must be from 0"),
    ],
)
def test_an_economy_that_cannot_start_says_why(changes, reason):
    session = played(opened(**changes), 1)
    assert reason in session.problem
    assert (session.running, session.steps, session.to_run()) == (False, 0, None)


def test_a_year_with_no_equilibrium_stops_play_and_keeps_the_past():
    session = played(opened(bubble_creation="5"), 30)
    assert f"insolvent in period {session.steps}:" in session.problem
    assert not session.running
    assert 0 < session.to_run().periods == session.steps


def test_an_unexpected_error_is_shown_and_logged(monkeypatch, caplog):
    session = opened()
    monkeypatch.setattr(BubbleEconomy, "force", lambda *_, **__: 1 / 0)
    session.step(True)
    assert "ZeroDivisionError" in session.problem
    assert "Traceback" in caplog.text


def test_a_closed_session_takes_no_more_steps():
    session = played(opened(), 1)
    session.close()
    assert (played(session, 1).steps, session.running) == (1, False)


def test_a_step_waits_until_the_page_is_drawn():
    steps_while_busy = []

    def busy():
        steps_while_busy.append(session.steps)
        return len(steps_while_busy) < 3

    session = Session(load_scenario(), {}, busy)
    session.step()
    assert (steps_while_busy, session.steps) == ([0, 0, 0], 1)


def test_steps_from_two_threads_make_one_history():
    session = opened()
    threads = [threading.Thread(target=played, args=(session, 20)) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    expected = load_scenario().run(40).aggregates
    assert_frame_equal(session.to_run().aggregates, expected, check_exact=True)


def test_choices_get_a_menu_unless_the_text_is_none_of_them():
    entries = first_entries(load_scenario(), {"holdings": "odd"})
    fields = {name: form_field(entries, name) for name in entries}
    assert fields["allow_borrowing"].items == ["true", "false"]
    assert (type(fields["holdings"]).__name__, fields["holdings"].v_model) == ("TextField", "odd")
    fields["allow_borrowing"].v_model = "false"
    assert entries["allow_borrowing"] == "false"
