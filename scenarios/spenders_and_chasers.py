"""Do spenders or trend-chasers make a burst worse, and for whom?"""

from pathlib import Path

import polars as pl

import olgagents as olg


class Spender(olg.Household):
    """Until 40 years old, the unproductive consume all that they have."""

    def choose_consumption(self, advice: float) -> float:
        by_thumb = self.kind == "unproductive" and self.age <= 20 and self.resources > 0
        return self.resources if by_thumb else advice


class Chaser(olg.Household):
    """It buys by the mean return of its own lifetime, so the young know only the boom."""

    years_seen = 0
    mean_return = 0.0

    def bubble_appetite(self, usual: float) -> float:
        return usual * (0.01 + self.mean_return) ** 2

    def step(self) -> None:
        past = self.model.past["bubble"]
        paid = self.model.prices.bubble_return if len(past) and past[-1] > 0 else 0.0
        self.years_seen += 1
        self.mean_return += (paid - self.mean_return) / self.years_seen


# No TFP shocks. Two lives without a bubble let each economy settle, and then a boom lasts 25 years.
CALM, BOOM, AFTER = 120, 25, 60
BURST = CALM + BOOM


def years(optimistic: list[int]) -> dict[str, list[int]]:
    return {"tfp_innovation": [0] * len(optimistic), "optimistic": optimistic}


title = "A lasting burst against a boom that goes on, in the US calibration"
figure, axes = olg.plots.panels(title, 4)
for name, kind in {"plain": olg.Household, "spenders": Spender, "chasers": Chaser}.items():
    scenario = olg.load_scenario("us", initial_bubble=False, household_class=kind)
    economy = olg.BubbleEconomy(scenario, shocks=years([0] * CALM + [1] * BOOM))
    peak = economy.simulate().aggregates.row(-1, named=True)
    burst, boom = (economy.branch(shocks=years([mood] * AFTER)).simulate() for mood in (0, 1))

    change = {
        column: 100 * (burst.aggregates[column] / boom.aggregates[column] - 1)[BURST:]
        for column in ("output", "consumption")
    }
    gains = olg.cohort_gains(boom, burst, since=BURST).filter(pl.col("born") <= BURST)
    gains = gains.with_columns(age=BURST - pl.col("born") + 21, gain=100 * pl.col("gain"))
    for panel, column in zip(axes[:2], change, strict=True):
        panel.plot(change[column], label=name)
        olg.plots.label(panel, column.capitalize(), "years since the burst", "% against the boom")
    for panel, group in zip(axes[2:], ("unproductive", "productive"), strict=True):
        panel.plot(*gains.filter(kind=group).select("age", "gain"))
        unit = "% of remaining consumption"
        olg.plots.label(panel, f"Gain of the {group}", "years of age at the burst", unit)

    savers = gains.filter(kind="unproductive")
    worst = savers.sort("gain").row(0, named=True)
    print(
        f"{name.capitalize()}: the bubble is {peak['bubble'] / peak['output']:.0%} of output. "
        f"Consumption changes by {change['consumption'][0]:+.1f}% at once, and output by "
        f"{change['output'][10]:+.1f}% in ten years.\n  The unproductive gain "
        f"{savers.filter(age=45)['gain'][0]:+.1f}% at 45, {savers.filter(age=75)['gain'][0]:+.1f}% "
        f"at 75, and least at {worst['age']}: {worst['gain']:+.1f}%."
    )

olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/spenders_and_chasers.png")
