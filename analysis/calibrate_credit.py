"""Derive the preset `us-credit`, set it beside US data, and check that it finishes long histories.

python analysis/calibrate_credit.py [--runs 100] [--workers N]
"""

import argparse
import warnings

import numpy as np
import polars as pl
from calibrate_us import BOOM, YEARS, cycles, show_fit
from verdicts import RESULTS, markdown

import olgagents as olg
from olgagents.core.moments import hp_cycle
from olgagents.core.text.ages import years_old
from olgagents.files.data import ANNUAL_SMOOTHING
from olgagents.studies.contributions import live_year, output_by_shock
from olgagents.studies.history.observations import US_DATA

PRESET, BESIDE = "us-credit", "us-lifecycle"
FREE = {
    "discount_factor": (0.9, 1.1),
    "productive_share": (0.01, 0.6),
    "capital_productivity": (0.1, 1.0),
    "bubble_creation": (0.0, 1.0),
}
# Round numbers, so that the search does not start from its own answer.
START = dict(zip(FREE, (1.0, 0.1, 0.5, 0.1), strict=True))
TARGETS = {
    "capital_to_output": 2.8,
    "saver_return": 1.01,
    "bubble_to_output": 0.6,
    "spare_wealth_to_output": 0.9,
}
OF_OUTPUT = ("capital", "bubble", "consumption", "investment", "friction_loss")
RATES = ("saver_return", "interest_rate", "labour_tax")
SLUMP = 100  # years of unbroken pessimism
CRASHES = {
    PRESET: (PRESET, {}),
    "no foreign loans": (PRESET, {"foreign_lending": 0}),
    "no credit": (PRESET, {"bubble_on_credit": 0}),
    BESIDE: (BESIDE, {}),
}
RESPONSES, AFTER = ("output", "consumption", "investment"), (0, 1, 5)
DEBTS = (0.0, 0.6, 1.0, 2.0, 2.6, 2.8)


def cycle_sd(series: pl.Series) -> float:
    return float(hp_cycle(np.log(series.to_numpy()), ANNUAL_SMOOTHING).std())


def wealth_of(run: olg.Run) -> pl.Series:
    total = (pl.col("weight") * pl.col("wealth")).sum()
    return run.agents.group_by("period", maintain_order=True).agg(total=total)["total"]


def of_one_run(run: olg.Run) -> dict[str, float]:
    years, wealth, last = run.aggregates, wealth_of(run), olg.lorenz_curve(run)
    means = years.select((pl.col(OF_OUTPUT) / pl.col("output")).name.suffix("_to_output"), *RATES)
    return means.mean().row(0, named=True) | {
        "wealth_to_output": (wealth / years["output"]).mean(),
        "sd of wealth's cycle": cycle_sd(wealth),
        "sd of output's cycle from the bubble alone": cycle_sd(
            output_by_shock(run, YEARS)["output_due_to_bubble"].exp()
        ),
        "years with a crash": (years["crash"] > 0).mean(),
        "years outside regime 1": (years["regime"] != 1).mean(),
        "Gini of wealth": olg.gini(run)["wealth"].mean(),
        "top tenth's wealth, last year": 1 - np.interp(0.9, last["population"], last["share"]),
    }


def levels(preset: str, runs: int) -> pl.DataFrame:
    """Set the steady state beside the means of simulated runs."""
    steady = olg.steady_state(preset)
    means = pl.DataFrame(of_one_run(olg.simulate(preset, YEARS, seed=seed)) for seed in range(runs))
    known = {f"{name}_to_output": getattr(steady, name) / steady.output for name in OF_OUTPUT}
    known |= {name: getattr(steady, name) for name in RATES}
    rows = [(one.name, known.get(one.name), one.mean(), one.std()) for one in means]
    names = [preset, "steady state", "mean of runs", "sd over runs"]
    return pl.DataFrame(rows, names, orient="row")


def us_wealth() -> str:
    data = pl.read_csv(US_DATA)
    ratio, sd = (data["wealth"] / data["output"]).mean(), cycle_sd(data["wealth"])
    return f"US wealth is {ratio:.2f} times output, and the sd of its cycle is {sd:.2%}."


def halved_bubble(name: str) -> dict[str, str]:
    """Return percent from the steady state, if the bubble pays half and nothing else follows."""
    preset, changes = CRASHES[name]
    scenario = olg.load_scenario(preset, **changes)
    economy, steady = olg.BubbleEconomy(scenario), scenario.steady_state()
    live_year(economy, paid=steady.saver_return / 2)
    for _ in range(max(AFTER)):
        live_year(economy)
    gaps = {n: 100 * (economy.past[n] / getattr(steady, n) - 1) for n in RESPONSES}
    return {"": name} | {n: ", ".join(f"{gap[t]:+z.1f}" for t in AFTER) for n, gap in gaps.items()}


def unbroken(optimistic: bool, years: int) -> str:
    shocks = {"optimistic": [optimistic] * years, "tfp_innovation": [0.0] * years}
    run = olg.simulate(PRESET, shocks=shocks)
    olg.testing.check_equilibrium(run)
    size = run.aggregates["bubble"] / olg.steady_state(PRESET).output
    return (
        f"{years} years of {'optimism' if optimistic else 'pessimism'} finish, in regimes "
        f"{run.aggregates['regime'].unique().to_list()}. Over steady output, the bubble is "
        f"{size[9]:.2f} in the tenth year and {size[-1]:.2f} in the last."
    )


def by_debt() -> pl.DataFrame:
    rows, names = [], ["bubble_to_output", "primary_deficit_to_output", "regime"]
    for debt in DEBTS:
        try:
            steady = olg.steady_state(PRESET, public_debt=debt)
        except olg.NoSteadyStateError:
            steady = None
        rows.append([debt, *(getattr(steady, name, None) for name in names)])
    return pl.DataFrame(rows, ["public_debt", *names], orient="row")


def rise_of_consumption() -> str:
    own = olg.steady_state(PRESET).profiles.filter(kind="productive").sort("age")
    first, last = years_old(own["age"].to_numpy())[[0, -1]]
    rise = own["consumption"][-1] / own["consumption"][0]
    return (
        f"Against trend, the productive consume {rise:.0f} times as much at {last} as at {first}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", olg.ModelWarning)  # the tables count what failed or warned
    RESULTS.mkdir(exist_ok=True)
    show_fit(PRESET, olg.calibrate(olg.load_scenario(PRESET, **START), FREE, TARGETS))
    for preset in (PRESET, BESIDE):
        print(markdown(cycles(preset, arguments.runs, arguments.workers), digits=3), end="\n\n")
        print(markdown(levels(preset, arguments.runs), digits=3), end="\n\n")
    print(us_wealth(), end="\n\n")
    crashes = markdown(pl.DataFrame(map(halved_bubble, CRASHES)))
    print(f"Years {AFTER} of a crash:", crashes, markdown(by_debt(), 3), sep="\n\n", end="\n\n")
    print(unbroken(True, BOOM), unbroken(False, SLUMP), rise_of_consumption(), sep="\n")


if __name__ == "__main__":
    main()
