"""Who gains from bubbles, and who pays?"""

from pathlib import Path

import olgagents as olg

result = olg.welfare("no-bubble", "baseline", periods=300, histories=30)
for kind, gain, error in result.newborn.iter_rows():
    print(f"A newborn, {kind}: {gain:+.1%} of consumption (standard error {error:.1%})")

Path("results").mkdir(exist_ok=True)
figure = olg.plots.welfare(result, "Gain from living with bubbles, in Larin's calibration")
figure.savefig("results/who_gains_from_bubbles.png")
