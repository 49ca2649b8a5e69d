"""Time the sunspot economies and their rolling windows, each beside its target.

    python analysis/benchmark_sunspot.py

Each time is the best of three, after a first call has compiled the kernels and differentiated
the model. A run's time includes drawing its shocks, computing its rule and building its frame.
"""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl
from verdicts import markdown

from olgagents import Run, load_scenario
from olgagents.core.moments import cycle_moments, hp_cycle
from olgagents.sunspot.statistics import SMOOTHING, WINDOW

CLOSED_FORMS = (
    "blanchard",
    "long-plosser",
    "long-plosser-sharp",
    "long-plosser-gradual",
    "dellas",
    "ghh-rbc",
    "capital-gap",
    "small-open-economy",
    "risk-sharing",
)
# Preset, periods and the target in seconds.
RUNS = (
    *((preset, 1_000_000, 1) for preset in CLOSED_FORMS),
    ("rbc", 10_000, 1),
    ("two-country", 10_000, 10),
)


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, repeat=4, number=1)[1:])


def window_by_window(run: Run, windows: int) -> None:
    """Filter and summarise the first windows one at a time, as the definition reads."""
    logs = {name: np.log(run.aggregates[name].to_numpy()) for name in run.moment_rule.variables}
    for first in range(windows):
        cycle_moments({k: hp_cycle(v[first : first + WINDOW], SMOOTHING) for k, v in logs.items()})


def main() -> None:
    rows = []
    for preset, periods, target in RUNS:
        work = partial(load_scenario(preset).run, periods, record_agents=False)
        rows.append((f"{preset}, {periods:,} periods", seconds(work), target))
    runs = {preset: load_scenario(preset).run(10_000) for preset in ("two-country", "rbc")}
    windows = 10_000 - WINDOW + 1
    for preset, run in runs.items():
        rows.append((f"{preset}, moments over {windows:,} windows", seconds(run.moments), 2))
    table = pl.DataFrame(rows, ["work", "seconds", "target"], orient="row")
    print(markdown(table.with_columns(met=pl.col("seconds") < pl.col("target")), digits=2))

    sample = 500
    plain = seconds(partial(window_by_window, runs["rbc"], sample)) * windows / sample
    print(
        f"\nThe rolling moments of rbc are {plain / rows[-1][1]:.0f} times as fast as filtering "
        f"each window in turn (timed on {sample} windows and scaled)."
    )


if __name__ == "__main__":
    main()
