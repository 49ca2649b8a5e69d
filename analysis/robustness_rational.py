"""Draw random economies, solve each under rational expectations, and count how they end.

    python analysis/robustness_rational.py [--economies 100] [--with-loans 15] [--seed 0]
        [--profiles] [--policies]

They have fixed hours, and come through 400 optimistic years on the extended path. Those with loans
are in the second regime with borrowing. Each that is solved then lives 500 years of other luck,
which are verified, so that an answer that is wrong in silence would show. With --policies each also
has a government and the options of credit, which is chosen in a third of those that have any.
"""

import argparse
import os
import time
import warnings
from functools import partial

import numpy as np
import polars as pl
from robustness import draw, with_credit, with_government, with_profiles
from verdicts import RESULTS, markdown

from olgagents import (
    BubbleEconomy,
    EquilibriumError,
    InputError,
    ModelWarning,
    Parameters,
    steady_state,
)
from olgagents.parallel.pool import Pool
from olgagents.testing import equilibrium_report

BOOM, PERIODS, ACCURATE = 400, 500, 1e-3


def with_policies(rng: np.random.Generator, p: Parameters) -> Parameters:
    """Draw them as for the extended path, but for what rational households refuse."""
    while (governed := with_government(rng, p)).balanced_by == "consumption_tax":
        pass
    p = governed.replace(consumption_tax=0)
    # The ceiling is drawn against the steady bubble, so the limit on borrowing is lifted before.
    lending = with_credit(rng, p.replace(allow_borrowing=True))
    return (
        lending
        if lending.has_credit or p.allow_borrowing
        else lending.replace(allow_borrowing=False)
    )


def draw_until_fit(
    rng: np.random.Generator, loans: bool, profiles: bool, policies: bool
) -> Parameters:
    while True:
        p = draw(rng, False).replace(leisure_weight=0, optimism_persistence=rng.uniform(0.8, 0.98))
        p = with_profiles(rng, p) if profiles else p
        p = with_policies(rng, p) if policies else p
        try:
            if not loans or (p.allow_borrowing and steady_state(p).regime == 2):
                BubbleEconomy(p, shocks={"optimistic": [1] * BOOM}, record_agents=False).simulate()
                chosen = p.has_credit and rng.random() < 1 / 3
                return p.replace(expectations="rational", chosen_credit=chosen)
        except (EquilibriumError, InputError):
            continue


def outcome(economies: list[tuple[str, Parameters]], number: int) -> dict[str, object]:
    warnings.simplefilter("ignore", ModelWarning)
    (sort, p), start = economies[number], time.process_time()
    row = {"number": number, "sort": sort, **{n: p.plain(n) for n in p.changes_from(Parameters())}}
    try:
        run = BubbleEconomy(p, seed=number).simulate(PERIODS)
    except EquilibriumError as error:
        when = "in the run" if error.period else "in the search"
        failure = {"outcome": f"{error.outcome}, {when}", "message": str(error)}
        return row | failure | {"seconds": time.process_time() - start}
    seconds, report = time.process_time() - start, equilibrium_report(run)
    # The worst of the three means: for capital, the bubble's holders and the marginal buyer.
    measured = max(size["mean"] for size in run.settings["euler_errors"].values())
    return row | {
        "outcome": "mean errors under 0.1%" if measured < ACCURATE else "solved, with a warning",
        "seconds": seconds,
        "measured": measured,
        "in_run": report.filter(condition="true Euler errors")["error"].item(),
        "fails": (report["status"] == "fails").any(),
        "message": " ".join(run.warnings),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--economies", type=int, default=100)
    parser.add_argument("--with-loans", type=int, default=15)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--profiles", action="store_true", help="draw earnings and survival too")
    parser.add_argument("--policies", action="store_true", help="and a government, and credit")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ModelWarning)
    os.environ["OLGAGENTS_CACHE_DIR"] = ""  # so that the seconds are those of a search
    rng = np.random.default_rng(arguments.seed)
    sorts = ["any"] * arguments.economies + ["with loans"] * arguments.with_loans
    options = arguments.profiles, arguments.policies
    economies = [(sort, draw_until_fit(rng, sort != "any", *options)) for sort in sorts]
    rows = list(Pool().map(partial(outcome, economies), range(len(sorts)), len(sorts)))
    table = pl.DataFrame(rows, infer_schema_length=None).sort("number")
    RESULTS.mkdir(exist_ok=True)
    table.write_csv(RESULTS / "robustness_rational.csv")
    counts = table.group_by("sort", "outcome").agg(
        economies=pl.len(),
        median_error=pl.col("measured").median(),
        worst_error_in_run=pl.col("in_run").max(),
        fail_to_verify=pl.col("fails").sum(),
        slowest_seconds=pl.col("seconds").max(),
    )
    print(markdown(counts.sort("sort", "economies", descending=[False, True]), digits=2))


if __name__ == "__main__":
    main()
