"""How far households are from their true Euler equations."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, ModelWarning, warn
from olgagents.core.run import Run
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.lifecycle.catalogue import start_economy
from olgagents.lifecycle.economics.budget import Prices, consumption_price
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.inspection.forecasts import forecast
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.parameters import Parameters, household_parameters, traits_of
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.state import read_schedule
from olgagents.studies.economies import planned_run


@dataclass(frozen=True, eq=False, repr=False)
class Accuracy:
    """Errors at sampled periods.

    Attributes
    ----------
    errors : polars.DataFrame
        By `period`, `kind` and `age`: `capital_error` and `bubble_error`, the fraction by which
        the household would change its consumption to satisfy its true Euler equation for that
        asset. They are null where undefined, and the second is absent without a bubble. A
        productive worker's capital comes with its share of any required credit, and where it
        chooses its credit, its bubble is that on credit.
        `constrained` marks the borrowing limit.
    horizon : polars.DataFrame
        By `period`: the relative error in `output`, `consumption` and next year's `capital`,
        against a horizon twice as long. They are null under rational expectations, which have none.
    """

    errors: pl.DataFrame
    horizon: pl.DataFrame

    def summary(self, by: str | tuple[str, ...] = "kind") -> pl.DataFrame:
        """Return the mean (weighted by population) and largest absolute error for each asset.

        `by` may be "kind" or ("kind", "age"). `undefined` counts the nulls that are left out.
        """
        groups = [by] if isinstance(by, str) else list(by)
        long = self.errors.unpivot(
            pl.selectors.ends_with("_error"), index=["kind", "age", "weight"]
        ).with_columns(asset=pl.col("variable").str.strip_suffix("_error"))
        size, weight = pl.col("value").abs(), pl.col("weight").filter(pl.col("value").is_not_null())
        return (
            long.group_by("asset", *groups)
            .agg(
                mean=((size * pl.col("weight")).sum() / weight.sum()).fill_nan(None),
                largest=size.max(),
                undefined=size.null_count(),
            )
            .sort("asset", *groups, descending=[True] + [False] * len(groups))
        )

    def __repr__(self) -> str:
        return f"Euler errors at {self.horizon.height} periods, of consumption\n{self.summary()}"


def accuracy(
    scenario: ScenarioLike = "baseline",
    *,
    periods: int | None = None,
    samples: int = 20,
    nodes: int = 5,
    seed: int | None = None,
    progress: Callable[[int], None] | None = None,
    household_class: type | None = None,
    government_class: type | None = None,
) -> Accuracy:
    """Measure the true Euler errors and the horizon's error along one history.

    At `samples` evenly spaced periods of a run (200 years by default), copies of the economy
    step through both sentiments and `nodes` Gauss-Hermite nodes of the TFP innovation.
    `progress` is called with the number of samples done. With your own `household_class`, the
    errors include its departures from the advice.
    """
    chosen = load_scenario(
        scenario, household_class=household_class, government_class=government_class
    )
    p, luck = household_parameters(chosen), planned_run(chosen, periods, seed, 200)
    samples = min(whole_number("samples", samples, 1, 10_000), luck.periods)
    nodes = whole_number("nodes", nodes, 1, 50)
    economy = start_economy(p, replace(luck, record_agents=False))
    errors: list[pl.DataFrame] = []
    horizon = []
    for sample in range(1, samples + 1):
        try:
            run = economy.simulate(sample * luck.periods // samples - economy.period)
        except EquilibriumError as error:
            if not errors:
                raise
            warn(f"The run ended after {len(errors)} of {samples} samples. {error}")
            break
        errors.append(_euler_errors(economy, run, economy.parameters, nodes))
        horizon.append(_horizon_errors(run, p))
        if progress:
            progress(sample)
    frames = pl.concat(errors), pl.DataFrame(horizon).cast({pl.Null: pl.Float64})
    return Accuracy(*map(luck.timeline.stamp, frames))


def _marginal_utility(households: pl.DataFrame, p: Parameters, prices: Prices) -> Array:
    """That of a good, which buys less than a unit of consumption if that is taxed."""
    consumption, hours = (households[n].to_numpy().reshape(2, -1) for n in ("consumption", "hours"))
    positive = np.where(consumption > 0, consumption, np.nan)
    of_leisure = (1 - hours) ** (p.leisure_weight * (1 - p.risk_aversion))
    return positive**-p.risk_aversion * of_leisure / float(consumption_price(prices))


def _expected_payoffs(economy: BubbleEconomy, optimistic: bool, p: Parameters, nodes: int) -> Array:
    """Return E[return × next year's marginal utility], (3, 2 kinds, S − 1).

    The returns are those on claims, on the bubble, and on the bubble less a loan on it.
    """
    points, weights = np.polynomial.hermite_e.hermegauss(nodes if p.tfp_volatility else 1)
    optimism, expected = p.chance_of_optimism(optimistic), np.zeros((3, 2, p.ages - 1))
    for sentiment, chance in ((True, optimism), (False, 1 - optimism)):
        for point, weight in zip(points, weights / weights.sum() * chance, strict=True):
            if weight == 0:
                continue
            twin = economy.branch(seed=0)
            twin.force(sentiment, p.tfp_volatility * point)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ModelWarning)  # about a year that never came
                run = twin.simulate(1)
            year = run.aggregates.row(-1, named=True)
            paid = year["bubble_return"] + twin.prices.bailout
            returns = [[year[f"{kind}_return"] for kind in KINDS], [paid] * 2]
            utility = _marginal_utility(households_in(run, year["period"]), p, twin.prices)
            returns.append([paid - year["loan_rate"]] * 2)
            expected += weight * np.array(returns)[:, :, None] * utility[:, 1:]
    return expected


def _euler_errors(economy: BubbleEconomy, run: Run, p: Parameters, nodes: int) -> pl.DataFrame:
    households = households_in(run, run.periods - 1)
    if not read_schedule(run).has_credit:
        households = households.with_columns(loan=0.0)
    savers = households.filter(pl.col("age") < p.ages)
    try:
        optimistic = run.aggregates["optimistic"][-1]
        expected = _expected_payoffs(economy, optimistic, p, nodes)
    except EquilibriumError as error:
        warn(f"Errors are undefined where next year may have no equilibrium ({error.outcome}).")
        expected = np.full((3, 2, p.ages - 1), np.nan)
    else:
        if np.isnan(expected).any():
            warn("Errors are undefined for households whose consumption may not be positive.")
    cost = (
        economy.population.technology_growth**p.risk_aversion
        * _marginal_utility(households, p, economy.prices)[:, :-1]
    )
    on_claims, on_bubble, on_credit = (p.discount_factor * expected / cost).reshape(3, -1)
    wealth, loan, held = savers.select("wealth", "loan", "bubble").to_numpy().T
    borrows = np.arange(len(held)) < p.working_years
    chooses = borrows & p.chosen_credit
    with_saving = np.divide(loan, wealth, out=np.zeros(len(loan)), where=(wealth > 0) & ~chooses)
    on_bubble = np.where(chooses, on_claims + on_credit, on_bubble)
    # Who saves exactly nothing may value required credit as anything between a saver and a debtor.
    limits = np.sort([0 * on_credit, with_saving.max() * on_credit], axis=0)
    gain = np.where(
        borrows & (wealth == 0), np.clip(1 - on_claims, *limits), with_saving * on_credit
    )
    ratios = np.array([on_claims, on_bubble]) + gain
    capital, bubble = ratios ** (-1 / p.risk_aversion) - 1
    limited = savers["capital" if traits_of(p).chooses_portfolios else "wealth"].to_numpy()
    constrained = (limited == 0) & (not p.allow_borrowing)
    # Who cannot borrow, or has no bubble to sell, may rightly wish to consume more.
    capital = np.where(constrained, np.minimum(capital, 0), capital)
    bubble = np.where(held == loan * ~chooses, np.minimum(bubble, 0), bubble)
    return savers.select(
        "period",
        "kind",
        "age",
        "weight",
        constrained=pl.Series(constrained),
        capital_error=pl.Series(capital, nan_to_null=True),
        bubble_error=pl.Series(bubble, nan_to_null=True),
    ).drop([] if p.has_bubble else ["bubble_error"])


def _horizon_errors(run: Run, p: Parameters) -> dict[str, float | None]:
    period, horizon = run.periods - 1, run.settings["horizon"]
    rows = {"output": 0, "consumption": 0, "capital": 1}
    if traits_of(p).averages_futures:
        return {"period": period, **dict.fromkeys(rows)}
    used = forecast(run, period).aggregates()
    longer = forecast(run, period, 2 * horizon).aggregates()
    errors = {name: abs(used[name][row] / longer[name][row] - 1) for name, row in rows.items()}
    return {"period": period, **errors}
