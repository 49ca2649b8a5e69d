"""Measure rational households' true Euler errors: in the presets, in long runs and after reforms.

    python analysis/accuracy_rational.py [presets] [long_runs] [reforms]

Long runs and reforms are those of us-credit. Their errors are measured in every year, on other luck
than the rules were fitted or measured on.
"""

import argparse
import warnings

import numpy as np
import polars as pl
from verdicts import markdown

import olgagents as olg
from olgagents.lifecycle.expectations.rational.errors import WARN_ABOVE
from olgagents.lifecycle.inspection.verification.report import frames_of
from olgagents.lifecycle.inspection.verification.risks import errors_along
from olgagents.parallel.pool import Pool

RUNS, YEARS = 100, 500
HISTORIES, BEFORE, AFTER = 10, 50, 30
ECONOMIES = [
    ("baseline", {}),
    ("baseline", {"precision": 1}),
    ("baseline", {"precision": 3}),
    ("us", {}),
    ("us", {"allow_borrowing": False}),
    ("us-credit", {}),
    ("us-credit", {"bailout": 0.5}),
    ("us-credit", {"chosen_credit": True}),
    ("baseline", {"risk_aversion": 2, "optimism_persistence": 0.97, "bubble_creation": 0.05}),
    ("baseline", {"pension_tax": 0.01}),
]
REFORMS = [
    ({}, {"capital_tax": 0.35}),
    ({}, {"capital_tax": 0.15}),
    ({}, {"bailout": 0.5}),
    ({"bailout": 0.5}, {"bailout": 0.0}),
]


def rational(preset: str = "us-credit", **changes: object) -> olg.Scenario:
    return olg.load_scenario(preset, expectations="rational", **changes)


def by_year(run: olg.Run) -> pl.DataFrame:
    """Return the mean error for each asset and the largest of all, in percent, NaN if undefined."""
    errors = 100 * errors_along(run, frames_of(run))[1]
    capital, bubble, _ = errors.mean(axis=2).filled(np.nan)
    largest = errors.filled(0).max(axis=(0, 2))
    return run.aggregates.select(
        "period", "regime", capital=capital, bubble=bubble, largest=largest
    )


def sizes() -> dict[str, pl.Expr]:
    means = {f"mean, {name}": pl.col(name).drop_nans().mean() for name in ("capital", "bubble")}
    return means | {"largest": pl.col("largest").max()}


def presets() -> pl.DataFrame:
    rows = []
    for preset, changes in ECONOMIES:
        errors = olg.BubbleEconomy(rational(preset, **changes)).simulate(1).settings["euler_errors"]
        cells = {n: f"{100 * x['mean']:.2g} ({100 * x['largest']:.2g})" for n, x in errors.items()}
        rows.append({"economy": f"{preset} {changes or ''}", **cells})
    return pl.DataFrame(rows)


def long_run(seed: int) -> pl.DataFrame:
    warnings.simplefilter("ignore", olg.ModelWarning)
    try:
        run = olg.BubbleEconomy(rational(), seed=seed).simulate(YEARS)
    except olg.EquilibriumError as error:
        print(f"Seed {seed}: {error}")
        run = error.run
    named = [period for period, _ in run.settings.get("high_euler_errors", [])]
    size = run.aggregates["bubble"] / run.aggregates["output"]
    return by_year(run).with_columns(seed=seed, named=pl.col("period").is_in(named), size=size)


def long_runs() -> pl.DataFrame:
    olg.BubbleEconomy(rational()).simulate(1)  # for the workers to read the rules from the cache
    years = pl.concat(Pool().map(long_run, range(RUNS), RUNS))
    finished = (years["period"] == YEARS - 1).sum()
    print(f"{finished} of {RUNS} runs finish. The bubble is {years['size'].mean():.2f} of output.")
    high = ~(pl.col("largest").fill_nan(np.inf) <= 100 * WARN_ABOVE)
    counts = {
        "years": pl.len(),
        "high": high.sum(),
        "of them named": (high & pl.col("named")).sum(),
    }
    return years.group_by("regime").agg(**counts, **sizes()).sort("regime")


def reforms() -> pl.DataFrame:
    rows = []
    for before, changes in REFORMS:
        ways = []
        for seed in range(HISTORIES):
            economy = olg.BubbleEconomy(rational(**before), seed=seed)
            economy.simulate(BEFORE * seed // (HISTORIES - 1))
            economy.reform(**changes)
            ways.append(by_year(economy.simulate(AFTER)).tail(AFTER).with_columns(seed=seed))
        years = pl.concat(ways)
        worst = years.group_by("seed").agg(pl.max_horizontal("capital", "bubble").mean())
        row = years.select(**sizes()).row(0, named=True)
        rows.append(
            {"reform": f"{before or ''} {changes}", **row, "worst history": worst[:, 1].max()}
        )
    return pl.DataFrame(rows)


def main() -> None:
    parts = {part.__name__: part for part in (presets, long_runs, reforms)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(parts))
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"no part is called {unknown.pop()}")
    warnings.simplefilter("ignore", olg.ModelWarning)
    for name in names:
        print(f"\n## {name}, in percent of consumption\n")
        print(markdown(parts[name](), digits=2))


if __name__ == "__main__":
    main()
