"""Time a long sweep on one worker and on two, and see how a sweep's memory grows with its runs.

    python analysis/benchmark_sweeps.py [--seconds 90] [--skip speed memory]

Every sweep saves its results as they finish. The time of two workers includes starting them.
Memory is the resident size of a process that does all the runs itself, read after a garbage
collection, so that it shows what is kept.
"""

import argparse
import gc
import tempfile
import time
from pathlib import Path
from typing import Any

import polars as pl
import psutil
from verdicts import markdown

from olgagents import sweep

GRID = {"capital_share": [0.3, 0.32, 0.34, 0.36]}
PERIODS = 500
# The economy with agents shows whether runs leave anything behind, and the quick one the trend.
MEMORY_RUNS = {"baseline": 1200, "long-plosser": 8000}


def timed(name: str, runs: float, **options: Any) -> tuple[float, pl.DataFrame]:
    replications = max(1, round(runs / len(GRID["capital_share"])))
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        result = sweep(name, GRID, replications=replications, out=Path(folder, "s"), **options)
        return time.perf_counter() - start, result.runs


def memory_of(name: str, runs: int) -> dict[str, object]:
    readings = []

    def read(done: int, total: int) -> None:
        if done in (total // 2, total):
            gc.collect()
            readings.append(psutil.Process().memory_info().rss / 1e6)

    _, summaries = timed(name, runs, periods=4, workers=1, progress=read)
    return {
        "scenario": name,
        "runs": runs,
        "halfway, MB": readings[0],
        "at the end, MB": readings[1],
        "growth, MB": readings[1] - readings[0],
        "those runs' summaries, MB": summaries.estimated_size() / 2e6,
    }


def memory() -> None:
    table = pl.DataFrame([memory_of(*case) for case in MEMORY_RUNS.items()])
    print(f"## Memory during a sweep of short runs\n\n{markdown(table)}\n")
    print("Target: growth by the summaries alone. The allocator's own swings are a few MB.\n")


def speed(seconds: float) -> None:
    timed("baseline", 4, periods=4, workers=1)  # compiles the kernels
    runs = 8 * seconds / timed("baseline", 8, periods=PERIODS, workers=1)[0]
    one, alone = timed("baseline", runs, periods=PERIODS, workers=1)
    two, shared = timed("baseline", runs, periods=PERIODS, workers=2)
    print(f"## {alone.height:,} runs of {PERIODS} years\n")
    print(f"One worker: {one:.1f} s. Two: {two:.1f} s.")
    print(f"Two are {one / two:.2f} times as fast. Target: at least 1.7.")
    print(f"Results are identical to the bit: {alone.equals(shared)}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=90, help="roughly, on one worker")
    parser.add_argument("--skip", nargs="*", default=[], choices=["speed", "memory"])
    arguments = parser.parse_args()
    if "memory" not in arguments.skip:
        memory()
    if "speed" not in arguments.skip:
        speed(arguments.seconds)
