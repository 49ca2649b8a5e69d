"""Draw random economies, run each, and count how they end.

    python analysis/robustness.py [--economies 500] [--policies] [--profiles] [--government]
        [--credit]

A sample of the "no steady state" verdicts is checked by a brute-force scan that shares the
households' kernel with the product, but not its search.
"""

import argparse
import math
import time
import warnings
from itertools import islice, product

import numpy as np
import polars as pl
from scipy.optimize import root
from verdicts import RESULTS, markdown

from olgagents import BubbleEconomy, EquilibriumError, ModelWarning, Parameters
from olgagents.lifecycle.expectations.stationary import StationarySearch
from olgagents.lifecycle.expectations.stationary import search as first_root
from olgagents.lifecycle.policy import INSTRUMENTS

PERIODS = 100


def draw(rng: np.random.Generator, policies: bool) -> Parameters:
    parameters = Parameters(
        risk_aversion=rng.uniform(1, 6),
        discount_factor=rng.uniform(0.95, 1.02),
        capital_share=rng.uniform(0.25, 0.45),
        depreciation=rng.uniform(0.04, 0.12),
        investment_efficiency=rng.uniform(0.4, 0.95),
        productive_share=rng.uniform(0.02, 0.5),
        bubble_creation=rng.uniform(0, 0.2),
        leisure_weight=rng.choice([0, rng.uniform(1, 3)]),
        allow_borrowing=bool(rng.integers(2)),
    )
    if not policies:
        return parameters
    return parameters.replace(
        pension_tax=rng.uniform(0, 0.05),
        foreign_capital=rng.uniform(0, 0.5),
        bubble_tax=rng.uniform(0, 1),
    )


def with_profiles(rng: np.random.Generator, p: Parameters) -> Parameters:
    """Give `p` a longer life, with powers of the US profiles and noise on its earnings."""
    working, ages = int(rng.integers(38, 48)), int(rng.integers(60, 81))
    us = p.replace(
        working_years=working, retired_years=ages - working, earnings="us", survival="us"
    )
    earnings = np.array(us.earnings) ** rng.uniform(0, 2) * rng.lognormal(0, 0.05, ages)
    survival = np.array(us.survival) ** rng.uniform(0.5, 2)
    return us.replace(earnings=earnings / earnings[:working].mean(), survival=survival)


def with_government(rng: np.random.Generator, p: Parameters) -> Parameters:
    """Give `p` every fiscal option, each with a chance of 3 in 4, and any of the instruments."""
    ranges = {
        "public_spending": (0, 0.2),
        "public_transfers": (-0.01, 0.05),
        "labour_tax": (0, 0.3),
        "capital_tax": (0, 0.4),
        "consumption_tax": (0, 0.2),
        "public_debt": (0, 1),
        "bailout": (0, 1),
    }
    values = {name: rng.uniform(*ends) * (rng.random() < 0.75) for name, ends in ranges.items()}
    instrument = str(rng.choice(INSTRUMENTS))
    values |= {instrument: 0, "debt_adjustment": rng.uniform(0.02, 0.5)}
    return p.replace(**values, balanced_by=instrument)


def with_credit(rng: np.random.Generator, p: Parameters) -> Parameters:
    """Give `p` each option of credit with a chance of 3 in 4, the ceiling among them."""
    ranges = {
        "capital_productivity": (0.3, 1),
        "bubble_on_credit": (0, 1),
        "foreign_lending": (0, 0.5),
        "crash_size": (0.1, 1),
    }
    drawn = {name: (rng.uniform(*ends), rng.random() < 0.75) for name, ends in ranges.items()}
    p = p.replace(**{name: value for name, (value, taken) in drawn.items() if taken})
    headroom, taken, steady = rng.uniform(1.2, 4), rng.random() < 0.75, first_root(p)
    if not (taken and steady and steady.bubble):
        return p
    return p.replace(bubble_ceiling=headroom * steady.bubble / steady.output)


def outcome(parameters: Parameters, seed: int) -> dict[str, object]:
    start, run, result, message = time.process_time(), None, "checked equilibrium", ""
    try:
        run = BubbleEconomy(parameters, seed=seed, record_agents=False).simulate(PERIODS)
    except EquilibriumError as error:
        run, result, message = error.run, error.outcome, str(error)
    residuals = run.aggregates.select("^.*_residual$").to_numpy() if run else np.zeros(0)
    return {
        "seed": seed,
        "outcome": result,
        "periods": run.periods if run else 0,
        "largest_residual": float(np.abs(residuals).max(initial=0)),
        "seconds": time.process_time() - start,
        **{name: parameters.plain(name) for name in parameters.changes_from(Parameters())},
        "message": message,
    }


def scan_finds_steady_state(p: Parameters) -> bool:
    """Look for roots on a grid over the savers' return and the premium, in every regime."""
    search, lower = StationarySearch(p), p.investment_efficiency * p.capital_productivity
    ceiling = -math.log(lower)
    least = 1 - (1 - p.capital_tax) * p.depreciation
    lowest = p.investment_efficiency * least
    returns = p.growth - (p.growth - lowest) * np.linspace(1, 0, 402)[1:-1] ** 2
    premia = np.linspace(0, ceiling, 41)

    def gaps(point: np.ndarray) -> tuple[float, float, float]:
        way = math.expm1(min(point[1], 10)) / math.expm1(ceiling)  # from σ to 1
        if point[0] <= lowest + way * (least - lowest) or point[0] >= p.growth:
            return math.nan, math.nan, math.nan
        try:
            state = search.at(*point.tolist())
        except ArithmeticError:  # no rate of tax balances the budget
            return math.nan, math.nan, math.nan
        return state.productive_surplus, state.spare_wealth, state.excess_capital

    grid = np.array([[gaps(np.array([q, u])) for u in premia] for q in returns])
    for edge, sign in ((0, 1), (-1, -1)):  # the first regime, then the third
        spare, excess = sign * grid[:, edge, 1], grid[:, edge, 2]
        if ((excess[1:] * excess[:-1] <= 0) & (spare[1:] >= 0) & (spare[:-1] >= 0)).any():
            return True
    for i, j in product(range(len(returns) - 1), range(len(premia) - 1)):
        corners = grid[i : i + 2, j : j + 2, :2].reshape(4, 2)
        if (corners.min(axis=0) * corners.max(axis=0) <= 0).all():
            found = root(lambda point: gaps(point)[:2], [returns[i], premia[j]])
            if np.abs(found.fun).max() < 1e-8 and -1e-9 <= found.x[1] <= ceiling + 1e-9:
                return True
    return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--economies", type=int, default=500)
    parser.add_argument("--policies", action="store_true", help="draw the policy options too")
    parser.add_argument("--profiles", action="store_true", help="draw earnings and survival too")
    parser.add_argument("--government", action="store_true", help="draw a government too")
    parser.add_argument("--credit", action="store_true", help="draw the options of credit too")
    parser.add_argument("--scanned", type=int, default=25, help="verdicts of each kind to check")
    parser.add_argument("--seed", type=int, default=0, help="of the draws")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ModelWarning)
    rng = np.random.default_rng(arguments.seed)
    economies = [draw(rng, arguments.policies) for _ in range(arguments.economies)]
    if arguments.profiles:
        economies = [with_profiles(rng, p) for p in economies]
    if arguments.government:
        economies = [with_government(rng, p) for p in economies]
    if arguments.credit:
        economies = [with_credit(rng, p) for p in economies]
    rows = [outcome(parameters, seed) for seed, parameters in enumerate(economies)]
    table = pl.DataFrame(rows, infer_schema_length=None)
    RESULTS.mkdir(exist_ok=True)
    table.write_csv(RESULTS / "robustness.csv")
    counts = table.group_by("outcome").agg(
        economies=pl.len(),
        largest_residual=pl.col("largest_residual").max(),
        slowest_seconds=pl.col("seconds").max(),
    )
    print(markdown(counts.sort("economies", descending=True), digits=2))
    # Economies that have a steady state show that the scan can find one.
    for exists in (False, True):
        chosen = list(
            islice((p for p in economies if bool(first_root(p)) == exists), arguments.scanned)
        )
        found = sum(map(scan_finds_steady_state, chosen))
        verdict = "a" if exists else "no"
        print(f"Of {len(chosen)} economies with {verdict} steady state, the scan finds {found}.")


if __name__ == "__main__":
    main()
