"""Does the recession survive when households know the risk, and when they may refuse it?

Each economy lives one good year from the same steady state, so all have the same bubble, but each
has priced it and shared it out in its own way. Then it pays half of what was expected. That crash
is set against the mean, by their chances, of the crash and of the boom that could have come
instead, with the same later luck.
"""

import warnings
from pathlib import Path

import numpy as np
import polars as pl

import olgagents as olg

ECONOMIES = {
    "Extended path": {},
    "Rational, required credit": {"expectations": "rational"},
    "Rational, chosen credit": {"expectations": "rational", "chosen_credit": True},
}
BAILOUTS = {"no bail-out": 0.0, "half of the loss is made good": 0.5}
VARIABLES = ("output", "consumption", "investment")
YEARS, HISTORIES, LONG_RUN, BURN_IN = 11, 40, 3100, 100
warnings.simplefilter("ignore", olg.ModelWarning)  # each long run's are printed below


def effect(eve: olg.BubbleEconomy, seed: int) -> np.ndarray:
    """Return the crash's effect in percent, by year from the one before it and by variable."""
    paths = []
    for optimistic in (False, True):
        twin = eve.branch(seed=seed)
        twin.force(optimistic=optimistic)
        paths.append(twin.simulate(YEARS).aggregates.select(VARIABLES).to_numpy())
    crash, boom = paths
    return 100 * (crash / (crash + eve.parameters.optimism_persistence * (boom - crash)) - 1)


def describe_long_run(scenario: olg.Scenario) -> None:
    run = olg.BubbleEconomy(scenario, record_agents=False).simulate(LONG_RUN)
    size, on_credit, premium = (
        run.aggregates.slice(BURN_IN)
        .select(
            size=(pl.col("bubble") / pl.col("output")).mean(),
            on_credit=pl.col("credit").sum() / pl.col("bubble").sum(),
            premium=100 * pl.col("crash_premium").mean(),
        )
        .row(0)
    )
    print(
        f"  Over {LONG_RUN - BURN_IN:,} years the bubble is {size:.2f} of output, with "
        f"{on_credit:.1%} on credit and a premium of {premium:.2f} points."
    )
    for warning in run.warnings:
        print(f"  Warning: {warning}")


title = f"The same crash in three economies: mean of {HISTORIES} runs"
figure, axes = olg.plots.panels(title, 9, 3)
columns, years = np.reshape(axes, (3, 3)).T, np.arange(-1, YEARS)
for (name, changes), panels in zip(ECONOMIES.items(), columns, strict=True):
    for policy, bailout in BAILOUTS.items():
        scenario = olg.load_scenario("us-credit", **changes, bailout=bailout)
        good_year = {"tfp_innovation": [0.0], "optimistic": [True]}
        eve = olg.BubbleEconomy(scenario, shocks=good_year, record_agents=False)
        year = eve.simulate().aggregates.row(0, named=True)
        print(
            f"{name}, {policy}\n  On the eve the bubble is {year['bubble'] / year['output']:.2f} "
            f"of output, with {year['credit'] / year['bubble']:.1%} on credit."
        )
        effects = np.array([effect(eve, seed) for seed in range(HISTORIES)])
        means, errors = effects.mean(axis=0), effects.std(axis=0, ddof=1) / np.sqrt(HISTORIES)
        for variable, panel, mean, error in zip(VARIABLES, panels, means.T, errors.T, strict=True):
            cells = (f"{mean[t + 1]:+z6.2f}% ({error[t + 1]:.2f}) in year {t}" for t in (0, 5))
            print(f"  {variable:<12}", *cells)
            panel.plot(years, mean, "--" if bailout else "-", label=policy)
        describe_long_run(scenario)
    for variable, panel, first in zip(VARIABLES, panels, columns[0], strict=True):
        panel.sharey(first)
        panel.axhline(0, color="grey", linewidth=0.6)
        olg.plots.label(panel, f"{name}: {variable}", "years after the crash", "% from expected")
for panel in axes:
    panel.autoscale()
olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/who_takes_the_risk.png")
