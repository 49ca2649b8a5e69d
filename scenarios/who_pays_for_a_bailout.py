"""Who gains from a bail-out, and who pays?

After five years of boom the bubble halves, and the government makes good half of each loss, once.
The placebo borrows as much and pays it equally to all, which shows what any such debt would do.
"""

from pathlib import Path

import polars as pl

import olgagents as olg

ECONOMY = olg.load_scenario("us-credit")
SHARE, CRASH, YEARS, HISTORIES = 0.5, 5, 155, 10
KINDS = {"productive": "C1", "unproductive": "C0"}


class Rescue(olg.Government):
    def transfer(self, household: olg.Household) -> float:
        return SHARE * household.bubble_loss if self.model.period == CRASH else 0.0


class EqualShares(olg.Government):
    def transfer(self, household: olg.Household) -> float:
        if self.model.period != CRASH:
            return 0.0
        return SHARE * sum(other.weight * other.bubble_loss for other in self.model.agents)


def history(seed: int, government: type[olg.Government]) -> olg.Run:
    economy = olg.BubbleEconomy(ECONOMY, seed=seed, government_class=government)
    for _ in range(CRASH):
        economy.force(optimistic=True)
        economy.step()
    economy.force(bubble_return=economy.prices.saver_return / 2)
    return economy.simulate(YEARS - economy.period)


def mean_gains(runs: list[olg.Run]) -> pl.DataFrame:
    """Return each cohort's, in percent, by its age in years at the crash."""
    every = pl.concat(olg.cohort_gains(*pair, CRASH) for pair in zip(plain, runs, strict=True))
    gain, table = 100 * pl.col("gain"), every.group_by("kind", age=21 + CRASH - pl.col("born"))
    return table.agg(gain=gain.mean(), error=gain.std() / HISTORIES**0.5).sort("age")


plain, rescued, equal = (
    [history(seed, government) for seed in range(HISTORIES)]
    for government in (olg.Government, Rescue, EqualShares)
)
gains = {"The bail-out": mean_gains(rescued), "The same sum, paid equally": mean_gains(equal)}
changes = {
    name: sum(
        new.aggregates[name] - old.aggregates[name] for old, new in zip(plain, rescued, strict=True)
    )
    / HISTORIES
    for name in ("extraordinary_payments", "labour_tax", "output")
}
output = sum(run.aggregates["output"] for run in plain) / HISTORIES
cost, lost = (100 * changes[name] / output for name in ("extraordinary_payments", "output"))
print(
    f"The bail-out costs {cost.max():.0f}% of a year's output. It raises the wage tax by up to "
    f"{100 * changes['labour_tax'].max():.1f} points, and cuts output by up to {-lost.min():.2f}%."
)
for name, table in gains.items():
    print(name)
    for kind in KINDS:
        own = table.filter(kind=kind).sort("gain")
        for what, row in (("most", own.row(-1, named=True)), ("least", own.row(0, named=True))):
            print(
                f"  Of the {kind}, those aged {row['age']} gain {what}: {row['gain']:+.2f}% of "
                f"consumption (standard error {row['error']:.2f})."
            )

title = f"Gains when half of a crash's losses are made good, mean of {HISTORIES} runs"
figure, axes = olg.plots.panels(title, 2)
axes[1].sharey(axes[0])
for panel, (name, table) in zip(axes, gains.items(), strict=True):
    panel.axhline(0, color="grey", linewidth=0.6)
    for kind, colour in KINDS.items():
        own = table.filter(pl.col("age").is_between(-40, 90), kind=kind)
        panel.plot(own["age"], own["gain"], color=colour, label=kind)
    olg.plots.label(panel, name, "age at the crash (below 0: unborn)", "% of consumption")
olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/who_pays_for_a_bailout.png")
