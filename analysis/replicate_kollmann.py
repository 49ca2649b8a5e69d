"""Replicate Kollmann (2019) and Kollmann (2022): every table cell by cell, and simulated paths.

Each published figure stands beside our mean and standard deviation over independent runs, both
with the presets, which correct the papers, and with the values that the papers print.
Writes results/kollmann/: cells.csv and one figure for each column of each table.
The manual's copy of cells.csv is docs/replication-kollmann-cells.csv.

    python analysis/replicate_kollmann.py [--runs-2022 50] [--runs-2019 30]
"""

import argparse
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import polars as pl
from verdicts import BY_DEFINITION, PUBLISHED, REPEATED, RESULTS, last_digit, markdown, reproduces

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
Reading = Callable[[Scenario], Scenario]


def as_corrected(scenario: Scenario) -> Scenario:
    return scenario


def as_printed(scenario: Scenario) -> Scenario:
    """Undo the corrections that were chosen because they match the published figures."""
    model = scenario.model.name
    if model in ("rbc", "two-country") and scenario.parameters.bubble:
        return scenario.replace(bubble_floor=1e-6)
    if model == "long-plosser-2019":
        return scenario.replace(bubble_floor=0.01 * scenario.steady_state().output)
    if model == "small-open-economy":
        return scenario.replace(rule_order=2)
    return scenario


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


def text_figures(reading: Reading) -> Iterator[tuple[str, str, str, float]]:
    """Yield the column, statistic, variable and value of the figures in the 2019 paper's text."""
    booms = reading(load_scenario("long-plosser-sharp")).run(shocks={"boom": [1] * 7})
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


def simulate_all(
    chosen: Iterable[Column], runs: dict[str, int], reading: Reading
) -> tuple[pl.DataFrame, list[str]]:
    """Return our figures by cell, and a line for each run that could not be finished."""
    rows, failures = [("2019", "text", *figure) for figure in text_figures(reading)], []
    for paper, table, column, preset in chosen:
        place, scenario = f"{paper}, Table {table}, column {column}", reading(preset)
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


def left_out(paper: str, table: str, column: str, statistic: str, variable: str) -> str | None:
    """Say why a cell is not counted, if it is not."""
    if (table, column) in DATA_COLUMNS:
        return "US data"
    where, cell = (paper, table), (statistic, variable)
    dellas, no_tfp = where == ("2022", "3"), column in ("1", "2", "3", "4")
    twins = (dellas and column == "1") or (where == ("2022", "4") and no_tfp)
    between_countries = statistic == "cross_country_corr" or variable in ("NX", "RER")
    fixed = [
        twins and between_countries,  # without TFP shocks the two countries are alike
        dellas and cell in (("sd", "NX"), ("cross_country_corr", "L")),
        dellas and column == "3" and variable == "L",  # only the bubble moves hours
        dellas and column == "3" and statistic == "percent_periods_positive",  # of a constant
        where == ("2019", "2") and cell == ("corr_with_Y", "L"),
        where == ("2019", "3") and variable == "Y",  # an endowment
    ]
    repeated = [
        twins and not dellas,  # Table 2 again
        table == "1" and variable == "I" and statistic != "mean",  # ln Y′ = α ln I
        dellas and column == "1" and statistic == "percent_periods_positive",  # Table 1 again
        # In Dellas, TFP moves neither hours nor shares, and the bubble not the exchange rate.
        dellas and column == "2" and variable == "L" and statistic != "corr_with_Y",
        dellas and column == "2" and variable == "capital_income_minus_investment",
        dellas and column == "3" and cell in (("sd", "RER"), ("autocorr", "RER")),
        dellas and column == "3" and variable == "I",  # in proportion to C
        where == ("2019", "2") and cell == ("autocorr", "L"),  # a power of Y
        where == ("2019", "2") and cell == ("mean", "K"),  # I/δ
        where == ("2019", "3") and cell == ("mean", "NX"),  # Y − C
    ]
    return BY_DEFINITION if any(fixed) else REPEATED if any(repeated) else None


def verdict(cell: dict[str, Any]) -> str:
    printed = cell["published"]
    close = cell["mean"] is not None and reproduces(
        float(printed), cell["mean"], cell["sd"], last_digit(printed)
    )
    return left_out(*(cell[key] for key in KEYS)) or ("reproduced" if close else "differs")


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


def judge_both(chosen: list[Column], runs: dict[str, int]) -> tuple[pl.DataFrame, list[str]]:
    """Judge the cells with our corrections, and beside that with the values as printed."""
    ours, failures = simulate_all(chosen, runs, as_corrected)
    affected = [c for c in chosen if as_printed(c[3]).parameters != c[3].parameters]
    theirs, more = simulate_all(affected, runs, as_printed)
    names = pl.DataFrame(
        [c[:3] for c in affected], dict.fromkeys(KEYS[:3], pl.String), orient="row"
    )
    same = ours.filter(pl.col("table") != "text").join(names, on=KEYS[:3], how="anti")
    printed = judge(pl.concat([theirs, same])).select(
        mean_as_printed="mean", sd_as_printed="sd", verdict_as_printed="verdict"
    )
    return judge(ours).hstack(printed), failures + [f"As printed: {line}" for line in more]


def counts(cells: pl.DataFrame) -> pl.DataFrame:
    """Count the verdicts of each table, and in a last row those of all."""
    verdicts = pl.col("verdict")
    tallies = [
        verdicts.is_in(["reproduced", "differs"]).sum().alias("counted"),
        (verdicts == "reproduced").sum().alias("reproduced"),
        (pl.col("verdict_as_printed") == "reproduced").sum().alias("reproduced as printed"),
        *((verdicts == why).sum().alias(why) for why in (REPEATED, BY_DEFINITION, "US data")),
    ]
    total = cells.select(pl.lit("both").alias("paper"), pl.lit("all").alias("table"), *tallies)
    return pl.concat([cells.group_by("paper", "table", maintain_order=True).agg(tallies), total])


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
    cells, failures = judge_both(list(columns()), runs)
    cells.write_csv(FOLDER / "cells.csv")
    print(markdown(counts(cells)))
    print("\nCells that differ\n\n" + markdown(cells.filter(verdict="differs")))
    print("\nRuns that failed, and are left out\n\n" + ("\n".join(failures) or "none"))
    print("\nTable 2, column 1, by floor\n\n" + markdown(floor_study(runs["2022"]), digits=3))
    print(f"\nAll cells and the figures are in {FOLDER}.")


if __name__ == "__main__":
    main()
