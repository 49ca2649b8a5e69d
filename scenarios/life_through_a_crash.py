"""What does a crash do to the cohort that has just retired?"""

from pathlib import Path

import olgagents as olg

economy = olg.BubbleEconomy("us")
cohort = [economy.household(kind, age=20) for kind in ("productive", "unproductive")]

# A boom lasts until the cohort is 41. Then it bursts, and pessimism lasts.
while cohort[0].age < 60:
    economy.force(optimistic=cohort[0].age < 41, tfp_innovation=0)
    economy.step()

years = economy.to_run().aggregates
crash = olg.bubble_episodes(economy.to_run())["burst"][0]
figure, axes = olg.plots.panels("One cohort's life through a crash, in the preset us", 4)
for row, household in zip((axes[:2], axes[2:]), cohort, strict=True):
    life, against_plan = household.history(), household.surprises(since=crash - 1)
    for panel, name in zip(row, ("wealth", "consumption"), strict=True):
        panel.plot(life["age"], life[name], label="what happened")
        panel.plot(against_plan["age"], against_plan[f"planned_{name}"], "--", label="last plan")
        olg.plots.shade(panel, life["age"], years["bubble"] > 0)
        olg.plots.label(panel, f"{name.capitalize()}, {household.kind}", "age", "goods, detrended")
    year = against_plan.row(1, named=True)
    change = year["consumption"] / year["planned_consumption"] - 1
    print(f"In the crash the {household.kind} consume {change:+.1%} against their plan.")

olg.plots.legend(figure, axes, shaded="bubble episode")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/life_through_a_crash.png")
