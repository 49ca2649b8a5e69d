"""How often does a forecast's 90% band hold what later happens, in economies of the model itself?

    python analysis/forecast_coverage.py [--economies 400]

Each economy is a run of its own seed. The band is drawn from its year 40, which the run then
outlives by 20 years. A placebo sets each band against the later years of another economy.
"""

import argparse
import warnings

import numpy as np
import polars as pl
from verdicts import markdown

import olgagents as olg
from olgagents.parallel.pool import Pool

KNOWN, AHEAD, FUTURES = 40, (1, 5, 20), 200
VARIABLES = ("output", "consumption", "bubble")
CASES = {
    "us-credit": olg.load_scenario("us-credit"),
    "us-credit, rational": olg.load_scenario("us-credit", expectations="rational"),
    "us": olg.load_scenario("us"),
}


class Trial:
    def __init__(self, case: str) -> None:
        self.case = case

    def __call__(self, seed: int) -> tuple[int, np.ndarray | None]:
        """Return the band's ends and the outcome, (3, variables, horizons), if the run finishes."""
        with warnings.catch_warnings(action="ignore", category=olg.ModelWarning):
            try:
                run = CASES[self.case].run(KNOWN + max(AHEAD), seed=seed, record_agents=False)
            except olg.EquilibriumError:
                return seed, None
            outlook = olg.forecast(run, max(AHEAD), FUTURES, seed, workers=1, start=KNOWN - 1)
        periods = [KNOWN - 1 + years for years in AHEAD]
        fans = (
            outlook.quantiles.filter(variable=name)[[n - 1 for n in AHEAD]] for name in VARIABLES
        )
        ends = np.array([fan["q05", "q95"].to_numpy().T for fan in fans]).swapaxes(0, 1)
        return seed, np.array([*ends, run.aggregates[periods, VARIABLES].to_numpy().T])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--economies", type=int, default=400)
    count, rows = parser.parse_args().economies, []
    for case in CASES:
        trials = dict(Pool().map(Trial(case), range(count), count))
        finished = [trials[seed] for seed in range(count) if trials[seed] is not None]
        low, high, outcome = np.moveaxis(np.array(finished), 1, 0)
        held, placebo = (
            ((low <= x) & (x <= high)).mean(axis=0) for x in (outcome, np.roll(outcome, 1, axis=0))
        )
        for name, shares, others in zip(VARIABLES, held, placebo, strict=True):
            row = {"economy": case, "runs": len(finished), "variable": name}
            row |= {f"year {years}, %": 100 * x for years, x in zip(AHEAD, shares, strict=True)}
            rows.append(row | {"placebo in year 1, %": 100 * others[0]})
    print(markdown(pl.DataFrame(rows), digits=3))
    print(f"\nA share of 90% has a standard error of {100 * np.sqrt(0.09 / count):.1f} points.")


if __name__ == "__main__":
    main()
