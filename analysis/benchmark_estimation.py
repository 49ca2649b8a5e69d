"""Time one evaluation of the stock-bubble posterior, and the search for its mode.

Run as: python analysis/benchmark_estimation.py [US_QUARTERLY.csv]

Without a file, 144 quarters are simulated at other parameters than the search starts from.
"""

import statistics
import sys
import time
import timeit

from threadpoolctl import threadpool_limits

from olgagents import load_scenario
from olgagents.estimation.plan import build_posterior
from olgagents.linear.bayes.mode import SETTLED, find_mode


def report(what: str, value: float, target: float, unit: str) -> None:
    verdict = "met" if value < target else "MISSED"
    print(f"{what:<52} {value:7.2f} {unit:<2}  target {target:g} {unit}: {verdict}")


def main(data: str | None) -> None:
    scenario = load_scenario("stock-bubble")
    if data is None:
        other = scenario.replace(habit=0.4, adjustment_cost=0.1, sentiment_volatility=0.12)
        posterior = build_posterior(other.run(145), scenario)
    else:
        posterior = build_posterior(data, scenario, start=1975, end=2010)
    start = posterior.start
    print(f"{len(start)} parameters, {posterior.observables.height} quarters of {data or 'a run'}")

    batches = timeit.repeat(lambda: posterior.density(start), number=100, repeat=9)
    report("One posterior: solve and filter (median)", 10 * statistics.median(batches), 5, "ms")

    began = time.perf_counter()
    mode = find_mode(posterior, lambda _: None)
    report(
        "The mode, with the Hessian that tunes the chains", time.perf_counter() - began, 180, "s"
    )
    before, after = (posterior.density(values).log_posterior for values in (start, mode.values))
    settled = "settled" if mode.last_gain < SETTLED else "DID NOT SETTLE"
    print(f"The log posterior rose from {before:.2f} to {after:.2f}, and the search {settled}.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1] if len(sys.argv) > 1 else None)
