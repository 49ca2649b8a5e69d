"""What does the same crash do with and without credit?

After 30 years of drawn luck, the bubble pays half of what was expected. Each such history is set
against its twin, in which the bubble pays in full that year and all later luck is the same.
"""

import warnings
from pathlib import Path

import numpy as np

import olgagents as olg

ECONOMIES = {
    "half of the bubble on credit": olg.load_scenario("us-credit"),
    "the same, with no loans from abroad": olg.load_scenario("us-credit", foreign_lending=0),
    "no credit": olg.load_scenario("us-credit", bubble_on_credit=0),
}
VARIABLES = ("output", "consumption", "investment")
CRASH, YEARS, HISTORIES = 30, 11, 100
warnings.filterwarnings("ignore", "The bubble is above its ceiling")  # a given return may pass it


def effect(scenario: olg.Scenario, seed: int) -> np.ndarray:
    """Return the crash's effect in percent, by year from the one before it and by variable."""
    economy, paths = olg.BubbleEconomy(scenario, seed=seed, record_agents=False), []
    economy.simulate(CRASH)
    for paid in (0.5, 1.0):
        twin = economy.branch()
        twin.force(bubble_return=paid * economy.prices.saver_return)
        paths.append(twin.simulate(YEARS).aggregates[CRASH - 1 :].select(VARIABLES).to_numpy())
    return 100 * (paths[0] / paths[1] - 1)


title = f"The bubble halves: mean of {HISTORIES} runs, with two standard errors on each side"
figure, axes = olg.plots.panels(title, 3, 3)
years = np.arange(-1, YEARS)
for name, scenario in ECONOMIES.items():
    effects = np.array([effect(scenario, seed) for seed in range(HISTORIES)])
    means, errors = effects.mean(axis=0), effects.std(axis=0, ddof=1) / np.sqrt(HISTORIES)
    print(f"{name.capitalize()}, in percent (standard error) in years 0, 1 and 5")
    for variable, panel, mean, error in zip(VARIABLES, axes, means.T, errors.T, strict=True):
        cells = (f"{mean[year + 1]:+z6.2f} ({error[year + 1]:.2f})" for year in (0, 1, 5))
        print(f"  {variable:<12}", *cells)
        panel.plot(years, mean, label=name)
        panel.fill_between(years, mean - 2 * error, mean + 2 * error, alpha=0.2, linewidth=0)
for variable, panel in zip(VARIABLES, axes, strict=True):
    panel.axhline(0, color="grey", linewidth=0.6)
    olg.plots.label(panel, variable.capitalize(), "years after the crash", "% against no crash")
olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/crash_with_and_without_credit.png")
