"""What does a crash do to the cohort that has just retired?"""

from pathlib import Path

import olgagents as olg

economy = olg.BubbleEconomy("us")
cohort = [economy.household(kind, age=20) for kind in ("productive", "unproductive")]

# A boom lasts until the cohort retires at 61, its age 41. Then pessimism sets in, and lasts.
while cohort[0].age < 60:
    economy.force(optimistic=cohort[0].age < 41, tfp_innovation=0)
    economy.step()

years = economy.to_run().aggregates
crash = olg.bubble_episodes(economy.to_run())["burst"][0]
figure, axes = olg.plots.panels("One cohort's life through a crash, in the US calibration", 4)
for row, household in zip((axes[:2], axes[2:]), cohort, strict=True):
    life, against_plan = household.history(), household.surprises(since=crash - 1)
    old = life["age"] + 20  # age 1 is 21 years old
    for panel, name in zip(row, ("wealth", "consumption"), strict=True):
        panel.plot(old, life[name], label="what happened")
        planned = against_plan[f"planned_{name}"]
        panel.plot(old.tail(len(planned)), planned, "--", label="its plan before the crash")
        olg.plots.shade(panel, old, years["bubble"] > 0)
        title = f"{name.capitalize()}, {household.kind}"
        olg.plots.label(panel, title, "age, in years", "goods, detrended")
    year = against_plan.row(1, named=True)
    change = year["consumption"] / year["planned_consumption"] - 1
    print(f"In the crash the {household.kind} consume {change:+.1%} against their plan.")

olg.plots.legend(figure, axes, shaded="bubble episode")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/life_through_a_crash.png")
