"""Time a forecast of us-credit against one run of 500 years, and follow its memory.

    python analysis/benchmark_forecast.py

The memory is the peak of a process that draws all futures itself, and needs Linux.
"""

import sys
import timeit
from functools import partial

import numpy as np
from benchmark_lifecycle import best, peak_memory, show

import olgagents as olg

FUTURES, YEARS, ROUNDS = 1000, 20, 3


def speed() -> None:
    run, unit = olg.simulate("us-credit"), partial(olg.simulate, "us-credit")
    on_two, on_one = (partial(olg.forecast, run, YEARS, FUTURES, workers=n) for n in (2, 1))
    first = timeit.timeit(on_two, "import gc; gc.enable()", number=1)
    rounds = [[best(unit, 3), best(on_two, 1), best(on_one, 1)] for _ in range(ROUNDS)]
    usual, later, alone = np.min(rounds, axis=0)
    times = {"two, which have to start": first, "two, running": later, "one": alone}
    rows = [{"workers": name, "seconds": t, "× 500 years": t / usual} for name, t in times.items()]
    show(f"{FUTURES:,} futures of {YEARS} years (500 years take {usual:.3f} s)", rows)
    print("\nThey are 40 such runs of work. Target on two cores: at most 30 ×, and aim for 15 ×.")
    print(f"Identical on one worker and two: {on_one().paths.equals(on_two().paths)}")


def memory() -> None:
    row_size = olg.forecast(olg.simulate("us-credit", 5), YEARS, 10).paths.estimated_size() / 200
    rows = []
    for futures in (1000, 4000, 10_000):
        work = (
            f"f = o.forecast(o.simulate('us-credit'), {YEARS}, {futures}, workers=1); f.quantiles"
        )
        kept = row_size * futures * YEARS / 1e6
        rows.append({"futures": futures, "paths, MB": kept, "peak, MB": peak_memory(work)})
    show("Memory", rows)


if __name__ == "__main__":
    speed()
    if sys.platform == "linux":
        memory()
