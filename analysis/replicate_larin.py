"""Replicate Tables 3 to 5 and Figures 1 to 5 of Larin (2016), "Bubble-Driven Business Cycles".

Usage: python analysis/replicate_larin.py [DATA_FILE]
Table 3 needs annual US output, consumption, investment and hours for 1954 to 2011.
"""

import argparse
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.figure import Figure
from verdicts import BY_DEFINITION, PUBLISHED, RESULTS, last_digit, markdown, reproduces

from olgagents import (
    InputError,
    InsolvencyError,
    ModelWarning,
    Run,
    Scenario,
    load_scenario,
    plots,
    read_data,
)
from olgagents.cli.options import assignments
from olgagents.core.naming import words
from olgagents.plots.lifecycle import plot_by_kind
from olgagents.plots.style import zero_line

YEARS, BURN_IN, SMOOTHING = 500, 100, 6.25
DATA_YEARS = (1954, 2011)
NEAR = 0.05  # for Table 3, where there is no spread to judge by
PRESETS = {4: "larin2016", 5: "larin2016-elastic"}
HOURS = {4: "fixed hours", 5: "elastic hours"}
COLUMNS = {"tfp": {"bubble_creation": 0}, "bubble": {"tfp_volatility": 0}, "both": {}}
VARIABLES = ("output", "consumption", "investment", "hours")
EPISODES = (*range(10, 15), *range(30, 40))  # the optimistic years of Figures 2 and 3
CELL = ["variable", "statistic"]
# What the paper prints. The presets have other values, chosen because they match its results.
AS_PRINTED = {"capital_share": 0.34, "technology_growth": 0.02}


def paper_investment(capital: np.ndarray, depreciation: float) -> np.ndarray:
    """Return k′ − (1−δ)k, a year shorter than `capital`. The paper leaves growth out of k′."""
    return capital[1:] - (1 - depreciation) * capital[:-1]


def with_paper_investment(run: Run) -> Run:
    """Return the run with the paper's investment, and so without its last year."""
    investment = paper_investment(run.aggregates["capital"].to_numpy(), run.parameters.depreciation)
    return replace(run, aggregates=run.aggregates[:-1].with_columns(investment=investment))


def by_cell(moments: pl.DataFrame) -> pl.DataFrame:
    return moments.unpivot(index="variable", variable_name="statistic")


def published(table: int) -> pl.DataFrame:
    cells = pl.read_csv(PUBLISHED / "larin2016.csv", schema_overrides={"published": pl.String})
    return cells.filter(pl.col("table") == table).drop("table")


def verdict_column(verdicts: list[str]) -> pl.Expr:
    """Return the verdicts, except where output is set against itself."""
    statistic = pl.col("statistic").is_in(["relative_sd", "corr_with_output"])
    is_one = statistic & (pl.col("variable") == "output")
    return pl.when(is_one).then(pl.lit(BY_DEFINITION)).otherwise(pl.Series(verdicts))


def rounding(printed: str) -> float:
    """Half a unit of the last digit. The tables have three decimals; the file drops final zeros."""
    return min(last_digit(printed), 0.001) / 2


def data_table(path: Path, columns: dict[str, str]) -> pl.DataFrame:
    """Set Table 3 beside the moments of the user's data."""
    data = read_data(path, {name: name for name in VARIABLES} | columns, *DATA_YEARS)
    if data.frequency != "annual":
        raise InputError(f"Table 3 is of annual data, but {path} is {data.frequency}.")
    ours = by_cell(data.moments(SMOOTHING)).rename({"value": "ours"})
    cells = published(3).drop("column").join(ours, on=CELL, maintain_order="left")

    def verdict(printed: str, value: float | None) -> str:
        if value is not None and reproduces(float(printed), value, 0, rounding(printed)):
            return "yes"
        return "near" if value is not None and abs(value / float(printed) - 1) <= NEAR else "no"

    verdicts = [verdict(*cell) for cell in cells.select("published", "ours").iter_rows()]
    return cells.select(*CELL, "published", "ours", verdict=verdict_column(verdicts))


def simulated_moments(scenario: Scenario, runs: int) -> tuple[pl.DataFrame, list[str]]:
    """Return each cell's mean and spread over the runs that finish, and remarks on the runs."""
    draws, bankrupt, national = [], [], []
    for seed in range(runs):
        try:
            run = scenario.run(YEARS + 1, seed=seed, record_agents=False)
        except InsolvencyError:
            bankrupt.append(seed)
            continue
        draws.append(by_cell(with_paper_investment(run).moments(SMOOTHING, BURN_IN)))
        own = run.moments(SMOOTHING, BURN_IN).filter(pl.col("variable") == "investment")
        national.append(own["sd"].item())
    if len(draws) < 2:
        raise InputError(f"Only {len(draws)} of {runs} runs finished, so raise --runs.")
    value = pl.col("value")
    cells = pl.concat(draws).group_by(CELL).agg(mean=value.mean(), spread=value.std())
    remarks = [f"{len(draws)} of {runs} runs finished"]
    if bankrupt:
        remarks.append(f"seeds {', '.join(map(str, bankrupt))} ended in insolvency")
    return cells, [*remarks, f"national-accounts investment has sd {np.mean(national):.4f}"]


def model_table(table: int, runs: int, **values: float) -> tuple[pl.DataFrame, list[str]]:
    """Set Table 4 or 5 beside our runs, with `values` in place of the preset's."""
    parts, notes = [], []
    for column, changes in COLUMNS.items():
        print(f"Table {table}, column {column}: {runs} runs", file=sys.stderr)
        ours, remarks = simulated_moments(load_scenario(PRESETS[table], **changes, **values), runs)
        parts.append(ours.with_columns(column=pl.lit(column)))
        notes.append(f"- {column}: {'; '.join(remarks)}.")
    cells = published(table).join(pl.concat(parts), on=["column", *CELL], maintain_order="left")
    verdicts = [
        "yes" if reproduces(float(printed), mean, spread, rounding(printed)) else "no"
        for printed, mean, spread in cells.select("published", "mean", "spread").iter_rows()
    ]
    return cells.select(
        "column",
        *CELL,
        "published",
        "mean",
        pl.col("spread").round(10),
        verdict=verdict_column(verdicts),
    ), notes


def profiles_figure() -> Figure:
    profiles = load_scenario(PRESETS[4]).steady_state().profiles
    figure, axes = plots.panels("Figure 1. The steady state, fixed hours", 2)
    for panel, name in zip(axes, ("wealth", "consumption"), strict=True):
        zero_line(panel)
        plot_by_kind(panel, profiles, "age", name)
        plots.label(panel, words(name), "age, in years", "per person, detrended")
    plots.legend(figure, axes)
    return figure


def deviations(scenario: Scenario, levels: pl.DataFrame) -> pl.DataFrame:
    """Return percent deviations from the steady state, with the paper's investment."""
    steady, p = scenario.steady_state().to_dict(), scenario.parameters
    steady["investment"] = p.depreciation * steady["capital"]
    investment = paper_investment(levels["capital"].to_numpy(), p.depreciation)
    names = ["output", "capital", "investment", "consumption", *["hours"] * bool(p.leisure_weight)]
    levels = levels[:-1].with_columns(investment=investment)
    return levels.select("period", *((pl.col(name) / steady[name] - 1) * 100 for name in names))


def episodes_figure(table: int) -> Figure:
    scenario = load_scenario(PRESETS[table])
    optimistic = [int(year in EPISODES) for year in range(51)]
    run = scenario.run(shocks={"tfp_innovation": [0.0] * 51, "optimistic": optimistic})
    path = deviations(scenario, run.aggregates)
    title = f"Figure {table - 2}. Two bubble episodes, {HOURS[table]}"
    figure, axes = plots.panels(title, path.width - 1, 2 if table == 4 else 3)
    for panel, name in zip(axes, path.columns[1:], strict=True):
        zero_line(panel)
        panel.plot(path["period"], path[name])
        plots.shade(panel, path["period"], optimistic[:-1])
        plots.label(panel, words(name), "year", "% from steady state")
    plots.legend(figure, axes, shaded="bubble episode")
    return figure


def tfp_response(table: int) -> pl.DataFrame:
    """Return 30 years' response to a TFP shock of one standard deviation, without bubbles."""
    scenario = load_scenario(PRESETS[table], bubble_creation=0)
    innovations = [scenario.parameters.tfp_volatility] + [0.0] * 30
    run = scenario.run(shocks={"tfp_innovation": innovations, "optimistic": [0] * 31})
    return deviations(scenario, run.aggregates)


def response_table() -> pl.DataFrame:
    """Set the numbers that can be read off Figure 4 beside ours and those for Figure 5."""
    fixed, elastic = (
        [path["output"][0], path["consumption"].max(), path["investment"][0]]
        for path in map(tfp_response, PRESETS)
    )
    return pl.DataFrame(
        {
            "response, %": ["output on impact", "consumption at its peak", "investment on impact"],
            "published, fixed hours": ["1.4", "0.45", "a little over 8"],
            "fixed hours": fixed,
            "elastic hours": elastic,
        }
    )


def figures() -> list[Figure]:
    responses = [
        plots.impulse_response(tfp_response(n), f"Figure {n}. A TFP shock, {HOURS[n]}", "year")
        for n in PRESETS
    ]
    return [profiles_figure(), *map(episodes_figure, PRESETS), *responses]


def count(cells: pl.DataFrame) -> str:
    yes, ones = ((cells["verdict"] == kind).sum() for kind in ("yes", BY_DEFINITION))
    return f"{yes} of {cells.height - ones} cells reproduce; {ones} more are 1 by definition."


def section(name: str, cells: pl.DataFrame, notes: list[str], out: Path) -> str:
    cells.write_csv(out / f"table{name.replace(' ', '-')}.csv")
    return "\n\n".join([f"## Table {name}", markdown(cells), "\n".join([count(cells), *notes])])


def replicate(data: Path | None, columns: dict[str, str], runs: int, out: Path) -> str:
    """Write the tables and figures to `out`, and return the report."""
    observed = None if data is None else data_table(data, columns)
    out.mkdir(parents=True, exist_ok=True)
    report = ["## Table 3\n\nSkipped: give a file of annual US data as the first argument."]
    if observed is not None:
        near = f"- {(observed['verdict'] == 'near').sum()} more are within {NEAR:.0%}."
        report = [section("3", observed, [near], out)]
    with warnings.catch_warnings():
        # Under the paper's conventions nearly every run warns of negative consumption.
        warnings.simplefilter("ignore", ModelWarning)
        for table in PRESETS:
            report += [
                section(str(table), *model_table(table, runs), out),
                section(f"{table} as printed", *model_table(table, runs, **AS_PRINTED), out),
            ]
        report.append(f"## Figures 4 and 5\n\n{markdown(response_table())}")
        for number, figure in enumerate(figures(), 1):
            figure.savefig(out / f"figure{number}.png")
    text = "\n\n".join(report) + "\n"
    (out / "report.md").write_text(text, encoding="utf-8")
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", type=Path, help="annual US data, for Table 3")
    parser.add_argument("--column", action="append", metavar="NAME=SERIES", help="as in `moments`")
    parser.add_argument("--runs", type=int, default=30, help="runs for each column (30)")
    parser.add_argument("--out", type=Path, default=RESULTS / "larin2016", help="the folder")
    arguments = parser.parse_args()
    if arguments.runs < 2:
        parser.error("--runs must be 2 or more, to give a spread.")
    try:
        columns = assignments(arguments.column, "--column")
        print(replicate(arguments.data, columns, arguments.runs, arguments.out))
    except (InputError, OSError) as error:
        parser.exit(2, f"Error: {error}\n")
    print(f"Saved the report, the tables and five figures to {arguments.out}.")


if __name__ == "__main__":
    main()
