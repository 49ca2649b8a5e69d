"""Who would vote for a tax on creating bubbles, and who does gain from it?

Voters judge by the plans that they make on hearing of it, which ignore bursts.
"""

from pathlib import Path
from statistics import mean

import olgagents as olg

# Retirees of the baseline consume so little that a tax of 10% bankrupts them: they count on its
# transfer, which stops in a burst.
TAX, HISTORIES = 0.02, 20
ECONOMIES = {"baseline": "Larin's calibration", "us": "US calibration"}

figure, axes = olg.plots.panels(f"A tax of {TAX:.0%} on new bubbles: the vote and the outcome", 4)
for row, (preset, name) in zip((axes[:2], axes[2:]), ECONOMIES.items(), strict=True):
    histories = [
        olg.reform(preset, {"bubble_tax": TAX}, periods=60, seed=seed) for seed in range(HISTORIES)
    ]
    first, shares = histories[0], [history.share_who_gain for history in histories]
    print(
        f"{preset}: with seed 0, {first.share_in_favour:.0%} expect to gain from a tax of "
        f"{TAX:.0%} and {first.share_who_gain:.0%} do. Over {HISTORIES} runs "
        f"{mean(history.share_in_favour for history in histories):.0%} expect to and "
        f"{mean(shares):.0%} do, from {min(shares):.0%} to {max(shares):.0%}."
    )
    voters = first.gains.drop_nulls("age").sort("age")
    for panel, kind in zip(row, ("productive", "unproductive"), strict=True):
        own = voters.filter(kind=kind)
        expected, real = 100 * own["expected_gain"], 100 * own["gain"]
        old = own["age"] + 20  # age 1 is 21 years old
        panel.bar(old, expected, label="expected, ignoring bursts")
        panel.plot(old, real, ".", color="C1", label="realised, in one run")
        olg.plots.label(panel, f"{name}, {kind}", "age, in years", "gain, % of consumption")
        print(
            f"  {kind}: of {own.height} ages, {(expected > 0).sum()} are in favour and "
            f"{(real > 0).sum()} gain"
        )

olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/vote_on_a_bubble_tax.png")
