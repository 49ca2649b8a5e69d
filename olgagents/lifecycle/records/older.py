"""Read the frames of a run from an older version as if they were today's."""

from itertools import pairwise

import numpy as np
import polars as pl

from olgagents.core.run import Run
from olgagents.core.timeline import with_columns_after
from olgagents.lifecycle.economics.accounts import FISCAL_COLUMNS
from olgagents.lifecycle.economics.bubble import crash
from olgagents.lifecycle.economics.budget import FISCAL_LINES, INCOME
from olgagents.lifecycle.expectations.steady import find_stationary
from olgagents.lifecycle.parameters import Parameters, before_start
from olgagents.lifecycle.population import Population, population_levels
from olgagents.lifecycle.schedule import Schedule


def aggregates_of(run: Run, schedule: Schedule) -> pl.DataFrame:
    p = schedule.initial
    return _with_rates(_with_credit(_with_government(run, schedule), p), p)


def _with_rates(years: pl.DataFrame, p: Parameters) -> pl.DataFrame:
    """Rational households expected no bail-out, and their loans paid what their claims did."""
    needed = {"saver_return", "crash_premium", "unproductive_return"}
    if "loan_rate" in years.columns or needed.difference(years.columns):
        return years
    steady = find_stationary(before_start(p)).prices.saver_return
    agreed = pl.col("saver_return").shift(fill_value=steady)
    return years.with_columns(
        expected_bubble_return=pl.col("saver_return") + pl.col("crash_premium"),
        loan_rate=pl.col("unproductive_return") if p.rational else agreed,
    )


def _with_credit(years: pl.DataFrame, p: Parameters) -> pl.DataFrame:
    """There was none, and all capital was used. Crashes follow from the returns."""
    needed = {"capital", "bubble", "bubble_return", "saver_return", "crash_premium"}
    if "credit" in years.columns or needed.difference(years.columns):
        return years
    steady = find_stationary(before_start(p))
    expected = [steady.prices.saver_return, *(years["saver_return"] + years["crash_premium"])]
    falls = map(crash, expected, years["bubble_return"], [steady.bubble, *years["bubble"]])
    return years.with_columns(
        crash=pl.Series(falls, dtype=pl.Float64),
        **dict.fromkeys(("credit", "foreign_loans", "margin_call"), pl.lit(0.0)),
        capital_services=pl.col("capital"),
    )


def _with_government(run: Run, schedule: Schedule) -> pl.DataFrame:
    years = _with_population(run, schedule.initial)
    needed = {"bubble_return", "output", "retirees_per_worker"}
    if "debt" in years.columns or needed.difference(years.columns):
        return years
    # The government only handed back the tax on new bubbles.
    stages = map(schedule.at, range(run.periods))
    rates = [p.bubble_tax * p.bubble_creation * p.productive_share for p in stages]
    rate = pl.Series(rates, dtype=pl.Float64)
    revenue = rate * pl.col("bubble_return") / (1 + pl.col("retirees_per_worker"))
    implied = {"tax_revenue": revenue, "public_transfers": revenue / pl.col("output")}
    return years.with_columns(**dict.fromkeys(FISCAL_COLUMNS, pl.lit(0.0)) | implied)


def _with_population(run: Run, p: Parameters) -> pl.DataFrame:
    """Older versions had flat lives and one population, and at first only the extended path."""
    if "population" in run.aggregates.columns or "hours" not in run.aggregates.columns:
        return run.aggregates
    people, growth = Population.of(p), 1 + p.population_growth
    implied: dict[str, pl.Expr | pl.Series] = {
        "crash_premium": pl.lit(0.0),
        "labour": pl.col("hours"),
        "population_growth": pl.lit(growth - 1),
        "retirees_per_worker": pl.lit(people.retirees / people.workers),
        "population": pl.Series(population_levels(np.full(run.periods, growth - 1))),
    }
    lacking = {name: value for name, value in implied.items() if name not in run.aggregates}
    return run.aggregates.with_columns(**lacking)


def panel_of(run: Run) -> pl.DataFrame | None:
    """Lines of income that came after `transfer` were zero in the versions that lack them."""
    panel = run.agents
    for before, line in pairwise(INCOME[INCOME.index("transfer") :]):
        if panel is not None and before in panel.columns and line not in panel.columns:
            panel = with_columns_after(panel, before, {line: pl.lit(0.0)})
    return panel


def with_fiscal_lines(panel: pl.DataFrame) -> pl.DataFrame:
    """They were zero in the years before a government was announced."""
    if FISCAL_LINES[0] in panel.columns:
        return panel
    return with_columns_after(panel, INCOME[-1], dict.fromkeys(FISCAL_LINES, pl.lit(0.0)))


def with_loans(panel: pl.DataFrame) -> pl.DataFrame:
    """So were these, before credit was."""
    if "loan" in panel.columns:
        return panel
    last_line = panel.columns[panel.columns.index("capital_in") - 1]
    for before, name in (
        (last_line, "loan_repayment"),
        ("bubble_in", "loan_in"),
        ("bubble", "loan"),
    ):
        panel = with_columns_after(panel, before, {name: pl.lit(0.0)})
    return panel
