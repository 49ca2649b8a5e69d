"""Derive the presets `us` and `us-lifecycle`, and check that they finish long histories.

python analysis/calibrate_us.py [WEALTH_BY_AGE.csv] [--preset NAME] [--runs 100] [--workers N]

The file has a `year` and the total net worth of four age groups, as in the Federal Reserve's
Distributional Financial Accounts: `ageunder40`, `age40to54`, `age55to69` and `age70plus`.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import polars as pl
from verdicts import PUBLISHED, RESULTS, markdown

import olgagents
from olgagents import ModelWarning, Scenario, calibrate, load_scenario, plots, sweep
from olgagents.calibration.result import Calibration
from olgagents.core.text.ages import years_old

CHOSEN = {
    "risk_aversion": 2,
    "capital_share": 0.3,
    "depreciation": 0.05,
    "optimism_persistence": 0.98,
}
FREE = {
    "discount_factor": (0.9, 1.1),
    "investment_efficiency": (0.5, 1.0),
    "productive_share": (0.01, 0.6),
    "bubble_creation": (0.0, 1.0),
}
TARGETS = {
    "capital_to_output": 3.0,
    "consumption_to_output": 0.65,
    "saver_return": 0.99,
    "bubble_to_output": 0.25,
}
YEARS = 500
RETURNS = np.linspace(0.96, 1.02, 13).tolist()
BUBBLES = (0.1, 0.25, 0.5, 0.75, 1.0)
HISTORIES = 20  # for each size of the bubble

LIVES = {"working_years": 44, "retired_years": 36, "earnings": "us", "survival": "us"}
PAYROLL_TAX = 0.124  # old-age, survivors and disability insurance; 0.106 without disability
TAXES = (0, 0.02, 0.04, 0.06, 0.08, 0.106, PAYROLL_TAX, 0.16, 0.2, 0.24, 0.28, 0.32, 0.36)
CHECKED = (*TARGETS, "output_against_no_bubble")  # in simulated runs
BOOM = 1000  # years of unbroken optimism
AGE_GROUPS = {"ageunder40": 0, "age40to54": 40, "age55to69": 55, "age70plus": 70}  # youngest age


def steady_states() -> pl.DataFrame:
    rows, names = [], ["baseline", "us", "us-lifecycle"]
    for name in names:
        steady = olgagents.steady_state(name)
        plain = load_scenario(name, bubble_creation=0).steady_state()
        row = {key: getattr(steady, key) for key in (*TARGETS, "interest_rate", "bubble_growth")}
        row["friction_loss_to_output"] = steady.friction_loss / steady.output
        row["output_against_no_bubble"] = steady.output / plain.output
        rows.append(row)
    table = pl.DataFrame(rows)
    return table.transpose(include_header=True, header_name="", column_names=names)


def cycles(preset: str, runs: int, workers: int | None) -> pl.DataFrame:
    """Run a preset, and set its moments, which were no targets, beside the paper's US figures."""
    result = sweep(preset, replications=runs, periods=YEARS, workers=workers)
    finished, warned = result.runs.filter(outcome="finished"), result.runs["warnings"].count()
    print(f"{finished.height} of {runs} runs of {YEARS} years finished, and {warned} warned.\n")
    published = pl.read_csv(PUBLISHED / "larin2016.csv").filter(table=3)
    data = published.select("variable", "statistic", data=pl.col("published").cast(pl.Float64))
    table = result.summary().select("variable", "statistic", pl.col("mean").alias(preset))
    return table.join(data, on=["variable", "statistic"], maintain_order="left")


def by_return(us: Scenario) -> pl.DataFrame:
    """Ask for other returns to savers, keeping capital and the bubble but not consumption."""
    free = {name: bounds for name, bounds in FREE.items() if name != "productive_share"}
    targets = {name: value for name, value in TARGETS.items() if name != "consumption_to_output"}
    rows = []
    for wanted in RETURNS:
        if (fit := calibrate(us, free, targets | {"saver_return": wanted})).met:
            rows.append(fit.scenario.steady_state().to_dict())
    return pl.DataFrame(rows).select(
        "saver_return",
        "consumption_to_output",
        friction_loss_to_output=pl.col("friction_loss") / pl.col("output"),
        # Bubble growth is below 1 if o is above R̃/G, and a boom lasts 1/(1 − o) years.
        shortest_boom=1 / (1 - pl.col("saver_return") / us.parameters.growth),
    )


def by_bubble(us: Scenario, workers: int | None) -> pl.DataFrame:
    """Ask for other sizes of the bubble, keeping the other three targets."""
    rows = []
    for size in BUBBLES:
        fit = calibrate(us, FREE, TARGETS | {"bubble_to_output": size})
        runs = sweep(fit.scenario, replications=HISTORIES, periods=YEARS, workers=workers).runs
        failures = ", ".join(
            runs.filter(pl.col("outcome") != "finished")["outcome"].unique().sort()
        )
        rows.append((size, fit.met, (runs["outcome"] == "finished").mean(), failures))
    return pl.DataFrame(rows, ["bubble_to_output", "met", "finished", "failures"], orient="row")


def draw(returns: pl.DataFrame, bubbles: pl.DataFrame) -> None:
    figure, (uses, booms, sizes) = plots.panels("What the US calibration trades off", 3, 3)
    percent = 100 * (returns["saver_return"] - 1)
    uses.plot(percent, 100 * returns["consumption_to_output"], label="consumption")
    uses.plot(percent, 100 * returns["friction_loss_to_output"], label="lost to the friction")
    plots.label(uses, "A higher return wastes less", "saver's return, % a year", "% of output")
    booms.plot(percent, returns["shortest_boom"], color="black")
    ours = 100 * (TARGETS["saver_return"] - 1), 1 / (1 - CHOSEN["optimism_persistence"])
    booms.plot(*ours, "ko")
    booms.annotate("us", ours, xytext=(-18, -3), textcoords="offset points", fontsize=8)
    booms.set_ylim(bottom=0)
    plots.label(
        booms, "but needs longer booms", "saver's return, % a year", "shortest mean boom, years"
    )
    sizes.plot(100 * bubbles["bubble_to_output"], 100 * bubbles["finished"], "k.-")
    sizes.set_ylim(-3, 103)
    plots.label(
        sizes, "A large bubble ends runs", "bubble, % of output", f"% that finish {YEARS} years"
    )
    marks = ours[0], ours[0], 100 * TARGETS["bubble_to_output"]
    for panel, place in zip((uses, booms, sizes), marks, strict=True):
        panel.axvline(place, color="grey", linestyle=":", label="us")
    plots.legend(figure, [uses])
    figure.savefig(RESULTS / "us-trade-off.png")


def by_pension() -> dict[float, Calibration]:
    """Meet the targets at each pension tax, until they are missed.

    Each search starts from the last fit, since from afar it can stall in the second regime.
    """
    scenario, fits = load_scenario("us", **LIVES), {}
    for tax in TAXES:
        fits[tax] = calibrate(scenario.replace(pension_tax=tax), FREE, TARGETS)
        if not fits[tax].met:
            break
        scenario = fits[tax].scenario
    return fits


def after_long_boom(scenario: Scenario) -> float | None:
    """Return the bubble over output at the end of unbroken optimism, or None if the run fails."""
    shocks = {"optimistic": [1] * BOOM, "tfp_innovation": [0] * BOOM}
    try:
        last = scenario.run(shocks=shocks, record_agents=False).aggregates.row(-1, named=True)
    except olgagents.EquilibriumError:
        return None
    return last["bubble"] / last["output"]


def pension_table(fits: dict[float, Calibration]) -> pl.DataFrame:
    return pl.DataFrame(
        {"pension_tax": float(tax), "met": fit.met}
        | {name: getattr(fit.scenario.parameters, name) for name in FREE}
        | {"bubble_after_long_boom": after_long_boom(fit.scenario)}
        for tax, fit in fits.items()
    )


def largest_pension(scenario: Scenario) -> float:
    """Return the tax at which the bubble loses its steady state, with nothing recalibrated."""
    possible, impossible = scenario.parameters.pension_tax, 0.9
    while impossible - possible > 1e-4:
        tax = (possible + impossible) / 2
        try:
            scenario.replace(pension_tax=tax).steady_state()
            possible = tax
        except olgagents.NoSteadyStateError:
            impossible = tax
    return possible


def group_shares(households: pl.DataFrame, column: pl.Expr) -> dict[str, float]:
    """Return each age group's share of the weighted total of `column`."""
    years = years_old(households["age"].to_numpy())
    group = np.digitize(years, list(AGE_GROUPS.values())) - 1
    totals = np.bincount(group, households.select(column * pl.col("weight")).to_series())
    return dict(zip(AGE_GROUPS, (totals / totals.sum()).tolist(), strict=True))


def simulated_means(preset: str, runs: int) -> pl.DataFrame:
    """Return each run's means of the `CHECKED` and of the age groups' shares of wealth."""
    scenario, rows = load_scenario(preset), []
    ratios = pl.col("capital", "consumption", "bubble") / pl.col("output")
    for seed in range(runs):
        run = scenario.run(YEARS, seed=seed)
        plain = scenario.replace(bubble_creation=0).run(YEARS, seed=seed, record_agents=False)
        yearly = run.aggregates.select(
            ratios.name.suffix("_to_output"),
            "saver_return",
            output_against_no_bubble=pl.col("output") / plain.aggregates["output"],
        )
        rows.append(yearly.mean().row(0, named=True) | group_shares(run.agents, pl.col("wealth")))
    return pl.DataFrame(rows)


def beside_runs(preset: str, means: pl.DataFrame) -> pl.DataFrame:
    steady = dict(steady_states().select("", preset).iter_rows())
    rows = [(name, steady[name], means[name].mean(), means[name].std()) for name in CHECKED]
    return pl.DataFrame(
        rows, [preset, "steady state", "mean of runs", "sd over runs"], orient="row"
    )


def read_wealth(path: Path) -> pl.DataFrame:
    """Return each year's shares of net worth by age group."""
    totals = pl.read_csv(path, columns=["year", *AGE_GROUPS]).sort("year")
    return totals.with_columns(pl.col(*AGE_GROUPS) / pl.sum_horizontal(*AGE_GROUPS))


def wealth_by_age(means: pl.DataFrame, data: pl.DataFrame | None) -> pl.DataFrame:
    """Set the model's shares of net worth, which were no targets, beside those of the data."""
    profiles = olgagents.steady_state("us-lifecycle").profiles
    rows = {
        "share of people": group_shares(profiles, pl.lit(1.0)),
        "steady state": group_shares(profiles, pl.col("wealth")),
        "mean of runs": means.mean().row(0, named=True),
    }
    if data is not None:
        first, last = data.row(0, named=True), data.row(-1, named=True)
        rows[f"data, mean of {first['year']}–{last['year']}"] = data.mean().row(0, named=True)
        rows |= {f"data, {year['year']}": year for year in (first, last)}
    return pl.DataFrame(
        {"": name} | {group: row[group] for group in AGE_GROUPS} for name, row in rows.items()
    )


def show_fit(preset: str, fit: Calibration) -> None:
    fit.save(RESULTS / f"{preset}.toml", overwrite=True)
    given = load_scenario(preset).parameters
    shipped = pl.Series("preset", [getattr(given, name) for name in fit.parameters["parameter"]])
    print(f"## {preset}\n")
    print(markdown(fit.targets.drop("noise")), *fit.notes, sep="\n", end="\n\n")
    print(markdown(fit.parameters.with_columns(shipped), digits=7), end="\n\n")


def derive_us(runs: int, workers: int | None) -> None:
    us = load_scenario("us")
    show_fit("us", calibrate(load_scenario("baseline", **CHOSEN), FREE, TARGETS))
    print(markdown(cycles("us", runs, workers), digits=3), end="\n\n")
    returns, bubbles = by_return(us), by_bubble(us, workers)
    print(markdown(returns), markdown(bubbles), sep="\n\n", end="\n\n")
    draw(returns, bubbles)


def derive_us_lifecycle(runs: int, workers: int | None, wealth: pl.DataFrame | None) -> None:
    """Take the largest tax, up to the payroll tax, that meets the targets and lasts a long boom."""
    fits = by_pension()
    pensions = pension_table(fits)
    chosen = pensions.drop_nulls().filter("met", pl.col("pension_tax") <= PAYROLL_TAX)
    tax = chosen["pension_tax"][-1]
    show_fit("us-lifecycle", fits[tax])
    print(markdown(pensions), end="\n\n")
    print(
        f"The pension tax is {tax:.1%}. With nothing recalibrated, the steady state ends at "
        f"{largest_pension(fits[tax].scenario):.1%}, and that of the fit without a pension at "
        f"{largest_pension(fits[0].scenario):.1%}.\n"
    )
    print(markdown(cycles("us-lifecycle", runs, workers), digits=3), end="\n\n")
    means = simulated_means("us-lifecycle", runs)
    print(markdown(beside_runs("us-lifecycle", means)), end="\n\n")
    print(markdown(wealth_by_age(means, wealth), digits=3))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("wealth", nargs="?", type=Path, help="net worth by age group")
    parser.add_argument("--preset", choices=["us", "us-lifecycle"], help="derive only this one")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    try:
        wealth = read_wealth(arguments.wealth) if arguments.wealth else None
    except (OSError, pl.exceptions.PolarsError) as error:
        parser.error(f"{arguments.wealth} cannot be read as net worth by age group: {error}")
    warnings.simplefilter("ignore", ModelWarning)  # the tables count what failed or warned
    RESULTS.mkdir(exist_ok=True)
    print(markdown(steady_states()), end="\n\n")
    if arguments.preset != "us-lifecycle":
        derive_us(arguments.runs, arguments.workers)
    if arguments.preset != "us":
        derive_us_lifecycle(arguments.runs, arguments.workers, wealth)


if __name__ == "__main__":
    main()
