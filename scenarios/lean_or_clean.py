"""Does it pay to lean against the bubble, or to clean up after it, and for whom?

Leaning halves the share of the bubble on credit while the bubble is large. Cleaning up makes good
half of each loss in a crash. Each has a placebo that takes the timing away: one leans when the
bubble of another run is large, and one pays holders as much, but the same sum each year. Every
policy starts in year 0, and has the same shocks as doing nothing.
"""

import warnings
from pathlib import Path

import polars as pl

import olgagents as olg

ECONOMY = olg.load_scenario("us-credit")
USUAL, LIMIT = ECONOMY.parameters.bubble_on_credit, 0.25
LARGE = 0.75  # of output; the steady bubble is 0.6
YEARS, HISTORIES = 200, 30
KINDS = ("productive", "unproductive")
warnings.simplefilter("ignore", olg.ModelWarning)  # the runs that go astray are counted below


class Lean(olg.Government):
    def bubble_is_large(self) -> bool:
        return self.model.past["bubble"][-1] > LARGE * self.model.past["output"][-1]

    def step(self) -> None:
        allowed = LIMIT if self.bubble_is_large() else USUAL
        if allowed != self.model.parameters.bubble_on_credit:
            self.model.reform(bubble_on_credit=allowed)


def lean_as_in(other: olg.Run) -> type[olg.Government]:
    large = other.aggregates["bubble"] > LARGE * other.aggregates["output"]

    class LeanAtOtherTimes(Lean):
        def bubble_is_large(self) -> bool:
            return large[self.model.period - 1]

    return LeanAtOtherTimes


def pay_as_much_as(cleaned: olg.Run) -> type[olg.Government]:
    yearly = cleaned.aggregates["extraordinary_payments"].mean()

    class Subsidy(olg.Government):
        held = ECONOMY.steady_state().bubble

        def transfer(self, household: olg.Household) -> float:
            survived = self.model.population.survived[household.age - 1]  # heirs get the rest
            return yearly * household.bubble_in / survived / self.held

        def step(self) -> None:
            self.held = self.model.past["bubble"][-1]

    return Subsidy


def outcomes(run: olg.Run, plain: olg.Run) -> dict[str, float]:
    """Return one run's results, in percent. The gains are of those born into the policy."""
    years, gains = run.aggregates, olg.cohort_gains(plain, run).filter(pl.col("born") >= 0)
    # The five crashes that take most without a policy, so the same years under every policy.
    lost = plain.aggregates["crash"] * plain.aggregates["bubble"].shift()
    large = lost.rank("ordinal", descending=True) <= 5
    results = {
        "output in a large crash": years["output"].pct_change().filter(large).mean(),
        "mean output": (years["output"] / plain.aggregates["output"]).mean() - 1,
        "mean wage tax": years["labour_tax"].mean(),
    }
    results |= {f"gain of the {kind}": gains.filter(kind=kind)["gain"].mean() for kind in KINDS}
    return {name: 100 * value for name, value in results.items()}


def history(seed: int, **policy: object) -> olg.Run:
    """Return the years that have an equilibrium."""
    try:
        return olg.simulate(ECONOMY, YEARS, seed=seed, **policy)
    except olg.BubbleOutgrewError as error:
        return error.run


def show(title: str, table: pl.DataFrame) -> None:
    print(title)
    for one in table:
        print(f"  {one.name:<26}{one.mean():+z6.2f} ({one.std() / len(one) ** 0.5:.2f})")


seeds = range(HISTORIES)
leaning = [history(seed, government_class=Lean) for seed in seeds]
cleaning = [history(seed, bailout=0.5) for seed in seeds]
tried = {
    "no policy": [history(seed) for seed in seeds],
    "lean": leaning,
    "lean: placebo": [history(s, government_class=lean_as_in(leaning[s - 1])) for s in seeds],
    "clean up": cleaning,
    "clean up: placebo": [history(s, government_class=pay_as_much_as(cleaning[s])) for s in seeds],
}
kept = [seed for seed in seeds if all(own[seed].periods == YEARS for own in tried.values())]
runs = {policy: [own[seed] for seed in kept] for policy, own in tried.items()}
plain = runs["no policy"]
results = {policy: pl.DataFrame(map(outcomes, own, plain)) for policy, own in runs.items()}

years = pl.concat(run.aggregates for run in leaning)
limited = (years["credit"] < (USUAL + LIMIT) / 2 * years["bubble"]).mean()
print(__doc__)
print(f"Leaning limits credit in {limited:.0%} of the years.")
print(f"Means (standard errors) of the {len(kept)} runs that finish under every policy:")
show(
    "With no policy, in percent", results["no policy"].select(pl.exclude("^gain.*$", "mean output"))
)
for policy in ("lean", "clean up"):
    for name, other in (("no policy", "no policy"), ("its placebo", f"{policy}: placebo")):
        show(f"{policy.capitalize()} against {name}, in points", results[policy] - results[other])
print("A policy's timing matters only as far as the policy beats its placebo.\n")
for policy, own in tried.items():
    high = sum("its ceiling" in str(run.warnings) for run in own)
    stopped = sum(run.periods < YEARS for run in own)
    print(f"{policy}: runs with a bubble above its ceiling: {high}; with no equilibrium: {stopped}")

title = f"Lean or clean up? Means of {len(kept)} runs, with two standard errors on each side"
figure, (*by_kind, crashes) = olg.plots.panels(title, 3)
for (policy, own), colour in zip(runs.items(), ("grey", "C0", "C0", "C1", "C1"), strict=True):
    fall, real = results[policy]["output in a large crash"], "placebo" not in policy
    error = 2 * fall.std() / len(kept) ** 0.5
    crashes.barh(policy, fall.mean(), xerr=error, color=colour, alpha=1 if real else 0.4)
    every, gain = pl.concat(map(olg.cohort_gains, plain, own)), 100 * pl.col("gain")
    table = every.group_by("kind", age=21 - pl.col("born"))
    table = table.agg(mean=gain.mean(), band=2 * gain.std() / len(kept) ** 0.5).sort("age")
    for kind, panel in zip(KINDS, by_kind, strict=True):
        age, mean, band = table.filter(pl.col("age") > -60, kind=kind).drop("kind")
        panel.plot(age, mean, "-" if real else ":", color=colour, label=policy)
        panel.fill_between(age, mean - band, mean + band, color=colour, alpha=0.2 * real, lw=0)
olg.plots.label(crashes, "Output in the year of a large crash", "% change on the year")
crashes.invert_yaxis()
crashes.grid(False)
for kind, panel in zip(KINDS, by_kind, strict=True):
    unit = "% of consumption"
    olg.plots.label(panel, f"Gain of the {kind}", "age in year 0 (below 0: unborn)", unit)
olg.plots.legend(figure, by_kind)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/lean_or_clean.png")
print("\nThe figure is results/lean_or_clean.png.")
