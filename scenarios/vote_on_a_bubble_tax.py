"""Who would vote for a tax on creating bubbles?

Voters judge by the plans that they make on hearing of it.
"""

from pathlib import Path

import olgagents as olg

# Retirees of the baseline consume so little that a larger transfer, which they count on and
# which stops in a burst, would bankrupt them.
TAX = 0.02

figure, axes = olg.plots.panels("Who would vote for a 2% tax on new bubbles?", 4)
for row, preset in zip((axes[:2], axes[2:]), ("baseline", "us"), strict=True):
    transition = olg.reform(preset, {"bubble_tax": TAX}, periods=60)
    print(f"{preset}: {transition.share_in_favour:.0%} would vote for a tax of {TAX:.0%}")
    voters = transition.gains.drop_nulls("age").sort("age")
    for panel, kind in zip(row, ("productive", "unproductive"), strict=True):
        own = voters.filter(kind=kind)
        gain = 100 * own["expected_gain"]
        panel.bar(own["age"], gain)
        olg.plots.label(panel, f"{preset}, {kind}", "age", "expected gain, % of consumption")
        print(f"  {kind}: {(gain > 0).sum()} of {own.height} ages in favour")

Path("results").mkdir(exist_ok=True)
figure.savefig("results/vote_on_a_bubble_tax.png")
