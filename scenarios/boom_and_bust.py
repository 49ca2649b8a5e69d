"""What does a bubble do to the economy while it lasts, and when it bursts?"""

from pathlib import Path

import olgagents as olg

# No TFP shocks: ten pessimistic years, twelve optimistic ones, then pessimism again.
optimistic = [0] * 10 + [1] * 12 + [0] * 18
run = olg.simulate("baseline", shocks={"tfp_innovation": [0] * 40, "optimistic": optimistic})

for name in ("output", "consumption", "capital"):
    before, last_boom_year, end = run.aggregates[name][[9, 21, 39]]
    print(
        f"{name.capitalize()}: {last_boom_year / before - 1:+.1%} during the boom, "
        f"{end / last_boom_year - 1:+.1%} in the 18 years after the burst"
    )

Path("results").mkdir(exist_ok=True)
olg.plots.aggregates(run).savefig("results/boom_and_bust.png")
