"""The growth model's steady state and response figures (Vermeylen 2014).

Run as: python analysis/replicate_growth.py
"""

import numpy as np
import polars as pl
from verdicts import RESULTS, markdown

from olgagents import load_scenario, plots
from olgagents.linear import growth

# The source prints these five numbers, to one decimal, and no others.
PUBLISHED = {"output": 2.9, "capital": 24.1, "investment": 0.7, "consumption": 1.6, "wage": 1.9}


def steady_state_table() -> pl.DataFrame:
    steady = load_scenario(growth.NAME).steady_state().to_dict()
    rows = [
        (name, value, steady[name], "reproduced" if round(steady[name], 1) == value else "differs")
        for name, value in PUBLISHED.items()
    ]
    return pl.DataFrame(rows, ["variable", "published", "ours", "verdict"], orient="row")


def gap_to_qz() -> float:
    parameters = growth.GrowthParameters()
    closed, numerical = growth.solve(parameters), growth.solve_by_qz(parameters)
    names = list(closed.readouts)
    gaps = (closed.transition - numerical.transition, closed.rows(names) - numerical.rows(names))
    return max(float(np.abs(gap).max()) for gap in gaps)


def main() -> None:
    RESULTS.mkdir(exist_ok=True)
    print(markdown(steady_state_table()))
    print(f"\nThe closed form and the QZ solution differ by at most {gap_to_qz():.1e}.")
    for shock, name in (("tfp", "technology"), ("government", "government purchases")):
        response = load_scenario(growth.NAME).impulse_response(shock)
        path = RESULTS / f"growth-{shock}.png"
        title = f"A 1% shock to {name}"
        plots.impulse_response(response, title, "quarter", in_logs=True).savefig(path)
        peak = response["capital"].abs().arg_max()
        print(f"Shock to {name}: capital is furthest from trend {peak} quarters later. See {path}")


if __name__ == "__main__":
    main()
