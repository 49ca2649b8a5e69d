import json
from pathlib import Path

import polars as pl
import pytest

from olgagents import load_estimate, plots, simulate

for _module in ("statsmodels", "emcee", "arviz"):
    pytest.importorskip(_module)

SERIES = ["consumption", "investment", "hours", "stock_price", "investment_price", "nfci"]
QUICK = ["--only", "habit", "--chains", 2, "--workers", 1, "--no-figures", "--out", "out"]


def write_data(labels):
    levels = simulate("stock-bubble", len(labels)).aggregates.select(SERIES)
    levels = levels.rename({"hours": "HOANBS"}).insert_column(0, pl.Series("date", labels))
    levels[5, "nfci"] = None
    levels.write_csv("data.csv")


def quarters(count):
    return [f"{1990 + t // 4}Q{t % 4 + 1}" for t in range(count)]


def test_a_file_is_estimated_reported_saved_and_resumed(cli):
    write_data(quarters(48))
    first = cli(
        "estimate", "data.csv", "--column", "hours=HOANBS", "--from", 1991, "--draws", 12, *QUICK
    )
    assert first.exit_code == 0
    for text in ("1991Q1 to 2001Q4 (44 quarters)", "change in the log", "missing: 1", "is local"):
        assert text in first.stdout
    assert "have not converged" in first.stderr
    tables = {"summary", "shocks", "decomposition", "responses", "variance_shares"}
    assert {path.stem for path in Path("out").glob("*.csv")} == tables
    assert cli("steady-state", "out/scenario.toml").exit_code == 0

    more = cli(
        "estimate", "out", "--resume", "--draws", 20, "--workers", 1, "--no-figures", "--json"
    )
    assert sum(json.loads(more.stdout)["proposals"].values()) == 2 * (3 + 20)
    changed = cli("estimate", "out", "--resume", "--seed", 3)
    assert (changed.exit_code, "--seed cannot be given" in changed.stderr) == (2, True)
    assert "add --resume" in cli("estimate", "out").stderr


def test_a_saved_run_is_estimated_with_figures(cli):
    cli("run", "stock-bubble-hybrid", "--periods", 40, "--out", "simulated", "--no-figures")
    result = cli("estimate", "simulated", "stock-bubble-hybrid", "--only", "habit", "--draws", 0)
    assert result.exit_code == 0
    drawn = {path.stem for path in Path("runs/stock-bubble-hybrid-estimate").glob("*.png")}
    assert drawn == {"shocks", "decomposition", "responses_sentiment"}


def test_figures_say_when_the_chains_have_not_converged():
    figures = plots.estimate(load_estimate(Path(__file__).parents[1] / "samples" / "estimate-v1"))
    assert figures["posterior"].get_suptitle().endswith("(not converged)")
    assert [len(panel.lines) for panel in figures["traces"].axes] == [2, 2]


@pytest.mark.parametrize(
    ("labels", "mapped", "reason"),
    [
        (quarters(48), False, "has no column hours. It has: consumption, investment, hoanbs"),
        (quarters(12), True, "too short: it has 11 quarters"),
        (list(range(1950, 2000)), False, "is annual, but the model needs quarterly data"),
        ([f"{2000 + t // 12}-{t % 12 + 1:02}" for t in range(48)], True, "is monthly"),
    ],
)
def test_unusable_data_are_named(cli, labels, mapped, reason):
    write_data(labels)
    result = cli("estimate", "data.csv", *(["--column", "hours=HOANBS"] if mapped else []), *QUICK)
    assert result.exit_code == 2
    assert reason in result.stderr
    assert not Path("out").exists()


def test_population_moments(cli):
    tables = json.loads(cli("population-moments", "--horizon", 8, "--json").stdout)
    assert tables["moments"][0]["sd"] == pytest.approx(0.01927, abs=5e-6)
    assert {row["horizon"] for row in tables["forecast_error_shares"]} == {8}
    assert "government" in cli("population-moments", "stochastic-growth").stdout
    refused = cli("population-moments", "baseline")
    assert (refused.exit_code, "log-linear" in refused.stderr) == (2, True)
