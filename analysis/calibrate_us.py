"""Derive the preset `us`, check that it finishes long histories, and draw its trade-offs.

python analysis/calibrate_us.py [--runs 100] [--workers N]
"""

import argparse
import warnings

import numpy as np
import polars as pl
from verdicts import PUBLISHED, RESULTS, markdown

import olgagents
from olgagents import ModelWarning, Scenario, calibrate, load_scenario, plots, sweep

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


def steady_states() -> pl.DataFrame:
    rows = []
    for name in ("baseline", "us"):
        steady = olgagents.steady_state(name)
        plain = load_scenario(name, bubble_creation=0).steady_state()
        row = {key: getattr(steady, key) for key in (*TARGETS, "interest_rate", "bubble_growth")}
        row["friction_loss_to_output"] = steady.friction_loss / steady.output
        row["output_against_no_bubble"] = steady.output / plain.output
        rows.append(row)
    table = pl.DataFrame(rows)
    return table.transpose(include_header=True, header_name="", column_names=["baseline", "us"])


def cycles(runs: int, workers: int | None) -> pl.DataFrame:
    """Run `us`, and set its moments, which were no targets, beside the paper's US figures."""
    result = sweep("us", replications=runs, periods=YEARS, workers=workers)
    finished, warned = result.runs.filter(outcome="finished"), result.runs["warnings"].count()
    print(f"{finished.height} of {runs} runs of {YEARS} years finished, and {warned} warned.\n")
    published = pl.read_csv(PUBLISHED / "larin2016.csv").filter(table=3)
    data = published.select("variable", "statistic", data=pl.col("published").cast(pl.Float64))
    table = result.summary().select("variable", "statistic", us="mean")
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
    figure, (uses, booms, sizes) = plots.panels("What the preset us trades off", 3, 3, (3.6, 3.0))
    percent = 100 * (returns["saver_return"] - 1)
    uses.plot(percent, 100 * returns["consumption_to_output"], label="consumption")
    uses.plot(percent, 100 * returns["friction_loss_to_output"], label="lost to the friction")
    plots.label(uses, "A higher return wastes less", "saver's return, % a year", "% of output")
    booms.plot(percent, returns["shortest_boom"], color="black")
    ours = 100 * (TARGETS["saver_return"] - 1), 1 / (1 - CHOSEN["optimism_persistence"])
    booms.plot(*ours, "ko")
    booms.annotate("us", ours, xytext=(-18, -3), textcoords="offset points", fontsize=9)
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
    figure.savefig(RESULTS / "us-trade-off.png", dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ModelWarning)  # the tables count what failed or warned
    RESULTS.mkdir(exist_ok=True)
    fit, us = calibrate(load_scenario("baseline", **CHOSEN), FREE, TARGETS), load_scenario("us")
    fit.save(RESULTS / "us.toml", overwrite=True)
    shipped = pl.Series("preset", [getattr(us.parameters, name) for name in FREE])
    print(markdown(fit.targets.drop("noise")), *fit.notes, sep="\n", end="\n\n")
    print(markdown(fit.parameters.with_columns(shipped), digits=6), end="\n\n")
    print(markdown(steady_states()), end="\n\n")
    print(markdown(cycles(arguments.runs, arguments.workers), digits=3), end="\n\n")
    returns, bubbles = by_return(us), by_bubble(us, arguments.workers)
    print(markdown(returns), markdown(bubbles), sep="\n\n")
    draw(returns, bubbles)


if __name__ == "__main__":
    main()
