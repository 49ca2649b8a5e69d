"""Replicate Kollmann (2019) and Kollmann (2022): every table cell by cell, and simulated paths.

Each published figure stands beside our mean and standard deviation over independent runs.
Writes results/kollmann/: cells.csv, cells.md and one figure for each column of each table.

    python analysis/replicate_kollmann.py [--runs-2022 50] [--runs-2019 30]
"""

import argparse
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl
from verdicts import PUBLISHED, RESULTS, last_digit, markdown, reproduces

from olgagents import EquilibriumError, ModelWarning, Run, Scenario, load_scenario
from olgagents.plots.sunspot import SHOWN_PERIODS, paths
from olgagents.sunspot.statistics import (
    capital_income_surplus,
    cross_country_correlations,
    deviations,
)

FOLDER = RESULTS / "kollmann"
PERIODS = {"2022": 10_000, "2019": 1_000_000}
KEYS = ["paper", "table", "column", "statistic", "variable"]
SYMBOLS = {
    "output": "Y",
    "consumption": "C",
    "investment": "I",
    "hours": "L",
    "capital": "K",
    "investment_share": "Z",
    "assets_to_output": "A",
    "net_exports_to_output": "NX",
    "real_exchange_rate": "RER",
}
# These columns describe the US economy, not a model.
DATA_COLUMNS = {("1", "data"), ("2", "11"), ("3", "4"), ("4", "11")}
LONG_PLOSSER_2019 = {
    "I_constant": "long-plosser-sharp",
    "I_threshold": "long-plosser-sharp-threshold",
    "II_constant": "long-plosser-gradual",
    "II_threshold": "long-plosser-gradual-threshold",
}

Column = tuple[str, str, str, Scenario]
Cells = dict[tuple[str, str], float | None]


def rbc_columns() -> list[dict[str, Any]]:
    """Return the parameters of columns 1 to 10 of the 2022 paper's Tables 2 and 4."""
    bubbles = [
        {**tfp, "subsistence_share": subsistence, "bust_probability": chance}
        for tfp in ({"tfp_volatility": 0}, {})
        for subsistence in (0, 0.8)
        for chance in (0.5, 0.2)
    ]
    return [*bubbles, {"bubble": False}, {"bubble": False, "subsistence_share": 0.8}]


def columns() -> Iterator[Column]:
    """Yield the paper, table, column and scenario of every simulated column."""
    yield "2022", "1", "model", load_scenario("long-plosser")
    tables = {
        "2": ("rbc", rbc_columns()),
        "3": ("dellas", [{"tfp_volatility": 0}, {}, {"bubble": False}]),
        "4": ("two-country", rbc_columns()),
    }
    for table, (preset, variants) in tables.items():
        for number, changes in enumerate(variants, 1):
            yield "2022", table, str(number), load_scenario(preset, **changes)
    for column, preset in LONG_PLOSSER_2019.items():
        yield "2019", "1", column, load_scenario(preset)
    yield "2019", "2", "constant", load_scenario("ghh-rbc")
    yield "2019", "3", "constant", load_scenario("small-open-economy")
    yield "2019", "3", "threshold", load_scenario("small-open-economy-threshold")


def measure(run: Run, steady: dict[str, float]) -> Cells:
    """Return every statistic that a table may print, in the table's units."""
    cells: Cells = {}
    for name, sd, _, autocorrelation, with_output in run.moments().iter_rows():
        cells["sd", SYMBOLS[name]] = None if sd is None else 100 * sd
        cells["autocorr", SYMBOLS[name]] = autocorrelation
        cells["corr_with_Y", SYMBOLS[name]] = with_output
    for name, value in cross_country_correlations(run.aggregates).items():
        cells["cross_country_corr", SYMBOLS[name]] = value
    means = deviations(run.aggregates, steady).mean().row(0, named=True)
    cells |= {("mean", SYMBOLS[name]): value for name, value in means.items() if name in SYMBOLS}
    if "investment_share" in steady:
        mean, often = capital_income_surplus(run.aggregates, run.parameters.capital_share)
        cells["mean_share_of_gdp", "capital_income_minus_investment"] = mean
        cells["percent_periods_positive", "capital_income_minus_investment"] = often
    return cells


def text_figures() -> Iterator[tuple[str, str, str, float]]:
    """Yield the column, statistic, variable and value of the figures in the 2019 paper's text."""
    booms = load_scenario("long-plosser-sharp").run(shocks={"boom": [1] * 7})
    for step in range(1, 7):
        yield "I_constant", f"boom_step_{step}", "Z", booms.aggregates["investment_share"][step]
    steady_share = load_scenario("long-plosser-gradual").steady_state().investment_share
    at_threshold = load_scenario("long-plosser-gradual", bubble_floor=0.36 - steady_share)
    boom = at_threshold.run(shocks={"boom": [0, 1]}).aggregates["investment_share"][1]
    yield "II_threshold", "boom_value_at_0.36", "Z", boom
    gap = load_scenario("capital-gap").steady_state()
    yield "capital_gap", "unstable_root", "mu", gap.unstable_root
    yield "capital_gap", "sunspot_slope", "kappa5", -gap.consumption_to_capital
    yield "capital_gap", "minimum_bust_probability_percent", "pi", 100 * gap.least_bust_probability
    newborn = load_scenario("risk-sharing").steady_state().newborn_wealth_share
    yield "olg", "newborn_wealth_share_percent", "kappa1", 100 * newborn


def simulate_all(chosen: Iterable[Column], runs: dict[str, int]) -> tuple[pl.DataFrame, list[str]]:
    """Return our figures by cell, and a line for each run that could not be finished."""
    rows, failures = [("2019", "text", *figure) for figure in text_figures()], []
    for paper, table, column, scenario in chosen:
        place = f"{paper}, Table {table}, column {column}"
        print(place, file=sys.stderr)
        steady = scenario.steady_state().to_dict()
        for seed in range(runs[paper]):
            try:
                run = scenario.run(PERIODS[paper], seed=seed)
            except EquilibriumError as error:
                failures.append(f"{place}, seed {seed}: {error.outcome} in period {error.period}")
                continue
            rows += [(paper, table, column, *key, v) for key, v in measure(run, steady).items()]
    draws = pl.DataFrame(rows, [*KEYS, "value"], orient="row", infer_schema_length=None)
    value = pl.col("value")
    ours = draws.group_by(KEYS).agg(mean=value.mean(), sd=value.std().fill_null(0))
    return ours, failures


def verdict(cell: dict[str, Any]) -> str:
    if (cell["table"], cell["column"]) in DATA_COLUMNS:
        return "US data"
    printed = cell["published"]
    close = cell["mean"] is not None and reproduces(
        float(printed), cell["mean"], cell["sd"], last_digit(printed)
    )
    return "reproduced" if close else "differs"


def judge(ours: pl.DataFrame) -> pl.DataFrame:
    published = pl.concat(
        pl.read_csv(PUBLISHED / f"kollmann{paper}.csv", infer_schema=False).select(
            pl.lit(paper).alias("paper"), pl.all()
        )
        for paper in PERIODS
    )
    cells = published.join(ours, on=KEYS, how="left", maintain_order="left")
    verdicts = pl.Series("verdict", [verdict(cell) for cell in cells.iter_rows(named=True)])
    return cells.with_columns(pl.col("mean", "sd").round(6) + 0.0, verdicts)


def floor_study(runs: int) -> pl.DataFrame:
    """Return three figures of the 2022 paper's Table 2, column 1, at several values of Δ."""
    rows = []
    for floor in (1e-3, 1e-4, 1e-6):
        scenario = load_scenario("rbc", tfp_volatility=0, bubble_floor=floor)
        steady = scenario.steady_state().to_dict()
        for seed in range(runs):
            cells = measure(scenario.run(PERIODS["2022"], seed=seed), steady)
            rows.append((floor, cells["sd", "Y"], cells["sd", "I"], cells["mean", "I"]))
    draws = pl.DataFrame(rows, ["bubble_floor", "sd Y", "sd I", "mean I"], orient="row")
    return draws.group_by("bubble_floor", maintain_order=True).mean()


def cell_page(cells: pl.DataFrame, runs: dict[str, int]) -> str:
    parts = [
        "# Kollmann's tables, cell by cell",
        "`python analysis/replicate_kollmann.py` writes this page. `mean` and `sd` are over "
        f"{runs['2022']} runs for the 2022 paper and {runs['2019']} for the 2019 paper, less any "
        "that failed. [The replication](replication-kollmann.md) explains the verdicts.",
    ]
    simulated = cells.filter(pl.col("verdict") != "US data")
    for (paper, table), part in simulated.group_by("paper", "table", maintain_order=True):
        heading = "figures in the text" if table == "text" else f"Table {table}"
        parts += [f"## {paper}, {heading}", markdown(part.drop("paper", "table"), digits=5)]
    return "\n\n".join(parts) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs-2022", type=int, default=50, help="runs of 10,000 periods")
    parser.add_argument("--runs-2019", type=int, default=30, help="runs of a million periods")
    arguments = parser.parse_args()
    runs = {"2022": arguments.runs_2022, "2019": arguments.runs_2019}
    if min(runs.values()) < 2:
        parser.error("a spread needs at least 2 runs")
    warnings.simplefilter("ignore", ModelWarning)
    FOLDER.mkdir(parents=True, exist_ok=True)

    for paper, table, column, scenario in columns():
        title = f"Kollmann ({paper}), Table {table}, column {column}"
        figure = paths(scenario.run(SHOWN_PERIODS), title)
        figure.savefig(FOLDER / f"{paper}-table-{table}-{column}.png")
    ours, failures = simulate_all(columns(), runs)
    cells = judge(ours)
    cells.write_csv(FOLDER / "cells.csv")
    (FOLDER / "cells.md").write_text(cell_page(cells, runs), encoding="utf-8")
    kinds = ("reproduced", "differs", "US data")
    counts = cells.group_by("paper", "table", maintain_order=True).agg(
        (pl.col("verdict") == kind).sum().alias(kind) for kind in kinds
    )
    print(markdown(counts))
    print("\nCells that differ\n\n" + markdown(cells.filter(verdict="differs")))
    print("\nRuns that failed, and are left out\n\n" + ("\n".join(failures) or "none"))
    print("\nTable 2, column 1, by floor\n\n" + markdown(floor_study(runs["2022"]), digits=3))
    print(f"\nAll cells and the figures are in {FOLDER}.")


if __name__ == "__main__":
    main()
