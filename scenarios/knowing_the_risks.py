"""What changes when households know that the bubble can burst?"""

from pathlib import Path

import polars as pl

import olgagents as olg

EXPECTATIONS = {"extended-path": "ignoring the risks", "rational": "knowing the risks"}
YEARS, BURN_IN, HISTORIES = 2100, 100, 30
GROUP = pl.when(pl.col("age") <= 20).then(0).when(pl.col("age") <= 40).then(1).otherwise(2)


def shares(households: pl.DataFrame, amount: str) -> str:
    """Split a total among the young, the middle-aged and the retired."""
    totals = households.group_by(group=GROUP).agg(total=(pl.col(amount) * pl.col("weight")).sum())
    parts = totals.sort("group")["total"]
    return " / ".join(f"{part:.0%}" for part in parts / parts.sum())


def compare(preset: str, name: str, panels: list) -> None:
    print(f"\n{preset}")
    for expectations in EXPECTATIONS:
        scenario = olg.load_scenario(preset, expectations=expectations)
        run = scenario.run(YEARS)  # the same seed, and so the same shocks
        years = run.aggregates.slice(BURN_IN)
        booms = years.filter("optimistic")
        holders = run.agents.join(booms, on="period", how="semi")
        bursts = olg.burst_losses(run).filter(pl.col("period") >= BURN_IN)
        moments = dict(run.moments(burn_in=BURN_IN).select("variable", "sd").iter_rows())
        gains = olg.welfare(scenario.replace(bubble_creation=0), scenario, histories=HISTORIES)
        print(
            f"  {expectations}\n"
            f"    In booms the bubble is {(booms['bubble'] / booms['output']).mean():.1%} of "
            f"output, at a premium of {100 * booms['crash_premium'].mean():+.2f} points.\n"
            f"    Ages 21-40 / 41-60 / 61-80 hold {shares(holders, 'bubble')} of it, and bear "
            f"{shares(bursts, 'lost')} of the losses.\n"
            f"    Mean capital is {years['capital'].mean():.3f}. Standard deviations: "
            + ", ".join(f"{n} {moments[n]:.2%}" for n in ("output", "consumption", "investment"))
        )
        for kind, gain, error in gains.newborn.head(2).iter_rows():
            print(f"    A newborn, {kind}, gains {gain:+.1%} (± {error:.1%}) from bubbles.")

        # What a burst does to consumption, against the year before at the same age.
        change = pl.col("consumption") / pl.col("consumption").shift().over("kind", "age") - 1
        fall = run.agents.with_columns(change=100 * change).join(bursts, on="period", how="semi")
        for panel, frame, column in zip(panels, (holders, fall), ("bubble", "change"), strict=True):
            means = frame.filter(kind="unproductive").group_by("age").agg(pl.col(column).mean())
            old = means.sort("age").with_columns(pl.col("age") + 20)  # age 1 is 21 years old
            panel.plot(*old.iter_columns(), label=EXPECTATIONS[expectations])
    age = "age, in years"
    olg.plots.label(panels[0], f"{name}: bubble held in booms", age, "goods per person")
    olg.plots.label(panels[1], f"{name}: consumption in a burst", age, "% from the year before")


if __name__ == "__main__":
    figure, axes = olg.plots.panels(
        "The unproductive households, ignoring and knowing the risks", 4
    )
    compare("baseline", "Larin's calibration", axes[:2])
    compare("us", "US calibration", axes[2:])
    olg.plots.legend(figure, axes)
    Path("results").mkdir(exist_ok=True)
    figure.savefig("results/knowing_the_risks.png")
