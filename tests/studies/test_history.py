import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import olgagents as olg
from olgagents import InputError, ModelWarning, infer_history, plots, testing
from olgagents.studies.history import matching, summary
from olgagents.studies.history.observations import US_DATA
from tests.lifecycle.economies import MORTAL, ON_CREDIT, RISKY, SMALL

SAMPLES = Path(__file__).parents[1] / "samples"
# From an independent solution: Q, the bubble over output, wealth's miss, output due to the bubble.
REFERENCE = {
    1959: (0.966098, 0.240712, 0, 0),
    1974: (0.274267, 0.096202, 0, -0.000694),
    1990: (0.665712, 0.256281, 0, -0.000262),
    1999: (1.362070, 0.474553, 0, 0.001380),
    2002: (0.154229, 0.034310, 0, 0.000228),
    2006: (1.084285, 0.617835, 0, -0.000478),
    2008: (0, 0, 0.007382, -0.002662),
    2009: (0, 0, 0.024029, -0.001277),
    2021: (1.471733, 0.554915, 0, 0.005681),
}
ECONOMIES = {
    "us": olg.load_scenario("us").parameters,
    "elastic": olg.load_scenario("elastic").parameters,
    "every policy": SMALL,
    "mortal": MORTAL,
    "on credit": ON_CREDIT,
}


@pytest.fixture(scope="module")
def us():
    return infer_history()


def deviations(run):
    """Measure a run's output and wealth as a user would, from its households."""
    steady, weighted = olg.steady_state(run.parameters), (pl.col("weight") * pl.col("wealth")).sum()
    wealth = run.agents.group_by("period").agg(weighted).sort("period").to_series(1)
    return pl.DataFrame(
        {
            "year": 2000 + run.aggregates["period"],
            "output": (run.aggregates["output"] / steady.output).log(),
            "wealth": (wealth / steady.profiles.select(weighted).item()).log(),
        }
    )


def invented(wealth, output=None):
    years = range(2000, 2000 + len(wealth))
    return pl.DataFrame({"year": years, "output": output or [0.0] * len(wealth), "wealth": wealth})


def test_the_us_history_matches_its_reference(us):
    history = us.tables["history"]
    found = history[
        "year", "bubble_return", "bubble_to_output", "wealth_miss", "output_due_to_bubble"
    ]
    for year, expected in REFERENCE.items():
        assert found.filter(year=year).row(0)[1:] == pytest.approx(expected, abs=1e-4)
    assert history.filter(bubble_return=0)["year"].to_list() == [2008, 2009, 2011]


def test_the_table_tells_what_the_households_did(us):
    history, lived = us.tables["history"], deviations(us)
    for name in ("output", "wealth"):
        parts = history[f"{name}_due_to_tfp"] + history[f"{name}_due_to_bubble"]
        for told in (history[f"{name}_model"], parts):
            assert told.to_numpy() == pytest.approx(lived[name].to_numpy(), abs=1e-9)
    matched = history["wealth_data"] + history["wealth_miss"]
    assert matched.to_numpy() == pytest.approx(lived["wealth"].to_numpy(), abs=1e-8)


@pytest.mark.parametrize("name", ECONOMIES)
@settings(max_examples=6)
@given(
    st.lists(
        st.tuples(st.floats(-0.03, 0.03), st.just(0.0) | st.floats(0.05, 1.6)),
        min_size=2,
        max_size=6,
    )
)
def test_random_shocks_are_recovered_from_their_own_run(name, shocks):
    table = pl.DataFrame(shocks, ["tfp_innovation", "bubble_return"], orient="row")
    data = deviations(olg.simulate(ECONOMIES[name], shocks=table))
    found = infer_history(data, ECONOMIES[name], detrended=True).tables["shocks"]
    assert found["tfp_innovation"].to_numpy() == pytest.approx(table[:, 0].to_numpy(), abs=1e-7)
    assert found["bubble_return"].to_numpy() == pytest.approx(table[:, 1].to_numpy(), abs=1e-5)


def test_without_surprises_of_the_bubble_nobody_gains():
    economy = olg.BubbleEconomy(SMALL)
    for innovation in (0.02, -0.01, 0.0):
        economy.force(tfp_innovation=innovation, bubble_return=economy.prices.saver_return)
        economy.step()
    tables = infer_history(deviations(economy.to_run()), SMALL, detrended=True).tables
    assert tables["history"]["wealth_due_to_bubble"].abs().max() < 1e-8
    assert tables["cohorts"]["gain"].abs().max() < 1e-7
    assert tables["cohorts"]["birth_year"].unique().sort().to_list() == list(range(1974, 1982))


def test_in_a_crash_the_oldest_lose_what_their_consumption_falls():
    crash = olg.simulate(SMALL, shocks={"tfp_innovation": [0, 0], "bubble_return": [0.3, 1]})
    cohorts = infer_history(deviations(crash), SMALL, detrended=True).tables["cohorts"]
    oldest = crash.agents.filter(period=0)["consumption"][-1]
    fall = oldest / olg.steady_state(SMALL).profiles["consumption"][-1] - 1
    assert fall < 0
    assert cohorts.filter("life_ended", kind="unproductive")["gain"][0] == pytest.approx(fall)


def test_deviations_are_from_the_scenarios_own_path_without_shocks():
    class Thrifty(olg.Household):
        def choose_consumption(self, advice):
            return 0.99 * advice

    scenario = olg.load_scenario(SMALL, reforms=[{"at": 1, "pension_tax": 0.012}])
    run = infer_history(invented([0.0] * 3), scenario, detrended=True, household_class=Thrifty)
    assert run.tables["shocks"]["tfp_innovation"].abs().max() < 1e-9
    assert deviations(run)["wealth"].abs().max() > 1e-3


def test_a_year_with_no_equilibrium_is_named_and_the_rest_is_kept(cli, tmp_path):
    invented([0.01, -0.002, 0.7, 0.0]).write_csv(tmp_path / "data.csv")
    result = cli("history", "data.csv", "--detrended", "--no-figures")
    assert result.exit_code == 1
    assert "matches the data of 2002" in result.stderr
    assert "optimism_persistence" not in result.stderr
    kept = olg.load_run(tmp_path / "runs" / "history")
    assert kept.status == "failed"
    assert kept.tables["history"]["year"].to_list() == [2000, 2001]
    testing.check_equilibrium(kept)


def test_a_search_that_does_not_settle_is_an_error(monkeypatch):
    monkeypatch.setattr(matching, "MAX_TRIALS", 1)
    with pytest.raises(olg.ConvergenceError, match=r"data of 2000.*tolerance") as caught:
        infer_history(invented([0.01, 0.0]), SMALL, detrended=True)
    assert caught.value.run is None


@pytest.mark.parametrize(
    ("scenario", "message"),
    [(RISKY, "extended path"), ("no-bubble", "has no bubble"), ("long-plosser", "life-cycle")],
)
def test_an_economy_that_cannot_be_inverted_is_refused(scenario, message):
    with pytest.raises(InputError, match=message):
        infer_history(scenario=scenario)


def test_the_saved_history_is_an_ordinary_run(us, cli, tmp_path):
    saved = us.save(tmp_path / "history")
    assert cli(
        "run", "us", "--shocks", saved / "shocks.csv", "--out", "again", "--no-figures"
    ).stdout
    assert_frame_equal(olg.load_run(tmp_path / "again").agents, us.agents, check_exact=True)
    (saved / "history.csv").write_text("as a spreadsheet left it")
    longer = olg.resume(saved, shocks={"bubble_return": [1.0]})
    assert longer.aggregates["year"][-1] == 2023
    assert longer.settings["history"] == us.settings["history"]
    for name, table in us.tables.items():
        assert_frame_equal(longer.tables[name], table, check_exact=True)


def test_a_table_cannot_be_saved_outside_its_folder(us, tmp_path):
    with pytest.raises(InputError, match="cannot be named"):
        replace(us, tables={"../shocks": us.tables["shocks"]}).save(tmp_path / "run")


def test_the_command_gives_its_misses_its_limits_and_its_figures(cli, tmp_path):
    printed = " ".join(cli("history", "--from", 1995, "--to", 2015).stdout.split())
    for words in (
        "(1995 to 2015)",
        "FRED-QD",
        "2009 by",
        "an accounting of the cycle",
        "25% of output",
    ):
        assert words in printed
    drawn = {path.stem for path in (tmp_path / "runs" / "history").glob("history_*.png")}
    assert drawn == {f"history_{name}" for name in ("bubble", "fit", "contributions", "cohorts")}
    assert cli("verify", "runs/history").exit_code == 0


def test_the_summary_sets_the_return_beside_what_is_expected_and_claims_no_share_of_wealth(us):
    text = " ".join(summary.findings(us))
    assert "mean of +31% a year and an sd of 123%. Households expect -1%" in text
    assert f"{summary.bubble_share(us.tables['history'], 'wealth'):.0%}" not in text


def test_the_bubble_takes_up_noise_in_wealth_as_well_as_the_data(us):
    history = us.tables["history"].head(30)
    noise = np.random.default_rng(0).normal(0, history["wealth_data"].std(), len(history))
    data = history.select("year", output="output_data", wealth=noise)
    found = infer_history(data, detrended=True).tables["history"]
    assert summary.bubble_share(found, "wealth") > 0.85


def test_json_is_alone_on_standard_output(cli):
    result = cli("history", "--to", 1963, "--json", "--no-figures")
    assert list(json.loads(result.stdout)) == ["history", "shocks", "cohorts", "checks"]
    assert "Limits" in result.stderr


def test_the_figure_draws_the_bubble_by_year(us):
    line = plots.figures(us)["history_bubble"].axes[0].lines[0]
    assert line.get_xdata()[np.argmax(line.get_ydata())] == 2006


def test_a_scenarios_own_shocks_are_not_used_silently(tmp_path):
    (tmp_path / "luck.csv").write_text("optimistic\n1\n")
    (tmp_path / "s.toml").write_text('model = "us"\nshocks = "luck.csv"')
    with pytest.warns(ModelWarning, match="is not used"):
        assert infer_history(scenario=tmp_path / "s.toml", end=1962).periods == 4


def test_the_data_are_shipped_with_their_notice():
    assert "ODC Attribution License" in US_DATA.with_suffix(".NOTICE.txt").read_text("utf-8")


def test_a_saved_history_opens_and_goes_on():
    saved = olg.load_run(SAMPLES / "run-v2-history")
    assert saved.tables["history"]["wealth_data"].to_list() == pytest.approx([0.002, -0.03, 0.001])
    run = olg.resume(saved, shocks={"year": [2003], "bubble_return": [1.1]})
    assert run.agents["birth_year"].max() == 1982
    assert "history_cohorts" in plots.figures(run)
    testing.check_equilibrium(run)


# Likewise for us-credit: Q, the bubble over output, and output due to the bubble.
ON_CREDIT_REFERENCE = {
    1959: (1.003096, 0.587953, -0.000165),
    1974: (0.593808, 0.431872, -0.006516),
    1999: (1.241076, 0.860087, 0.012372),
    2002: (0.618201, 0.353332, -0.010163),
    2006: (1.080795, 1.057546, 0.021140),
    2008: (0.313112, 0.316370, -0.010552),
    2009: (0.744268, 0.247302, -0.017346),
    2021: (1.297481, 1.001967, 0.018114),
}


def test_the_history_with_credit_matches_the_reference():
    run = infer_history(scenario="us-credit")
    years = run.tables["history"].filter(pl.col("year").is_in(list(ON_CREDIT_REFERENCE)))
    found = years.select("bubble_return", "bubble_to_output", "output_due_to_bubble").to_numpy()
    np.testing.assert_allclose(found, list(ON_CREDIT_REFERENCE.values()), rtol=0, atol=1e-6)
    assert not run.tables["history"]["wealth_miss"].max()
    assert "own shocks give it an sd of 25%" in summary.findings(run)[1]
    assert "No placebo" in summary.findings(run)[2]


def test_the_deep_falls_of_the_default_history_end_episodes(us):
    falls = dict(olg.bubble_episodes(us).select("burst_year", "fall").rows())
    assert [falls[year] for year in (2002, 2008, 2022)] == pytest.approx([0.85, 1, 0.9], abs=0.01)


@pytest.mark.slow
def test_the_share_of_output_moves_with_credit_as_in_the_reference():
    checks = infer_history(scenario="us-credit", checks=True).tables["checks"]
    assert checks["bubble_on_credit"].to_list() == [0, 0.25, 0.35, 0.5, 1]
    for name, due, digit in (
        ("share_of_output", [0, 0.12, 0.16, 0.23, 0.46], 0.01),
        ("fall_2007_to_2009", [0.0005, 0.018, 0.026, 0.036, 0.073], 0.001),
        ("correlation_of_shocks", [0.24, 0.06, -0.01, -0.13, -0.45], 0.01),
    ):
        assert checks[name].to_list() == pytest.approx(due, abs=digit / 2)


@pytest.mark.slow
def test_a_placebo_is_the_history_of_wealth_shifted_in_time():
    data = deviations(olg.simulate(ON_CREDIT, 16, seed=3))
    run = infer_history(data, ON_CREDIT, detrended=True, checks=True)
    shares = [
        summary.bubble_share(
            infer_history(shifted, ON_CREDIT, detrended=True).tables["history"], "output"
        )
        for shifted in (data.with_columns(wealth=np.roll(data["wealth"], n)) for n in (0, 4, 8, 12))
    ]
    row = run.tables["checks"].filter(bubble_on_credit=0.5)
    found = row.select("share_of_output", "placebo_lowest", "placebo_highest").row(0)
    assert found == pytest.approx((shares[0], min(shares[1:]), max(shares[1:])), abs=1e-7)
    assert "In placebos" in summary.findings(run)[2]


def test_a_short_history_without_credit_has_one_row_and_no_placebo():
    checks = infer_history(end=1965, checks=True).tables["checks"]
    assert len(checks) == 1 and checks["placebo_lowest"][0] is None
    assert "fall_2007_to_2009" not in checks.columns
