"""Which generation paid for 2008?"""

from pathlib import Path

import polars as pl

import olgagents as olg

CRASH, LIFE = 2008, 60
shocks = olg.infer_history().tables["shocks"]


def lives(surprises_until: int) -> olg.Run:
    """Live through history's TFP. After the given year the bubble pays what savers expect."""
    economy = olg.BubbleEconomy("us", shocks=shocks.filter(pl.col("year") <= surprises_until))
    economy.simulate()
    later = shocks.filter(pl.col("year") > surprises_until)["tfp_innovation"].to_list()
    economy = economy.branch(seed=0)
    for innovation in [*later, *[0] * LIFE]:
        economy.force(tfp_innovation=innovation, bubble_return=economy.prices.saver_return)
        economy.step()
    return economy.to_run()


# The crash takes away what the boom had given, so the answer depends on where one starts counting.
crash, trough = lives(CRASH), lives(2011)
questions = {
    "The crash of 2008 alone": olg.cohort_gains(lives(CRASH - 1), crash, since=CRASH),
    "Boom and bust, 2003 to 2011": olg.cohort_gains(lives(2002), trough, since=2003),
}
people = crash.agents.filter(year=CRASH).select("kind", "birth_year", "weight")
figure, axes = olg.plots.panels("Which generation paid for 2008, in the US calibration", 2)
for panel, (question, gains) in zip(axes, questions.items(), strict=True):
    print(f"{question}: the gain in all remaining consumption, by decade of birth")
    alive = people.join(gains, on=["kind", "birth_year"]).sort("birth_year")
    mean = (pl.col("gain") * pl.col("weight")).sum() / pl.col("weight").sum()
    for kind in ("unproductive", "productive"):
        cohorts = alive.filter(kind=kind)
        panel.plot(cohorts["birth_year"], 100 * cohorts["gain"], label=kind)
        decades = cohorts.group_by(pl.col("birth_year") // 10 * 10, maintain_order=True).agg(mean)
        print(
            f"  {kind:<12}", *(f"{born}s {gain:+z.1%}" for born, gain in decades.rows()), sep="  "
        )
    panel.axhline(0, color="grey", linewidth=0.6)
    olg.plots.label(panel, question, "year of birth", "gain, % of remaining consumption")

olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/who_paid_for_2008.png")
