"""Time a long sweep on one worker and on two, and see how a sweep's memory grows with its runs.

    python analysis/benchmark_sweeps.py [--seconds 60]

Each sweep has a fresh process, and saves its results as they finish. Times include starting
the workers. Memory is the peak resident size of a process that does all the runs itself
(Linux and macOS only).
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import polars as pl
from joblib.externals.loky import get_reusable_executor
from verdicts import markdown

from olgagents import simulate, sweep

GRID = {"bubble_creation": [0.05, 0.1, 0.15, 0.2]}
POINTS = 4
PERIODS = 500
SHORT_PERIODS = 10
MEMORY_REPLICATIONS = (150, 500, 1250)


class Measurement(NamedTuple):
    seconds: float
    peak_bytes: int
    runs: pl.DataFrame


def _sweep(replications: int, periods: int, workers: int) -> Measurement:
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        result = sweep(
            "baseline",
            GRID,
            replications=replications,
            periods=periods,
            workers=workers,
            out=Path(folder, "sweep"),
        )
    seconds = time.perf_counter() - start
    get_reusable_executor(reuse=True).shutdown()  # or this process would wait for idle workers
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Measurement(seconds, peak if sys.platform == "darwin" else 1024 * peak, result.runs)


def measure(replications: int, periods: int, workers: int) -> Measurement:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_sweep, replications, periods, workers).result()


def speed(seconds: float) -> None:
    simulate("baseline", PERIODS, record_agents=False)  # compiles the kernels
    start = time.perf_counter()
    for seed in range(5):
        simulate("baseline", PERIODS, seed=seed, record_agents=False)
    replications = max(1, round(seconds / POINTS / ((time.perf_counter() - start) / 5)))
    one, two = (measure(replications, PERIODS, workers) for workers in (1, 2))
    print(f"## {one.runs.height:,} runs of {PERIODS} years\n")
    print(f"One worker: {one.seconds:.1f} s. Two: {two.seconds:.1f} s.")
    print(f"Two are {one.seconds / two.seconds:.2f} times as fast. Target: at least 1.7.")
    print(f"Results are identical to the bit: {one.runs.equals(two.runs)}.")


def memory() -> None:
    found = [measure(replications, SHORT_PERIODS, 1) for replications in MEMORY_REPLICATIONS]
    rows = [(m.runs.height, m.peak_bytes / 1e6, m.runs.estimated_size() / 1e6) for m in found]
    print(f"\n## Memory, with runs of {SHORT_PERIODS} years\n")
    print(markdown(pl.DataFrame(rows, ["runs", "peak, MB", "summaries, MB"], orient="row")))
    runs, peak, summaries = (last - first for first, last in zip(rows[0], rows[-1], strict=True))
    print(
        f"\nEach further run adds {1e3 * peak / runs:.2f} kB to the peak; its summary is "
        f"{1e3 * summaries / runs:.2f} kB. Target: nothing beyond the summaries, of which "
        "sorting and saving make a few copies."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="the sweep's time on one worker")
    speed(parser.parse_args().seconds)
    memory()
